//! `orthotune report` and `orthotune analyze`, as a user runs them.

mod support;

use support::{Lab, project_file};

const CAMPAIGN: &str = r#"
instances = ["a.txt"]
[target]
command = ["./cost", "{width}", "{depth}", "{seed}"]
files = ["cost"]
goal = "minimize"
[factors]
width = [1, 2, 3]
depth = [1, 2]
[baseline]
width = 1
depth = 2
"#;

fn analyze<'a>(file: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["analyze", file, "--goal", "larger", "--responses", "y1,y2"], more].concat()
}

fn lab_with_sheet() -> Lab {
    let lab = Lab::new();
    lab.write("sheet.csv", std::fs::read(project_file("report/tests/taguchi/connector_l9.csv")).unwrap());
    lab
}

#[test]
fn a_finished_campaign_is_reported_in_every_format() {
    let lab = Lab::new();
    lab.write("a.txt", "");
    lab.write("campaign.toml", CAMPAIGN);
    lab.write_script(
        "cost",
        "#!/bin/sh\necho $((1000 + 100 * ($1 - 2) * ($1 - 2) + 50 * $2 + $3 * $1 % 7))\n",
    );
    lab.ok(&["run", "campaign.toml"]);

    let report = lab.json(&["report", "--json", "--html", "page.html", "--latex", "paper/tables"]);
    assert_eq!(report["best"]["setting"], serde_json::json!({ "depth": 1, "width": 2 }));
    assert_eq!(report["best"]["setting"], lab.json(&["export", "--format", "json"]));
    let answer = "The best setting beats the baseline by 12.";
    let reports = [
        lab.ok(&["report"]),
        lab.ok(&["report", "--markdown"]),
        lab.read("page.html"),
        lab.read("paper/tables/report.tex"),
    ];
    reports.iter().for_each(|report| assert!(report.contains(answer), "{report}"));
}

#[test]
fn a_worksheet_from_design_is_filled_in_and_analysed() {
    let lab = Lab::new();
    lab.write("plan.toml", "[factors]\nheat = [160, 180, 200]\nmix = [\"=slow\", \"fast\"]\n");
    let blank = lab.ok(&["design", "plan.toml", "--csv"]);
    let fill = |line: &str| {
        let taste = 5 + 2 * usize::from(line.contains(",180,")) + usize::from(line.contains("slow"));
        format!("{},{taste},{}\n", line.trim_end_matches(','), taste + 1)
    };
    let header: Vec<&str> = blank.lines().next().unwrap().split(',').take(3).collect();
    lab.write(
        "sheet.csv",
        format!("{},y1,y2\n{}", header.join(","), blank.lines().skip(1).map(fill).collect::<String>()),
    );
    let factors = &lab.json(&analyze("sheet.csv", &["--json"]))["factors"];
    assert_eq!([&factors[0]["best"], &factors[1]["best"]], ["180", "=slow"]);
}

#[test]
fn faults_in_a_worksheet_are_warned_of_on_standard_error() {
    let lab = lab_with_sheet();
    lab.write("gap.csv", lab.read("sheet.csv").replace("16.2,24.2", ","));
    let ended = lab.run(&analyze("gap.csv", &["--json"]));
    assert_eq!(ended.code, Some(0));
    assert!(ended.stderr.contains("y1 on line 3") && ended.stderr.contains("unbalanced"), "{}", ended.stderr);
}

#[test]
fn a_report_never_overwrites_the_users_own_files() {
    let lab = lab_with_sheet();
    assert!(lab.refused(&analyze("sheet.csv", &["--html", "./sheet.csv"])).contains("would overwrite"));
    lab.write("paper/report.tex", "my paper");
    assert!(lab.refused(&analyze("sheet.csv", &["--latex", "paper"])).contains("not written by orthotune"));
    assert_eq!(lab.read("paper/report.tex"), "my paper");
    (0..2).for_each(|_| drop(lab.ok(&analyze("sheet.csv", &["--latex", "tables"]))));
}
