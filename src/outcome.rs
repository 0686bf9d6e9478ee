//! What a solve reports, while it runs and when it ends.

use std::fmt;
use std::time::Duration;

use crate::model::{Expression, InvalidModel};
use crate::strategy::Strategy;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The point is feasible, and the bound proves it optimal within the gap.
    Optimal,
    /// It is proved that no point is feasible.
    Infeasible,
    /// It is proved that the objective improves without limit.
    Unbounded,
    /// The time limit stopped the search.
    TimeLimit,
    /// The node limit stopped the search.
    NodeLimit,
    /// The memory limit stopped the search.
    MemoryLimit,
    /// The solve was cancelled.
    Interrupted,
    /// The search cannot close the gap. [`Outcome::reason`] says why.
    Unproven,
    /// The problem is convex and the point meets the optimality conditions to 1e-9, relative, but the
    /// data are singular to rounding, so that no proof exists. The bound is only what is proved.
    NumericallyOptimal,
    /// It is proved that no point is better than [`Options::cutoff`](crate::Options::cutoff).
    Cutoff,
}

impl Status {
    /// The name in the command's output, such as `time-limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time-limit",
            Self::NodeLimit => "node-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Interrupted => "interrupted",
            Self::Unproven => "unproven",
            Self::NumericallyOptimal => "numerically-optimal",
            Self::Cutoff => "cutoff",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The result of a solve. Values are in the problem's own sense, with its constant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How the solve ended.
    pub status: Status,
    /// Why the status is [`Status::Unproven`], [`Status::NumericallyOptimal`], [`Status::Infeasible`] or
    /// [`Status::Cutoff`]. At a limit, it says so if the model is already known to have no exactly feasible point.
    pub reason: Option<String>,
    /// The value of the best point.
    pub objective: Option<f64>,
    /// No feasible point is better than this, whatever the status. `None` if no finite bound is known.
    pub bound: Option<f64>,
    /// The best point, by variable index.
    pub solution: Option<Vec<f64>>,
    /// Good and distinct points, best first, if [`Options::points`](crate::Options::points) asks for more than one.
    pub points: Vec<Point>,
    /// The number of nodes bounded, those before a resumed checkpoint included.
    pub nodes: u64,
    /// Wall-clock time of the solve.
    pub elapsed: Duration,
    /// The node bound that was used.
    pub strategy: Strategy,
    /// A message for the proof or checkpoint, if it could not be written. The result is valid all the same.
    pub write_errors: Vec<String>,
    pub(crate) course: Course,
}

/// How a solve went, for its log and its report.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Course {
    /// The engine that had the lead at the end, in the largest part that needed one.
    pub engine: Option<&'static str>,
    /// The names of the variables that hold the gap open, most important first.
    pub gap_variables: Vec<String>,
    /// Where the time went.
    pub times: String,
    /// What was logged on the way, as labels and texts.
    pub facts: Vec<(&'static str, String)>,
}

/// A running solve at one moment. Values are in the problem's own sense, with its constant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of nodes bounded so far.
    pub nodes: u64,
    /// The number of nodes waiting or in work.
    pub open_nodes: u64,
    /// The value of the best point so far.
    pub objective: Option<f64>,
    /// The proven bound so far.
    pub bound: Option<f64>,
    /// Wall-clock time since the solve began.
    pub elapsed: Duration,
}

/// A point that is feasible within the tolerance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Its value, in the problem's own sense.
    pub objective: f64,
    /// By variable index.
    pub values: Vec<f64>,
}

/// What [`solve_with_events`](crate::solve_with_events) tells its caller.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// About 100 times a second, and once at the end.
    Progress(&'a Progress),
    /// A point that is better than all before it.
    Point(&'a Point),
}

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    (objective - bound).abs() / objective.abs().max(1e-10)
}

impl Outcome {
    /// The engine that calculated the bound, such as `lp` or `conic`. `None` if the solve needed none.
    pub fn engine(&self) -> Option<&str> {
        self.course.engine
    }

    /// The value of a variable or an expression at the best point. `None` if there is no point, or no value there.
    ///
    /// # Panics
    /// If the problem that was solved lacks one of its variables.
    pub fn value(&self, of: impl Into<Expression>) -> Option<f64> {
        of.into().value(self.solution.as_ref()?)
    }

    /// `|objective - bound| / max(|objective|, 1e-10)`.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective?, self.bound?))
    }
}

impl Progress {
    /// `|objective - bound| / max(|objective|, 1e-10)`.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective?, self.bound?))
    }
}

/// Why a solve could not begin.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The problem holds NaN or names a variable that does not exist.
    #[error(transparent)]
    InvalidModel(#[from] InvalidModel),
    /// An option is out of range.
    #[error("{0}")]
    InvalidOption(String),
    /// The chosen strategy cannot take this problem.
    #[error("{0}")]
    Unsupported(String),
    /// A checkpoint cannot be resumed, or a proof or checkpoint cannot be created.
    #[error("{0}")]
    File(String),
}

/// A number with its noun, for the texts about a solve.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
