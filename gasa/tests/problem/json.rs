//! The JSON format, and the rules that every instance meets.

use orthotune_gasa::{Instance, MAX_REQUESTS, ReadOptions};

use crate::{TWO_REQUESTS, assert_refusals, read, two_requests, with_short_cut};

#[test]
fn what_is_written_reads_back_equal() {
    let costly = Instance { vehicle_cost: 0.1 + 0.2, travel_cost: 0.5, geographic: true, ..with_short_cut() };
    for instance in [two_requests(), costly] {
        assert_eq!(Instance::from_json(&instance.to_json()), Ok(instance));
    }
}

#[test]
fn loosely_written_json_equals_the_clean_file() {
    let loose = TWO_REQUESTS
        .replace("first_period\": 1", "FirstPeriod\": 1.0")
        .replace("\"price\": 50", "\"price\": \"50\" /* agreed */")
        .replace("}]}", "},\n]} // the end")
        .replace("\"periods\"", "\"comment\": \"see //x, ]\", \"periods\"");
    assert_eq!(read(format!("\u{FEFF}{loose}"), &ReadOptions::default()), Ok(two_requests()));
}

#[test]
fn a_fault_is_named_by_request_and_field() {
    assert_refusals(
        TWO_REQUESTS,
        &ReadOptions::default(),
        &[
            ("\"b\"", "\"a\"", "request \"a\": duplicate id, also used by request number 1"),
            (
                "\"earliest\": 12",
                "\"earliest\": 70",
                "request \"a\": pickup.earliest = 70 is after latest = 60",
            ),
            ("\"x\": 30", "\"x\": NaN", "request \"b\": delivery.x = \"NaN\" is not a number"),
            ("\"price\": 35", "\"price\": 1e999", "request \"b\": price = \"1e999\" is not a number"),
            ("\"last_period\": 2", "\"last_period\": 3", "request \"b\": last_period = 3 is out of range"),
            ("\"first_period\": 1", "\"first_period\": 0", "request \"a\": first_period = 0 is out of range"),
            ("\"quantity\": 4", "\"quantity\": -4", "request \"b\": quantity = -4 is out of range"),
            (
                "\"quantity\": 6",
                "\"quantity\": 11",
                "no vehicle can serve it: quantity = 11 is over the capacity",
            ),
            (
                "\"x\": 10",
                "\"x\": 61",
                "no vehicle can serve it: pickup.latest = 60, but the earliest arrival is 61",
            ),
            ("\"latest\": 200", "\"latest\": 51", "depot.latest = 51, but the earliest arrival is 52"),
            ("\"service\": 1", "\"servise\": 1", "unknown field \"pickup.servise\"; did you mean service?"),
            ("\"price\": 35", "\"price\": 35, \"Price\": 36", "price is given twice"),
            ("\"quantity\": 4, ", "", "request \"b\": quantity is missing"),
            ("\"vehicles\": 1", "\"vehicles\": 0", "vehicles = 0 is out of range"),
            ("\"periods\"", "\"travel\": [[0]], \"periods\"", "travel has 1 rows; it needs 5"),
            ("\"price\": 35", "\"price\" 35", "line.txt:6: not valid JSON"),
            ("}]}", "", "cut short"),
        ],
    );
}

#[test]
fn a_bad_travel_time_is_named_by_its_stops() {
    let error = Instance::from_json(&with_short_cut().to_json().replace("500", "null")).unwrap_err();
    assert!(
        error.problem.starts_with("travel from the pickup of request \"a\" to the delivery of request \"a\"")
    );
}

#[test]
fn positions_may_be_left_out_only_with_a_matrix() {
    let without_y = |instance: Instance| Instance::from_json(&instance.to_json().replace("\"y\":0,", ""));
    assert_eq!(without_y(with_short_cut()), Ok(with_short_cut()));
    assert!(without_y(two_requests()).unwrap_err().problem.starts_with("depot.y is missing"));
}

#[test]
fn a_large_file_from_windows_equals_the_clean_one() {
    let padded = TWO_REQUESTS.replacen('\n', &"\r\n".repeat(1 << 19), 1);
    assert_eq!(read(format!("\u{FEFF}{padded}"), &ReadOptions::default()), Ok(two_requests()));
}

#[test]
fn a_selective_request_that_no_vehicle_can_serve_is_allowed() {
    assert!(Instance::from_json(&TWO_REQUESTS.replace("\"quantity\": 4", "\"quantity\": 40")).is_ok());
}

#[test]
fn a_request_is_servable_by_a_short_cut_only_if_they_share_a_period() {
    let mut instance = with_short_cut();
    assert!(Instance::from_json(&instance.to_json()).is_ok());
    instance.requests[1].first_period = 2;
    assert!(
        Instance::from_json(&instance.to_json()).unwrap_err().problem.contains("no vehicle can serve it")
    );
}

#[test]
fn too_many_requests_are_refused_before_the_rest_is_read() {
    let unfinished = format!("{{\"requests\": [{}", "{},".repeat(MAX_REQUESTS + 1));
    assert!(read(unfinished, &ReadOptions::default()).unwrap_err().contains("more than 10000 requests"));
}
