//! `compare`.

use serde_json::json;

use crate::awkward::{self, DATABASE, NAME};

#[test]
fn answers_pair_by_instance_content_and_seed_across_databases() {
    let lab = awkward::lab();
    // The same content under another name, and a best level that costs exactly 30 more.
    lab.write("renamed.txt", "100\n");
    let worse = awkward::campaign("worse", "").replace("small.txt", "renamed.txt");
    lab.write("worse.toml", worse.replace("[1, 2, 3]", "[4, 5, 6]").replace("value = 2", "value = 5"));
    lab.ok(&["run", "worse.toml", "--db", "other.db"]);

    let comparison = lab.json(&["compare", NAME, "worse", "--db-b", "other.db", "--json"]);
    assert_eq!((&comparison["pairs"], &comparison["better"]), (&json!(6), &json!("a")), "{comparison}");
    for instance in comparison["instances"].as_array().unwrap() {
        let gap = instance["b"]["mean"].as_f64().unwrap() - instance["a"]["mean"].as_f64().unwrap();
        assert!((gap - 30.0).abs() < 1e-9, "{instance}");
    }
    let reversed = lab.ok(&["compare", "worse", NAME, "--db", "other.db", "--db-b", DATABASE]);
    assert!(reversed.starts_with("A (\"worse\") is worse than B"), "{reversed}");
}

#[test]
fn answers_that_do_not_pair_get_the_reason_and_no_verdict() {
    let lab = awkward::lab();
    let assert_unpaired = |name: &str, campaign: String, reason: &str| {
        lab.write("next.toml", campaign);
        lab.ok(&["run", "next.toml"]);
        let comparison = lab.json(&["compare", NAME, name, "--json"]);
        assert!(comparison["summary"].as_str().unwrap().contains(reason), "{comparison}");
        assert_eq!((&comparison["pairs"], &comparison["gain"]), (&json!(0), &json!(null)));
    };
    assert_unpaired("reseeded", awkward::campaign("reseeded", "seed = 9"), "2 instances, but no seed");
    assert_unpaired(
        "upward",
        awkward::campaign("upward", "").replace("minimize", "maximize"),
        "different goals",
    );
    lab.write("small.txt", "101\n");
    lab.write("large.txt", "201\n");
    assert_unpaired("edited", awkward::campaign("edited", ""), "no instance with the same content");

    lab.sql(DATABASE, "DELETE FROM run_rows WHERE id = (SELECT max(id) FROM run_rows)");
    let unfinished = lab.run(&["compare", NAME, "edited"]);
    assert!(unfinished.code == Some(1) && unfinished.stderr.contains("has no answer"));
}
