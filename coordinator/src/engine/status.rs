//! What the engine shows of itself, to callers and in the database.

use std::time::Duration;

use campaign::State;
use db::{Activity, CampaignActivity, CampaignId, Summary, WorkerActivity};
use proto::v1::CampaignStatus;

use super::driven::Driven;
use super::{Drives, Engine};
use crate::scheduler::Needs;
use crate::views;

const PUBLISH_EVERY: Duration = Duration::from_secs(1);

pub struct Snapshot {
    pub summaries: Vec<Summary>,
    pub activity: Activity,
    pub counters: Counters,
}

/// Since this coordinator started.
#[derive(Clone, Copy, Default)]
pub struct Counters {
    pub stored: u64,
    pub retries: u64,
    pub commits: u64,
    pub plans: u64,
    pub lost_workers: u64,
    pub target_seconds: f64,
    pub(super) published: Option<Duration>,
}

impl Engine {
    pub(super) fn snapshot(&self) -> Snapshot {
        Snapshot { summaries: self.summaries.clone(), activity: self.activity(), counters: self.counters }
    }

    pub(super) fn status_of(&self, id: CampaignId) -> CampaignStatus {
        views::campaign_status(self.summary(id), Some(&self.activity()))
    }

    fn activity(&self) -> Activity {
        let present = self.workers.iter().filter(|(_, connected)| !connected.leaving);
        let workers = present.map(|(&worker, connected)| WorkerActivity {
            name: connected.name.to_string(),
            slots: connected.abilities.slots as u32,
            running: self.scheduler.held_by(worker).min(connected.abilities.slots) as u32,
            done: connected.done,
            allows_commands: connected.abilities.allows_commands,
            connected_at: connected.connected_at,
        });
        let campaigns = self.driven.iter().map(|(&id, driven)| {
            let summary = self.summary(id);
            CampaignActivity {
                name: summary.name.clone(),
                leased: self.scheduler.leased(id) as u64,
                seconds_left: driven
                    .pace
                    .seconds_left(self.now(), summary.planned.saturating_sub(summary.done)),
                waiting: self.why_waiting(summary, driven).to_owned(),
            }
        });
        Activity { workers: workers.collect(), campaigns: campaigns.collect() }
    }

    fn why_waiting(&self, summary: &Summary, driven: &Driven) -> &'static str {
        let mut present = self.workers.values().filter(|connected| !connected.leaving).peekable();
        match driven.needs() {
            _ if summary.state != State::Running => "",
            _ if present.peek().is_none() => "waiting for workers: none is connected",
            needs if present.any(|connected| connected.abilities.meet(needs)) => "",
            Needs::Commands => "waiting for workers: none was started with --allow-commands",
            Needs::Gasa { .. } => "waiting for workers: none has this campaign's GASA version",
        }
    }

    pub(super) fn note_activity(&mut self, now: Duration) {
        for id in self.driven.keys().copied().collect::<Vec<_>>() {
            let summary = self.summary(id);
            let (done, waiting) = (summary.done, self.why_waiting(summary, &self.driven[&id]));
            let stands_still = summary.state != State::Running || !waiting.is_empty();
            let Some(driven) = self.driven.get_mut(&id) else { continue };
            if stands_still {
                driven.pace.reset()
            } else {
                driven.pace.observe(now, done)
            }
            if std::mem::replace(&mut driven.waiting, waiting) != waiting
                && !waiting.is_empty()
                && self.drives == Drives::All
            {
                tracing::info!("{}: {waiting}", driven.definition.name);
            }
        }
        let period =
            if self.driven.is_empty() { Duration::from_secs_f64(Activity::REFRESH) } else { PUBLISH_EVERY };
        if self.counters.published.is_none_or(|published| now - published >= period) {
            self.counters.published = Some(now);
            self.journal.next.activity = Some(self.activity());
        }
    }
}
