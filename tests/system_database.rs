//! The manual's examples for other programs, run as they are printed.

#[path = "browse/manual.rs"]
mod manual;
mod support;

use std::process::Command;

fn printed(program: &str, flag: &str, code: &str) -> String {
    let lab = manual::lab();
    let ended = Command::new(program).args([flag, code]).current_dir(lab.path("")).output().unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    String::from_utf8(ended.stdout).unwrap()
}

#[test]
#[ignore = "needs sqlite3"]
fn sqlite3_counts_the_runs() {
    let example = manual::examples("sh").into_iter().find(|code| code.starts_with("sqlite3")).unwrap();
    assert!(printed("/bin/sh", "-c", example).lines().any(|line| line.starts_with("ok ")));
}

#[test]
#[ignore = "needs pandas"]
fn pandas_tabulates_a_factor() {
    let table = printed("python3", "-c", manual::examples("python")[0]);
    assert!(table.contains("npop") && table.contains("week.json"), "{table}");
}

#[test]
#[ignore = "needs R with RSQLite"]
fn r_tabulates_a_factor() {
    let table = printed("Rscript", "-e", &manual::examples("r")[0].replace("\n\n", "\n"));
    assert!(table.contains("npop") && table.contains("week.json"), "{table}");
}
