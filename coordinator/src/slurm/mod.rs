//! Keeps a number of workers in Slurm's queue, as job arrays. Slurm places them; this only replaces
//! those that end, and cancels the rest when the fleet is cancelled or dropped.

mod client;
mod queue;
mod roster;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{self, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use tokio::task::{JoinHandle, spawn_blocking};
use tracing::{info, warn};

use client::Array;
use queue::{Task, TaskId};
use roster::Roster;

/// Slurm's controller is shared, so it is asked less often the longer nothing changes.
const SHORTEST_POLL: Duration = Duration::from_secs(1);
const LONGEST_POLL: Duration = Duration::from_secs(30);
const SHOWN_LOG_BYTES: u64 = 4000;

pub struct Plan {
    pub workers: u32,
    pub sbatch_args: Vec<String>,
    pub program: PathBuf,
    /// All that follows the program, starting with `worker`. Others can read it, so no secrets.
    pub worker_args: Vec<String>,
    /// Created if missing. The nodes must be able to write there.
    pub log_dir: PathBuf,
}

pub struct Fleet {
    plan: Arc<Plan>,
    arrays: Vec<Array>,
    /// Kept here so that dropping `tend` midway loses no job.
    submitting: Option<JoinHandle<Result<Array>>>,
    roster: Roster,
    changed: Instant,
    polled: Instant,
    /// The last trouble reported, which is not repeated.
    trouble: Option<String>,
}

impl Fleet {
    /// When Slurm refuses, the error holds sbatch's own words.
    pub async fn submit(mut plan: Plan) -> Result<Fleet> {
        ensure!(plan.workers > 0, "--slurm 0 starts no worker; ask for 1 or more");
        client::refuse_conflicts(&plan.sbatch_args)?;
        plan.log_dir = path::absolute(&plan.log_dir)?;
        fs::create_dir_all(&plan.log_dir)
            .with_context(|| format!("cannot make {} for the workers' logs", plan.log_dir.display()))?;
        let now = Instant::now();
        let mut fleet = Fleet {
            roster: Roster::new(plan.workers),
            plan: Arc::new(plan),
            arrays: Vec::new(),
            submitting: None,
            changed: now,
            polled: now,
            trouble: None,
        };
        fleet.start_submitting(fleet.plan.workers);
        fleet.finish_submitting().await?;
        Ok(fleet)
    }

    /// Replaces workers as they end, and returns only when they keep failing at their start.
    /// An outage of Slurm itself is waited out. Cancel-safe.
    pub async fn tend(&mut self) -> anyhow::Error {
        loop {
            if let Err(error) = self.finish_submitting().await {
                self.roster.refused(Instant::now());
                self.report(format!("{error:#}; trying again later"));
            }
            let pause = ((self.polled - self.changed) / 10).clamp(SHORTEST_POLL, LONGEST_POLL);
            tokio::time::sleep_until((self.polled + pause).into()).await;
            let clusters = self.arrays.iter().map(|array| array.cluster.clone()).collect::<BTreeSet<_>>();
            let list = move || clusters.iter().map(|cluster| client::list(cluster.as_deref())).collect();
            let listed: Result<Result<Vec<_>>, _> = spawn_blocking(list).await;
            self.polled = Instant::now();
            match listed.map_err(Into::into).flatten() {
                Ok(tasks) => self.review(&tasks.concat()),
                Err(error) => {
                    self.report(format!("{error:#}; trying again later"));
                    continue;
                }
            }
            if let Some(task) = self.roster.hopeless() {
                return anyhow!("the Slurm workers keep failing. Job {task} {}", self.log_of(task.id));
            }
            if let Some(count) = self.roster.to_replace(self.polled) {
                self.start_submitting(count);
            }
        }
    }

    pub async fn cancel(mut self) {
        let _ = self.finish_submitting().await;
        let _ = spawn_blocking(move || client::cancel(&mut self.arrays)).await;
    }

    fn start_submitting(&mut self, count: u32) {
        let plan = self.plan.clone();
        self.submitting = Some(spawn_blocking(move || client::submit(&plan, count)));
    }

    async fn finish_submitting(&mut self) -> Result<()> {
        let Some(submitting) = &mut self.submitting else { return Ok(()) };
        let submitted = submitting.await;
        self.submitting = None;
        let array = submitted??;
        let workers = if array.size == 1 { "worker" } else { "workers" };
        let logs = self.plan.log_dir.display();
        info!("submitted {} {workers} as Slurm job {}; logs are in {logs}", array.size, array.job);
        self.roster.enlist(array.job, array.size);
        self.arrays.push(array);
        (self.changed, self.polled, self.trouble) = (Instant::now(), Instant::now(), None);
        Ok(())
    }

    fn review(&mut self, tasks: &[Task]) {
        for task in self.roster.review(tasks, self.polled) {
            info!("Slurm job {task}; it will be replaced");
            self.changed = self.polled;
        }
        self.arrays.extract_if(.., |array| !self.roster.has_job(array.job)).for_each(Array::forget);
        if let Some(reason) = self.roster.reason_all_wait(tasks) {
            self.report(format!("all workers are waiting in Slurm's queue ({reason})"));
        }
    }

    fn report(&mut self, trouble: String) {
        if self.trouble.as_ref() != Some(&trouble) {
            warn!("{trouble}");
            self.trouble = Some(trouble);
        }
    }

    fn log_of(&self, task: TaskId) -> String {
        let path = self.plan.log_dir.join(format!("{task}.log"));
        let mut tail = Vec::new();
        let read = File::open(&path).and_then(|mut log| {
            log.seek(SeekFrom::Start(log.metadata()?.len().saturating_sub(SHOWN_LOG_BYTES)))?;
            log.take(SHOWN_LOG_BYTES).read_to_end(&mut tail)
        });
        match read {
            Ok(_) => format!("and {} ends:\n{}", path.display(), String::from_utf8_lossy(&tail).trim_end()),
            Err(_) => format!(
                "and left no log at {}; keep the database in a folder that the nodes share",
                path.display()
            ),
        }
    }
}
