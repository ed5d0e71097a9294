//! Keeps each watched campaign's analysis, and renews it in the background.
//!
//! An analysis reads every run, so no page waits for a large one. It is renewed only while someone
//! looks, one at a time, and then rests so long that it takes at most a hundredth of one core.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use campaign::State;
use db::Summary;

use crate::app::{App, Identity, lock};
use crate::pages::{self, Refusal};

const REST_PER_WORK: u32 = 100;
/// A page waits this long for the analysis of a small campaign, to arrive complete.
const SHORT_WAIT: Duration = Duration::from_millis(100);
const SMALL_CAMPAIGN_RUNS: u64 = 20_000;

#[derive(Default)]
pub struct Shelf(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    fragments: HashMap<Identity, Arc<Fragment>>,
    is_busy: bool,
}

pub struct Fragment {
    pub html: String,
    /// Changes whenever the content may have.
    pub version: String,
    state: State,
    rests_until: Instant,
}

fn version(summary: &Summary) -> String {
    let Summary { created_at, state, rounds, done, failed, target_seconds, .. } = summary;
    format!("{created_at}-{}-{rounds}-{done}-{failed}-{target_seconds}", state.name())
}

impl Fragment {
    /// The end of a campaign is shown at once, rest or no rest.
    fn is_due(&self, summary: &Summary, now: Instant) -> bool {
        let has_ended = summary.state != State::Running && summary.state != self.state;
        self.version != version(summary) && (has_ended || now >= self.rests_until)
    }
}

/// The newest analysis there is, which may lag behind the campaign.
pub async fn latest(app: &Arc<App>, summary: &Summary) -> Option<Arc<Fragment>> {
    let identity = Identity::of(summary);
    let should_renew = {
        let mut kept = lock(&app.analyses.0);
        let is_due = kept.fragments.get(&identity).is_none_or(|kept| kept.is_due(summary, Instant::now()));
        is_due && !std::mem::replace(&mut kept.is_busy, true)
    };
    if should_renew {
        let renewal = tokio::spawn(renew(app.clone(), summary.clone()));
        if summary.done <= SMALL_CAMPAIGN_RUNS {
            let _ = tokio::time::timeout(SHORT_WAIT, renewal).await;
        }
    }
    lock(&app.analyses.0).fragments.get(&identity).cloned()
}

async fn renew(app: Arc<App>, summary: Summary) {
    let (identity, version, state) = (Identity::of(&summary), version(&summary), summary.state);
    let started = Instant::now();
    let outcome = make(&app, summary).await;
    // A failure has no version, so that it is tried again.
    let version = if outcome.is_ok() { version } else { String::new() };
    let html = outcome.unwrap_or_else(|refusal| refusal.notice().into_string());
    let now = Instant::now();
    let mut kept = lock(&app.analyses.0);
    let others = kept.fragments.iter().filter(|(other, kept)| **other != identity && kept.rests_until > now);
    let rests_until = now + (now - started) * REST_PER_WORK * (1 + others.count() as u32);
    kept.fragments.insert(identity, Arc::new(Fragment { html, version, state, rests_until }));
    kept.is_busy = false;
}

async fn make(app: &Arc<App>, summary: Summary) -> Result<String, Refusal> {
    app.read(async move |app, reader| {
        let (_, definition) = app.campaign(reader, summary.id.0).await?;
        let played = reader.history(summary.id).await?.played;
        let analysis = doe::analyse(&definition.study, &played);
        Ok(pages::findings(&summary, &definition, &analysis).into_string())
    })
    .await
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(state: State, done: u64) -> Summary {
        Summary {
            id: db::CampaignId(1),
            name: String::new(),
            state,
            reason: String::new(),
            phase: String::new(),
            rounds: 1,
            planned: 100,
            done,
            failed: 0,
            target_seconds: 0.0,
            created_at: 0.0,
            finished_at: None,
        }
    }

    #[test]
    fn an_analysis_is_renewed_after_its_rest_or_when_the_campaign_ends() {
        let (now, made) = (Instant::now(), summary(State::Running, 10));
        let rests_until = now + Duration::from_secs(60);
        let fragment =
            Fragment { html: String::new(), version: version(&made), state: made.state, rests_until };
        assert!(!fragment.is_due(&summary(State::Running, 50), now));
        assert!(fragment.is_due(&summary(State::Running, 50), rests_until));
        assert!(!fragment.is_due(&made, rests_until));
        assert!(fragment.is_due(&summary(State::Finished, 100), now));
    }
}
