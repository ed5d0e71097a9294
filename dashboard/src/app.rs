//! What all requests share, and their way to the database.
//!
//! A request opens the database and closes it again. That takes about a millisecond, leaves an idle
//! dashboard holding nothing, and lets it follow a file that is removed and made anew.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use campaign::Definition;
use db::{Reader, Summary};
use tokio::runtime::Handle;
use tokio::sync::{Semaphore, watch};

use crate::analysis::Shelf;
use crate::pages::Refusal;

const READERS: u32 = 16;
/// Fewer than the readers, so that slow downloads leave room for pages.
const DOWNLOADS: usize = 4;
const CACHED_DEFINITIONS: usize = 16;
const CLOSING_PATIENCE: Duration = Duration::from_secs(10);

/// Tells campaigns apart even in databases that took each other's place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(db::CampaignId, u64);

impl Identity {
    pub fn of(summary: &Summary) -> Identity {
        Identity(summary.id, summary.created_at.to_bits())
    }
}

pub struct App {
    pub database: PathBuf,
    pub analyses: Shelf,
    pub downloads: Arc<Semaphore>,
    /// Closed when the dashboard stops.
    pub stopped: watch::Receiver<()>,
    readers: Arc<Semaphore>,
    /// With the planned runs, which change when the budget does.
    definitions: Mutex<HashMap<(Identity, u64), Arc<Definition>>>,
}

impl App {
    pub fn new(database: &Path, stopped: watch::Receiver<()>) -> App {
        App {
            database: database.into(),
            analyses: Shelf::default(),
            downloads: Arc::new(Semaphore::new(DOWNLOADS)),
            stopped,
            readers: Arc::new(Semaphore::new(READERS as usize)),
            definitions: Mutex::default(),
        }
    }

    /// Works on a thread of its own: scans and analyses must not hold up a coordinator's traffic.
    pub async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl AsyncFnOnce(&App, &mut Reader) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let turn = self.readers.clone().acquire_owned().await;
        let turn = turn.map_err(|_| Refusal::unavailable("The dashboard is stopping."))?;
        let app = self.clone();
        let visit = move || {
            let _turn = turn;
            Handle::current().block_on(Reader::visit(&app.database, async |reader| work(&app, reader).await))
        };
        let ended = tokio::task::spawn_blocking(visit).await;
        ended.map_err(|error| {
            Refusal::unavailable(format!("orthotune itself failed, which is a bug: {error}"))
        })?
    }

    pub async fn campaign(
        &self,
        reader: &mut Reader,
        id: i64,
    ) -> Result<(Summary, Arc<Definition>), Refusal> {
        let found = reader.campaigns().await?.into_iter().find(|summary| summary.id.0 == id);
        let summary = found
            .ok_or_else(|| Refusal::not_found("There is no such campaign; it may have been deleted."))?;
        let key = (Identity::of(&summary), summary.planned);
        if let Some(known) = lock(&self.definitions).get(&key) {
            return Ok((summary, known.clone()));
        }
        let definition = Arc::new(reader.definition(summary.id).await?);
        let mut definitions = lock(&self.definitions);
        if definitions.len() >= CACHED_DEFINITIONS {
            definitions.clear();
        }
        definitions.insert(key, definition.clone());
        Ok((summary, definition))
    }

    /// Waits for the open readers, and admits no more.
    pub async fn close(&self) {
        let _ = tokio::time::timeout(CLOSING_PATIENCE, self.readers.acquire_many(READERS)).await;
        self.readers.close();
    }
}

pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
