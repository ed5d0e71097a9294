//! Which workers are in the queue, when to replace the others, and when that is hopeless.
//! Plain state with no clock or process of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::queue::{Task, TaskId};

/// Submissions in a row that had a failure, with no good worker between, before giving up.
const STRIKES: usize = 3;
/// A worker that lasted this long did not fail at its start.
const PROVEN: Duration = Duration::from_secs(3600);
/// Slurm counts time in whole seconds.
const CLOCK_GRAIN: Duration = Duration::from_secs(1);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(300);

pub(super) struct Roster {
    wanted: u32,
    queued: BTreeSet<TaskId>,
    /// The jobs that had a failure.
    strikes: BTreeSet<u64>,
    refusals: usize,
    last_failure: Option<Task>,
    /// A worker that outlives this has started well.
    longest_failure: Duration,
    any_runs_well: bool,
    not_before: Option<Instant>,
}

impl Roster {
    pub fn new(wanted: u32) -> Roster {
        Roster {
            wanted,
            queued: BTreeSet::new(),
            strikes: BTreeSet::new(),
            refusals: 0,
            last_failure: None,
            longest_failure: Duration::ZERO,
            any_runs_well: false,
            not_before: None,
        }
    }

    pub fn enlist(&mut self, job: u64, size: u32) {
        self.queued.extend((0..size).map(|index| TaskId { job, index }));
        self.refusals = 0;
    }

    pub fn refused(&mut self, now: Instant) {
        self.refusals += 1;
        self.not_before = Some(now + back_off(self.refusals));
    }

    /// Takes in a listing of the queue, and returns the tasks that have ended since the last one.
    pub fn review(&mut self, listed: &[Task], now: Instant) -> Vec<Task> {
        let listed: BTreeMap<TaskId, &Task> = listed.iter().map(|task| (task.id, task)).collect();
        let ended: Vec<Task> = self
            .queued
            .extract_if(.., |id| listed.get(id).is_none_or(|task| task.has_ended()))
            .map(|id| listed.get(&id).map_or_else(|| Task::forgotten(id), |&task| task.clone()))
            .collect();
        let failures = ended.iter().filter(|task| task.has_failed() && task.elapsed < PROVEN);
        for failure in failures {
            self.strikes.insert(failure.id.job);
            self.longest_failure = self.longest_failure.max(failure.elapsed);
            self.last_failure = Some(failure.clone());
            self.not_before = Some(now + back_off(self.strikes.len()));
        }
        let started_well = |task: &Task| task.elapsed > self.longest_failure + CLOCK_GRAIN;
        self.any_runs_well = self.queued.iter().any(|id| started_well(listed[id]));
        if ended.iter().any(started_well) {
            self.strikes.clear();
            (self.longest_failure, self.not_before) = (Duration::ZERO, None);
        }
        ended
    }

    /// The latest failure, once workers keep failing and none is doing well.
    pub fn hopeless(&self) -> Option<&Task> {
        self.last_failure.as_ref().filter(|_| self.strikes.len() >= STRIKES && !self.any_runs_well)
    }

    pub fn to_replace(&self, now: Instant) -> Option<u32> {
        let missing = self.wanted.saturating_sub(self.queued.len() as u32);
        (missing > 0 && self.not_before.is_none_or(|time| now >= time)).then_some(missing)
    }

    pub fn has_job(&self, job: u64) -> bool {
        self.queued.range(TaskId { job, index: 0 }..).next().is_some_and(|id| id.job == job)
    }

    /// Slurm's reason, when every worker is pending and it has given one.
    pub fn reason_all_wait<'a>(&self, listed: &'a [Task]) -> Option<&'a str> {
        let mut ours = listed.iter().filter(|task| self.queued.contains(&task.id));
        let all_wait = ours.clone().all(|task| task.state == "PENDING");
        ours.find(|task| all_wait && task.reason != "None").map(|task| task.reason.as_str())
    }
}

fn back_off(attempts: usize) -> Duration {
    Duration::from_secs(1 << attempts.min(16)).min(LONGEST_BACK_OFF)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LATER: Duration = LONGEST_BACK_OFF;

    fn task(job: u64, index: u32, state: &str, seconds: u64) -> Task {
        let elapsed = Duration::from_secs(seconds);
        Task { state: state.into(), elapsed, ..Task::forgotten(TaskId { job, index }) }
    }

    /// Three replacements in a row end as `state`, while the tasks in `beside` stay as they are.
    fn after_three(state: &str, seconds: u64, beside: &[Task]) -> Roster {
        let mut roster = Roster::new(1 + beside.len() as u32);
        roster.enlist(1, beside.len() as u32);
        for job in 2..5 {
            assert!(roster.hopeless().is_none());
            roster.enlist(job, 1);
            roster.review(&[beside, &[task(job, 0, state, seconds)]].concat(), Instant::now());
        }
        roster
    }

    #[test]
    fn workers_that_slurm_ended_or_forgot_are_replaced_at_once() {
        let (mut roster, now) = (Roster::new(7), Instant::now());
        roster.enlist(1, 7);
        let states = ["RUNNING", "PENDING", "REQUEUED", "TIMEOUT", "PREEMPTED", "CANCELLED"];
        let mut listed: Vec<Task> =
            (0..).zip(states).map(|(index, state)| task(1, index, state, 0)).collect();
        listed.push(task(99, 0, "FAILED", 0));
        assert_eq!(roster.review(&listed, now).len(), 4);
        assert_eq!(roster.to_replace(now), Some(4));
        roster.enlist(2, 4);
        assert_eq!(roster.to_replace(now), None);
    }

    #[test]
    fn workers_that_keep_failing_at_their_start_are_hopeless() {
        let roster = after_three("FAILED", 600, &[task(1, 0, "PENDING", 0), task(1, 1, "RUNNING", 5)]);
        assert_eq!(roster.hopeless().unwrap().id.job, 4);
    }

    #[test]
    fn workers_cancelled_again_and_again_or_failing_after_hours_are_not_hopeless() {
        assert!(after_three("CANCELLED", 0, &[]).hopeless().is_none());
        assert!(after_three("FAILED", 7200, &[]).hopeless().is_none());
    }

    #[test]
    fn failures_within_one_submission_count_once() {
        let mut roster = Roster::new(5);
        roster.enlist(1, 5);
        for failed in 0..5 {
            let state = |index| if index <= failed { "FAILED" } else { "RUNNING" };
            let listed: Vec<Task> = (0..5).map(|index| task(1, index, state(index), 600)).collect();
            assert_eq!(roster.review(&listed, Instant::now()).len(), 1);
            assert!(roster.hopeless().is_none());
        }
    }

    #[test]
    fn one_bad_node_slows_its_replacements_but_does_not_end_the_campaign() {
        let (mut roster, now) = (after_three("FAILED", 0, &[task(1, 0, "RUNNING", 50)]), Instant::now());
        assert!(roster.hopeless().is_none());
        assert_eq!((roster.to_replace(now), roster.to_replace(now + LATER)), (None, Some(1)));
        roster.review(&[task(1, 0, "COMPLETING", 60)], now);
        assert!(roster.hopeless().is_none());
        roster.review(&[task(1, 0, "TIMEOUT", 60)], now);
        assert_eq!((roster.hopeless(), roster.to_replace(now)), (None, Some(2)));
    }

    #[test]
    fn a_refused_replacement_is_asked_for_again_later() {
        let (mut roster, now) = (Roster::new(2), Instant::now());
        (0..100).for_each(|_| roster.refused(now));
        assert_eq!((roster.to_replace(now), roster.to_replace(now + LATER)), (None, Some(2)));
    }
}
