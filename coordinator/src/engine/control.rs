//! Pause, resume, cancel and retry. Each is stored before it is answered, and harmless to repeat.

use campaign::State;
use db::{CampaignId, Summary};
use proto::v1::RetryResponse;
use tonic::Status;

use super::{Drives, Engine};
use crate::views;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Pause,
    Resume,
    Cancel,
    Retry,
}

impl Engine {
    /// The outer error ends the coordinator; the inner one is the user's to mend.
    pub(super) async fn control(
        &mut self,
        name: &str,
        action: Action,
    ) -> Result<Result<RetryResponse, Status>, db::Error> {
        let (id, name, state) = match Summary::choose(&self.summaries, views::named(name)) {
            Ok(summary) => (summary.id, summary.name.clone(), summary.state),
            Err(error) => return Ok(Err(Status::not_found(error.to_string()))),
        };
        let mut reopened = 0;
        match (action, state) {
            (Action::Retry, _) => reopened = self.retry(id).await?,
            (Action::Pause, State::Running | State::Paused) => self.set_state(id, State::Paused, "").await?,
            (Action::Pause, _) | (_, State::Finished) => {
                let refusal =
                    format!("{name} is {}, so there is nothing to do; see `orthotune report`", state.name());
                return Ok(Err(Status::failed_precondition(refusal)));
            }
            (Action::Cancel, _) => self.set_state(id, State::Cancelled, "").await?,
            (Action::Resume, _) => self.set_state(id, State::Running, "").await?,
        }
        if self.drives == Drives::All
            && self.summary(id).state == State::Running
            && !self.driven.contains_key(&id)
        {
            self.drive(id).await?;
        }
        if let (Action::Resume, State::Stopped, Some(driven)) = (action, state, self.driven.get_mut(&id)) {
            driven.target_works = true;
        }
        Ok(Ok(RetryResponse { campaign: Some(self.status_of(id)), reopened }))
    }

    async fn retry(&mut self, id: CampaignId) -> Result<u64, db::Error> {
        self.carry_out_orders();
        self.flush().await?;
        let mut store = self.store.lock().await;
        let reopened = store.reopen_failures(id).await?;
        if let Some(driven) = self.driven.get_mut(&id) {
            let attempts = store.attempts(id).await?;
            for &run in &reopened {
                driven.reopen(run);
                self.scheduler.add_runs(id, driven.run_ids(driven.locate(run).0), [run]);
                self.scheduler.recall_failures(run, attempts.get(&run).copied().unwrap_or_default());
            }
        }
        drop(store);
        self.reload_summaries().await?;
        Ok(reopened.len() as u64)
    }
}
