//! Which run goes to which worker: free slots first, shared evenly among campaigns; then a reserve
//! of short runs, so that no slot waits for the network; then copies of overdue runs.

use std::time::Duration;

use db::CampaignId;

use super::{Order, Queue, RunId, Scheduler, Seat, Try, WorkerId};

/// A worker holds at most this much expected work for each slot, unless one run is longer.
const RESERVE_SECONDS: f64 = 0.16;
const MOST_HELD_PER_SLOT: usize = 512;
/// A run is overdue at this multiple of its campaign's mean run time...
const OVERDUE_FACTOR: f64 = 3.0;
/// ...and never sooner than this.
const OVERDUE_FLOOR_SECONDS: f64 = 2.0;
const MOST_COPIES: u8 = 2;

impl Queue {
    fn mean_seconds(&self) -> f64 {
        if self.answered == 0 { f64::INFINITY } else { self.answered_seconds / self.answered as f64 }
    }

    fn serves(&self, seat: &Seat) -> bool {
        !self.paused && seat.abilities.meet(self.needs)
    }
}

impl Scheduler {
    pub fn dispatch(&mut self, now: Duration) {
        let mut hungry: Vec<WorkerId> = std::mem::take(&mut self.hungry).into_iter().collect();
        hungry.retain(|&worker| self.seats.contains_key(&worker) && !self.isolate(worker, now));
        // One run each in turn, so that a small round spreads over the machines.
        let mut with_free_slots = hungry.clone();
        while !with_free_slots.is_empty() {
            with_free_slots.retain(|&worker| self.has_free_slot(worker) && self.assign_next(worker, now));
        }
        for worker in hungry {
            self.fill_reserve(worker, now);
        }
    }

    /// The periodic pass: looks at every worker, and gives idle slots copies of overdue runs.
    pub fn review(&mut self, now: Duration) {
        self.draining = None;
        self.wake_all();
        self.dispatch(now);
        let mut idle: Vec<WorkerId> =
            self.seats.keys().copied().filter(|&worker| self.has_free_slot(worker)).collect();
        if idle.is_empty() {
            return;
        }
        for (campaign, run) in self.overdue(now) {
            let suits = |worker: &WorkerId| {
                let seat = &self.seats[worker];
                !seat.held.contains_key(&run) && self.queues[&campaign].serves(seat)
            };
            let Some(worker) = idle.iter().copied().find(suits) else { continue };
            self.touched.entry(run).or_default().copies += 1;
            self.assign(worker, campaign, run, now);
            if !self.has_free_slot(worker) {
                idle.retain(|&other| other != worker);
            }
        }
    }

    fn overdue(&self, now: Duration) -> Vec<(CampaignId, RunId)> {
        let is_overdue = |run: RunId, holders: &[WorkerId]| {
            let newest =
                holders.iter().map(|holder| self.seats[holder].held[&run]).max_by_key(|lease| lease.since)?;
            let allowed =
                OVERDUE_FLOOR_SECONDS.max(OVERDUE_FACTOR * self.queues[&newest.campaign].mean_seconds());
            (now.saturating_sub(newest.since).as_secs_f64() > allowed).then_some((newest.campaign, run))
        };
        let candidates = self
            .touched
            .iter()
            .filter(|(run, touched)| touched.copies < MOST_COPIES && !self.is_suspect(**run));
        candidates.filter_map(|(&run, touched)| is_overdue(run, &touched.holders)).collect()
    }

    fn has_free_slot(&self, worker: WorkerId) -> bool {
        let seat = &self.seats[&worker];
        seat.held.len() < seat.abilities.slots && seat.isolating.is_none() && self.draining != Some(worker)
    }

    /// Whether the worker is running a suspect alone or being emptied for one.
    fn isolate(&mut self, worker: WorkerId, now: Duration) -> bool {
        self.draining.take_if(|draining| *draining == worker);
        while self.seats[&worker].isolating.is_none() {
            let seat = &self.seats[&worker];
            let found =
                self.queues.iter_mut().find(|(_, queue)| queue.serves(seat) && !queue.suspects.is_empty());
            let Some((&campaign, queue)) = found else { return false };
            if !seat.held.is_empty() {
                return *self.draining.get_or_insert(worker) == worker;
            }
            if let Some(run) = queue.suspects.pop_front().filter(|&run| self.needs_a_holder(run)) {
                self.assign(worker, campaign, run, now);
                self.seats.entry(worker).and_modify(|seat| seat.isolating = Some(run));
            }
        }
        true
    }

    fn needs_a_holder(&self, run: RunId) -> bool {
        self.open.campaign_of(run).is_some()
            && self.touched.get(&run).is_none_or(|touched| touched.holders.is_empty())
    }

    /// The campaign with the fewest runs out, and among those the one that has had the least time.
    fn neediest(&self, worker: WorkerId) -> Option<(CampaignId, &Queue)> {
        let seat = &self.seats[&worker];
        let ready = self.queues.iter().filter(|(_, queue)| queue.serves(seat) && !queue.waiting.is_empty());
        ready.min_by_key(|(_, queue)| (queue.leased, queue.served)).map(|(&id, queue)| (id, queue))
    }

    fn assign_next(&mut self, worker: WorkerId, now: Duration) -> bool {
        while let Some((campaign, _)) = self.neediest(worker) {
            if self.assign_first_of(campaign, worker, now) {
                return true;
            }
        }
        false
    }

    /// False when the first in line turns out to be closed or held already.
    fn assign_first_of(&mut self, campaign: CampaignId, worker: WorkerId, now: Duration) -> bool {
        let first = self.queues.get_mut(&campaign).and_then(|queue| queue.waiting.pop_front());
        let Some(run) = first.filter(|&run| self.needs_a_holder(run)) else { return false };
        if self.is_suspect(run) {
            self.requeue(campaign, run);
            return false;
        }
        self.assign(worker, campaign, run, now);
        true
    }

    fn fill_reserve(&mut self, worker: WorkerId, now: Duration) {
        let seat = &self.seats[&worker];
        if seat.congested || self.neediest(worker).is_none() {
            return;
        }
        let slots = seat.abilities.slots;
        let held_seconds: f64 =
            seat.held.values().map(|lease| self.queues[&lease.campaign].mean_seconds()).sum();
        let mut room = RESERVE_SECONDS * slots as f64 - held_seconds;
        let mut taken = 0;
        while let Some((campaign, queue)) = self.neediest(worker) {
            // Near a round's end, leave the other workers their share.
            let share = queue.waiting.len().saturating_sub(taken * (self.seats.len() - 1));
            room -= queue.mean_seconds();
            if room < 0.0 || share == 0 || self.held_by(worker) >= MOST_HELD_PER_SLOT * slots {
                return;
            }
            taken += usize::from(self.assign_first_of(campaign, worker, now));
        }
    }

    fn assign(&mut self, worker: WorkerId, campaign: CampaignId, run: RunId, now: Duration) {
        self.grant(worker, campaign, run, now);
        self.orders.push(Order::Assign(worker, campaign, Try { run, attempt: self.attempt(run) }));
    }
}
