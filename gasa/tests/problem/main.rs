//! The problem's files, its checker, its generator and its answers; all but the search.

mod answer;
mod benchmarks;
mod check;
mod damage;
mod generate;
mod json;
mod parameters;
mod sheet;

use orthotune_gasa::{Action, Instance, Plan, ReadOptions, Route, Stop, parse_instance};

/// On a line from the depot at 0: `a` goes from 10 to 20, and `b` from 15 to 30.
const TWO_REQUESTS: &str = r#"{"name": "line", "periods": 2, "vehicles": 1, "capacity": 10,
"depot": {"x": 0, "y": 0, "earliest": 0, "latest": 200}, "requests": [
{"id": "a", "reserved": true, "first_period": 1, "last_period": 1, "quantity": 6, "price": 50,
 "pickup": {"x": 10, "y": 0, "earliest": 12, "latest": 60, "service": 5},
 "delivery": {"x": 20, "y": 0, "earliest": 0, "latest": 100, "service": 5}},
{"id": "b", "reserved": false, "first_period": 1, "last_period": 2, "quantity": 4, "price": 35,
 "pickup": {"x": 15, "y": 0, "earliest": 0, "latest": 100, "service": 1},
 "delivery": {"x": 30, "y": 0, "earliest": 0, "latest": 100, "service": 1}}]}"#;

fn read(text: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Instance, String> {
    parse_instance("line.txt", text.as_ref(), options).map_err(|error| error.to_string())
}

fn two_requests() -> Instance {
    Instance::from_json(TWO_REQUESTS).unwrap()
}

/// The direct road from `a`'s pickup to its delivery takes 500, and the way by `b`'s pickup 2.
fn with_short_cut() -> Instance {
    let mut travel = vec![vec![1.0; 5]; 5];
    travel[1][2] = 500.0;
    Instance { travel: Some(travel), ..two_requests() }
}

/// Stops are written `+a` for a pickup and `-a` for a delivery.
fn plan(profit: f64, routes: &[(u32, &str)]) -> Plan {
    let stop = |word: &str| Stop {
        request: word[1..].to_owned(),
        action: if word.starts_with('+') { Action::Pickup } else { Action::Delivery },
    };
    let route = |&(period, stops): &(u32, &str)| Route {
        period,
        stops: stops.split_whitespace().map(stop).collect(),
    };
    Plan { profit, routes: routes.iter().map(route).collect() }
}

/// Each case replaces some text of a good file, and gives part of the error that must follow.
#[track_caller]
fn assert_refusals(good: &str, options: &ReadOptions, cases: &[(&str, &str, &str)]) {
    for (old, new, expected) in cases {
        let error = read(good.replacen(old, new, 1), options).expect_err(new);
        assert!(error.contains(expected), "{new}: {error}");
    }
}
