//! How much memory the process holds, and what the search does about it.

/// Each stage keeps the measures of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pressure {
    None,
    /// Queued nodes lose their warm states.
    Shed,
    /// Workers go depth first, which stops the queue from growing.
    Dive,
    Stop,
}

impl Pressure {
    /// `estimate` stands in where the platform does not tell the process's memory.
    pub fn under(limit: Option<usize>, estimate: usize) -> Self {
        limit.map_or(Self::None, |limit| Self::at(resident_bytes().unwrap_or(estimate), limit))
    }

    fn at(used: usize, limit: usize) -> Self {
        // The last twentieth is room for the result and a checkpoint.
        match used as f64 / limit as f64 {
            ..0.7 => Self::None,
            ..0.85 => Self::Shed,
            ..0.95 => Self::Dive,
            _ => Self::Stop,
        }
    }
}

fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1024)
}

/// Frees `value` on another thread if it is large, because that can take longer than a limit allows.
pub(crate) fn discard(value: impl Send + 'static, allocations: usize) {
    if allocations >= 10_000 {
        // If no thread starts, the closure is dropped here, and the value with it.
        let _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}
