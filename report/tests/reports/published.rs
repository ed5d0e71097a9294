//! Four published Taguchi experiments. Each JSON file names its source, and holds the figures as
//! printed there and the whole analysis as recomputed with numpy.

use orthotune_report::worksheet::Ratio;
use serde_json::Value;

use crate::worksheets::analysed;

/// Checks our analysis against the recomputed one, and returns it with the published figures.
fn reproduce(name: &str, ratio: Ratio) -> (Value, Value) {
    let read = |ending: &str| {
        std::fs::read_to_string(format!("{}/tests/taguchi/{name}.{ending}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    };
    let expected: Value = serde_json::from_str(&read("json")).unwrap();
    assert_eq!(expected["goal"], ratio.name());
    let responses: Vec<&str> = items(&expected["responses"]).map(|name| name.as_str().unwrap()).collect();
    let ours = analysed(&read("csv"), ratio, &responses.join(",")).unwrap();
    assert_holds(&ours, &expected["recomputed"], name);
    (ours, expected["published"].clone())
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn assert_holds(ours: &Value, expected: &Value, place: &str) {
    match expected {
        Value::Object(keys) => {
            keys.iter().for_each(|(key, value)| assert_holds(&ours[key], value, &format!("{place}.{key}")))
        }
        Value::Array(list) => {
            assert_eq!(items(ours).count(), list.len(), "{place}");
            items(ours).zip(list).for_each(|(ours, expected)| assert_holds(ours, expected, place));
        }
        Value::Number(number) => assert_near(ours, expected, 1e-8 * number.as_f64().unwrap().abs(), place),
        _ => assert_eq!(ours, expected, "{place}"),
    }
}

fn assert_near(ours: &Value, expected: &Value, within: f64, place: &str) {
    assert!(
        (ours.as_f64().unwrap() - expected.as_f64().unwrap()).abs() <= within,
        "{place}: {ours} is not {expected}"
    );
}

fn assert_rows(ours: &Value, key: &str, printed: &Value) {
    items(&ours["rows"])
        .zip(items(printed))
        .for_each(|(row, printed)| assert_near(&row[key], printed, 0.0101, key));
}

fn factors(ours: &Value) -> impl Iterator<Item = (&str, &Value)> {
    items(&ours["factors"]).map(|factor| (factor["name"].as_str().unwrap(), factor))
}

#[test]
fn byrne_and_taguchis_connector_is_reproduced() {
    let (ours, printed) = reproduce("connector_l9", Ratio::Larger);
    assert_rows(&ours, "sn", &printed["sn"]);
    factors(&ours)
        .for_each(|(name, factor)| assert_near(&factor["ss"], &printed["anova_ss"][name], 1e-4, name));
}

#[test]
fn wang_wang_and_xus_knapsack_tuning_is_reproduced() {
    let (ours, printed) = reproduce("heda_knapsack_l16", Ratio::Larger);
    for (name, factor) in factors(&ours) {
        assert_eq!(
            (&factor["best"], &factor["means"]["rank"]),
            (&printed["best_level"][name], &printed["rank_y"][name])
        );
    }
}

#[test]
fn pignatiello_and_rambergs_leaf_spring_is_reproduced() {
    let (ours, printed) = reproduce("leaf_spring_l8", Ratio::Nominal);
    assert_rows(&ours, "mean", &printed["row_mean"]);
    let (strongest, _) = factors(&ours).find(|(_, factor)| factor["rank"] == 1).unwrap();
    assert_eq!(printed["only_significant_dispersion_factor"], strongest);
}

#[test]
fn quinlans_speedometer_casing_is_reproduced() {
    let (ours, printed) = reproduce("quinlan_l16", Ratio::Smaller);
    assert_rows(&ours, "sn", &printed["sn"]);
}
