//! The progress of a run, kept for its plots.

use std::time::Duration;

use crate::outcome::Progress;

/// The history is halved whenever it reaches this length.
const MOST_MOMENTS: usize = 1000;

/// The progress of a run, thinned to an even spacing.
#[derive(Default)]
pub(crate) struct History {
    pub moments: Vec<Progress>,
    spacing: Duration,
    pub latest: Option<Progress>,
}

impl History {
    pub fn record(&mut self, progress: Progress) {
        self.latest = Some(progress);
        if self.moments.last().is_none_or(|last| progress.elapsed >= last.elapsed + self.spacing) {
            self.moments.push(progress);
        }
        if self.moments.len() >= MOST_MOMENTS {
            self.moments = self.moments.iter().copied().step_by(2).collect();
            self.spacing = progress.elapsed / self.moments.len() as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_stays_short_and_has_no_holes() {
        let mut history = History::default();
        for nodes in 0..200_000 {
            let elapsed = Duration::from_millis(10 * nodes);
            history.record(Progress { nodes, open_nodes: 0, objective: None, bound: None, elapsed });
        }
        assert!(history.moments.len() < MOST_MOMENTS);
        assert!(history.moments.windows(2).all(|pair| pair[1].nodes - pair[0].nodes < 1000));
    }
}
