//! The crossover that keeps routes whole. The child starts as one parent and tries the other's
//! routes a day or a cluster at a time, keeping each graft that pays once it is mended.

use super::chromosome::Chromosome;
use super::problem::{is_pickup, request_of};
use super::searcher::Searcher;

/// The most grafts that one crossover tries.
const GRAFTS: usize = 8;

/// The most routes in one graft.
const GRAFT_ROUTES: usize = 8;

/// Routes of the donor, each as its day and stops.
type Graft<'c> = [(u32, &'c [u32])];

impl Searcher<'_> {
    /// Leaves in the schedule a child of `base` and `donor`.
    pub fn inherit(&mut self, base: &Chromosome, donor: &Chromosome) {
        self.load(base);
        let mut differing = std::mem::take(&mut self.keys);
        differing.clear();
        let served = donor.order[..2 * donor.served].iter();
        differing.extend(
            served
                .filter(|&&node| donor.next[node as usize] != base.next[node as usize])
                .map(|&node| u64::from(node)),
        );
        for _ in 0..GRAFTS {
            if differing.is_empty() || self.must_stop() {
                break;
            }
            let centre = differing[self.random.below(differing.len())] as u32;
            let mut graft = [(0, &[][..]); GRAFT_ROUTES];
            let count = self.choose_graft(donor, centre, &mut graft);
            let floor = self.schedule.score.profit;
            let completed = self.apply_graft(&graft[..count], floor);
            if self.settle(completed, floor) || count == donor_routes_on(donor, graft[0].0) {
                let slots = graft[..count].iter().map(|(_, stops)| donor.slot(stops[0]));
                differing.retain(|&node| !slots.clone().any(|slot| slot == donor.slot(node as u32)));
            }
            self.work += 2 * donor.served as u64;
        }
        self.keys = differing;
    }

    /// Picks the donor's whole day at `centre`, or its routes that pass nearest.
    fn choose_graft<'c>(&mut self, donor: &'c Chromosome, centre: u32, graft: &mut Graft<'c>) -> usize {
        let day = donor.slot(centre).0;
        let on_day = donor_routes_on(donor, day);
        let one_of_many_days = on_day <= GRAFT_ROUTES && self.problem.calendar.fleets.len() > 1;
        let mut slots = [(0, 0); GRAFT_ROUTES];
        let mut count = 0;
        if one_of_many_days && self.random.chance(0.5) {
            count = on_day;
            (0..).zip(&mut slots).for_each(|(vehicle, slot)| *slot = (day, vehicle));
        } else {
            let wanted = self.random.between(1, GRAFT_ROUTES / 2);
            for &node in self.problem.near(centre) {
                let served = donor.next[node as usize] != node;
                if count < wanted && served && !slots[..count].contains(&donor.slot(node)) {
                    slots[count] = donor.slot(node);
                    count += 1;
                }
            }
        }
        let chosen = donor.routes().filter(|(_, stops)| slots[..count].contains(&donor.slot(stops[0])));
        graft.iter_mut().zip(chosen).for_each(|(slot, route)| *slot = route);
        count
    }

    /// Drives the grafted routes as they are, makes way for them and finds places for what they displace.
    fn apply_graft(&mut self, graft: &Graft<'_>, floor: f64) -> bool {
        self.moves += 1;
        self.shortlist.clear();
        for &node in graft.iter().flat_map(|(_, stops)| *stops).filter(|&&node| is_pickup(node)) {
            if self.schedule.serves(request_of(node)) {
                let route = self.schedule.route_of(request_of(node));
                self.schedule.strike(request_of(node));
                if !self.shortlist.contains(&route) {
                    self.shortlist.push(route);
                }
            }
        }
        for index in 0..self.shortlist.len() {
            self.schedule.sweep(self.shortlist[index]);
        }
        let mut opened = [0; GRAFT_ROUTES];
        for (index, &(day, stops)) in graft.iter().enumerate() {
            if !self.schedule.has_vehicle(day) {
                let own =
                    self.schedule.routes_on(day).iter().filter(|route| !opened[..index].contains(route));
                let weakest = own.min_by_key(|&&route| {
                    (!self.schedule.is_touched(route), self.schedule.route(route).len())
                });
                self.dissolve(*weakest.expect("the donor's routes fit the fleet"));
            }
            opened[index] = self.schedule.open(day, stops);
        }
        // What is left of a route that lost most of its stops is better shared out.
        for index in 0..self.schedule.touched().len() {
            let route = self.schedule.touched()[index];
            if !opened[..graft.len()].contains(&route) && (1..=4).contains(&self.schedule.route(route).len())
            {
                self.dissolve(route);
            }
        }
        for index in 0..self.waiting.len().min(4) {
            self.invite_near(super::problem::pickup(self.waiting[index].request), 5);
        }
        self.blinking = false;
        self.recreate(self.absent.is_empty().then_some(floor), None)
    }
}

fn donor_routes_on(donor: &Chromosome, day: u32) -> usize {
    donor
        .day
        .iter()
        .zip(&donor.vehicle)
        .filter(|(on, _)| **on == day)
        .map(|(_, vehicle)| *vehicle as usize + 1)
        .max()
        .unwrap_or(0)
}
