//! Workers coming and going. Losing a worker is not the run's failure, unless it keeps happening.

use std::time::Duration;

use db::CampaignId;

use super::{Abilities, Order, Queue, RunId, Scheduler, Seat, Try, WorkerId};

/// From this many losses on, a run goes to an empty worker, so that it takes no other run with it.
const LOSSES_BEFORE_ISOLATION: usize = 3;
pub const LOSSES_BEFORE_SETTING_ASIDE: usize = 5;
const MOST_LOSSES_TOLERATED: usize = 20;
/// The chance, at most, that an innocent run is set aside for being unlucky.
const BAD_LUCK: f64 = 1e-4;
/// Undisturbed runs assumed before any is seen.
const PRIOR_RUNS: u64 = 20;

impl Queue {
    /// Where machines are often pre-empted, a string of losses says less about the run.
    fn losses_tolerated(&self) -> usize {
        let loss_rate = self.disturbed as f64 / (self.disturbed + self.answered + PRIOR_RUNS) as f64;
        ((BAD_LUCK.ln() / loss_rate.ln()).ceil() as usize)
            .clamp(LOSSES_BEFORE_SETTING_ASIDE, MOST_LOSSES_TOLERATED)
    }
}

impl Scheduler {
    /// Seats a worker and renews its leases on `held`. Returns those of them that it should drop.
    pub fn join(&mut self, worker: WorkerId, abilities: Abilities, held: &[Try], now: Duration) -> Vec<Try> {
        let seat =
            Seat { abilities, heard: now, held: Default::default(), congested: false, isolating: None };
        self.seats.insert(worker, seat);
        self.hungry.insert(worker);
        // It is back, so nothing killed it.
        for touched in self.touched.values_mut() {
            touched.losses.retain(|&process| process != abilities.process);
        }
        let mut stale = Vec::new();
        for &tried in held {
            match self.open.campaign_of(tried.run).filter(|_| self.is_current(tried)) {
                Some(campaign) => self.grant(worker, campaign, tried.run, now),
                None => stale.push(tried),
            }
        }
        stale
    }

    pub fn heard(&mut self, worker: WorkerId, now: Duration) {
        if let Some(seat) = self.seats.get_mut(&worker) {
            seat.heard = now;
        }
    }

    /// Renews every lease, for when it was the coordinator that stood still.
    pub fn excuse_silence(&mut self, now: Duration) {
        self.seats.values_mut().for_each(|seat| seat.heard = now);
    }

    /// The workers whose leases have ended, for the caller to [`lose`](Self::lose).
    pub fn silent(&self, now: Duration) -> Vec<WorkerId> {
        let ended = self.seats.iter().filter(|(_, seat)| now.saturating_sub(seat.heard) > self.lease);
        ended.map(|(&worker, _)| worker).collect()
    }

    pub fn hand_back(&mut self, worker: WorkerId, tried: Try) {
        if self.is_current(tried)
            && let Some(campaign) = self.release(worker, tried.run, None)
        {
            self.seats.entry(worker).and_modify(|seat| seat.congested = true);
            self.requeue(campaign, tried.run);
        }
    }

    /// The worker left in good order.
    pub fn leave(&mut self, worker: WorkerId) {
        let held = self.seats.get(&worker).map(|seat| seat.held.keys().rev().copied().collect::<Vec<_>>());
        for run in held.unwrap_or_default() {
            if let Some(campaign) = self.release(worker, run, None) {
                self.requeue(campaign, run);
            }
        }
        self.seats.remove(&worker);
        self.draining.take_if(|draining| *draining == worker);
    }

    /// The worker vanished, and any run it held may be the cause.
    pub fn lose(&mut self, worker: WorkerId) {
        let Some(seat) = self.seats.get(&worker) else { return };
        let mut culprits = Vec::new();
        for (position, (&run, lease)) in seat.held.iter().enumerate() {
            let Some(queue) = self.queues.get_mut(&lease.campaign) else { continue };
            let losses = &mut self.touched.entry(run).or_default().losses;
            losses.push(seat.abilities.process);
            queue.disturbed += u64::from(losses.len() == 1 && position < seat.abilities.slots);
            if losses.len() >= queue.losses_tolerated() && seat.held.len() == 1 {
                culprits.push((lease.campaign, run));
            }
        }
        self.leave(worker);
        for (campaign, run) in culprits {
            self.close_run(campaign, run);
            self.orders.push(Order::SetAside(campaign, run));
        }
    }

    pub(super) fn is_suspect(&self, run: RunId) -> bool {
        self.touched.get(&run).is_some_and(|touched| touched.losses.len() >= LOSSES_BEFORE_ISOLATION)
    }

    /// To the front, because its round may be waiting for nothing else.
    pub(super) fn requeue(&mut self, id: CampaignId, run: RunId) {
        let suspect = self.is_suspect(run);
        let Some(queue) = self.queues.get_mut(&id) else { return };
        let first_in_line = queue.waiting.is_empty();
        if suspect { &mut queue.suspects } else { &mut queue.waiting }.push_front(run);
        if first_in_line || suspect {
            self.wake_all();
        }
    }
}
