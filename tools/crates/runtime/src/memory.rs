//! How much memory this process uses, and how much it may expect to get.

use std::fs::{File, read_to_string};
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

/// Below this much, it is not worth asking the system what is free.
const ALWAYS_AVAILABLE: u64 = 16 << 20;

/// The memory limit of this process. If none was given, it is worked out when it is first needed.
static LIMIT: OnceLock<Option<u64>> = OnceLock::new();

pub(super) fn set_limit(given: Option<u64>) {
    if given.is_some() {
        LIMIT.get_or_init(|| given);
    }
}

/// The limit, if the process has ever had more than this many thirty-seconds of it. That costs only a system call,
/// where the exact figures cost a file.
fn limit_if_near(thirty_seconds: u64) -> Option<u64> {
    let at_most = peak_by_rusage();
    if LIMIT.get().is_none() && at_most < ALWAYS_AVAILABLE {
        return None;
    }
    LIMIT.get_or_init(default_limit).filter(|limit| at_most > limit / 32 * thirty_seconds)
}

/// The limit, if the process is about to pass it.
pub(super) fn reached_limit() -> Option<u64> {
    limit_if_near(31).filter(|limit| peak() > limit / 32 * 31)
}

/// The limit, if the process has three quarters of it in use.
pub fn limit_if_scarce() -> Option<u64> {
    let resident = || kilobyte_field("/proc/self/status", "VmRSS:").unwrap_or_else(peak_by_rusage);
    limit_if_near(24).filter(|limit| resident() > limit / 32 * 24)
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

pub fn in_words(bytes: u64) -> String {
    match bytes >> 20 {
        0 => format!("{bytes} bytes (a size takes a unit, as in 500M)"),
        megabytes => format!("{megabytes} MB"),
    }
}

/// Nine tenths of what is free in the machine or in our control group, whichever is less.
fn default_limit() -> Option<u64> {
    let free = kilobyte_field("/proc/meminfo", "MemAvailable:").or_else(physical);
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    // What this process holds already is counted as used there.
    let in_group = room_in_groups(Path::new("/sys/fs/cgroup"), &groups).map(|room| room.saturating_add(peak()));
    free.into_iter().chain(in_group).min().map(|bytes| bytes / 10 * 9)
}

#[allow(unsafe_code)]
fn physical() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting.
    let read = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(read(libc::_SC_PHYS_PAGES)? * read(libc::_SC_PAGESIZE)?)
}

/// Containers and batch schedulers kill when any group on the way from ours to the root is full, and past
/// `memory.high` the kernel slows the group to a crawl. Cached files take no room, since the kernel drops them first.
fn room_in_groups(root: &Path, groups: &str) -> Option<u64> {
    let rooms = groups.lines().filter_map(|line| {
        let (controller, group) = line.split_once(':')?.1.split_once(':')?;
        let (limits, usage, caches): (&[&str], _, _) = match controller {
            "" => (&["memory.max", "memory.high"], "memory.current", ["active_file", "inactive_file"]),
            "memory" => {
                (&["memory.limit_in_bytes"], "memory.usage_in_bytes", ["total_active_file", "total_inactive_file"])
            }
            _ => return None,
        };
        let room = |folder: &Path| {
            let number = |file: &str| read_to_string(folder.join(file)).ok()?.trim().parse::<u64>().ok();
            let limit = limits.iter().copied().filter_map(number).min()?;
            let statistics = read_to_string(folder.join("memory.stat")).unwrap_or_default();
            let fields = statistics.lines().filter_map(|line| line.split_once(' '));
            let cached =
                fields.filter(|(name, _)| caches.contains(name)).filter_map(|(_, bytes)| bytes.parse::<u64>().ok());
            Some(limit.saturating_sub(number(usage).unwrap_or(0).saturating_sub(cached.sum())))
        };
        let own = root.join(controller).join(group.trim_start_matches('/'));
        own.ancestors().take_while(|folder| folder.starts_with(root)).filter_map(room).min()
    });
    rooms.min()
}

fn kilobyte_field(file: &str, name: &str) -> Option<u64> {
    // These files claim to be empty, so without room to begin with they are read a few bytes at a time.
    let mut text = String::with_capacity(4096);
    File::open(file).ok()?.read_to_string(&mut text).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_room_in_a_container_is_its_limit_less_what_others_use() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "900\n"),
            ("job/memory.stat", "anon 600\nactive_file 100\ninactive_file 200\n"),
            ("job/step/memory.max", "max\n"),
            ("job/step/memory.high", "max\n"),
            ("job/slowed/memory.max", "350\n"),
            ("job/slowed/memory.high", "300\n"),
            ("job/slowed/memory.current", "50\n"),
            ("session/memory.max", "max\n"),
            ("session/memory.high", "700\n"),
            ("memory/old/memory.limit_in_bytes", "500\n"),
            ("memory/old/memory.usage_in_bytes", "300\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let room = |groups| super::room_in_groups(root.path(), groups);
        assert_eq!([room("0::/job/step"), room("3:cpu:/\n4:memory:/old"), room("0::/")], [Some(400), Some(200), None]);
        assert_eq!([room("0::/job/slowed"), room("0::/session/shell")], [Some(250), Some(700)]);
    }
}
