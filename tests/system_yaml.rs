//! The YAML export, read by a real YAML parser.

mod support;

use std::process::Command;

use support::Lab;

const CAMPAIGN: &str = r##"[target]
command = ["echo", "{n}"]
[factors]
n = [1e-7, 3.0]
[fixed]
on = "no"
"a: b" = "it's \"#\" \\ é\n\u0085\u007F 😀"
007 = "007"
null = 1e22
empty = ""
flag = false
"##;

#[test]
#[ignore = "needs python3 with PyYAML"]
fn yaml_holds_the_same_values_as_json() {
    let lab = Lab::new();
    lab.write("c.toml", CAMPAIGN);
    lab.ok(&["run", "c.toml"]);
    let path = lab.write("best.yaml", lab.ok(&["export", "--format", "yaml"]));
    let script = "import json, sys, yaml; print(json.dumps(yaml.safe_load(open(sys.argv[1], 'rb'))))";
    let printed = Command::new("python3").args(["-c", script]).arg(path).output().unwrap();
    assert!(printed.status.success(), "{}", String::from_utf8_lossy(&printed.stderr));
    let parsed: serde_json::Value = serde_json::from_slice(&printed.stdout).unwrap();
    assert_eq!(parsed, lab.json(&["export", "--format", "json"]));
    assert_eq!(parsed.as_object().unwrap().len(), 7);
}
