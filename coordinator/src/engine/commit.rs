//! Group commit. While one batch is being synced the next one gathers, and a worker hears of a
//! result only after the batch that holds it, and every earlier one, is on disk.

use std::sync::Arc;

use db::{Activity, FinishedRun, Kept, Store};
use proto::v1::Ticket;
use tokio::sync::Mutex;
use tokio::task::JoinHandle;

use super::Engine;
use crate::scheduler::WorkerId;

#[derive(Default)]
pub struct Batch {
    pub runs: Vec<FinishedRun>,
    pub acknowledgements: Vec<(WorkerId, Ticket)>,
    /// Workers that wait for nothing but this batch before they go.
    pub departures: Vec<WorkerId>,
    pub activity: Option<Activity>,
}

#[derive(Default)]
pub struct Journal {
    pub next: Batch,
    committing: Option<JoinHandle<Result<Batch, db::Error>>>,
}

impl Journal {
    pub fn backlog(&self) -> usize {
        self.next.runs.len()
    }

    pub fn begin_commit(&mut self, store: &Arc<Mutex<Store>>) {
        let Batch { runs, acknowledgements, departures, activity } = &self.next;
        let is_empty =
            runs.is_empty() && acknowledgements.is_empty() && departures.is_empty() && activity.is_none();
        if self.committing.is_some() || is_empty {
            return;
        }
        let (batch, store) = (std::mem::take(&mut self.next), store.clone());
        self.committing = Some(tokio::spawn(async move {
            let mut store = store.lock().await;
            if !batch.runs.is_empty() {
                store.add_results(&batch.runs).await?;
            }
            if let Some(activity) = &batch.activity {
                store.publish(Some(activity)).await?;
            }
            Ok(batch)
        }));
    }

    /// Waits for the commit under way, for ever if there is none. Cancel-safe.
    pub async fn committed(&mut self) -> Result<Batch, db::Error> {
        let Some(committing) = &mut self.committing else { return std::future::pending().await };
        let outcome = committing.await;
        self.committing = None;
        outcome.map_err(|error| db::Error::Sqlite(error.to_string()))?
    }

    /// Lets go of the store.
    pub async fn abandon(&mut self) {
        if let Some(committing) = self.committing.take() {
            let _ = committing.await;
        }
    }
}

impl Engine {
    /// Makes every result received so far durable, so that memory and disk agree.
    pub(super) async fn flush(&mut self) -> Result<(), db::Error> {
        self.journal.begin_commit(&self.store);
        while self.journal.committing.is_some() {
            let batch = self.journal.committed().await?;
            self.apply_commit(batch);
            self.journal.begin_commit(&self.store);
        }
        Ok(())
    }

    pub(super) fn apply_commit(&mut self, batch: Batch) {
        self.counters.commits += u64::from(!batch.runs.is_empty());
        for runs in batch.runs.chunk_by(|one, next| one.campaign == next.campaign) {
            let id = runs[0].campaign;
            let Some(summary) = self.summaries.iter_mut().find(|summary| summary.id == id) else { continue };
            for run in runs.iter().filter(|run| run.kept == Kept::AsResult) {
                summary.done += 1;
                summary.failed += u64::from(run.result.value.is_none());
                self.counters.stored += 1;
                if let Some(driven) = self.driven.get_mut(&id) {
                    driven.record(run);
                }
            }
        }
        for (worker, ticket) in batch.acknowledgements {
            self.letters.entry(worker).or_default().acknowledged.push(ticket);
        }
        for worker in batch.departures {
            self.post_letters();
            self.lose(worker, "it left");
        }
    }
}
