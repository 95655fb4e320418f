//! How much memory this process uses, and how much it may expect to get.

use std::fs::read_to_string;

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
pub fn default_limit() -> Option<u64> {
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
    let text = read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
