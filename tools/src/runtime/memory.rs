//! How much memory this process uses, and how much it may expect to get.

use std::cell::OnceCell;
use std::fs::{File, read_to_string};
use std::io::Read;

/// Below this much, it is not worth asking the system what is free.
const ALWAYS_AVAILABLE: u64 = 16 << 20;

/// The memory limit of this process.
pub struct Ceiling(OnceCell<Option<u64>>);

impl Ceiling {
    pub fn new(given: Option<u64>) -> Self {
        Self(given.map_or_else(OnceCell::new, |bytes| OnceCell::from(Some(bytes))))
    }

    /// The limit, if the process is about to pass it.
    pub fn reached(&self) -> Option<u64> {
        // This bound costs one system call, and the exact figure a file.
        let at_most = peak_by_rusage();
        if self.0.get().is_none() && at_most < ALWAYS_AVAILABLE {
            return None;
        }
        let limit = (*self.0.get_or_init(default_limit))?;
        let mark = limit - limit / 32;
        (at_most > mark && peak() > mark).then_some(limit)
    }
}

/// The most memory that this process has had resident, in bytes.
pub fn peak() -> u64 {
    // `getrusage` comes second because Linux lets it inherit the peak of the process that forked us.
    kilobyte_field("/proc/self/status", "VmHWM:").unwrap_or_else(peak_by_rusage)
}

#[allow(unsafe_code)]
fn peak_by_rusage() -> u64 {
    // SAFETY: `rusage` is plain data, and the call only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    usage.ru_maxrss as u64 * unit
}

/// Nine tenths of what the machine has free or our control group allows, whichever is less.
fn default_limit() -> Option<u64> {
    let free = kilobyte_field("/proc/meminfo", "MemAvailable:").or_else(physical);
    free.into_iter().chain(control_group_limit()).min().map(|bytes| bytes / 10 * 9)
}

#[allow(unsafe_code)]
fn physical() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting.
    let read = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(read(libc::_SC_PHYS_PAGES)? * read(libc::_SC_PAGESIZE)?)
}

/// Containers and batch schedulers kill at the lowest limit on the way from our group to the root.
fn control_group_limit() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (controller, group) = line.split_once(':')?.1.split_once(':')?;
        let file = match controller {
            "" => "memory.max",
            "memory" => "memory.limit_in_bytes",
            _ => return None,
        };
        let own = std::path::PathBuf::from(format!("/sys/fs/cgroup/{controller}{group}"));
        let read = |folder: &std::path::Path| read_to_string(folder.join(file)).ok()?.trim().parse().ok();
        own.ancestors().filter_map(read).min()
    });
    limits.min()
}

fn kilobyte_field(file: &str, name: &str) -> Option<u64> {
    // These files claim to be empty, so without room to begin with they are read a few bytes at a time.
    let mut text = String::with_capacity(4096);
    File::open(file).ok()?.read_to_string(&mut text).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
