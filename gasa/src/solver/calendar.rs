//! Periods folded into days. Consecutive periods that no request tells apart are one day with their
//! fleets pooled, so the search costs the same for five periods as for a million.

use std::ops::Range;

use crate::Instance;

pub(super) struct Calendar {
    /// The first period of each day, then the period after the last.
    starts: Vec<u64>,
    vehicles_a_period: usize,
    /// The routes each day can use: never more than it has requests.
    pub fleets: Vec<usize>,
}

impl Calendar {
    pub fn new(instance: &Instance) -> Self {
        let windows =
            || instance.requests.iter().map(|r| [u64::from(r.first_period), u64::from(r.last_period) + 1]);
        let mut starts: Vec<u64> = windows().flatten().collect();
        starts.sort_unstable();
        starts.dedup();
        let mut arrivals = vec![0i64; starts.len()];
        for [first, after] in windows() {
            arrivals[starts.partition_point(|&start| start < first)] += 1;
            arrivals[starts.partition_point(|&start| start < after)] -= 1;
        }
        let mut requests = 0;
        let fleets = starts.windows(2).zip(arrivals).map(|(span, arrived)| {
            requests += arrived;
            (span[1] - span[0]).saturating_mul(instance.vehicles.into()).min(requests as u64) as usize
        });
        Self { fleets: fleets.collect(), starts, vehicles_a_period: instance.vehicles as usize }
    }

    pub fn days(&self, first_period: u32, last_period: u32) -> Range<u32> {
        let day = |period: u64| self.starts.partition_point(|&start| start < period) as u32;
        day(first_period.into())..day(u64::from(last_period) + 1)
    }

    /// The period in which a day's `vehicle`, counted from 0, drives.
    pub fn period(&self, day: u32, vehicle: u32) -> u32 {
        (self.starts[day as usize] + (vehicle as usize / self.vehicles_a_period) as u64) as u32
    }
}
