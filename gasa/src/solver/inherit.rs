//! The crossover that keeps routes whole. The child starts as one parent and tries the other's
//! routes a few neighbours at a time, keeping each graft that pays once it is mended.

use super::chromosome::{Chromosome, NO_DAY};
use super::problem::{is_pickup, request_of};
use super::schedule::UNSERVED;
use super::searcher::Searcher;

/// One crossover tries this many grafts, and one more for so many requests served.
const GRAFTS: (usize, usize) = (6, 24);

/// The most routes in one graft.
const GRAFT_ROUTES: usize = 4;

/// A route of this few stops, left over from a graft, is better shared out.
const REMNANT_STOPS: usize = 4;

/// Routes to be driven as they are, each as its day and stops.
pub(super) type Graft<'c> = [(u32, &'c [u32])];

impl Searcher<'_> {
    /// Leaves in the schedule a child of `base` and `donor`.
    pub fn inherit(&mut self, base: &Chromosome, donor: &Chromosome) {
        self.load(base);
        self.blinking = false;
        let mut untried = std::mem::take(&mut self.keys);
        untried.clear();
        let differs = |&&node: &&u32| donor.next[node as usize] != base.next[node as usize];
        untried.extend(donor.served_stops().iter().filter(differs).map(|&node| u64::from(node)));
        for _ in 0..GRAFTS.0 + donor.served / GRAFTS.1 {
            if untried.is_empty() || self.must_stop() {
                break;
            }
            let centre = untried[self.random.below(untried.len())] as u32;
            let mut graft = [(0, &[][..]); GRAFT_ROUTES];
            let count = self.choose_graft(donor, centre, &mut graft);
            let (graft, floor) = (&graft[..count], self.schedule.score.profit);
            self.moves += 1;
            self.apply_graft(graft);
            let completed = self.recreate(self.absent.is_empty().then_some(floor), None);
            if self.settle(completed, floor) {
                let stops = || graft.iter().flat_map(|(_, stops)| *stops);
                stops().for_each(|&node| self.marks[node as usize] = true);
                untried.retain(|&node| !self.marks[node as usize]);
                stops().for_each(|&node| self.marks[node as usize] = false);
                self.work += untried.len() as u64 / 4;
            }
        }
        self.keys = untried;
    }

    /// Picks a few of the donor's routes that pass nearest to `centre`, and returns how many.
    fn choose_graft<'c>(&mut self, donor: &'c Chromosome, centre: u32, graft: &mut Graft<'c>) -> usize {
        let (wanted, mut count) = (self.random.between(1, GRAFT_ROUTES), 0);
        for &node in self.problem.near(centre) {
            let slot = donor.slot(node);
            if slot.0 != NO_DAY && graft[..count].iter().all(|(_, stops)| donor.slot(stops[0]) != slot) {
                graft[count] = (slot.0, donor.stops_of(slot));
                count += 1;
                if count == wanted {
                    break;
                }
            }
        }
        self.work += 60;
        count
    }

    /// Drives the grafted routes as they are, and queues the requests that they displace.
    pub fn apply_graft(&mut self, graft: &Graft<'_>) {
        self.shortlist.clear();
        for &node in graft.iter().flat_map(|(_, stops)| *stops).filter(|&&node| is_pickup(node)) {
            let route = self.schedule.route_of(request_of(node));
            if route != UNSERVED {
                self.schedule.strike(request_of(node));
                if !self.shortlist.contains(&route) {
                    self.shortlist.push(route);
                }
            }
        }
        for index in 0..self.shortlist.len() {
            let route = self.shortlist[index];
            self.schedule.sweep(route);
            let left = self.schedule.route(route);
            if !left.feasible || (1..=REMNANT_STOPS).contains(&left.len()) {
                self.dissolve(route);
            }
        }
        let mut opened = [UNSERVED; GRAFT_ROUTES];
        for (index, &(day, stops)) in graft.iter().enumerate() {
            if !self.schedule.has_vehicle(day) {
                let own = self.schedule.routes_on(day).iter().filter(|route| !opened.contains(route));
                let weakest = own.min_by_key(|&&route| {
                    (!self.schedule.is_touched(route), self.schedule.route(route).len())
                });
                self.dissolve(*weakest.expect("a graft fits the fleet"));
            }
            opened[index] = self.schedule.open(day, stops);
        }
    }
}
