//! How hard to work on a node, and when to stop. The constants are tuned, and affect only speed.

use super::lagrangian::Penalties;
use super::multipliers::Multipliers;
use super::scaled::ScaledNode;

/// Rounds in which the estimate may pass the target while the safe bound does not.
const MOST_LAGGING_ROUNDS: usize = 8;
/// Each of those rounds multiplies the penalties by this, since softer ones make calmer multipliers.
const SOFTENING: f64 = 0.65;
/// The first margin, relative to the multipliers of the diagonal.
const FIRST_MARGIN: f64 = 0.012;
/// A gap of this many times the recent gain means a large subtree, whose bound deserves a polish.
const FAR: f64 = 12.0;
/// The order from which a problem in two-valued variables counts as large.
const LARGE_CUT: usize = 125;

/// The numbers that differ between kinds of node.
#[derive(Clone, Copy)]
struct Effort {
    /// L-BFGS iterations between two updates of the multipliers.
    iterations: usize,
    least_rounds: usize,
    most_rounds: usize,
    /// Go on while this many times the gain of two rounds would close the gap.
    patience: f64,
    /// The new pentagons of a round, for each column.
    pentagons: usize,
}

const ON_A_BOX: Effort =
    Effort { iterations: 8, least_rounds: 3, most_rounds: 12, patience: 1.5, pentagons: 1 };
/// Where one split moves the bound little: in a large cut problem, or a thin one.
const PATIENT: Effort =
    Effort { iterations: 8, least_rounds: 3, most_rounds: 24, patience: 4.0, pentagons: 2 };
const WITH_ROWS: Effort =
    Effort { iterations: 15, least_rounds: 3, most_rounds: 28, patience: 6.0, pentagons: 1 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    Round,
    /// More rounds would gain less than a split.
    Split {
        far_from_target: bool,
    },
    /// The safe bound does not follow the estimate.
    MorePrecision,
}

pub(super) struct Schedule {
    effort: Effort,
    has_rows: bool,
    is_cold: bool,
    has_target: bool,
    estimates: Vec<f64>,
    lagging: usize,
    margin: f64,
    /// What the margin is multiplied by when it is what keeps the estimate below the target.
    margin_decay: f64,
}

impl Schedule {
    pub fn new(node: &ScaledNode, is_cold: bool) -> Self {
        let has_rows = node.has_rows();
        let is_thin = node.is_thin && !node.is_sparse && node.rows.is_empty();
        let is_large_cut = node.order() > LARGE_CUT && node.columns.iter().all(|column| column.two_valued);
        let mut effort = match (has_rows, is_thin || is_large_cut) {
            (true, _) => WITH_ROWS,
            (_, true) => PATIENT,
            _ => ON_A_BOX,
        };
        if is_cold {
            let (most_rounds, patience) = if is_thin { (200, 40.0) } else { (30, 3.0 * effort.patience) };
            effort = Effort { least_rounds: 9, most_rounds, patience, ..effort };
        }
        Self {
            effort,
            has_rows,
            is_cold,
            has_target: true,
            estimates: Vec::new(),
            lagging: 0,
            margin: FIRST_MARGIN,
            margin_decay: 0.5,
        }
    }

    /// For a node that has its triangles already.
    pub fn with_pentagons(self) -> Self {
        Self { is_cold: false, ..self }
    }

    /// The schedule for going on in `f64`.
    pub fn precise(&self) -> Self {
        let effort = Effort { iterations: 4 * self.effort.iterations, ..self.effort };
        Self {
            effort,
            estimates: Vec::new(),
            lagging: 0,
            margin: 0.1 * self.margin,
            margin_decay: 0.1,
            ..*self
        }
    }

    /// With no target to reach, every round is run, and the margin is small.
    pub fn without_target(&self) -> Self {
        let rounds = if self.has_rows { 30 } else { 60 };
        let effort = Effort { least_rounds: rounds, most_rounds: rounds, iterations: 15, ..self.effort };
        Self { effort, estimates: Vec::new(), margin: 0.1 * FIRST_MARGIN, has_target: false, ..*self }
    }

