//! Our reading of irace's files, held against irace itself and the examples that it ships.

mod support;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::Lab;

const PARAMETERS: &str = r#"
algorithm "--"         c     (as, "rank based", "")
ants      "--ants "    i,log (5, 200000)
rank      "--rank="    i     (1, 9)       | algorithm == "rank based" & ants > 20
rho       "--rho  "    r     (0.0001, 1)
noise     "--noise "   o     (0, 0.0001, 0.01, 5, 10)
scale.by  "-s"         r,log (0.001, 100) | noise %in% c(0.0001, 0.01) || rank > 4
late      "--late "    c     (on)         | noise > 2
keep      " "          c     (" ", "--keep") | !(rank %in% 1:3)
"#;

/// Logs its folder and arguments. The cost favours a value that needs quotes.
const RUNNER: &str = r#"#!/bin/sh
line=$PWD
for word; do line="$line|$word"; done
echo "$line" >> calls
case $line in *based*) echo 1.$3 ;; *) echo 3.$3 ;; esac
"#;

fn r(folder: &Path, script: &str) -> String {
    let output = Command::new("Rscript").args(["-e", script]).current_dir(folder).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{printed}\n{}", String::from_utf8_lossy(&output.stderr));
    printed
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "needs irace"]
fn every_example_scenario_is_read_or_refused_by_name_and_line() {
    let lab = Lab::new();
    let examples = PathBuf::from(r(&lab.path(""), "cat(system.file('examples', package = 'irace'))"));
    let mut scenarios = Vec::new();
    for path in files_below(&examples) {
        let name = path.strip_prefix(&examples).unwrap().to_str().unwrap().to_owned();
        fs::copy(&path, lab.write(&name, "")).unwrap();
        scenarios.extend(name.ends_with("/scenario.txt").then_some(name));
    }
    scenarios.sort();
    let expected = [
        ("Spear", Ok("sp.clause.inversion")),
        ("acotsp", Ok("Forbidden: (alpha == 0.0) & (beta == 0.0)")),
        ("matlab", Err("require(matlabr")),
        ("moaco", Err("targetEvaluator")),
        ("target-runner-python/trivial", Ok("200 to 300 (integer)")),
    ];
    assert_eq!(scenarios, expected.map(|(folder, _)| format!("{folder}/scenario.txt")));
    for (scenario, (_, outcome)) in scenarios.iter().zip(expected) {
        match outcome {
            Ok(shown) => assert!(lab.ok(&["design", scenario]).contains(shown), "{scenario}"),
            Err(word) => {
                let line = 1 + lab.read(scenario).lines().position(|line| line.starts_with(word)).unwrap();
                let error = lab.refused(&["design", scenario]);
                assert!(error.contains(&format!("{scenario}:{line}: {word}")), "{error}");
            }
        }
    }
    assert!(lab.ok(&["design", "target-runner-python/trivial", "--try"]).contains("The run is ok"));

    // The parameter files that no readable scenario names.
    lab.write("Spear/mixed.txt", lab.read("Spear/scenario.txt").replace("-cat.txt", "-mixed.txt"));
    assert!(lab.ok(&["design", "Spear/mixed.txt"]).contains("0.25 to 4"));
    lab.write("moaco/plain.txt", "maxExperiments = 500\ndigits = 2");
    assert!(lab.ok(&["design", "moaco/plain.txt"]).contains("\" \", --q0"));
}

fn tuned_scenario() -> Lab {
    let lab = Lab::new();
    lab.write("parameters.txt", PARAMETERS);
    lab.write_script("target-runner", RUNNER);
    lab.write("list.txt", "# one entry\n  first.tsp  --limit '1 0' # with arguments\n");
    ["data/first.tsp", "arena/calls"].iter().for_each(|name| drop(lab.write(name, "")));
    let keys = "execDir = 'arena'\ntrainInstancesDir = 'data'\ntrainInstancesFile = 'list.txt'\nmaxExperiments = 300\n";
    lab.write("scenario.txt", keys);
    lab.ok(&["run", "scenario.txt"]);
    lab
}

