//! `solve`, `check`, `generate` and `milp`, as a user runs them.

mod support;

use serde_json::Value;
use support::{Lab, project_file};

fn lab() -> Lab {
    let lab = Lab::new();
    lab.ok(&["generate", "12-6-6", "--seed", "1", "-o", "week.json"]);
    lab
}

/// What the same search must repeat.
fn outcome(lab: &Lab, flags: &[&str]) -> [Value; 3] {
    let solved = lab.json(&[&["solve", "week.json", "--json"], flags].concat());
    ["profit", "routes", "work"].map(|field| solved[field].clone())
}

#[test]
fn a_solved_plan_passes_the_check_and_a_changed_one_fails_it() {
    let lab = lab();
    let mut plan = lab.json(&["solve", "week.json", "--set", "nit=3", "--json"]);
    lab.write("plan.json", plan.to_string());
    let expected = format!("feasible: profit {:.6}, distance", plan["profit"].as_f64().unwrap());
    assert!(lab.ok(&["check", "week.json", "plan.json"]).starts_with(&expected));

    plan["routes"][0]["stops"].as_array_mut().unwrap().pop();
    lab.write("plan.json", plan.to_string());
    let ended = lab.run(&["check", "week.json", "plan.json"]);
    assert_eq!(ended.code, Some(1));
    assert!(ended.stdout.starts_with("broken plan: route 1: ") && ended.stdout.contains("never delivered"));
}

#[test]
fn the_checker_accepts_the_proven_optima() {
    for name in ["6-3-3", "8-4-4", "10-5-5a", "10-3-7d"] {
        let [instance, plan] =
            ["", "optimal/"].map(|folder| project_file(&format!("tests/data/{folder}{name}.json")));
        let verdict =
            Lab::new().json(&["check", instance.to_str().unwrap(), plan.to_str().unwrap(), "--json"]);
        assert_eq!(verdict["feasible"], true);
    }
}

#[test]
fn both_parameter_formats_mean_what_set_means_and_set_overrides_them() {
    let lab = lab();
    lab.write("best.toml", "# tuned\nNpop = 4\nnit = 2\nmoves = \"paper\"\n");
    lab.write("best.json", r#"{"npop": 4, "nit": 9, "moves": "paper"}"#);
    let expected = outcome(&lab, &["--set", "npop=4", "--set", "nit=2", "--set", "moves=paper"]);
    assert_eq!(outcome(&lab, &["--params", "best.toml"]), expected);
    assert_eq!(outcome(&lab, &["--set", "nit=2", "--params", "best.json"]), expected);
    assert_ne!(outcome(&lab, &["--params", "best.json"]), expected);
}

#[test]
fn a_limit_is_spent_unless_nit_is_set() {
    let lab = lab();
    let work =
        |flags: &[&str]| outcome(&lab, &[&["--set", "sa_iterations=1"], flags].concat())[2].as_u64().unwrap();
    let limit = 3 * work(&[]);
    assert!(work(&["--work-limit", &limit.to_string()]) > limit * 9 / 10);
    assert!(work(&["--work-limit", &limit.to_string(), "--set", "nit=2"]) < limit / 3);
    let timed =
        lab.json(&["solve", "week.json", "--set", "sa_iterations=1", "--time-limit", "0.3", "--json"]);
    assert!(timed["seconds"].as_f64().unwrap() > 0.25);
}

#[test]
fn a_bad_parameter_is_named_with_its_place() {
    let lab = lab();
    lab.write("best.toml", "npop = 4\npc = 1.4\n");
    let refused = |flags: [&str; 2]| lab.refused(&[["solve", "week.json"], flags].concat());
    assert!(refused(["--params", "best.toml"]).contains("best.toml:2: pc = 1.4 is not a probability"));
    assert!(refused(["--set", "nppo=4"]).contains("did you mean `npop`"));
    assert!(refused(["--set", "npop"]).contains("KEY=VALUE"));
    assert!(refused(["--time-limit", "-1"]).contains("above 0"));
}

#[test]
fn no_feasible_plan_is_an_outcome_without_a_profit() {
    let lab = Lab::new();
    lab.write("two.txt", "2 1 1\n0 0 0 0 0 99 0 0 0\n1 9 0 1 9 9 0 0 2\n2 9 0 -1 0 99 0 1 0\n3 0 9 1 9 9 0 0 4\n4 0 9 -1 0 99 0 3 0\n");
    let solve = ["solve", "two.txt", "--set", "nit=2", "--json"];
    assert_eq!(lab.json(&solve)["profit"], -36.0);
    let ended = lab.run(&[&solve[..], &["--vehicles", "1"]].concat());
    let outcome: Value = serde_json::from_str(&ended.stdout).unwrap();
    assert_eq!(
        (ended.code, &outcome["feasible"], outcome.get("profit")),
        (Some(1), &Value::Bool(false), None)
    );
}

#[test]
fn the_example_sheet_gives_a_bid_in_clock_times_and_a_picture() {
    let (lab, sheet) = (Lab::new(), project_file("examples/requests.csv"));
    let solve = ["solve", sheet.to_str().unwrap(), "--set", "nit=3", "--svg", "routes.svg"];
    assert!(lab.refused(&solve).contains("--depot LATITUDE,LONGITUDE --vehicles N"));
    let fleet = ["--depot", "48.30,4.08", "--vehicles", "1", "--capacity", "12", "--speed", "55"];
    let answer = lab.ok(&[&solve[..], &fleet].concat());
    assert!(
        answer.contains("marginal cost") && answer.contains("Period 3, vehicle 1: leaves 06:59"),
        "{answer}"
    );
    assert_eq!(lab.read("routes.svg").matches("<polyline").count(), 3);
}

#[test]
fn an_output_never_replaces_its_input() {
    let lab = lab();
    let before = lab.read("week.json");
    lab.refused(&["milp", "week.json", "-o", "./week.json"]);
    lab.refused(&["solve", "week.json", "--svg", "week.json"]);
    lab.refused(&["generate", "--from", "week.json", "-o", "week.json"]);
    assert_eq!(lab.read("week.json"), before);
}
