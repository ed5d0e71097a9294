//! The LaTeX of a report compiles, whatever the names in it.

mod support;

use std::process::Command;

use support::Lab;

const HOSTILE: &str = r#"[a]_b^c%d&e#f$g~h\undefined{ <i>|--`j' Ærø ąð α 中 😀"#;

/// Returns TeX's log.
fn compile(lab: &Lab, file: &str) -> String {
    let output = Command::new("pdflatex")
        .args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", file])
        .current_dir(lab.path("tex"))
        .env("TEXMFVAR", lab.path("texmf"))
        .output()
        .expect("pdflatex is installed");
    let log = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{log}");
    log
}

/// Compiles the report, and then its floats in a paper that loads only the documented packages.
fn compile_all(lab: &Lab) {
    compile(lab, "report.tex");
    let names =
        lab.path("tex").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let floats = names.filter(|name| name.starts_with("table-") || name.starts_with("figure-"));
    let inputs: String = floats.map(|name| format!("\\input{{{name}}}\\clearpage\n")).collect();
    assert!(inputs.contains("table-") && inputs.contains("figure-"));
    let preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,tikz}";
    lab.write("tex/paper.tex", format!("{preamble}\\begin{{document}}\n{inputs}\\end{{document}}\n"));
    let log = compile(lab, "paper.tex");
    assert!(!log.contains("Float too large") && !log.contains("multiply defined"), "{log}");
}

fn run_and_compile(more: &str) {
    let lab = Lab::new();
    let hostile = serde_json::to_string(HOSTILE).unwrap();
    lab.write("instances/a_1 & 100% {x}.txt", "");
    lab.write("instances/#2 ~é$.txt", "");
    lab.write_script("cost", "#!/bin/sh\n[ $1 = 3 ] && { printf '%s\\n' \"$2\" >&2; exit 1; }\necho $((90 + 9 * $1 + ${#2} + $3 * $1 % 5))\n");
    let campaign = format!(
        "instances = [\"instances/*\"]\n{more}\n[target]\ngoal = \"minimize\"\nfiles = [\"cost\"]\n\
         command = [\"./cost\", \"{{max_width}}\", \"{{mode}}\", \"{{seed}}\"]\n\
         [factors]\nmax_width = [1, 2, 3]\nmode = [{hostile}, \"*\", \"\\\\\"]\n\
         [baseline]\nmax_width = 2\nmode = {hostile}\n"
    );
    lab.write("campaign.toml", campaign);
    lab.ok(&["run", "campaign.toml"]);
    lab.ok(&["report", "--latex", "tex"]);
    compile_all(&lab);
}

#[test]
#[ignore = "needs pdflatex"]
fn an_array_with_hostile_names_and_failures_compiles() {
    run_and_compile("");
}

#[test]
#[ignore = "needs pdflatex"]
fn a_search_compiles() {
    run_and_compile("budget = 150");
}

#[test]
#[ignore = "needs pdflatex"]
fn a_long_and_wide_worksheet_with_hostile_names_compiles() {
    let lab = Lab::new();
    let names: String = (1..=45).map(|factor| format!("{HOSTILE}{factor},")).collect();
    let row = |row: u32| {
        let levels: String =
            (1..=45).map(|factor: u32| ["-1,", "[x]\\,"][(row & factor).count_ones() as usize % 2]).collect();
        format!("{levels}{}\n", 10 + row * row % 17)
    };
    lab.write("a_b & c%.csv", format!("{names}y\n{}", (0..64).map(row).collect::<String>()));
    lab.ok(&["analyze", "a_b & c%.csv", "--goal", "larger", "--responses", "y", "--latex", "tex"]);
    compile_all(&lab);
}
