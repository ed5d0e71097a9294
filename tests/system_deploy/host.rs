//! Test hosts: each is a thread with a network of its own, which the processes it starts share.
//! Such a network reaches nothing else, and goes away with the last of them.

use std::process::Command;
use std::{io, panic, thread};

/// Runs `work` on a new host named `localhost` that has only a loopback interface.
pub fn on_new_host<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let host = || {
        // SAFETY: `unshare` touches no memory, and with these flags affects this thread alone.
        let made = unsafe { libc::unshare(libc::CLONE_NEWNET | libc::CLONE_NEWUTS) };
        assert_eq!(made, 0, "cannot make a network namespace: {}", io::Error::last_os_error());
        // With no address but 127.0.0.1, glibc takes IPv4 for absent and resolves nothing.
        shell("ip link set lo up && ip address add 127.0.0.2/8 dev lo && hostname localhost");
        work()
    };
    thread::scope(|scope| scope.spawn(host).join()).unwrap_or_else(|failure| panic::resume_unwind(failure))
}

#[track_caller]
pub fn shell(script: &str) -> String {
    output_of(Command::new("/bin/sh").args(["-ec", script]))
}

/// Standard output of a command that must succeed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let ended = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&ended.stdout, &ended.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(ended.status.success(), "{command:?}\n{stdout}\n{stderr}");
    stdout.into_owned()
}
