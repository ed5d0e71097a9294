//! The way in: one job, one result, whatever the target does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use doe::Setting;

use crate::command::{Invocation, Particulars};
use crate::{InstanceRef, RunResult, Target, solver, supervisor};

/// How often a waiting thread looks at its `cancel` flag. The end of a run never waits for this.
pub(crate) const CANCEL_CHECK: Duration = Duration::from_millis(25);

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub target: &'a Target,
    pub setting: &'a Setting,
    pub setting_number: u64,
    pub instance: &'a InstanceRef,
    /// Counted from 1.
    pub instance_number: u32,
    pub seed: u32,
    /// The folder that holds each file's content under its hash. It is only read.
    pub store: &'a Path,
}

impl Job<'_> {
    /// The command as a user would type it in the scratch folder, or `None` for GASA. Runs nothing.
    pub fn command_line(&self) -> Option<String> {
        let Target::Command(target) = self.target else { return None };
        Some(Invocation::new(target, &self.particulars(), ".").shown())
    }

    pub(crate) fn particulars(&self) -> Particulars {
        Particulars {
            setting: self.setting.clone(),
            setting_number: self.setting_number,
            instance: self.instance.clone(),
            instance_number: self.instance_number,
            seed: self.seed,
        }
    }
}

/// Shared by all of a worker's slots. Dropping it removes its scratch folders.
pub struct Runner {
    problems: solver::Problems,
    supervisors: supervisor::Pool,
}

impl Runner {
    /// Nothing is created under `scratch_root` until a command runs.
    pub fn new(scratch_root: &Path) -> Runner {
        Runner { problems: solver::Problems::default(), supervisors: supervisor::Pool::new(scratch_root) }
    }

    /// Blocks until the run ends. Returns `None` only when `cancel` was set.
    pub fn run(&self, job: &Job, cancel: &AtomicBool) -> Option<RunResult> {
        if cancel.load(Ordering::Relaxed) {
            return None;
        }
        let run = || match job.target {
            Target::Gasa { algorithm_version, work_limit, timeout_seconds } => {
                let limits = solver::Limits { work: *work_limit, seconds: *timeout_seconds };
                solver::run(&self.problems, job, *algorithm_version, limits, cancel)
            }
            Target::Command(command) => self.supervisors.run(command, job, cancel),
        };
        catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Some(RunResult::crashed(format!("orthotune itself failed, which is a bug: {message}")))
        })
    }
}
