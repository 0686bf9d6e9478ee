//! What each row of a relaxation says, exactly, and why it holds.

use std::sync::Arc;

use super::{Polar, SplitCut, Support};
use crate::model::{Domain, Formulation, Interval, Link, Quadratic, Row};

/// An affine function that is nonnegative at the node's feasible points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Factor {
    /// `x - value`
    Lower { variable: usize, value: f64 },
    /// `value - x`
    Upper { variable: usize, value: f64 },
    /// A linear row less its lower side.
    RowLower(usize),
    /// A linear row's upper side less the row.
    RowUpper(usize),
}

/// A variable of a cycle, as `t = (x - lower) / (upper - lower)`, with the edge to the next one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CycleStep {
    pub variable: usize,
    pub lower: f64,
    pub upper: f64,
    /// The edge counts as `1 - d` in place of `d = t + t' - 2 t t'`.
    pub flipped: bool,
}

/// A linear form whose square is of interest.
#[derive(Debug, PartialEq)]
pub(crate) struct Direction {
    pub terms: Vec<(usize, f64)>,
    /// The LP column that stands for the square, if it has one.
    pub column: Option<usize>,
}

/// `expression >= lower`
#[derive(Debug, PartialEq)]
pub(crate) struct Inequality {
    pub expression: Quadratic,
    pub lower: f64,
}

/// A quadratic function of the variables whose value lies within [`sides`](Self::sides) at each feasible
/// point of the node.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    /// A row of the model.
    Row(usize),
    /// The objective, which is at most this value at every point still sought.
    Cutoff(f64),
    Product(Factor, Factor),
    /// `(row - lower side) (x - at)` for a linear equality. It is zero but for the row's slack.
    Multiple {
        row: usize,
        variable: usize,
        at: f64,
    },
    /// `(x - at)^2`
    Tangent {
        variable: usize,
        at: f64,
    },
    /// `(direction - at)^2`
    Square {
        direction: Arc<Direction>,
        at: f64,
    },
    /// `(x - below) (x - below - 1)` for an integer variable and a whole number.
    Secant {
        variable: usize,
        below: f64,
    },
    /// The sum of a cycle's edges less 1, where an odd number are flipped. Three steps make a triangle.
    OddCycle(Arc<[CycleStep]>),
    /// Nonnegative multiples of origins that are nonnegative on the model's box. Their products may cancel.
    Sum(Arc<[(f64, Origin)]>),
    /// A plane that touches a row's cone.
    Polar(Arc<Polar>),
    Support(Arc<Support>),
    /// A rounding cut. A proof derives it once, as a lemma.
    Split(Arc<SplitCut>),
    /// It holds on each piece of a disjunction that covers the box. A proof has no rule for it.
    Disjunctive(Arc<Inequality>),
    /// Zero. In the LP it ties the columns of a convex block's squares to the block's products.
    Definition(usize),
}

impl CycleStep {
    /// Whether a cycle's coefficients, which divide by the width, stay of a usable size.
    pub fn fits(lower: f64, upper: f64) -> bool {
        (upper - lower).is_finite() && upper - lower > 1e-12 * lower.abs().max(1.0)
    }
}

impl Factor {
    /// The factors of a variable's finite bounds, each with whether it is the lower one.
    pub fn of_bounds(variable: usize, domain: &Domain) -> impl Iterator<Item = Self> + use<> {
        let (lower, upper) = (domain.lower[variable], domain.upper[variable]);
        let lower = lower.is_finite().then_some(Self::Lower { variable, value: lower });
        lower.into_iter().chain(upper.is_finite().then_some(Self::Upper { variable, value: upper }))
    }

    /// A row's finite sides, each as `sign * (row - side)`.
    pub fn of_row(rows: &[Row], row: usize) -> impl Iterator<Item = (Self, f64, f64)> + use<> {
        let sides =
            [(Self::RowLower(row), 1.0, rows[row].lower), (Self::RowUpper(row), -1.0, rows[row].upper)];
        sides.into_iter().filter(|side| side.2.is_finite())
    }

    fn follow(&mut self, domain: &Domain) {
        match self {
            Self::Lower { variable, value } if domain.lower[*variable].is_finite() => {
                *value = domain.lower[*variable]
            }
            Self::Upper { variable, value } if domain.upper[*variable].is_finite() => {
                *value = domain.upper[*variable]
            }
            _ => {}
        }
    }
}

impl Origin {
    /// Whether a row and a variable give a [`Multiple`](Self::Multiple) with finite sides.
    pub fn has_multiple(problem: &Formulation, (row, variable): (usize, usize)) -> bool {
        let (row, x) = (&problem.rows[row], &problem.variables[variable]);
        row.lower == row.upper || row.is_equality() && (x.upper - x.lower).is_finite()
    }

    pub fn sides(&self, problem: &Formulation) -> Interval {
        match *self {
            Self::Row(row) => Interval::new(problem.rows[row].lower, problem.rows[row].upper),
            Self::Cutoff(cutoff) => Interval::new(f64::NEG_INFINITY, cutoff),
            Self::Multiple { row, variable, at } => {
                let (row, x) = (&problem.rows[row], &problem.variables[variable]);
                // Twice the width leaves room for the rounding in a proof's weights.
                let width = (Interval::point(row.upper) - row.lower).hi * 2.0;
                Interval::new(0.0, width) * (Interval::new(x.lower, x.upper) - at)
            }
            Self::Disjunctive(ref cut) => Interval::new(cut.lower, f64::INFINITY),
            _ => Interval::new(0.0, f64::INFINITY),
        }
    }

    /// Whether [`follow`](Self::follow) can change it.
    pub fn follows_bounds(&self) -> bool {
        match self {
            Self::Support(support) => support.range.is_some(),
            _ => matches!(self, Self::Product(..) | Self::OddCycle(_)),
        }
    }

    /// Takes the bounds of `domain`, which must hold the node's box, in place of older ones.
    pub fn follow(&mut self, links: &[Link], domain: &Domain) {
        match self {
            Self::Support(support) => {
                support.following(links, domain).into_iter().for_each(|moved| *support = Arc::new(moved));
            }
            Self::Product(first, second) => {
                first.follow(domain);
                second.follow(domain);
            }
            Self::OddCycle(steps) => {
                let moved = |step: &CycleStep| {
                    let Interval { lo, hi } = domain.interval(step.variable);
                    if CycleStep::fits(lo, hi) { CycleStep { lower: lo, upper: hi, ..*step } } else { *step }
                };
                if steps.iter().any(|step| moved(step) != *step) {
                    *steps = steps.iter().map(moved).collect();
                }
            }
            _ => {}
        }
    }
}
