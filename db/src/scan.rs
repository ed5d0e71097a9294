//! Steps through many rows on the calling thread. sqlx copies each row and sends it between
//! threads, which is too slow for a million.

use std::ffi::{CStr, CString, c_int};
use std::ptr;

use libsqlite3_sys as ffi;
use sqlx::sqlite::LockedSqliteHandle;

use crate::Error;

pub(crate) struct Scan<'a> {
    database: *mut ffi::sqlite3,
    statement: *mut ffi::sqlite3_stmt,
    _exclusive: std::marker::PhantomData<&'a mut ()>,
}

// SAFETY, for every call below: `database` is open and ours alone while the locked handle is
// borrowed, and `statement` is valid (or null, which SQLite accepts) until `drop` finalizes it.
impl<'a> Scan<'a> {
    pub(crate) fn new(handle: &'a mut LockedSqliteHandle<'_>, sql: &str) -> Result<Self, Error> {
        let sql = CString::new(sql).map_err(|error| Error::Sqlite(error.to_string()))?;
        let database = handle.as_raw_handle().as_ptr();
        let mut scan = Scan { database, statement: ptr::null_mut(), _exclusive: std::marker::PhantomData };
        match unsafe {
            ffi::sqlite3_prepare_v2(database, sql.as_ptr(), -1, &mut scan.statement, ptr::null_mut())
        } {
            ffi::SQLITE_OK => Ok(scan),
            _ => Err(scan.last_error()),
        }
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

    fn last_error(&self) -> Error {
        let message = unsafe { CStr::from_ptr(ffi::sqlite3_errmsg(self.database)) };
        Error::from_code(
            unsafe { ffi::sqlite3_extended_errcode(self.database) },
            message.to_string_lossy().into(),
        )
    }
}

impl Drop for Scan<'_> {
    fn drop(&mut self) {
        unsafe { ffi::sqlite3_finalize(self.statement) };
    }
}