/// The calls so far, less the identifiers and the seed, which each tuner picks for itself.
fn take_calls(lab: &Lab) -> BTreeSet<String> {
    let without_numbers = |line: &str| {
        let mut words: Vec<&str> = line.split('|').collect();
        assert!(words.drain(1..4).all(|word| word.trim_end_matches('t').parse::<u32>().is_ok()), "{line}");
        words.join("|")
    };
    let calls = lab.read("arena/calls").lines().map(without_numbers).collect();
    lab.write("arena/calls", "");
    calls
}

/// irace checks each setting against the conditions and domains, then calls the runner with it.
fn irace_runs(lab: &Lab, configurations: &str) -> BTreeSet<String> {
    lab.write("configurations.txt", configurations);
    lab.write(
        "test.txt",
        lab.read("scenario.txt").replace("trainInst", "testInst") + &lab.read("scenario.txt"),
    );
    r(
        &lab.path(""),
        "irace::irace.cmdline(c('--scenario', 'test.txt', '--only-test', 'configurations.txt'))",
    );
    take_calls(lab)
}

#[test]
#[ignore = "needs irace"]
fn irace_accepts_every_setting_that_we_ran_and_passes_the_same_arguments() {
    let lab = tuned_scenario();
    let ours = take_calls(&lab);
    let names: Vec<&str> = PARAMETERS.lines().filter_map(|line| line.split(' ').next()).skip(1).collect();
    let row = |json: &String| {
        let setting: serde_json::Value = serde_json::from_str(json).unwrap();
        let cell = |name: &&str| setting.get(name).map_or("NA".to_owned(), ToString::to_string);
        names.iter().map(cell).collect::<Vec<_>>().join(" ") + "\n"
    };
    let rows: BTreeSet<String> =
        lab.sql("orthotune.db", "SELECT setting FROM results").iter().map(row).collect();
    assert!(rows.len() > 50, "{rows:?}");
    assert_eq!(irace_runs(&lab, &format!("{}\n{}", names.join(" "), String::from_iter(rows))), ours);
}

#[test]
#[ignore = "needs irace"]
fn irace_runs_our_export_with_the_switches_that_we_export() {
    let lab = tuned_scenario();
    take_calls(&lab);
    let configurations = lab.ok(&["export", "--format", "irace"]);
    assert!(configurations.contains("\"rank based\""), "{configurations}");
    let switches = lab.ok(&["export", "--format", "args"]).trim_end().replace(' ', "|");
    let calls = Vec::from_iter(irace_runs(&lab, &configurations));
    assert!(
        calls.len() == 1 && calls[0].ends_with(&format!("first.tsp|--limit|1 0|{switches}")),
        "{calls:?}"
    );
}

#[test]
#[ignore = "needs R"]
fn conditions_have_the_value_that_r_gives_them() {
    let operands = ["n", "x", "t", "gone", "2", "0.0001", "1e5", "'5'", "TRUE"];
    let numbers = ["n", "x", "gone", "2", "-3", "as.numeric(t)"];
    let mut sources = Vec::new();
    for (left, right) in operands.iter().flat_map(|left| operands.map(|right| (left, right))) {
        sources.extend(["==", "!=", "%in%"].map(|operator| format!("{left} {operator} {right}")));
        sources.push(format!("!{left} %in% c({right}, 7) & n > 2 | gone > 1"));
    }
    for (left, right) in numbers.iter().flat_map(|left| numbers.map(|right| (left, right))) {
        sources.extend(
            ["+", "/", "%%", "%/%", "^"].map(|operator| format!("round({left} {operator} {right} * 3) >= 3")),
        );
    }
    let lab = Lab::new();
    lab.write("sources.txt", sources.join("\n") + "\n");
    let script = "n <- 5; x <- 2.5; t <- '1e-04'; gone <- NA; \
                  for (line in readLines('sources.txt')) cat(isTRUE(eval(parse(text = line))), '')";
    let printed = r(&lab.path(""), script);
    let known = serde_json::from_str(r#"{ "n": 5, "x": 2.5, "t": "1e-04" }"#).unwrap();
    assert_eq!(printed.split_whitespace().count(), sources.len());
    for (source, theirs) in sources.iter().zip(printed.split_whitespace()) {
        assert_eq!(doe::Expr::parse(source).unwrap().holds(&known), theirs == "TRUE", "{source}");
    }
}
