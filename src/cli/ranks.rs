//! This process as one rank of an MPI job.

use std::sync::OnceLock;

use super::console::{self, Exit, Failure};
use super::process;
use crate::search::cluster::{self, Link};

static LINK: OnceLock<Box<dyn Link>> = OnceLock::new();

/// The link to the other ranks, if there are any.
pub(super) fn link() -> Option<&'static dyn Link> {
    LINK.get().map(|link| &**link).filter(|link| link.size() > 1)
}

/// The rank that a launcher has given this process.
fn launched_rank() -> Option<usize> {
    let names = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];
    names.iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}

pub(super) fn is_later_rank() -> bool {
    cfg!(feature = "mpi") && launched_rank().is_some_and(|rank| rank > 0)
}

/// Joins the job, if a launcher started this process. Only rank 0 comes back.
pub(super) fn join() -> Result<(), Failure> {
    // Without a launcher, starting MPI would only cost time.
    let Some(link) = launched_rank().is_some().then(start).transpose()?.flatten() else { return Ok(()) };
    let link = &**LINK.get_or_init(|| link);
    if link.rank() > 0 {
        console::start_log(true);
        crate::solve::serve(link, process::cancel_on_signal());
        leave(Exit::Success);
    }
    Ok(())
}

#[cfg(feature = "mpi")]
fn start() -> Result<Option<Box<dyn Link>>, Failure> {
    Ok(Some(Box::new(cluster::mpi::MpiLink::start().map_err(Failure::bad_input)?)))
}

#[cfg(not(feature = "mpi"))]
fn start() -> Result<Option<Box<dyn Link>>, Failure> {
    if launched_rank() == Some(1) {
        console::start_log(true);
        log::warn!("this build lacks the feature `mpi`, so each rank solves alone");
    }
    Ok(None)
}

/// Ranks that share a machine's cores divide them.
pub(super) fn default_threads(available: usize) -> usize {
    let neighbours =
        std::env::var("OMPI_COMM_WORLD_LOCAL_SIZE").ok().and_then(|size| size.parse::<usize>().ok());
    let Some(neighbours) = neighbours.filter(|_| link().is_some()) else { return available };
    // `available` counts only the cores that this rank is bound to.
    let listing = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let cores = listing.lines().filter(|line| line.starts_with("processor")).count().max(available);
    (cores / neighbours.max(1)).clamp(1, available)
}

/// Ends the job on every rank, and then this process. Nothing is freed: for a large model that takes
/// longer than a time limit may be overrun.
pub(super) fn leave(exit: Exit) -> ! {
    if let Some(link) = LINK.get() {
        // The watchdog may come here while the search still waits for messages.
        link.reserve();
        if link.rank() == 0 {
            cluster::dismiss_workers(&**link);
        }
        link.close();
    }
    process::exit(exit as u8)
}
