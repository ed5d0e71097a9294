//! `replay`.

use std::fs;

use crate::awkward::{self, DATABASE};
use crate::support::Lab;

fn first_run(lab: &Lab, status: &str) -> String {
    lab.sql(DATABASE, &format!("SELECT min(run) FROM results WHERE status = '{status}'")).remove(0)
}

#[test]
fn a_command_is_replayed_from_the_database_alone() {
    let lab = awkward::lab();
    ["target.sh", "small.txt", "large.txt"].iter().for_each(|file| fs::remove_file(lab.path(file)).unwrap());
    assert!(lab.ok(&["replay", &first_run(&lab, "ok"), "--allow-commands"]).contains("The run matches"));
    let failure = lab.ok(&["replay", &first_run(&lab, "crashed"), "--allow-commands"]);
    assert!(failure.contains("The run matches") && failure.contains("no luck with"), "{failure}");
    assert!(lab.refused(&["replay", "99999"]).contains("no result of a run 99999"));

    let drifted = lab.command(&["replay", "1", "--allow-commands"]).env("DRIFT", "1").output().unwrap();
    assert_eq!(drifted.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&drifted.stdout).contains("does not match"));

    lab.sql(DATABASE, "UPDATE file_chunks SET content = x'00'");
    assert!(lab.refused(&["replay", "1", "--allow-commands"]).contains("is damaged"));
}

#[test]
fn a_command_is_shown_and_not_executed_without_consent() {
    let lab = Lab::new();
    lab.write_gated("");
    lab.ok(&["run", crate::support::gated::GATED]);
    let calls = lab.calls();
    let refusal = lab.refused(&["replay", "1"]);
    assert!(refusal.contains("./target.sh 1 1 ") && refusal.contains("--allow-commands"), "{refusal}");
    assert_eq!(lab.calls(), calls);
    lab.ok(&["replay", "1", "--allow-commands"]);
    assert_eq!(lab.calls(), calls + 1);
}

#[test]
fn a_response_of_cpu_time_is_explained_and_not_compared() {
    let lab = Lab::new();
    lab.write(
        "timed.toml",
        "replicates = 1\nconfirmation_replicates = 2\n[target]\ncommand = ['/bin/sh', '-c', 'true', '{a}', '{seed}']\n\
         goal = 'minimize'\nresponse = 'cpu_time'\n[factors]\na = [1, 2]\n",
    );
    lab.ok(&["run", "timed.toml"]);
    assert!(lab.ok(&["replay", "1", "--allow-commands"]).contains("CPU time"));
}

#[test]
fn gasa_is_replayed_exactly_and_only_by_its_own_version() {
    let lab = crate::manual::lab();
    fs::remove_file(lab.path("week.json")).unwrap();
    let run = first_run(&lab, "ok");
    assert!(lab.ok(&["replay", &run]).contains("exactly the same"));

    lab.sql(DATABASE, "UPDATE run_rows SET value = value + 1e-9");
    assert_eq!(lab.run(&["replay", &run]).code, Some(1));

    lab.sql(
        DATABASE,
        "UPDATE definition_rows SET definition = json_set(definition, '$.target.algorithm_version', 999)",
    );
    assert!(lab.refused(&["replay", &run]).contains("version 999 of GASA"));
}
