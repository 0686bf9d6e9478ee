//! What the system tells of the process's memory, and of how much more it would give. Only Linux is asked.

#![allow(unsafe_code)]

/// One measure of the process's memory, with the most that the system lets it reach.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gauge {
    pub used: usize,
    pub ceiling: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    /// Under the machine's memory and that of the control group.
    pub resident: Gauge,
    /// Under `ulimit -v`.
    pub address_space: Gauge,
    /// Under `ulimit -d`.
    pub data: Gauge,
}

#[cfg(target_os = "linux")]
pub(super) use linux::usage;

#[cfg(not(target_os = "linux"))]
pub(super) fn usage() -> Option<Usage> {
    None
}

/// Gives the system back the freed memory that the allocator has kept.
pub(super) fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::read_to_string;
    use std::path::Path;
    use std::sync::{LazyLock, Mutex, PoisonError};
    use std::time::{Duration, Instant};

    use super::{Gauge, Usage};

    /// How long a reading of the machine's memory is used.
    const FRESH: Duration = Duration::from_millis(100);

    pub fn usage() -> Option<Usage> {
        // SAFETY: the call has no preconditions.
        let page = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?;
        let counts = read_to_string("/proc/self/statm").ok()?;
        let bytes = |field: usize| counts.split(' ').nth(field)?.parse::<usize>().ok()?.checked_mul(page);
        let under = |resource, used: usize| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
            // SAFETY: `limit` is valid for the write.
            unsafe { libc::getrlimit(resource, &raw mut limit) };
            Gauge { used, ceiling: usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX) }
        };
        let resident = bytes(1)?;
        Some(Usage {
            resident: Gauge { used: resident, ceiling: most_resident(resident) },
            address_space: under(libc::RLIMIT_AS, bytes(0)?),
            data: under(libc::RLIMIT_DATA, bytes(5)?),
        })
    }

    fn most_resident(resident: usize) -> usize {
        static OF_GROUP: LazyLock<Option<usize>> = LazyLock::new(limit_of_control_group);
        static LATEST: Mutex<Option<(Instant, usize)>> = Mutex::new(None);
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(read, _)| read.elapsed() > FRESH);
        let of_machine = || available().map_or(usize::MAX, |free| free.saturating_add(resident));
        latest.get_or_insert_with(|| (Instant::now(), of_machine())).1.min(OF_GROUP.unwrap_or(usize::MAX))
    }

    /// What the machine has left, with its swap.
    fn available() -> Option<usize> {
        let lines = read_to_string("/proc/meminfo").ok()?;
        let kilobytes = |name: &str| {
            lines
                .lines()
                .find_map(|line| line.strip_prefix(name))?
                .split_whitespace()
                .next()?
                .parse::<usize>()
                .ok()
        };
        (kilobytes("MemAvailable:")? + kilobytes("SwapFree:")?).checked_mul(1024)
    }

    /// The least limit of the process's group and of those above it, in either version of the interface.
    fn limit_of_control_group() -> Option<usize> {
        let of_line = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let (root, file) = match controllers {
                "" => ("/sys/fs/cgroup", "memory.max"),
                "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
                _ => return None,
            };
            let limit = |group: &Path| {
                read_to_string(Path::new(root).join(group).join(file)).ok()?.trim().parse::<usize>().ok()
            };
            Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
        };
        read_to_string("/proc/self/cgroup").ok()?.lines().filter_map(of_line).min()
    }
}
