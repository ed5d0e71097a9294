//! How a run ends.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::*;

const ENDLESS: &str = "npop=10000 nit=1000000000 sa_iterations=1000000000";

#[test]
fn the_papers_moves_number_npop_times_nit_times_sa_iterations() {
    let instance = generated("20-0-20", Windows::Tight);
    assert_eq!(checked(&instance, "moves=paper npop=5 nit=7 sa_iterations=11", &seeded(1)).moves, 5 * 7 * 11);
}

#[test]
fn a_work_limit_is_spent_and_hardly_overrun() {
    let instance = generated("60-20-40", Windows::Tight);
    for changes in ["nit=1", "moves=paper nit=1", "npop=1", ENDLESS] {
        let work = checked(&instance, changes, &filling(2_000_000, 1)).work;
        assert!((2_000_000..2_200_000).contains(&work), "{changes}: {work}");
    }
}

#[test]
fn a_limit_that_is_not_filled_or_reached_changes_nothing() {
    let instance = generated("30-10-20", Windows::Tight);
    let roomy =
        Options { time_limit: Some(Duration::from_secs(3600)), work_limit: Some(1 << 50), ..seeded(1) };
    assert_eq!(checked(&instance, "npop=4 nit=5", &roomy), checked(&instance, "npop=4 nit=5", &seeded(1)));
}

#[test]
fn a_time_limit_is_spent_whatever_nit_says() {
    let (instance, limit) = (generated("10-5-5", Windows::Tight), Duration::from_millis(50));
    let started = Instant::now();
    checked(&instance, "npop=2 nit=1", &Options { time_limit: Some(limit), fill_limit: true, ..seeded(1) });
    assert!(started.elapsed() >= limit);
}

#[test]
fn a_time_limit_already_past_still_gives_a_plan() {
    for size in ["30-15-15", "2000-1000-1000"] {
        let mut instance = generated(size, Windows::Tight);
        instance.vehicles += instance.vehicles / 2;
        for fill_limit in [false, true] {
            let solved = checked(
                &instance,
                ENDLESS,
                &Options { time_limit: Some(Duration::ZERO), fill_limit, ..seeded(1) },
            );
            assert!(solved.plan.is_some() && solved.work < 2_000_000, "{size}: {} units", solved.work);
        }
    }
}

#[test]
fn the_stop_flag_ends_an_endless_run() {
    let (instance, stop) = (generated("30-10-20", Windows::Tight), AtomicBool::new(false));
    std::thread::scope(|scope| {
        let options = Options { stop: Some(&stop), threads: 2, ..seeded(1) };
        let search = scope.spawn(move || checked(&instance, "sa_iterations=1000000000", &options));
        std::thread::sleep(Duration::from_millis(50));
        assert!(!search.is_finished());
        stop.store(true, std::sync::atomic::Ordering::Relaxed);
        search.join().unwrap();
    });
}
