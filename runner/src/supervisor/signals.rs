//! Signals as something to wait on beside pipes, so that a run's end is seen the moment it comes.

use std::io::{self, Read};
use std::os::fd::{AsRawFd, IntoRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};
use std::time::Duration;
use std::{mem, ptr};

use libc::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGPIPE, SIGTERM, c_int};

static BELL: AtomicI32 = AtomicI32::new(-1);
static STOP: AtomicBool = AtomicBool::new(false);
static CONTINUED: AtomicBool = AtomicBool::new(false);
static RUNG: AtomicBool = AtomicBool::new(false);

extern "C" fn ring(signal: c_int) {
    match signal {
        SIGCHLD | SIGPIPE => {}
        SIGCONT => CONTINUED.store(true, Relaxed),
        _ => STOP.store(true, Relaxed),
    }
    // With one byte at most in the socket the write cannot fail, and so cannot change errno.
    if !RUNG.swap(true, Relaxed) {
        // SAFETY: `write` is async-signal-safe, and the descriptor is never closed.
        unsafe { libc::write(BELL.load(Relaxed), [0u8].as_ptr().cast(), 1) };
    }
}

pub(super) struct Signals {
    bell: UnixStream,
}

impl Signals {
    pub fn catch() -> io::Result<Signals> {
        let (bell, rope) = UnixStream::pair()?;
        BELL.store(rope.into_raw_fd(), Relaxed);
        // SAFETY: all zeros is a valid `sigaction` with an empty mask, and `ring` is signal-safe.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = ring as extern "C" fn(c_int) as usize;
            action.sa_flags = libc::SA_RESTART | libc::SA_NOCLDSTOP;
            for signal in [SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGPIPE, SIGTERM] {
                libc::sigaction(signal, &action, ptr::null_mut());
            }
            libc::sigprocmask(libc::SIG_SETMASK, &action.sa_mask, ptr::null_mut());
        }
        Ok(Signals { bell })
    }

    pub fn told_to_stop(&self) -> bool {
        STOP.load(Relaxed)
    }

    /// Whether SIGCONT has come since this was last asked.
    pub fn take_continued(&self) -> bool {
        CONTINUED.swap(false, Relaxed)
    }

    /// Waits for a signal, the timeout, or one of up to three `sources` to have something to read
    /// or to close, and tells which have. A negative descriptor is passed over.
    pub fn wait<const N: usize>(&self, sources: [RawFd; N], timeout: Option<Duration>) -> [bool; N] {
        let mut polled = [libc::pollfd { fd: self.bell.as_raw_fd(), events: libc::POLLIN, revents: 0 }; 4];
        for (entry, source) in polled.iter_mut().zip(sources) {
            entry.fd = source;
        }
        let millis = |timeout: Duration| timeout.as_micros().div_ceil(1000).try_into().unwrap_or(c_int::MAX);
        let watched = &mut polled[..=N];
        // SAFETY: the pointer and the count describe `watched`.
        unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as _, timeout.map_or(-1, millis)) };
        if RUNG.load(Relaxed) {
            let _ = (&self.bell).read(&mut [0]);
            RUNG.store(false, Relaxed);
        }
        std::array::from_fn(|index| polled[index].revents != 0)
    }
}
