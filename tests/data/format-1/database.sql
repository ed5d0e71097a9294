PRAGMA application_id = 1330795598;
PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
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
INSERT INTO campaign_rows VALUES(1,'gasa','finished','','confirmation',2,12,12,0,0.0012975309999999997713,1797821878.0035727024,1797821878.0388941764);
INSERT INTO campaign_rows VALUES(2,'search','finished','','confirmation',5,29,29,0,0.11265517099999999839,1797821878.1071968078,1797821878.316142559);
CREATE TABLE definition_rows (
    campaign_id INTEGER PRIMARY KEY REFERENCES campaign_rows ON DELETE CASCADE,
    definition  TEXT NOT NULL
) STRICT;
INSERT INTO definition_rows VALUES(1,'{"name":"gasa","study":{"space":{"factors":[{"name":"npop","domain":{"kind":"levels","levels":[2,4],"ordered":true},"when":null},{"name":"nit","domain":{"kind":"levels","levels":[1,2],"ordered":true},"when":null},{"name":"pc","domain":{"kind":"levels","levels":[0.4,0.8],"ordered":true},"when":null}],"fixed":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3},"forbidden":[],"digits":null},"seed":1,"goal":"maximize","scale":"relative","instances":1,"test_instances":0,"replicates":2,"confirmation_replicates":2,"array":"L4","baseline":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.6,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3},"starting":[],"budget":null,"tolerance":0.01,"deterministic":false,"measures_effort":true},"target":{"kind":"gasa","algorithm_version":1,"work_limit":null,"timeout_seconds":null},"instances":[{"name":"instance.json","file":{"name":"instance.json","hash":"d9070f013581ebc62a3affc7e68d88852e01bfcfb21f7efabd0776fe325a3252","executable":false}}],"retries":1,"source":"name = \"gasa\"\nseed = 1\ninstances = [\"instance.json\"]\nreplicates = 2\narray = \"L4\"\nconfirmation_replicates = 2\n\n[target]\nsolver = \"gasa\"\n\n[factors]\nnpop = [2, 4]\nnit = [1, 2]\npc = [0.4, 0.8]\n\n[fixed]\nmoves = \"paper\"\n\n[baseline]\nnpop = 2\nnit = 1\npc = 0.6\n"}');
INSERT INTO definition_rows VALUES(2,'{"name":"search","study":{"space":{"factors":[{"name":"x","domain":{"kind":"range","min":0.0,"max":20.0,"log":false,"integer":true},"when":null},{"name":"mode","domain":{"kind":"levels","levels":["1","2"],"ordered":false},"when":null}],"fixed":{},"forbidden":[],"digits":null},"seed":1,"goal":"minimize","scale":"relative","instances":1,"test_instances":0,"replicates":3,"confirmation_replicates":null,"array":null,"baseline":null,"starting":[],"budget":30,"tolerance":0.01,"deterministic":false,"measures_effort":false},"target":{"kind":"command","command":["sh","-c","echo $(( ($1 - 7) * ($1 - 7) + $2 + $3 % 3 ))","sh","{x}","{mode}","{seed}"],"env":{},"templates":[],"files":[],"response":"last_number","effort":null,"exit_codes":[0],"timeout_seconds":60.0,"memory_bytes":null,"irace":null},"instances":[{"name":"default","file":null,"words":["default"]}],"retries":0,"source":"name = \"search\"\nseed = 1\nbudget = 30\n\n[target]\ncommand = [\"sh\", \"-c\", \"echo $(( ($1 - 7) * ($1 - 7) + $2 + $3 % 3 ))\", \"sh\", \"{x}\", \"{mode}\", \"{seed}\"]\ngoal = \"minimize\"\ntimeout = \"1m\"\n\n[factors]\nx = { min = 0, max = 20, integer = true }\nmode = [\"1\", \"2\"]\n"}');
CREATE TABLE file_chunks (
    hash     TEXT NOT NULL,
    position INTEGER NOT NULL,
    content  BLOB NOT NULL,
    PRIMARY KEY (hash, position)
) STRICT;
INSERT INTO file_chunks VALUES('d9070f013581ebc62a3affc7e68d88852e01bfcfb21f7efabd0776fe325a3252',0,X'7b226e616d65223a22362d332d33222c22706572696f6473223a352c2276656869636c6573223a312c226361706163697479223a3130302c226465706f74223a7b2278223a35302c2279223a35302c226561726c69657374223a302c226c6174657374223a3534307d2c227265717565737473223a5b0a7b226964223a227231222c227265736572766564223a747275652c2266697273745f706572696f64223a312c226c6173745f706572696f64223a312c227175616e74697479223a34312c227072696365223a3237302e31382c227069636b7570223a7b2278223a34352e322c2279223a38392e362c226561726c69657374223a3234352c226c6174657374223a3239362c2273657276696365223a31307d2c2264656c6976657279223a7b2278223a39332e382c2279223a32362e392c226561726c69657374223a3337342c226c6174657374223a3436332c2273657276696365223a31307d7d2c0a7b226964223a227232222c227265736572766564223a747275652c2266697273745f706572696f64223a332c226c6173745f706572696f64223a332c227175616e74697479223a33362c227072696365223a3236322e33312c227069636b7570223a7b2278223a302e352c2279223a33372e332c226561726c69657374223a3233362c226c6174657374223a3335322c2273657276696365223a31307d2c2264656c6976657279223a7b2278223a38352e352c2279223a37362e332c226561726c69657374223a3430352c226c6174657374223a3436342c2273657276696365223a31307d7d2c0a7b226964223a227233222c227265736572766564223a747275652c2266697273745f706572696f64223a352c226c6173745f706572696f64223a352c227175616e74697479223a35302c227072696365223a3136302e32392c227069636b7570223a7b2278223a32332e312c2279223a36382e372c226561726c69657374223a3430382c226c6174657374223a3438392c2273657276696365223a31307d2c2264656c6976657279223a7b2278223a34312e342c2279223a34302e322c226561726c69657374223a3436322c226c6174657374223a3534302c2273657276696365223a31307d7d2c0a7b226964223a227234222c227265736572766564223a66616c73652c2266697273745f706572696f64223a332c226c6173745f706572696f64223a352c227175616e74697479223a32392c227072696365223a3134342e39382c227069636b7570223a7b2278223a34302e372c2279223a332e382c226561726c69657374223a3334342c226c6174657374223a3431362c2273657276696365223a31307d2c2264656c6976657279223a7b2278223a39332c2279223a35332e332c226561726c69657374223a3432372c226c6174657374223a3534302c2273657276696365223a31307d7d2c0a7b226964223a227235222c227265736572766564223a66616c73652c2266697273745f706572696f64223a312c226c6173745f706572696f64223a312c227175616e74697479223a31362c227072696365223a37392e30312c227069636b7570223a7b2278223a32362e382c2279223a32322e372c226561726c69657374223a3138382c226c6174657374223a3237332c2273657276696365223a31307d2c2264656c6976657279223a7b2278223a37372e342c2279223a38342e312c226561726c69657374223a3331302c226c6174657374223a3432342c2273657276696365223a31307d7d2c0a7b226964223a227236222c227265736572766564223a66616c73652c2266697273745f706572696f64223a312c226c6173745f706572696f64223a312c227175616e74697479223a32302c227072696365223a3133392e30382c227069636b7570223a7b2278223a33342e372c2279223a39302c226561726c69657374223a3137302c226c6174657374223a3235382c2273657276696365223a31307d2c2264656c6976657279223a7b2278223a32362e372c2279223a32392e362c226561726c69657374223a3239302c226c6174657374223a3339352c2273657276696365223a31307d7d0a5d7d0a');
CREATE TABLE file_uses (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    hash        TEXT NOT NULL,
    PRIMARY KEY (campaign_id, hash)
) STRICT, WITHOUT ROWID;
INSERT INTO file_uses VALUES(1,'d9070f013581ebc62a3affc7e68d88852e01bfcfb21f7efabd0776fe325a3252');
CREATE TABLE instance_rows (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    number      INTEGER NOT NULL, -- from 0
    name        TEXT NOT NULL,
    is_test     INTEGER NOT NULL,
    hash        TEXT,
    PRIMARY KEY (campaign_id, number)
) STRICT, WITHOUT ROWID;
INSERT INTO instance_rows VALUES(1,0,'instance.json',0,'d9070f013581ebc62a3affc7e68d88852e01bfcfb21f7efabd0776fe325a3252');
INSERT INTO instance_rows VALUES(2,0,'default',0,NULL);
CREATE TABLE setting_rows (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    number      INTEGER NOT NULL, -- from 1, in order of first use
    parameters  TEXT NOT NULL,
    PRIMARY KEY (campaign_id, number)
) STRICT, WITHOUT ROWID;
INSERT INTO setting_rows VALUES(1,1,'{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.4,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}');
INSERT INTO setting_rows VALUES(1,2,'{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":2,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.8,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}');
INSERT INTO setting_rows VALUES(1,3,'{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":4,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.8,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}');
INSERT INTO setting_rows VALUES(1,4,'{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":2,"npop":4,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.4,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}');
INSERT INTO setting_rows VALUES(1,5,'{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.6,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}');
INSERT INTO setting_rows VALUES(2,1,'{"mode":"2","x":3}');
INSERT INTO setting_rows VALUES(2,2,'{"mode":"1","x":3}');
INSERT INTO setting_rows VALUES(2,3,'{"mode":"2","x":10}');
INSERT INTO setting_rows VALUES(2,4,'{"mode":"1","x":10}');
INSERT INTO setting_rows VALUES(2,5,'{"mode":"1","x":18}');
INSERT INTO setting_rows VALUES(2,6,'{"mode":"2","x":18}');
INSERT INTO setting_rows VALUES(2,7,'{"mode":"1","x":9}');
INSERT INTO setting_rows VALUES(2,8,'{"mode":"1","x":8}');
INSERT INTO setting_rows VALUES(2,9,'{"mode":"1","x":7}');
INSERT INTO setting_rows VALUES(2,10,'{"mode":"2","x":5}');
INSERT INTO setting_rows VALUES(2,11,'{"mode":"1","x":5}');
INSERT INTO setting_rows VALUES(2,12,'{"mode":"2","x":9}');
INSERT INTO setting_rows VALUES(2,13,'{"mode":"2","x":7}');
INSERT INTO setting_rows VALUES(2,14,'{"mode":"1","x":6}');
CREATE TABLE round_rows (
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    number      INTEGER NOT NULL, -- from 1
    phase       TEXT NOT NULL,
    first_run   INTEGER NOT NULL,
    runs        INTEGER NOT NULL,
    key         INTEGER NOT NULL,
    PRIMARY KEY (campaign_id, number)
) STRICT, WITHOUT ROWID;
INSERT INTO round_rows VALUES(1,1,'design',1,8,4608771526607382737);
INSERT INTO round_rows VALUES(1,2,'confirmation',9,4,-2685661260445846756);
INSERT INTO round_rows VALUES(2,1,'search',13,6,-6918215519665795532);
INSERT INTO round_rows VALUES(2,2,'search',19,9,1365366829561930177);
INSERT INTO round_rows VALUES(2,3,'search',28,6,-6172772355648373431);
INSERT INTO round_rows VALUES(2,4,'race',34,4,-657594146426759830);
INSERT INTO round_rows VALUES(2,5,'confirmation',38,4,-952123620301257417);
CREATE TABLE plan_rows (
    first_run       INTEGER PRIMARY KEY,
    campaign_id     INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    setting_numbers TEXT NOT NULL,
    plan            TEXT NOT NULL
) STRICT;
INSERT INTO plan_rows VALUES(1,1,'[1,2,3,4]','{"phase":"design","entries":[{"setting":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.4,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}},{"setting":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":2,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.8,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}},{"setting":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":4,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.8,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}},{"setting":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":2,"npop":4,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.4,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3}}],"blocks":[{"instance":0,"seed":1832914245},{"instance":0,"seed":1476211167}]}');
INSERT INTO plan_rows VALUES(9,1,'[1,5]','{"phase":"confirmation","entries":[{"setting":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.4,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3},"roles":["predicted","best_seen"]},{"setting":{"alpha1":0.2,"alpha2":0.5,"alpha3":0.3,"blink":0.086,"candidates":10,"cooling":"auto","diversity":0.31,"final_temperature":0.5,"max_routes":2,"max_string":7,"moves":"paper","mutation_rate":0.16,"nit":1,"npop":2,"npop_scale":1.1,"overpay":0.31,"overpay_factor":2.0,"packing":0.078,"pc":0.6,"pm":0.018,"pr":0.63,"quench":0.2,"route_crossover":0.9,"sa_iterations":8,"start_loss":0.3},"roles":["baseline"]}],"blocks":[{"instance":0,"seed":1595382910},{"instance":0,"seed":956211260}]}');
INSERT INTO plan_rows VALUES(13,2,'[1,2,3,4,5,6]','{"phase":"search","entries":[{"setting":{"mode":"2","x":3}},{"setting":{"mode":"1","x":3}},{"setting":{"mode":"2","x":10}},{"setting":{"mode":"1","x":10}},{"setting":{"mode":"1","x":18}},{"setting":{"mode":"2","x":18}}],"blocks":[{"instance":0,"seed":1832914245}]}');
INSERT INTO plan_rows VALUES(19,2,'[7,8,9]','{"phase":"search","entries":[{"setting":{"mode":"1","x":9}},{"setting":{"mode":"1","x":8}},{"setting":{"mode":"1","x":7}}],"blocks":[{"instance":0,"seed":1476211167},{"instance":0,"seed":1595382910},{"instance":0,"seed":956211260}]}');
INSERT INTO plan_rows VALUES(28,2,'[7,9,10,11,12,13]','{"phase":"search","entries":[{"setting":{"mode":"1","x":9}},{"setting":{"mode":"1","x":7}},{"setting":{"mode":"2","x":5}},{"setting":{"mode":"1","x":5}},{"setting":{"mode":"2","x":9}},{"setting":{"mode":"2","x":7}}],"blocks":[{"instance":0,"seed":562701365}]}');
INSERT INTO plan_rows VALUES(34,2,'[9,14]','{"phase":"race","entries":[{"setting":{"mode":"1","x":7},"roles":["finalist"]},{"setting":{"mode":"1","x":6},"roles":["finalist"]}],"blocks":[{"instance":0,"seed":1974330667},{"instance":0,"seed":1303182408}]}');
INSERT INTO plan_rows VALUES(38,2,'[9]','{"phase":"confirmation","entries":[{"setting":{"mode":"1","x":7},"roles":["predicted","best_seen"]}],"blocks":[{"instance":0,"seed":1777533426},{"instance":0,"seed":400473560},{"instance":0,"seed":1818949789},{"instance":0,"seed":1674957064}]}');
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
INSERT INTO run_rows VALUES(1,1,1,1,0,1832914245,'ok',420.56186995387770367,977.0,0.00018746499999999999492,'worker',1797821878.0155043602,NULL);
INSERT INTO run_rows VALUES(2,1,1,2,0,1832914245,'ok',420.56186995387770367,1821.0,0.00013594900000000000907,'worker',1797821878.0203952789,NULL);
INSERT INTO run_rows VALUES(3,1,1,3,0,1832914245,'ok',420.56186995387770367,2350.0,0.00010967499999999999601,'worker',1797821878.0203952789,NULL);
INSERT INTO run_rows VALUES(4,1,1,4,0,1832914245,'ok',420.56186995387770367,2878.0,8.9998000000000001278e-05,'worker',1797821878.0203952789,NULL);
INSERT INTO run_rows VALUES(5,1,1,1,0,1476211167,'ok',420.56186995387770367,1063.0,6.6049000000000004082e-05,'worker',1797821878.0203952789,NULL);
INSERT INTO run_rows VALUES(6,1,1,2,0,1476211167,'ok',420.56186995387770367,1715.0,7.9167999999999998247e-05,'worker',1797821878.0206112861,NULL);
INSERT INTO run_rows VALUES(7,1,1,3,0,1476211167,'ok',420.56186995387770367,2337.0,0.00010698699999999999735,'worker',1797821878.0206449031,NULL);
INSERT INTO run_rows VALUES(8,1,1,4,0,1476211167,'ok',420.56186995387770367,3083.0,0.00019510099999999998754,'worker',1797821878.020676136,NULL);
INSERT INTO run_rows VALUES(9,1,2,1,0,1595382910,'ok',420.56186995387770367,996.0,0.00010191899999999999776,'worker',1797821878.0339660643,NULL);
INSERT INTO run_rows VALUES(10,1,2,5,0,1595382910,'ok',420.56186995387770367,996.0,7.5934999999999997183e-05,'worker',1797821878.0339660643,NULL);
INSERT INTO run_rows VALUES(11,1,2,1,0,956211260,'ok',420.56186995387770367,1051.0,7.7342999999999994544e-05,'worker',1797821878.0339660643,NULL);
INSERT INTO run_rows VALUES(12,1,2,5,0,956211260,'ok',420.56186995387770367,1051.0,7.1941999999999996619e-05,'worker',1797821878.0339660643,NULL);
INSERT INTO run_rows VALUES(13,2,1,1,0,1832914245,'ok',18.0,NULL,0.0017299670000000000064,'worker',1797821878.1502232551,NULL);
INSERT INTO run_rows VALUES(14,2,1,2,0,1832914245,'ok',17.0,NULL,0.0066477150000000002211,'worker',1797821878.1719167232,NULL);
INSERT INTO run_rows VALUES(15,2,1,3,0,1832914245,'ok',11.0,NULL,0.0065795289999999997596,'worker',1797821878.1719167232,NULL);
INSERT INTO run_rows VALUES(16,2,1,4,0,1832914245,'ok',10.0,NULL,0.0016508009999999999177,'worker',1797821878.1719167232,NULL);
INSERT INTO run_rows VALUES(17,2,1,5,0,1832914245,'ok',122.0,NULL,0.001444287999999999952,'worker',1797821878.1719167232,NULL);
INSERT INTO run_rows VALUES(18,2,1,6,0,1832914245,'ok',123.0,NULL,0.0038353400000000000165,'worker',1797821878.1721742152,NULL);
INSERT INTO run_rows VALUES(19,2,2,7,0,1476211167,'ok',5.0,NULL,0.0016804229999999998994,'worker',1797821878.2119534016,NULL);
INSERT INTO run_rows VALUES(20,2,2,8,0,1476211167,'ok',2.0,NULL,0.0060076340000000004112,'worker',1797821878.2119534016,NULL);
INSERT INTO run_rows VALUES(21,2,2,9,0,1476211167,'ok',1.0,NULL,0.001962459000000000165,'worker',1797821878.2119534016,NULL);
INSERT INTO run_rows VALUES(22,2,2,7,0,1595382910,'ok',6.0,NULL,0.0062207640000000001545,'worker',1797821878.2119534016,NULL);
INSERT INTO run_rows VALUES(23,2,2,8,0,1595382910,'ok',3.0,NULL,0.0067925349999999997188,'worker',1797821878.2126309872,NULL);
INSERT INTO run_rows VALUES(24,2,2,9,0,1595382910,'ok',2.0,NULL,0.0015380590000000000407,'worker',1797821878.2126309872,NULL);
INSERT INTO run_rows VALUES(25,2,2,7,0,956211260,'ok',7.0,NULL,0.0016601319999999999271,'worker',1797821878.2126309872,NULL);
INSERT INTO run_rows VALUES(26,2,2,8,0,956211260,'ok',4.0,NULL,0.0018560420000000000216,'worker',1797821878.2126309872,NULL);
INSERT INTO run_rows VALUES(27,2,2,9,0,956211260,'ok',3.0,NULL,0.0020104300000000001162,'worker',1797821878.2127137184,NULL);
INSERT INTO run_rows VALUES(28,2,3,7,0,562701365,'ok',7.0,NULL,0.0054136669999999996114,'worker',1797821878.2576220035,NULL);
INSERT INTO run_rows VALUES(29,2,3,9,0,562701365,'ok',3.0,NULL,0.0038052720000000001682,'worker',1797821878.2576220035,NULL);
INSERT INTO run_rows VALUES(30,2,3,10,0,562701365,'ok',8.0,NULL,0.0053159410000000002424,'worker',1797821878.2576220035,NULL);
INSERT INTO run_rows VALUES(31,2,3,11,0,562701365,'ok',7.0,NULL,0.0071533459999999996631,'worker',1797821878.2576220035,NULL);
INSERT INTO run_rows VALUES(32,2,3,12,0,562701365,'ok',8.0,NULL,0.002326986999999999979,'worker',1797821878.2577702999,NULL);
INSERT INTO run_rows VALUES(33,2,3,13,0,562701365,'ok',4.0,NULL,0.0016943780000000000732,'worker',1797821878.257867813,NULL);
INSERT INTO run_rows VALUES(34,2,4,9,0,1974330667,'ok',2.0,NULL,0.0050312890000000004206,'worker',1797821878.2823796272,NULL);
INSERT INTO run_rows VALUES(35,2,4,14,0,1974330667,'ok',3.0,NULL,0.0016807269999999999154,'worker',1797821878.2823796272,NULL);
INSERT INTO run_rows VALUES(36,2,4,9,0,1303182408,'ok',1.0,NULL,0.0080185499999999992892,'worker',1797821878.2823796272,NULL);
INSERT INTO run_rows VALUES(37,2,4,14,0,1303182408,'ok',2.0,NULL,0.0022389219999999999607,'worker',1797821878.2823796272,NULL);
INSERT INTO run_rows VALUES(38,2,5,9,0,1777533426,'ok',1.0,NULL,0.004715950000000000003,'worker',1797821878.3126962184,NULL);
INSERT INTO run_rows VALUES(39,2,5,9,0,400473560,'ok',3.0,NULL,0.0059164179999999996772,'worker',1797821878.3126962184,NULL);
INSERT INTO run_rows VALUES(40,2,5,9,0,1818949789,'ok',2.0,NULL,0.0017365659999999999343,'worker',1797821878.3126962184,NULL);
INSERT INTO run_rows VALUES(41,2,5,9,0,1674957064,'ok',2.0,NULL,0.0059910400000000004275,'worker',1797821878.3126962184,NULL);
CREATE TABLE attempt_rows (
    run         INTEGER NOT NULL,
    campaign_id INTEGER NOT NULL REFERENCES campaign_rows ON DELETE CASCADE,
    status      TEXT NOT NULL,
    seconds     REAL NOT NULL,
    worker      TEXT NOT NULL,
    finished_at REAL NOT NULL,
    detail      TEXT
) STRICT;
CREATE TABLE coordinator_row (
    only     INTEGER PRIMARY KEY CHECK (only = 1),
    next_run INTEGER NOT NULL, -- never falls, so a run id is never used twice
    activity TEXT
) STRICT;
INSERT INTO coordinator_row VALUES(1,42,NULL);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('campaign_rows',2);
CREATE INDEX failed_runs ON run_rows (campaign_id, status, instance) WHERE status <> 'ok';
CREATE INDEX attempts_by_run ON attempt_rows (campaign_id, run);
CREATE VIEW campaigns AS
SELECT c.name, c.state, c.reason, c.phase, c.rounds, c.planned, c.done, c.failed,
       c.target_seconds AS seconds,
       strftime('%Y-%m-%dT%H:%M:%fZ', c.created_at, 'unixepoch') AS created_at,
       strftime('%Y-%m-%dT%H:%M:%fZ', c.finished_at, 'unixepoch') AS finished_at,
       (SELECT json_extract(definition, '$.source') FROM definition_rows WHERE campaign_id = c.id) AS source
FROM campaign_rows c;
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
COMMIT;
