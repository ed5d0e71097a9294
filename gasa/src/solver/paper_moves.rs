//! Annealing moves made of the paper's mutations, applied to the schedule without decoding it anew.
//!
//! Only the order of stops within a route matters, so both genes of an X move come from one route.
//! A Y or Z move draws its size from one route's worth of genes rather than the whole vector's.

use super::chromosome::{NO_DAY, Reordering, mutation_size, put_pickups_first, random_day};
use super::insertion::{Scope, Wanted};
use super::problem::{delivery, pickup};
use super::schedule::UNSERVED;
use super::searcher::Searcher;

/// The largest `h` of the paper's `ceil(h * r)` in an annealing move.
const MOVE_GENES: usize = 5;

impl Searcher<'_> {
    /// One of swap, reversion, relocation, Y mutation and Z mutation, all equally likely.
    pub fn paper_move(&mut self, temperature: f64) {
        self.moves += 1;
        self.work += 8;
        (self.blinking, self.exact) = (false, false);
        match self.random.below(5) {
            0 => self.mutate_assignments(true, temperature),
            1 => self.mutate_assignments(false, temperature),
            _ => self.mutate_order(temperature),
        }
    }

    fn random_request(&mut self) -> u32 {
        self.random.below(self.problem.jobs.len()) as u32
    }

    fn mutate_order(&mut self, temperature: f64) {
        let request = self.random_request();
        let index = self.schedule.route_of(request);
        if index == UNSERVED {
            return;
        }
        let route = self.schedule.route(index);
        self.stops.clear();
        self.stops.extend(route.stops());
        Reordering::apply_any(&mut self.stops, &mut self.random);
        put_pickups_first(&mut self.stops, &mut self.marks);
        self.work += 10 + route.len() as u64;
        let Some(cost) = self.problem.route_cost(&self.stops) else { return };
        if cost != route.cost && cost - route.cost <= self.random.tolerated_loss(temperature) {
            self.schedule.reorder(index, &self.stops);
            self.schedule.commit();
        }
    }

    /// Gives a few requests a new day (Y) or a new vehicle (Z).
    fn mutate_assignments(&mut self, days: bool, temperature: f64) {
        let genes = mutation_size(MOVE_GENES, self.params.mutation_rate, &mut self.random);
        let completed = (0..genes).all(|_| {
            let request = self.random_request();
            let day = match self.schedule.route_of(request) {
                _ if days => random_day(self.problem, request, &mut self.random),
                UNSERVED => NO_DAY,
                route => self.schedule.route(route).day,
            };
            self.reassign(request, day)
        });
        if !self.schedule.touched().is_empty() {
            let floor = self.schedule.committed().profit - self.random.tolerated_loss(temperature);
            self.settle(completed, floor);
        }
    }

    /// Moves a request to its cheapest place on a random vehicle of `day`; false if it has none there.
    fn reassign(&mut self, request: u32, day: u32) -> bool {
        let was_on = self.schedule.route_of(request);
        if day == NO_DAY {
            if was_on != UNSERVED {
                self.schedule.remove(request);
            }
            return true;
        }
        let routes = self.schedule.routes_on(day);
        // The idle vehicles are all alike, so they count as one choice.
        let target = routes
            .get(self.random.below(routes.len() + usize::from(self.schedule.has_vehicle(day))))
            .copied();
        let wanted = target.map(|route| Wanted {
            request,
            days: day..day + 1,
            scope: Scope::Only(route),
            bound: f64::INFINITY,
        });
        let fits = match &wanted {
            _ if target == Some(was_on) => return true,
            Some(wanted) => self.cheapest(wanted, false).is_some(),
            None => self.schedule.has_vehicle(day) && self.problem.job(request).alone.is_finite(),
        };
        if !fits {
            return false;
        }
        if was_on != UNSERVED {
            self.schedule.remove(request);
        }
        match &wanted {
            Some(wanted) => self.insert(wanted),
            None => {
                self.schedule.open(day, &[pickup(request), delivery(request)]);
                true
            }
        }
    }
}
