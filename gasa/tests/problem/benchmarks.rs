//! The Li & Lim and Sartori & Buriol formats, and their `.sol` files.

use orthotune_gasa::{Instance, ReadOptions, Totals, check_routes, parse_plan};

use crate::{assert_refusals, read, two_requests};

pub const LI_LIM: &str = "3\t10\t0
0 0 0 0 0 100 0 0 0
1 3 4 -5 0 50 1 2 0
2 3 0 5 0 50 1 0 1";

pub const SARTORI_BURIOL: &str = "NAME: tiny\nSIZE: 3\nROUTE-TIME: 90\nCAPACITY: 6\nNODES
0 41.3 2.1 0 0 240 0 0 0
1 41.4 2.2 -2 0 60 5 2 0
2 41.5 2.3 2 0 60 5 0 1
EDGES\n0 1 2\n4 0 8\n16 32 0\nEOF\n";

fn totals(instance: &Instance, sol: &[u8]) -> Result<Totals, String> {
    let (routes, _) = parse_plan("tiny.sol", sol, instance).map_err(|error| error.to_string())?;
    check_routes(instance, &routes).map_err(|broken| broken.to_string())
}

#[test]
fn a_li_lim_plan_earns_minus_its_distance() {
    let instance = read(LI_LIM, &ReadOptions::default()).unwrap();
    assert_eq!((instance.vehicles, instance.requests[0].id.as_str()), (3, "2-1"));
    for sol in [&b"Authors: G\xF6ran\r\nRoutes: 1\r\nRoute 1 : 2 1"[..], b"route  #1:\t0 2  1 0 \n"] {
        assert_eq!(totals(&instance, sol), Ok(Totals { profit: -12.0, distance: 12.0 }));
    }
}

#[test]
fn a_sartori_buriol_matrix_follows_its_nodes_and_keeps_its_direction() {
    let instance = read(SARTORI_BURIOL, &ReadOptions::default()).unwrap();
    assert_eq!(totals(&instance, b"Route 1 : 2 1").unwrap().distance, 2.0 + 32.0 + 4.0);
    assert_eq!((instance.depot.x, instance.depot.y, instance.depot.latest), (2.1, 41.3, 90.0));
}

#[test]
fn the_fleet_can_be_overridden() {
    let options = ReadOptions { vehicles: Some(7), ..ReadOptions::default() };
    assert_eq!([LI_LIM, SARTORI_BURIOL].map(|text| read(text, &options).unwrap().vehicles), [7, 7]);
}

#[test]
fn a_fault_is_named_by_line_and_node() {
    assert_refusals(
        LI_LIM,
        &ReadOptions::default(),
        &[
            ("1 3 4", "1 nan 4", "line.txt:3: node 1: x = \"nan\" is not a number"),
            ("2 3 0", "1 3 0", "line.txt:4: id = 1 is a duplicate"),
            ("-5", "-4", "they must add up to 0"),
            ("1 0 1", "1 0 2", "does not name this one back"),
            ("\n2 3 0 5 0 50 1 0 1", "", "pickup = 2 is not a node"),
            ("0 5 0 50", "0 5 60 50", "line.txt:4: request \"2-1\": pickup.earliest = 60"),
        ],
    );
    assert_refusals(
        SARTORI_BURIOL,
        &ReadOptions::default(),
        &[
            ("SIZE: 3", "SIZE: 99999999", "more than 10000 requests"),
            ("16 32 0\n", "", "EDGES has 2 rows of 3"),
            ("4 0 8", "4 0", "line.txt:11: row 2 of EDGES has 2 entries"),
            ("CAPACITY: 6\n", "", "no line gives CAPACITY"),
        ],
    );
}

#[test]
fn a_sol_file_that_does_not_fit_is_explained() {
    let instance = read(LI_LIM, &ReadOptions::default()).unwrap();
    assert!(totals(&instance, b"Route 1 : 2 9 1").unwrap_err().contains("\"node 9\" is not in the instance"));
    assert!(totals(&instance, b"\nRoute 1 : 2 x").unwrap_err().starts_with("tiny.sol:2: \"x\""));
    assert!(totals(&two_requests(), b"Route 1 : 1 2").unwrap_err().contains("Li & Lim"));
}
