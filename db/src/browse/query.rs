//! Runs one statement of the user's SQL, which can change nothing and cannot stall a campaign.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use sqlx::sqlite::LockedSqliteHandle;

use super::guard::{self, Findings};
use super::{BackupError, Format, Sheet};
use crate::scan::Scan;
use crate::{Error, Reader};

/// With a rollback journal a reader locks the writer out, so a query gets this long before it is
/// moved to a copy.
const LONGEST_LOCK: Duration = Duration::from_millis(500);
const HELD_BYTES: usize = 8 << 20;
const STEPS_BETWEEN_LOOKS: i32 = 10_000;
const VIEWS: &str = "the views are results, campaigns, parameters, instances and retries";

#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    #[error("the query is read-only, and this statement does more than read; use SELECT")]
    NotReadOnly,
    #[error("the query holds more than one statement; give one at a time")]
    Several,
    #[error("the query is empty; try \"SELECT * FROM results LIMIT 10\"")]
    Empty,
    #[error("the query has a placeholder such as ? or :name; write the value in its place")]
    Placeholder,
    #[error("the query failed: {0}")]
    Sql(String),
    #[error(transparent)]
    Database(#[from] Error),
    #[error("a long query on this database runs on a temporary copy, in TMPDIR: {0}")]
    Copy(#[from] BackupError),
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl Reader {
    /// Writes the rows as they come.
    pub async fn query(&mut self, sql: &str, format: Format, out: &mut impl Write) -> Result<(), QueryError> {
        if !self.would_block_a_coordinator().await? {
            return self.stream(sql, format, out).await;
        }
        if let Some(answer) = self.answer_quickly(sql, format).await? {
            return Ok(out.write_all(&answer)?);
        }
        let folder =
            tempfile::tempdir().map_err(|error| BackupError::Write("TMPDIR".into(), error.to_string()))?;
        let path = folder.path().join("copy.db");
        self.copy_to(&path).await.map_err(|error| BackupError::failed(&path, error))?;
        let mut copy = Reader::open(&path).await?;
        // The open file stays readable, and nothing is left if the query is interrupted.
        drop(folder);
        let outcome = copy.stream(sql, format, out).await;
        copy.close().await;
        outcome
    }

    async fn would_block_a_coordinator(&mut self) -> Result<bool, Error> {
        let mode: String = sqlx::query_scalar("PRAGMA journal_mode").fetch_one(&mut self.connection).await?;
        Ok(mode != "wal" && self.activity().await?.is_some())
    }

    async fn stream(&mut self, sql: &str, format: Format, out: &mut impl Write) -> Result<(), QueryError> {
        let mut handle = self.handle().await?;
        execute(&mut handle, sql, format, out)
    }

    /// `None` when the answer takes too long, or is too large to hold until the lock is freed.
    async fn answer_quickly(&mut self, sql: &str, format: Format) -> Result<Option<Vec<u8>>, QueryError> {
        let mut handle = self.handle().await?;
        let deadline = Instant::now() + LONGEST_LOCK;
        handle.set_progress_handler(STEPS_BETWEEN_LOOKS, move || Instant::now() < deadline);
        let mut held = io::Cursor::new(vec![0; HELD_BYTES].into_boxed_slice());
        let outcome = execute(&mut handle, sql, format, &mut held);
        handle.remove_progress_handler();
        match outcome {
            Ok(()) => Ok(Some(held.get_ref()[..held.position() as usize].to_vec())),
            Err(QueryError::Output(_)) => Ok(None),
            Err(QueryError::Sql(_)) if Instant::now() >= deadline => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn execute(
    handle: &mut LockedSqliteHandle,
    sql: &str,
    format: Format,
    out: &mut impl Write,
) -> Result<(), QueryError> {
    guard::read_only(handle, |handle, findings| {
        let mut scan = Scan::new(handle, sql).map_err(|error| explain(error, findings))?;
        if scan.is_blank() {
            return Err(QueryError::Empty);
        }
        // VACUUM is not put to the authorizer until it runs.
        if !scan.is_read_only() && !findings.is_harmless_pragma.get() {
            return Err(QueryError::NotReadOnly);
        }
        if !scan.beside(scan.rest()).is_ok_and(|rest| rest.is_blank()) {
            return Err(QueryError::Several);
        }
        if scan.has_parameters() {
            return Err(QueryError::Placeholder);
        }
        let names = scan.names();
        let mut sheet = Sheet::new(format, &names);
        while scan.step().map_err(|error| explain(error, findings))? {
            sheet.push((0..names.len() as i32).map(|column| scan.cell(column)));
            sheet.piece().map_or(Ok(()), |piece| out.write_all(&piece))?;
        }
        Ok(out.write_all(&sheet.finish())?)
    })
}

fn explain(error: Error, findings: &Findings) -> QueryError {
    let Error::Sqlite(message) = error else { return error.into() };
    let message = text::printable(&message);
    if findings.was_denied.get() || message.starts_with("cannot modify") {
        QueryError::NotReadOnly
    } else if message.starts_with("no such table") {
        QueryError::Sql(format!("{message}; {VIEWS}"))
    } else if message.starts_with("no such column") {
        QueryError::Sql(format!(
            "{message}; \"PRAGMA table_info(results)\" lists a view's columns, and a factor is setting ->> 'NAME'"
        ))
    } else {
        QueryError::Sql(message.into_owned())
    }
}
