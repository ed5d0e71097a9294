//! Takes in a campaign: new, to be resumed, or with a raised budget. Runs made under one
//! definition are never mixed with runs made under another.

use campaign::{Campaign, Definition, State};
use db::Summary;
use proto::v1::SubmitResponse;
use tonic::Status;

use super::Engine;

const MOST_DIFFERENCES_SHOWN: usize = 12;

impl Engine {
    /// The outer error ends the coordinator; the inner one is the user's to mend.
    pub(super) async fn enrol(
        &mut self,
        campaign: Campaign,
    ) -> Result<Result<SubmitResponse, Status>, db::Error> {
        let definition = &campaign.definition;
        let name = &definition.name;
        let planned = match doe::planned_runs(&definition.study) {
            Ok(planned) => planned,
            Err(error) => return Ok(Err(Status::invalid_argument(error.to_string()))),
        };
        self.flush().await?;
        let mut notes = Vec::new();
        match self.summaries.iter().find(|summary| summary.name == *name).cloned() {
            None => self.store.lock().await.create(&campaign, planned, None).await?,
            // The user is back with a mended set-up, and there is no result to keep.
            Some(earlier) if never_worked(&earlier) => {
                self.store.lock().await.create(&campaign, planned, Some(earlier.id)).await?;
                notes.push(format!("{name}: every earlier run failed, so it starts afresh"));
            }
            Some(earlier) => {
                let stored = self.store.lock().await.definition(earlier.id).await?;
                if let Some(refusal) = refusal(definition, &stored) {
                    return Ok(Err(Status::failed_precondition(refusal)));
                }
                if definition.study.budget > stored.study.budget {
                    self.release(earlier.id).await?;
                    self.store.lock().await.extend(earlier.id, definition, planned).await?;
                    notes.push(format!(
                        "{name}: going on with a larger budget, from {} stored runs",
                        earlier.done
                    ));
                } else if earlier.state == State::Finished {
                    notes.push(format!("{name}: already finished"));
                } else {
                    self.store.lock().await.set_state(earlier.id, State::Running, "").await?;
                    self.scheduler.set_paused(earlier.id, false);
                    notes.push(format!("{name}: resuming, with {} runs stored", earlier.done));
                }
            }
        }
        self.reload_summaries().await?;
        let summary = Summary::choose(&self.summaries, Some(name))?;
        let id = summary.id;
        if summary.state == State::Running && !self.driven.contains_key(&id) {
            self.drive(id).await?;
        }
        Ok(Ok(SubmitResponse { campaign: Some(self.status_of(id)), notes }))
    }
}

fn never_worked(summary: &Summary) -> bool {
    summary.state == State::Stopped && summary.done == summary.failed
}

fn refusal(given: &Definition, stored: &Definition) -> Option<String> {
    let mut differences = given.differences(stored);
    match (stored.study.budget, given.study.budget) {
        (Some(was), Some(is)) if is < was => {
            differences.push(format!("budget was {was}, and cannot be lowered to {is}"))
        }
        (Some(was), None) => differences.push(format!("budget was {was}, and is now absent")),
        (None, Some(is)) => differences.push(format!("budget was absent, and is now {is}")),
        _ => {}
    }
    if let Some(more @ 1..) = differences.len().checked_sub(MOST_DIFFERENCES_SHOWN) {
        differences.truncate(MOST_DIFFERENCES_SHOWN);
        differences.push(format!("and {more} more"));
    }
    (!differences.is_empty()).then(|| {
        format!(
            "the campaign {:?} differs from the one stored under that name:\n  {}\n\
             To resume it, undo the change. To run both, give this one another name (--name NAME) or \
             database (--db FILE). To start over, remove the old one with `orthotune delete`.",
            given.name,
            differences.join("\n  ")
        )
    })
}
