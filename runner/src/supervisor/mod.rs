//! Commands run under a supervisor: a small, single-threaded copy of this program, one for each
//! busy slot, reused from run to run.
//!
//! The worker holds one end of a socket and the supervisor the other. However the worker dies, the
//! socket closes; the supervisor then kills what the run started and removes the scratch folder.
//! It adopts orphans, so a process cannot hide by leaving its group. Having one thread, it never
//! starts a process while a file is open for writing, which would make that file unrunnable.

mod capture;
mod execute;
mod family;
mod launch;
mod pool;
mod scratch;
mod serve;
mod signals;
mod spawn;
mod verdict;
#[cfg(target_os = "linux")]
mod vfork;
mod wire;

pub(crate) use pool::Pool;
pub use serve::serve_as_helper_if_asked;
