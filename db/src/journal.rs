//! Chooses the journal mode. WAL needs memory shared by every process that opens the file, which
//! machines on a network file system do not have.

use std::path::Path;

/// Set to `wal` or `rollback` to overrule the detection.
const OVERRIDE: &str = "ORTHOTUNE_JOURNAL";

pub(crate) fn mode_for(path: &Path) -> &'static str {
    match std::env::var(OVERRIDE).unwrap_or_default().to_lowercase().as_str() {
        "wal" => return "wal",
        "rollback" => return "delete",
        "" => {}
        other => tracing::warn!("{OVERRIDE}={other} is ignored; use wal or rollback"),
    }
    let Some(kind) = network_file_system(path) else { return "wal" };
    tracing::info!(
        "{} is on {kind}, so it uses a rollback journal; a local disk is faster and keeps long queries \
         from delaying results",
        path.display()
    );
    "delete"
}

fn file_system_of(path: &Path) -> Option<libc::statfs> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()).ok()?;
    let mut facts = std::mem::MaybeUninit::uninit();
    // SAFETY: the path ends in NUL, and `facts` is read only after statfs has filled it.
    unsafe { (libc::statfs(path.as_ptr(), facts.as_mut_ptr()) == 0).then(|| facts.assume_init()) }
}

#[cfg(target_os = "linux")]
fn network_file_system(path: &Path) -> Option<&'static str> {
    Some(match file_system_of(path)?.f_type as u32 {
        0x6969 => "NFS",
        0x517b | 0xff53_4d42 | 0xfe53_4d42 => "SMB",
        0x0bd0_0bd0 => "Lustre",
        0x4750_4653 => "GPFS",
        0x1983_0326 => "BeeGFS",
        0x00c3_6400 => "CephFS",
        0xaad7_aaea => "PanFS",
        0x1803_1977 => "WekaFS",
        0x5346_414f | 0x6b41_4653 => "AFS",
        0x0116_1970 => "GFS2",
        0x7461_636f => "OCFS2",
        0x0102_1997 => "9P",
        0x6573_5546 => "a FUSE mount, which may be remote",
        _ => return None,
    })
}

#[cfg(not(target_os = "linux"))]
fn network_file_system(path: &Path) -> Option<&'static str> {
    (file_system_of(path)?.f_flags as u64 & libc::MNT_LOCAL as u64 == 0).then_some("a network file system")
}
