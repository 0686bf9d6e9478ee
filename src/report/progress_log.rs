//! The table of nodes, incumbent, bound and gap.

use std::time::Duration;

use super::overview;
use crate::model::Problem;
use crate::outcome::{Outcome, Progress};

const HEADING: &str = "      Nodes      Open        Incumbent            Bound       Gap      Time";
const LINES_PER_HEADING: usize = 30;

pub(crate) fn log_size(problem: &Problem) {
    log::info!("Saddlebound {}: {}", env!("CARGO_PKG_VERSION"), overview::size(problem));
    overview::warnings(problem).for_each(|warning| log::warn!("{warning}"));
}

/// Logs a line for each better point, marked `*`, and otherwise ever less often.
#[derive(Default)]
pub(crate) struct ProgressLog {
    logged: Option<Progress>,
    latest: Option<Progress>,
    lines: usize,
}

impl ProgressLog {
    pub fn observe(&mut self, progress: &Progress) {
        self.latest = Some(*progress);
        let pause = (progress.elapsed / 10).clamp(Duration::from_secs(1), Duration::from_secs(10));
        let since =
            progress.elapsed.saturating_sub(self.logged.map_or(Duration::ZERO, |logged| logged.elapsed));
        if since >= pause || self.shows_better_point(progress) {
            self.write(progress);
        }
    }

    /// Logs the last state, if it is not logged yet, and then what the outcome tells of the solve.
    pub fn finish(&mut self, outcome: Option<&Outcome>) {
        if let Some(latest) = self.latest.filter(|latest| Some(*latest) != self.logged) {
            self.write(&latest);
        }
        for (label, text) in outcome.into_iter().flat_map(overview::closing_facts) {
            log::info!("{label}: {text}");
        }
    }

    fn shows_better_point(&self, progress: &Progress) -> bool {
        digits(progress.objective) != digits(self.logged.and_then(|logged| logged.objective))
    }

    fn write(&mut self, progress: &Progress) {
        if self.lines.is_multiple_of(LINES_PER_HEADING) {
            log::info!("{HEADING}");
        }
        log::info!(
            "{}{:>10} {:>9} {:>16} {:>16} {:>9} {:>8.2}s",
            if self.shows_better_point(progress) { '*' } else { ' ' },
            progress.nodes,
            progress.open_nodes,
            digits(progress.objective),
            digits(progress.bound),
            percent(progress.gap()),
            progress.elapsed.as_secs_f64(),
        );
        self.lines += 1;
        self.logged = Some(*progress);
    }
}

/// Nine significant digits, or a dash.
fn digits(value: Option<f64>) -> String {
    match value {
        None => "-".to_owned(),
        Some(0.0) => "0".to_owned(),
        Some(value) if (1e-3..1e9).contains(&value.abs()) => {
            format!("{value:.*}", (8.0 - value.abs().log10().floor()) as usize)
        }
        Some(value) => format!("{value:.7e}"),
    }
}

pub(super) fn percent(gap: Option<f64>) -> String {
    match gap.map(|gap| 100.0 * gap) {
        None => "-".to_owned(),
        Some(percent) if percent < 1.0 => format!("{percent:.4}%"),
        Some(percent) if percent < 1e4 => format!("{percent:.2}%"),
        Some(_) => "large".to_owned(),
    }
}
