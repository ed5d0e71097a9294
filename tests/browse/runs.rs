//! `campaigns` and `runs`.

use serde_json::{Value, json};

use crate::awkward::{self, DATABASE, FORMULA, MARKUP, NAME};
use crate::support::Lab;

fn listed(lab: &Lab, filter: &[&str]) -> Vec<Value> {
    lab.json(&[&["runs", "--format", "json"], filter].concat()).as_array().unwrap().clone()
}

#[test]
fn each_filter_lists_the_runs_that_sql_finds() {
    let lab = awkward::lab();
    let mode = format!("mode={MARKUP}");
    for (filter, condition) in [
        (&[][..], "true"),
        (&["--phase", "Confirmation"], "phase = 'confirmation'"),
        (&["--status", "failed"], "status <> 'ok'"),
        (&["--status", "ok,timeout", "--instance", "large"], "status = 'ok' AND instance LIKE 'large%'"),
        (&["--factor", "value=2.0"], "setting ->> 'value' = 2"),
        (&["--factor", "value=1", "--factor", "value=3"], "setting ->> 'value' IN (1, 3)"),
        (&["--factor", "value >= 2", "--factor", "value!=3"], "setting ->> 'value' = 2"),
        (&["--factor", &mode, "--factor", "value<3"], "setting ->> 'mode' LIKE '<%' AND status = 'ok'"),
        (&["--limit", "7"], "run <= 7"),
    ] {
        let ids: Vec<String> = listed(&lab, filter).iter().map(|run| run["run"].to_string()).collect();
        assert!(!ids.is_empty(), "{filter:?}");
        assert_eq!(
            ids,
            lab.sql(DATABASE, &format!("SELECT run FROM results WHERE {condition} ORDER BY run"))
        );
    }
    assert!(listed(&lab, &["--factor", "value=9"]).is_empty());
    assert!(lab.refused(&["runs", "--factor", "mood=1"]).contains("use one of: value, mode"));
    assert!(lab.refused(&["runs", "--phase", "desing"]).contains("did you mean \"design\"?"));
    assert!(lab.refused(&["runs", "--factor", "value"]).contains("NAME=VALUE"));
}

#[test]
fn runs_hold_what_the_results_view_does_with_a_column_for_each_factor() {
    let lab = awkward::lab();
    let view = lab.json(&["query", "SELECT * FROM results ORDER BY run", "--format", "json"]);
    let runs = listed(&lab, &[]);
    assert_eq!(runs.len(), view.as_array().unwrap().len());
    for (run, row) in runs.iter().zip(view.as_array().unwrap()) {
        let mut expected = row.as_object().unwrap().clone();
        let setting: Value =
            serde_json::from_str(expected.remove("setting").unwrap().as_str().unwrap()).unwrap();
        assert_eq!(expected.remove("campaign"), Some(json!(NAME)));
        expected.insert("factor_value".to_owned(), setting["value"].clone());
        expected.insert("mode".to_owned(), setting["mode"].clone());
        assert_eq!(run, &Value::Object(expected));
    }

    let csv = lab.ok(&["runs", "--format", "csv"]);
    assert!(csv.starts_with("run,phase,round,setting_number,instance,seed,factor_value,mode,status,value,"));
    assert!(csv.contains(&format!(",'{FORMULA},")) && !csv.contains(",="));
    assert!(csv.contains(",\"a,\"\"b\"\" c\","));
    assert_eq!(lab.ok(&["runs"]).lines().count(), 1 + runs.len());
}

#[test]
fn campaigns_in_one_database_are_kept_apart() {
    let lab = awkward::lab();
    lab.write("second.toml", awkward::campaign("second", "seed = 9"));
    lab.ok(&["run", "second.toml"]);
    let campaigns = lab.json(&["campaigns", "--format", "json"]);
    assert_eq!(
        [&campaigns[0]["name"], &campaigns[1]["name"], &campaigns[1]["state"]],
        [NAME, "second", "finished"]
    );
    assert_eq!(campaigns[1]["done"], listed(&lab, &["second"]).len());
    assert!(lab.refused(&["runs"]).contains("second"));
}

#[test]
fn no_command_creates_a_missing_database() {
    let lab = Lab::new();
    for command in
        ["campaigns", "runs", "query 1", "compare a b", "replay 1", "backup b.db", "delete a -y", "dashboard"]
    {
        assert!(
            lab.refused(&command.split(' ').collect::<Vec<_>>()).contains("there is no database"),
            "{command}"
        );
    }
    assert_eq!(std::fs::read_dir(lab.path("")).unwrap().count(), 0);
}

#[test]
fn thousands_of_quick_pages_list_a_huge_round_that_is_nearly_empty() {
    let lab = awkward::lab();
    lab.sql(
        DATABASE,
        "UPDATE round_rows SET runs = 20000000 WHERE number = 2;
         WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500)
         INSERT INTO run_rows SELECT 10001 * i, 1, 2, 1, 0, i, 'timeout', NULL, NULL, 1, 'w', 0, NULL FROM n",
    );
    let mut listing = lab.spawn(&["runs", "--status", "timeout", "--format", "csv"]);
    assert_eq!(listing.exit_code(), Some(0));
    assert_eq!(listing.log().lines().count(), 1 + 1500);
}
