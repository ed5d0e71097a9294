//! What squeue says of each array task.

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result};

/// Each field at its full width, followed by a bar.
pub(super) const FORMAT: &str = "ArrayJobID:|,ArrayTaskID:|,State:|,TimeUsed:|,exit_code:|,Reason:|";

const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TaskId {
    pub job: u64,
    pub index: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Task {
    pub id: TaskId,
    pub state: String,
    pub elapsed: Duration,
    /// The worker was killed with SIGKILL.
    pub killed: bool,
    /// Why it is pending.
    pub reason: String,
}

impl Task {
    /// Slurm forgets a job some minutes after its end.
    pub fn forgotten(id: TaskId) -> Task {
        Task { id, state: "UNKNOWN".into(), elapsed: Duration::ZERO, killed: false, reason: String::new() }
    }

    pub fn has_ended(&self) -> bool {
        ENDED.contains(&self.state.as_str())
    }

    /// The worker gave up or could not start, rather than being stopped from outside.
    pub fn has_failed(&self) -> bool {
        self.state == "OUT_OF_MEMORY" || (self.state == "FAILED" && !self.killed)
    }
}

impl fmt::Display for TaskId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}_{}", self.job, self.index)
    }
}

impl fmt::Display for Task {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ended as {} after {} s", self.id, self.state, self.elapsed.as_secs())
    }
}

/// A listing that cannot be read is an error: taken for empty, it would have every worker doubled.
pub(super) fn parse(listing: &str) -> Result<Vec<Task>> {
    let mut tasks = Vec::new();
    for line in listing.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER:")) {
        let unreadable = || format!("cannot read this line of squeue's: {line}");
        let fields: Vec<&str> = line.split('|').map(str::trim).collect();
        let &[job, index, state, elapsed, exit, reason] = fields.first_chunk().with_context(unreadable)?;
        // Jobs outside arrays have no index, and are not ours.
        let (Ok(job), Ok(index)) = (job.parse(), index.parse()) else { continue };
        tasks.push(Task {
            id: TaskId { job, index },
            state: state.into(),
            elapsed: duration(elapsed).unwrap_or_default(),
            // Releases print either the wait status or `code:signal`.
            killed: exit == "9" || exit.ends_with(":9"),
            reason: reason.into(),
        });
    }
    Ok(tasks)
}

/// Reads `[days-][hours:]minutes:seconds`.
fn duration(text: &str) -> Option<Duration> {
    let parts = text.rsplit([':', '-']).zip([1, 60, 3600, 86400]);
    let seconds = parts.map(|(part, unit)| Some(u64::from(part.parse::<u32>().ok()?) * unit));
    seconds.sum::<Option<u64>>().map(Duration::from_secs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn array_tasks_are_read_and_other_jobs_passed_over() {
        let listing = "CLUSTER: east\n7|0|RUNNING|1-02:03:04|0|None|\n8|N/A|RUNNING|0:01|0|None|\n\
                       7|1|FAILED|0:05|512|NonZeroExitCode|\n7|2|FAILED|INVALID|9|JobLaunchFailure|\n";
        let tasks = parse(listing).unwrap();
        let facts = tasks.iter().map(|task| (task.id.index, task.elapsed.as_secs(), task.has_failed()));
        assert!(facts.eq([(0, 93784, false), (1, 5, true), (2, 0, false)]));
    }

    #[test]
    fn a_listing_in_another_format_is_not_taken_for_an_empty_queue() {
        assert!(parse("7_0 debug orthotune R 0:01").is_err());
    }
}
