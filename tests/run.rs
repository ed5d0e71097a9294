//! A campaign from its file to its export.

mod support;

use support::Lab;
use support::gated::GATED;
use support::process::wait_until;

const DB: &str = "orthotune.db";
const CAMPAIGN: &str = "small.toml";

fn gasa_lab() -> Lab {
    let lab = Lab::new();
    for (file, size) in [("a.json", "20-10-10"), ("b.json", "30-10-20")] {
        lab.ok(&["generate", size, "--seed", "5", "-o", file]);
    }
    lab.write(
        CAMPAIGN,
        "instances = ['*.json']\nreplicates = 2\n[target]\nsolver = 'gasa'\n\
         [factors]\nnpop = [2, 3, 4]\nnit = [1, 2, 3]\nsa_iterations = [2, 5, 20]\n\
         [baseline]\nnpop = 2\nnit = 1\nsa_iterations = 1\n",
    );
    lab
}

#[test]
fn many_workers_and_a_kill_give_the_values_of_one_worker() {
    let (lab, elsewhere) = (gasa_lab(), Lab::new());
    let mut first = lab.spawn(&["run", CAMPAIGN, "--jobs", "0", "--listen", "127.0.0.1:0"]);
    let worker = elsewhere.spawn(&["worker", "--connect", &first.address(), "--jobs", "3", "--name", "far"]);
    wait_until("a result is stored", || lab.count(DB, "results WHERE worker = 'far'") > 0);
    first.kill();
    drop(worker);
    lab.ok(&["run", CAMPAIGN, "--jobs", "4"]);
    lab.assert_undisturbed(CAMPAIGN, DB);
    let economical = |database| lab.ok(&["export", "--pick", "economical", "--db", database]);
    assert_eq!(economical(DB), economical("undisturbed.db"));
}

#[test]
fn the_export_in_either_format_repeats_a_stored_run_in_solve() {
    let lab = gasa_lab();
    lab.ok(&["run", CAMPAIGN]);
    lab.ok(&["export", "-o", "best.toml"]);
    lab.write("best.params", lab.ok(&["export", "--format", "json"]));
    let same = ["npop", "nit", "sa_iterations"]
        .map(|key| format!("setting ->> '{key}' = '{}' ->> '{key}'", lab.read("best.params")));
    let run = lab.sql(
        DB,
        &format!(
            "SELECT json_array(seed, value) FROM results WHERE instance LIKE 'b%' AND {}",
            same.join(" AND ")
        ),
    );
    let (seed, value): (u64, f64) = serde_json::from_str(&run[0]).unwrap();
    for file in ["best.toml", "best.params"] {
        let plan = lab.json(&["solve", "b.json", "--params", file, "--seed", &seed.to_string(), "--json"]);
        assert!((plan["profit"].as_f64().unwrap() - value).abs() < 1e-5);
    }
}

#[test]
fn a_finished_campaign_prints_its_answer_again_and_runs_nothing() {
    let lab = Lab::new();
    lab.write_gated("");
    let (answer, calls) = (lab.ok(&["run", GATED]), lab.calls());
    assert_eq!((lab.ok(&["run", GATED]), lab.calls()), (answer, calls));
    assert_eq!(lab.json(&["export", "--format", "json"]), serde_json::json!({"a": 2, "b": 1}));
}

#[test]
fn a_changed_campaign_is_refused_with_what_differs() {
    let lab = gasa_lab();
    lab.ok(&["run", CAMPAIGN]);
    assert!(lab.refused(&["run", CAMPAIGN, "--seed", "2"]).contains("seed"));
    lab.ok(&["generate", "30-10-20", "--seed", "6", "-o", "b.json"]);
    let message = lab.refused(&["run", CAMPAIGN]);
    assert!(message.contains("b.json") && message.contains("--name"), "{message}");
    lab.ok(&["run", CAMPAIGN, "--name", "second"]);
    assert!(lab.refused(&["export"]).contains("small, second"));
    assert!(lab.refused(&["export", "secnod"]).contains("did you mean \"second\""));
}

#[test]
fn a_target_that_never_works_stops_the_campaign_until_it_is_mended() {
    let lab = Lab::new();
    lab.write_gated("echo libsolver.so is missing >&2; exit 127");
    lab.write(GATED, format!("replicates = 100\n{}", lab.read(GATED)));
    let ended = lab.run(&["run", GATED, "--jobs", "2"]);
    assert_eq!(ended.code, Some(1));
    assert!(
        ended.stderr.contains("target.sh") && ended.stderr.contains("libsolver.so is missing"),
        "{}",
        ended.stderr
    );
    assert!(lab.count(DB, "results") < 30);
    lab.write_gated("");
    lab.ok(&["run", GATED]);
    lab.assert_undisturbed(GATED, DB);
}

#[test]
fn one_bad_level_does_not_stop_the_campaign() {
    let lab = Lab::new();
    lab.write_gated("[ $a != 1 ] || exit 1");
    lab.ok(&["run", GATED]);
    assert_eq!(lab.json(&["export", "--format", "json"])["a"], 2);
}

#[test]
fn a_raised_budget_goes_on_from_the_stored_runs() {
    let lab = Lab::new();
    lab.write_gated("");
    lab.write(GATED, lab.read(GATED).replace("[1, 2, 3]", "{ min = 1, max = 300, integer = true }"));
    lab.ok(&["run", GATED, "--budget", "80"]);
    assert!(lab.calls() <= 80);
    lab.ok(&["run", GATED, "--budget", "160"]);
    assert!((81..=160).contains(&lab.calls()) && lab.calls() == lab.count(DB, "results"), "{}", lab.calls());
    assert!(lab.refused(&["run", GATED, "--budget", "80"]).contains("cannot be lowered"));
}
