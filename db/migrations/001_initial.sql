-- Tables are private and may change in any release. The views at the end are the public surface.

CREATE TABLE campaign_rows (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    name           TEXT NOT NULL UNIQUE,
    state          TEXT NOT NULL,
    reason         TEXT NOT NULL DEFAULT '',
    phase          TEXT NOT NULL DEFAULT '',
    rounds         INTEGER NOT NULL DEFAULT 0,
    planned        INTEGER NOT NULL,
    done           INTEGER NOT NULL DEFAULT 0,
    failed         INTEGER NOT NULL DEFAULT 0,
    target_seconds REAL NOT NULL DEFAULT 0,
    created_at     REAL NOT NULL,
    finished_at    REAL
) STRICT;

-- Apart from the counters above, which every commit rewrites.
CREATE TABLE definition_rows (
    campaign_id INTEGER PRIMARY KEY REFERENCES campaign_rows ON DELETE CASCADE,
    definition  TEXT NOT NULL
) STRICT;

CREATE TABLE file_chunks (
    hash     TEXT NOT NULL,
    position INTEGER NOT NULL,
    content  BLOB NOT NULL,
    PRIMARY KEY (hash, position)
) STRICT;

CREATE TABLE file_uses (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    hash        TEXT NOT NULL,
    PRIMARY KEY (campaign_id, hash)
) STRICT, WITHOUT ROWID;

CREATE TABLE instance_rows (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    number      INTEGER NOT NULL, -- from 0
    name        TEXT NOT NULL,
    is_test     INTEGER NOT NULL,
    hash        TEXT,
    PRIMARY KEY (campaign_id, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE setting_rows (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    number      INTEGER NOT NULL, -- from 1, in order of first use
    parameters  TEXT NOT NULL,
    PRIMARY KEY (campaign_id, number)
) STRICT, WITHOUT ROWID;

-- The queue: a round owns the run ids from first_run on, and a run is open until it has a run_rows row.
CREATE TABLE round_rows (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    number      INTEGER NOT NULL, -- from 1
    phase       TEXT NOT NULL,
    first_run   INTEGER NOT NULL,
    runs        INTEGER NOT NULL,
    key         INTEGER NOT NULL,
    PRIMARY KEY (campaign_id, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE plan_rows (
    first_run       INTEGER PRIMARY KEY,
    campaign_id     INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    setting_numbers TEXT NOT NULL,
    plan            TEXT NOT NULL
) STRICT;

-- Found by id range through round_rows, so it needs no index that grows with it.
CREATE TABLE run_rows (
    id          INTEGER PRIMARY KEY,
    campaign_id INTEGER NOT NULL,
    round       INTEGER NOT NULL,
    setting     INTEGER NOT NULL,
    instance    INTEGER NOT NULL,
    seed        INTEGER NOT NULL,
    status      TEXT NOT NULL,
    value       REAL,
    effort      REAL,
    seconds     REAL NOT NULL,
    worker      TEXT NOT NULL,
    finished_at REAL NOT NULL,
    detail      TEXT,
    CHECK ((status = 'ok') = (value IS NOT NULL))
) STRICT;

CREATE INDEX failed_runs ON run_rows (campaign_id, status, instance) WHERE status <> 'ok';

-- Failures that were followed by another try.
CREATE TABLE attempt_rows (
    run         INTEGER NOT NULL,
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    status      TEXT NOT NULL,
    seconds     REAL NOT NULL,
    worker      TEXT NOT NULL,
    finished_at REAL NOT NULL,
    detail      TEXT
) STRICT;

CREATE INDEX attempts_by_run ON attempt_rows (campaign_id, run);

CREATE TABLE coordinator_row (
    only     INTEGER PRIMARY KEY CHECK (only = 1),
    next_run INTEGER NOT NULL, -- never falls, so a run id is never used twice
    activity TEXT
) STRICT;

INSERT INTO coordinator_row VALUES (1, 1, NULL);

CREATE VIEW campaigns AS
SELECT c.name, c.state, c.reason, c.phase, c.rounds, c.planned, c.done, c.failed,
       c.target_seconds AS seconds,
       strftime('%Y-%m-%dT%H:%M:%fZ', c.created_at, 'unixepoch') AS created_at,
       strftime('%Y-%m-%dT%H:%M:%fZ', c.finished_at, 'unixepoch') AS finished_at,
       (SELECT json_extract(definition, '$.source') FROM definition_rows WHERE campaign_id = c.id) AS source
FROM campaign_rows c;

-- A filter on campaign, phase or round reads only those rounds' ranges of ids; the + keeps SQLite from
-- building an index instead. The subqueries cost nothing unless their column is used.
CREATE VIEW results AS
SELECT r.id AS run, c.name AS campaign, o.phase, o.number AS round, r.setting AS setting_number,
       (SELECT parameters FROM setting_rows WHERE campaign_id = r.campaign_id AND number = r.setting) AS setting,
       (SELECT name FROM instance_rows WHERE campaign_id = r.campaign_id AND number = r.instance) AS instance,
       r.seed, r.status, r.value, r.effort, r.seconds, r.worker,
       strftime('%Y-%m-%dT%H:%M:%fZ', r.finished_at, 'unixepoch') AS finished_at, r.detail
FROM campaign_rows c
JOIN round_rows o ON o.campaign_id = c.id
JOIN run_rows r ON r.id >= o.first_run AND r.id < o.first_run + o.runs
               AND +r.campaign_id = o.campaign_id AND +r.round = o.number;

CREATE VIEW parameters AS
SELECT c.name AS campaign, s.number AS setting_number, p.key AS name, p.value
FROM setting_rows s JOIN campaign_rows c ON c.id = s.campaign_id, json_each(s.parameters) p;

CREATE VIEW instances AS
SELECT c.name AS campaign, i.name, i.is_test, i.hash AS sha256
FROM instance_rows i JOIN campaign_rows c ON c.id = i.campaign_id;

CREATE VIEW retries AS
SELECT a.run, c.name AS campaign, a.status, a.seconds, a.worker,
       strftime('%Y-%m-%dT%H:%M:%fZ', a.finished_at, 'unixepoch') AS finished_at, a.detail
FROM attempt_rows a JOIN campaign_rows c ON c.id = a.campaign_id;
