//! All the processes of a run: its group, and on Linux every descendant that left the group too.

use std::os::unix::process::ExitStatusExt;
use std::process::{self, ExitStatus};
use std::{fs, mem};

use libc::c_int;

/// The kernel counts resident pages lazily.
const RSS_COUNT_ERROR: u64 = 4 << 20;

/// Makes orphans among this process's descendants its own children, and names it.
pub(super) fn become_guardian(name: &str) {
    #[cfg(target_os = "linux")]
    if let Ok(name) = std::ffi::CString::new(name) {
        // SAFETY: both calls only read their arguments.
        unsafe {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
            libc::prctl(libc::PR_SET_NAME, name.as_ptr());
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = name;
}

/// Whether any process received the signal.
pub(super) fn signal_group(group: i32, signal: c_int) -> bool {
    // SAFETY: `killpg` touches no memory.
    group > 1 && unsafe { libc::killpg(group, signal) } == 0
}

pub(super) struct Family {
    leader: i32,
    /// How the leader ended, once it has.
    pub status: Option<ExitStatus>,
    /// Of the members that have ended.
    pub cpu_seconds: f64,
    /// Of the largest member that has ended.
    peak_bytes: u64,
}

impl Family {
    pub fn new(leader: i32) -> Family {
        Family { leader, status: None, cpu_seconds: 0.0, peak_bytes: 0 }
    }

    /// Collects the members that have ended, and tells whether any remain.
    pub fn reap(&mut self) -> bool {
        loop {
            // SAFETY: all zeros is a valid `rusage`, and both pointers outlive the call.
            let (pid, status, usage) = unsafe {
                let (mut status, mut usage) = (0, mem::zeroed::<libc::rusage>());
                (libc::wait4(-1, &mut status, libc::WNOHANG, &mut usage), status, usage)
            };
            match pid {
                0 => return true,
                ..0 => return !cfg!(target_os = "linux") && signal_group(self.leader, 0),
                _ if pid == self.leader => self.status = Some(ExitStatus::from_raw(status)),
                _ => {}
            }
            let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
            self.cpu_seconds += seconds(usage.ru_utime) + seconds(usage.ru_stime);
            let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
            self.peak_bytes = self.peak_bytes.max(usage.ru_maxrss as u64 * unit);
        }
    }

    /// Each member gets the signal once.
    pub fn signal(&self, signal: c_int) {
        let members = descendants();
        signal_group(self.leader, signal);
        for pid in members {
            // SAFETY: neither call touches memory.
            unsafe {
                if libc::getpgid(pid) != self.leader {
                    libc::kill(pid, signal);
                }
            }
        }
    }

    /// Whether a member that has ended ever held more than `limit` bytes. Linux starts a child's
    /// peak at its parent's, so a peak no higher than our own says nothing.
    pub fn peaked_over(&self, limit: u64) -> bool {
        let own_peak = || field(process::id() as i32, "status", "VmHWM:").unwrap_or(0) * 1024;
        self.peak_bytes > limit && self.peak_bytes > own_peak() + RSS_COUNT_ERROR
    }

    /// Whether the living members together hold more than `limit` bytes.
    pub fn holds_more_than(&self, limit: u64) -> bool {
        let members = descendants();
        let total = |file, key| members.iter().filter_map(|pid| field(*pid, file, key)).sum::<u64>() * 1024;
        // The first sum is cheap but counts shared pages once for each member; the second is exact.
        total("status", "VmRSS:") > limit && total("smaps_rollup", "Pss:") > limit
    }
}

/// Empty where there is no /proc.
fn descendants() -> Vec<i32> {
    let own = process::id() as i32;
    let is_listed = fs::exists(format!("/proc/{own}/task/{own}/children")).unwrap_or(false);
    let everyone = if is_listed { Vec::new() } else { parents() };
    let (mut found, mut next) = (vec![own], 0);
    while let Some(&parent) = found.get(next) {
        found.extend(listed_children(parent));
        found.extend(everyone.iter().filter(|(_, its)| *its == parent).map(|(pid, _)| *pid));
        next += 1;
    }
    found.split_off(1)
}

fn listed_children(parent: i32) -> Vec<i32> {
    let threads = fs::read_dir(format!("/proc/{parent}/task")).into_iter().flatten().flatten();
    let lists: String =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()).collect();
    lists.split_whitespace().filter_map(|pid| pid.parse().ok()).collect()
}

/// Every process with its parent, for kernels built without lists of children.
fn parents() -> Vec<(i32, i32)> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    pids.filter_map(|pid| Some((pid, field(pid, "status", "PPid:")? as i32))).collect()
}

fn field(pid: i32, file: &str, key: &str) -> Option<u64> {
    let bytes = fs::read(format!("/proc/{pid}/{file}")).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}
