//! The search against exhaustive enumeration, on tiny random instances of every kind.

use orthotune_gasa::{Depot, Place, Request};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::*;

const REQUESTS: usize = 5;

#[derive(Clone, Copy)]
enum Roads {
    Plane,
    /// Longitudes and latitudes, with so many degrees to a unit.
    Globe(f64),
    /// Asymmetric, with shortcuts and closed roads.
    Table,
}

fn random_instance(seed: u64, roads: Roads) -> Instance {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut below = |count: u32| random.next_u32() % count;
    let (scale, north) = if let Roads::Globe(degrees) = roads { (degrees, 40.0) } else { (1.0, 0.0) };
    let requests = (0..REQUESTS).map(|index| {
        let [pickup, delivery] = [100, 180].map(|from| {
            let [x, y, earliest, width] = [60, 60, 150, 200].map(|range| f64::from(below(range)));
            let earliest = earliest + f64::from(from);
            Place {
                x: x * scale,
                y: north + y * scale,
                earliest,
                latest: earliest + 30.0 + width,
                service: 5.0,
            }
        });
        let first_period = 1 + below(2);
        Request {
            id: index.to_string(),
            reserved: below(3) == 0,
            first_period,
            last_period: first_period + below(2),
            quantity: f64::from(1 + below(7)),
            price: f64::from(below(200)),
            pickup,
            delivery,
        }
    });
    let requests = requests.collect();
    let depot = Depot { x: 30.0 * scale, y: north + 30.0 * scale, earliest: 90.0, latest: 560.0 };
    let mut instance = Instance::new("tiny", 3, 1 + below(2), 10.0, depot, requests);
    instance.vehicle_cost = f64::from(below(3) * 40);
    instance.travel_cost = [1.0, 0.5][below(2) as usize];
    match roads {
        Roads::Plane => instance.speed = [None, Some(45.0)][below(2) as usize],
        Roads::Globe(degrees) => (instance.geographic, instance.speed) = (true, Some(6000.0 * degrees)),
        Roads::Table => {
            let mut row =
                |_| (0..=2 * REQUESTS).map(|_| [0.0, 15.0, 40.0, 90.0, 900.0][below(5) as usize]).collect();
            instance.travel = Some((0..=2 * REQUESTS).map(&mut row).collect());
        }
    }
    instance
}

/// A route so far. Sets of requests are bit masks.
#[derive(Clone, Copy, Default)]
struct Walk {
    at: usize,
    time: f64,
    load: f64,
    driven: f64,
    picked: usize,
    delivered: usize,
}

/// Records in `shortest` the least driving that serves each set of requests.
fn walk_on(instance: &Instance, walk: Walk, shortest: &mut [f64]) {
    let home = instance.leg(walk.at, 0);
    if walk.picked == walk.delivered && walk.time + home <= instance.depot.latest {
        shortest[walk.picked] = shortest[walk.picked].min(walk.driven + home);
    }
    for (index, request) in
        instance.requests.iter().enumerate().filter(|(at, _)| walk.delivered >> at & 1 == 0)
    {
        let (bit, aboard) = (1 << index, walk.picked >> index & 1);
        let at = 2 * index + 1 + aboard;
        let (place, leg) = (instance.place(at), instance.leg(walk.at, at));
        let start = (walk.time + leg).max(place.earliest);
        let load = walk.load + [request.quantity, -request.quantity][aboard];
        if start <= place.latest && load <= instance.capacity {
            let (picked, delivered) = (walk.picked | bit, walk.delivered | (aboard * bit));
            let next =
                Walk { at, time: start + place.service, load, driven: walk.driven + leg, picked, delivered };
            walk_on(instance, next, shortest);
        }
    }
}

fn optimum(instance: &Instance) -> Option<f64> {
    const SETS: usize = 1 << REQUESTS;
    let mut shortest = [f64::INFINITY; SETS];
    walk_on(instance, Walk { time: instance.depot.earliest, ..Walk::default() }, &mut shortest);
    let members =
        |set: usize| (0..REQUESTS).filter(move |at| set >> at & 1 == 1).map(|at| &instance.requests[at]);
    let mut best = [f64::NEG_INFINITY; SETS];
    best[0] = 0.0;
    for period in (1..=instance.periods).flat_map(|period| vec![period; instance.vehicles as usize]) {
        let before = best;
        for route in
            (1..SETS).filter(|&set| members(set).all(|r| (r.first_period..=r.last_period).contains(&period)))
        {
            let revenue: f64 = members(route).map(|request| request.price).sum();
            let gain = revenue - instance.travel_cost * shortest[route] - instance.vehicle_cost;
            for rest in (0..SETS).filter(|rest| rest & route == 0) {
                best[rest | route] = best[rest | route].max(before[rest] + gain);
            }
        }
    }
    let feasible = (0..SETS).filter(|&set| members(!set).all(|request| !request.reserved));
    Some(feasible.map(|set| best[set]).fold(f64::NEG_INFINITY, f64::max)).filter(|profit| profit.is_finite())
}

fn assert_finds_optima(roads: Roads, instances: u64) {
    let mut feasible = 0;
    for seed in 0..instances {
        let instance = random_instance(seed, roads);
        let found = checked(&instance, "npop=8 nit=10", &seeded(seed)).plan.map(|plan| plan.profit);
        let expected = optimum(&instance);
        let rounded = |profit: Option<f64>| profit.map(|profit| (profit * 1e5).round());
        assert_eq!(rounded(found), rounded(expected), "seed {seed}");
        let paper = checked(&instance, "moves=paper npop=4 nit=5 pm=0.5", &seeded(seed)).plan;
        assert_eq!(paper.is_some(), expected.is_some(), "seed {seed}");
        feasible += u64::from(expected.is_some());
    }
    assert!(feasible > instances / 2);
}

#[test]
fn finds_the_optimum_on_a_plane() {
    assert_finds_optima(Roads::Plane, 40);
}

#[test]
fn finds_the_optimum_across_a_city_and_across_a_continent() {
    assert_finds_optima(Roads::Globe(0.005), 15);
    assert_finds_optima(Roads::Globe(0.4), 15);
}

#[test]
fn finds_the_optimum_where_detours_are_shortcuts() {
    assert_finds_optima(Roads::Table, 80);
}
