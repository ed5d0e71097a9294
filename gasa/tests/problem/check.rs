//! Each rule of the checker, kept and broken.

use orthotune_gasa::{Instance, Totals, check};

use crate::{plan, two_requests};

const SHARED: &str = "+a +b -a -b";

fn broken(instance: &Instance, routes: &[(u32, &str)]) -> String {
    check(instance, &plan(25.0, routes)).unwrap_err().to_string()
}

#[test]
fn profit_is_prices_less_distance() {
    let totals = check(&two_requests(), &plan(25.0, &[(1, ""), (1, SHARED)]));
    assert_eq!(totals, Ok(Totals { profit: 25.0, distance: 60.0 }));
}

#[test]
fn each_route_pays_for_its_vehicle_and_its_minutes() {
    let instance = Instance { vehicle_cost: 7.0, travel_cost: 0.5, ..two_requests() };
    let totals = check(&instance, &plan(21.0, &[(1, "+a -a"), (2, "+b -b"), (2, "")]));
    assert_eq!(totals, Ok(Totals { profit: 21.0, distance: 100.0 }));
}

#[test]
fn a_fault_in_the_routes_is_named() {
    for (routes, rule) in [
        (&[(1, "+a -a"), (1, "+b -b")][..], "period 1 uses 2 vehicles, but the fleet has 1"),
        (&[(1, "+a -a +c -c")], "route 1: request \"c\" is not in the instance"),
        (&[(1, SHARED), (2, "+b -b")], "route 2: request \"b\" is served twice"),
        (&[(2, "+a -a")], "outside its periods 1 to 1"),
        (&[(1, "-a +a")], "delivered before its pickup"),
        (&[(1, "+a -a -a")], "is not aboard"),
        (&[(1, "+a -a +b"), (2, "-b")], "\"b\" is picked up but never delivered"),
        (&[(1, "+b -b")], "reserved request \"a\" is not served"),
        (&[(1, "+a -a")], "claims a profit of 25 but earns 10"),
    ] {
        let message = broken(&two_requests(), routes);
        assert!(message.contains(rule), "{message}");
    }
}

#[test]
fn a_limit_may_be_reached_but_not_passed() {
    type Tighten = fn(&mut Instance, f64);
    let limits: [(Tighten, &str); 3] = [
        (|instance, by| instance.capacity = 10.0 - by, "the load is 10"),
        (
            |instance, by| instance.requests[1].delivery.latest = 43.0 - by,
            "late at the delivery of request \"b\"",
        ),
        (|instance, by| instance.depot.latest = 74.0 - by, "late at the depot: returns at 74"),
    ];
    for (tighten, rule) in limits {
        let mut instance = two_requests();
        tighten(&mut instance, 0.0);
        assert!(check(&instance, &plan(25.0, &[(1, SHARED)])).is_ok());
        tighten(&mut instance, 1e-4);
        assert!(broken(&instance, &[(1, SHARED)]).contains(rule));
    }
}

#[test]
fn a_claim_of_nan_is_no_claim_of_any_profit() {
    assert!(check(&two_requests(), &plan(f64::NAN, &[(1, SHARED)])).is_err());
}
