//! `query`.

use std::fs;
use std::io::Read;
use std::process::{Child, Stdio};

use serde_json::json;

use crate::awkward::{self, DATABASE};
use crate::manual::{self, MANUAL};
use crate::support::Lab;
use crate::support::gated::GATED;

const ENDLESS: &str = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) \
                       SELECT i, printf('%.500c', 'x') FROM n CROSS JOIN campaigns";

/// A query that has begun to answer, and now waits for a reader who does not read.
fn stalled_query(lab: &Lab) -> Child {
    let mut command = lab.command(&["query", ENDLESS, "--format", "csv"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 100]).unwrap();
    child
}

#[test]
fn no_statement_changes_the_database_or_writes_a_file() {
    let lab = awkward::lab();
    let files = || fs::read_dir(lab.path("")).unwrap().count();
    let before = (fs::read(lab.path(DATABASE)).unwrap(), files());
    for sql in [
        "DELETE FROM run_rows",
        "DELETE FROM results",
        "WITH x AS (SELECT 1) UPDATE campaign_rows SET name = 'y' RETURNING name",
        "DROP VIEW results",
        "CREATE TEMP TABLE t AS SELECT 1",
        "ATTACH 'other.db' AS other",
        "VACUUM",
        "/* only reading */ VACUUM INTO 'copy.db'",
        "ANALYZE",
        "REINDEX",
        "BEGIN EXCLUSIVE",
        "PRAGMA query_only = off",
        "PRAGMA main.user_version(7)",
        "PRAGMA journal_mode = delete",
        "PRAGMA wal_checkpoint",
        "SELECT * FROM pragma_optimize",
        "SELECT load_extension('nothing')",
    ] {
        assert!(lab.refused(&["query", sql]).contains("read-only"), "{sql}");
    }
    for sql in ["SELECT 1; DELETE FROM run_rows", "SELECT 1;; -- a\n;SELECT 2", "PRAGMA user_version; VACUUM"]
    {
        let ended = lab.run(&["query", sql]);
        assert!(ended.stderr.contains("more than one statement") && ended.stdout.is_empty(), "{sql}");
    }
    assert!(before == (fs::read(lab.path(DATABASE)).unwrap(), files()));
}

#[test]
fn every_way_of_reading_is_allowed() {
    let lab = awkward::lab();
    let rows = |sql: &str| lab.json(&["query", sql, "--format", "json"]);
    for view in ["results", "campaigns", "parameters", "instances", "retries", "pragma_table_info('results')"]
    {
        assert_eq!(rows(&format!("SELECT count(*) AS n FROM {view}"))[0]["n"], lab.count(DATABASE, view));
    }
    assert_eq!(
        rows("-- a comment\nSELECT ';' AS text, NULL AS none, 0.1 AS real, x'00ff' AS blob; -- delete\n;"),
        json!([{ "text": ";", "none": null, "real": 0.1, "blob": "00ff" }])
    );
    assert_eq!(rows("PRAGMA integrity_check")[0]["integrity_check"], "ok");
    assert_eq!(rows("PRAGMA journal_mode")[0]["journal_mode"], "wal");
    assert_ne!(rows("EXPLAIN QUERY PLAN SELECT * FROM results"), json!([]));
    assert_eq!(
        lab.ok(&["query", "SELECT run, value FROM results WHERE false", "--format", "csv"]),
        "run,value\n"
    );
    assert!(lab.refused(&["query", "SELECT * FROM runs"]).contains("the views are results"));
    assert!(lab.refused(&["query", " ; "]).contains("empty"));
}

#[test]
fn a_stalled_query_holds_up_no_campaign_and_a_closed_pipe_is_no_error() {
    for journal in ["wal", "rollback"] {
        let lab = Lab::new();
        lab.write_gated("");
        lab.hold_after(5);
        let mut command = lab.command(&["run", GATED, "--jobs", "1"]);
        command.env("ORTHOTUNE_JOURNAL", journal);
        let mut campaign = lab.spawn_command(command);
        lab.wait_for_calls(6);
        let mut query = stalled_query(&lab);
        lab.open_gate();
        assert_eq!(campaign.exit_code(), Some(0), "{journal}");
        drop(query.stdout.take());
        let ended = query.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]), "{journal}");
    }
}

#[test]
fn the_manual_lists_every_column_of_every_view_and_its_queries_find_rows() {
    let lab = manual::lab();
    for view in lab.sql(DATABASE, "SELECT name FROM sqlite_schema WHERE type = 'view'") {
        let section = MANUAL.split(&format!("### {view}\n")).nth(1).unwrap().split("\n#").next().unwrap();
        let listed: Vec<_> =
            section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
        assert_eq!(listed, lab.sql(DATABASE, &format!("SELECT name FROM pragma_table_info('{view}')")));
    }
    let queries = manual::examples("sql");
    assert!(!queries.is_empty());
    for sql in queries {
        assert_ne!(lab.json(&["query", sql, "--json"]), json!([]), "{sql}");
    }
}
