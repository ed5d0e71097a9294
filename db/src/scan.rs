//! Steps through many rows on the calling thread. sqlx copies each row and sends it between
//! threads, which is too slow for a million.

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_int};
use std::marker::PhantomData;
use std::ptr;

use libsqlite3_sys as ffi;
use sqlx::Connection;
use sqlx::sqlite::LockedSqliteHandle;

use crate::browse::Cell;
use crate::{Error, Reader};

impl Reader {
    /// The connection, for a [`Scan`].
    pub(crate) async fn handle(&mut self) -> Result<LockedSqliteHandle<'_>, Error> {
        // `lock_handle` queues a message for sqlx's thread and may return before it is read. Fifty in
        // a row fill the queue, and the next waits for ever with the lock held. A ping empties it.
        self.connection.ping().await?;
        Ok(self.connection.lock_handle().await?)
    }
}

pub(crate) struct Scan<'a> {
    database: *mut ffi::sqlite3,
    statement: *mut ffi::sqlite3_stmt,
    /// The SQL that follows this statement.
    rest: String,
    _exclusive: PhantomData<&'a mut ()>,
}

// SAFETY, for every call below: `database` is open and ours alone while the locked handle is
// borrowed, and `statement` is valid (or null, which SQLite accepts) until `drop` finalizes it.
// A column's bytes last until the next step, which needs `&mut self`.
impl<'a> Scan<'a> {
    pub(crate) fn new(handle: &'a mut LockedSqliteHandle<'_>, sql: &str) -> Result<Self, Error> {
        Scan::prepare(handle.as_raw_handle().as_ptr(), sql)
    }

    /// Another statement on the same connection.
    pub(crate) fn beside(&self, sql: &str) -> Result<Self, Error> {
        Scan::prepare(self.database, sql)
    }

    fn prepare(database: *mut ffi::sqlite3, sql: &str) -> Result<Self, Error> {
        let sql = CString::new(sql).map_err(|error| Error::Sqlite(error.to_string()))?;
        let mut scan =
            Scan { database, statement: ptr::null_mut(), rest: String::new(), _exclusive: PhantomData };
        let mut rest = ptr::null();
        match unsafe { ffi::sqlite3_prepare_v2(database, sql.as_ptr(), -1, &mut scan.statement, &mut rest) } {
            ffi::SQLITE_OK => scan.rest = unsafe { CStr::from_ptr(rest) }.to_string_lossy().into_owned(),
            _ => return Err(scan.last_error()),
        }
        Ok(scan)
    }

    pub(crate) fn rest(&self) -> &str {
        &self.rest
    }

    /// The SQL held only blanks, comments and semicolons.
    pub(crate) fn is_blank(&self) -> bool {
        self.statement.is_null()
    }

    pub(crate) fn is_read_only(&self) -> bool {
        unsafe { ffi::sqlite3_stmt_readonly(self.statement) != 0 }
    }

    pub(crate) fn has_parameters(&self) -> bool {
        unsafe { ffi::sqlite3_bind_parameter_count(self.statement) > 0 }
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let name = |column| match unsafe { ffi::sqlite3_column_name(self.statement, column) } {
            name if name.is_null() => String::new(),
            name => unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned(),
        };
        (0..unsafe { ffi::sqlite3_column_count(self.statement) }).map(name).collect()
    }

    /// Starts again from the first row, with these parameters.
    pub(crate) fn restart(&mut self, parameters: &[i64]) {
        unsafe { ffi::sqlite3_reset(self.statement) };
        for (position, &parameter) in (1..).zip(parameters) {
            unsafe { ffi::sqlite3_bind_int64(self.statement, position, parameter) };
        }
    }

    /// Moves to the next row, if there is one.
    pub(crate) fn step(&mut self) -> Result<bool, Error> {
        match unsafe { ffi::sqlite3_step(self.statement) } {
            ffi::SQLITE_ROW => Ok(true),
            ffi::SQLITE_DONE => Ok(false),
            _ => Err(self.last_error()),
        }
    }

    pub(crate) fn integer(&self, column: c_int) -> i64 {
        unsafe { ffi::sqlite3_column_int64(self.statement, column) }
    }

    pub(crate) fn real(&self, column: c_int) -> Option<f64> {
        unsafe {
            (ffi::sqlite3_column_type(self.statement, column) != ffi::SQLITE_NULL)
                .then(|| ffi::sqlite3_column_double(self.statement, column))
        }
    }

    /// Empty for NULL.
    pub(crate) fn text(&self, column: c_int) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(column))
    }

    pub(crate) fn cell(&self, column: c_int) -> Cell<'_> {
        match unsafe { ffi::sqlite3_column_type(self.statement, column) } {
            ffi::SQLITE_INTEGER => Cell::Integer(self.integer(column)),
            ffi::SQLITE_TEXT => Cell::Text(self.text(column)),
            ffi::SQLITE_BLOB => Cell::Text(hex::encode(self.bytes(column)).into()),
            _ => self.real(column).into(),
        }
    }

    fn bytes(&self, column: c_int) -> &[u8] {
        let start = unsafe { ffi::sqlite3_column_blob(self.statement, column) };
        let length = unsafe { ffi::sqlite3_column_bytes(self.statement, column) };
        if start.is_null() {
            &[]
        } else {
            unsafe { std::slice::from_raw_parts(start.cast(), length as usize) }
        }
    }

    fn last_error(&self) -> Error {
        let message = unsafe { CStr::from_ptr(ffi::sqlite3_errmsg(self.database)) };
        let code = unsafe { ffi::sqlite3_extended_errcode(self.database) };
        Error::from_code(code, message.to_string_lossy().into())
    }
}

impl Drop for Scan<'_> {
    fn drop(&mut self) {
        unsafe { ffi::sqlite3_finalize(self.statement) };
    }
}