    pub fn rounds(&self) -> usize {
        self.estimates.len()
    }

    pub fn iterations(&self) -> usize {
        self.effort.iterations
    }

    pub fn margin(&self) -> f64 {
        self.margin
    }

    pub fn penalties(&self, multipliers: &Multipliers) -> Penalties {
        let softening = SOFTENING.powi(self.lagging as i32);
        let (triangle, diagonal_ratio) = if self.has_rows {
            // Rows can make the multipliers large, and their steps must keep up.
            let sum: f64 = multipliers.triangles.iter().map(|cut| f64::from(cut.1)).sum();
            let least = if multipliers.row_cuts.is_empty() { 4.0 } else { 9.0 };
            (softening * (least + 3.0 * sum / multipliers.diagonal.len() as f64).min(1e3), 5.0)
        } else {
            (softening * 1.4, 13.0)
        };
        Penalties {
            triangle,
            pair: triangle,
            row_cut: triangle,
            diagonal: diagonal_ratio * triangle,
            pentagon: 0.25 * triangle,
            row: 5.0 * triangle,
            stationarity: 2.5 * triangle,
        }
    }

    pub fn record(&mut self, estimate: f64, target: f64) {
        self.estimates.push(estimate);
        self.lagging += usize::from(estimate > target);
    }

    /// The rise of the estimate over the last `rounds` rounds.
    fn gain(&self, rounds: usize) -> f64 {
        let last = self.rounds() - 1;
        self.estimates[last] - self.estimates[last.saturating_sub(rounds)]
    }

    /// From a cold start the estimate first comes down from far above the truth.
    pub fn may_fall_by(&self, surplus: f64) -> bool {
        self.is_cold && self.rounds() <= 4 && (self.rounds() == 1 || -self.gain(1) > surplus)
    }

    /// While the estimate still rises fast, another round is cheaper than converging.
    pub fn polishing_passes(&self, surplus: f64) -> usize {
        if surplus > 2.5 * self.gain(1) { self.lagging } else { 0 }
    }

    /// A safe bound that keeps lagging is a sign that the factor's rank is too low. Without a target
    /// no lag is ever seen, so the rank is raised in any case.
    pub fn wants_higher_rank(&self, gap: f64) -> bool {
        if self.has_target {
            gap < 0.0 && self.lagging.is_multiple_of(3)
        } else {
            matches!(self.rounds(), 1 | 9)
        }
    }

    /// New cuts disturb multipliers that only need to settle.
    pub fn wants_triangles(&self, gap: f64) -> bool {
        gap >= 0.0 || self.lagging <= 2
    }

    /// For each column. They cost more, and wait until the triangles have done most of their work.
    pub fn pentagons(&self) -> usize {
        if self.is_cold && self.rounds() <= 8 { 0 } else { self.effort.pentagons }
    }

    /// `gap` is the target less the estimate, and `margin_cost` is the part of it due to the margin.
    pub fn next(&mut self, gap: f64, margin_cost: f64) -> Next {
        let Effort { least_rounds, most_rounds, patience, .. } = self.effort;
        let working_rounds = self.rounds() - self.lagging;
        if self.lagging >= MOST_LAGGING_ROUNDS {
            return Next::MorePrecision;
        }
        if gap > 0.0 && gap < 1.5 * margin_cost && self.gain(1) < gap && working_rounds < 2 * most_rounds {
            self.margin *= self.margin_decay;
            return Next::Round;
        }
        let stalled = self.rounds() >= least_rounds && gap > 0.0 && patience * self.gain(2) < gap;
        if stalled || working_rounds >= most_rounds || gap.is_nan() {
            return Next::Split { far_from_target: gap > FAR * self.gain(2) };
        }
        Next::Round
    }
}
