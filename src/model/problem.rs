use std::sync::Arc;

use super::{Constructs, Domain, Expression, Formulation, FrozenReading, Place, Quadratic, Source, cancels};

/// Bounds of this magnitude or more mean "no bound", as in every model format.
pub(crate) const INFINITE_BOUND: f64 = 1e20;

/// Whether the objective is minimised or maximised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// Find the least value.
    #[default]
    Minimize,
    /// Find the greatest value.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// A variable of a [`Problem`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The name in solutions and messages.
    pub name: String,
    /// The lower bound, or minus infinity.
    pub lower: f64,
    /// The upper bound, or infinity.
    pub upper: f64,
    /// Whether only whole values are allowed.
    pub integer: bool,
    /// It stands for a part of a construct, which its name describes.
    pub(crate) is_auxiliary: bool,
}

impl Variable {
    pub(crate) fn continuous(name: String, lower: f64, upper: f64) -> Self {
        Self { name, lower: widened(lower), upper: widened(upper), integer: false, is_auxiliary: false }
    }

    /// How a message speaks of it.
    pub(crate) fn described(&self) -> String {
        if self.is_auxiliary { self.name.clone() } else { format!("variable `{}`", self.name) }
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.integer && self.lower > -1.0 && self.upper < 2.0
    }
}

/// The constraint `lower <= expression <= upper`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The name in messages.
    pub name: String,
    /// The constrained expression. Its constant is always zero.
    pub expression: Quadratic,
    /// The lower side, or minus infinity.
    pub lower: f64,
    /// The upper side, or infinity.
    pub upper: f64,
    /// Only in a [`Problem`]: what was written, if the terms and the sides may differ from that by rounding.
    pub(crate) source: Option<Box<Source>>,
    /// Only in a [`Formulation`]: the sides differ by nothing but the row's [slack](super::Slack).
    pub(crate) is_loosened_equality: bool,
}

/// Rows are equal if all that a caller can see of them is.
impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.expression, self.lower, self.upper)
            == (&other.name, &other.expression, other.lower, other.upper)
    }
}

impl Row {
    /// A constant in `expression` moves to the sides.
    pub(crate) fn new(name: String, lower: f64, expression: Quadratic, upper: f64) -> Self {
        let (lower, expression, upper) = (widened(lower), expression.sorted(), widened(upper));
        let is_rounded = expression.has_repeats(cancels)
            || [lower, upper].into_iter().any(|side| cancels(side, -expression.constant));
        let source = is_rounded.then(|| Source::new(lower, (&expression).into(), upper));
        let mut expression = expression.normalized();
        // A constant that is not finite stays where it is, for `validate` to find.
        let shift =
            if expression.constant.is_finite() { std::mem::take(&mut expression.constant) } else { 0.0 };
        Self { source: source.map(Box::new), ..Self::plain(name, lower - shift, expression, upper - shift) }
    }

    /// Just as it is given.
    pub(crate) fn plain(name: String, lower: f64, expression: Quadratic, upper: f64) -> Self {
        Self { name, expression, lower, upper, source: None, is_loosened_equality: false }
    }

    /// Whether the row is an equality, or was one before it got its slack. A bound must still use both sides.
    pub(crate) fn is_equality(&self) -> bool {
        self.lower == self.upper || self.is_loosened_equality && (self.upper - self.lower).is_finite()
    }

    /// The sides for a method that only proposes points or multipliers: those of an equality are equal.
    pub(crate) fn target(&self) -> (f64, f64) {
        let middle = 0.5 * self.lower + 0.5 * self.upper;
        if self.lower < self.upper && self.is_equality() {
            (middle, middle)
        } else {
            (self.lower, self.upper)
        }
    }
}

/// Why a [`Problem`] built in code makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidModel(pub(crate) String);

/// A quadratic objective, with linear and quadratic rows, over continuous and integer variables.
/// It may also hold choices, and nonlinear rows and a nonlinear objective.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) sense: Sense,
    pub(crate) variables: Vec<Variable>,
    pub(crate) objective: Quadratic,
    pub(crate) rows: Vec<Row>,
    /// The quadratic objective as it was written, if its terms may differ from that by rounding.
    pub(crate) objective_source: Option<Arc<Expression>>,
    pub(crate) frozen: FrozenReading,
    pub(crate) constructs: Constructs,
}

/// Turns a huge bound into an infinite one.
pub(crate) fn widened(bound: f64) -> f64 {
    if bound.abs() >= INFINITE_BOUND { bound * f64::INFINITY } else { bound }
}

impl Problem {
    /// A problem with no variables, no rows and the objective zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a continuous variable and returns its index. Magnitudes from 1e20 up are infinite.
    pub fn add_variable(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> usize {
        self.variables.push(Variable::continuous(name.into(), lower, upper));
        self.variables.len() - 1
    }

    /// Adds an integer variable and returns its index.
    pub fn add_integer(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> usize {
        let index = self.add_variable(name, lower, upper);
        self.variables[index].integer = true;
        index
    }

    /// Adds the row `lower <= expression <= upper`. A constant in `expression` moves to the sides.
    pub fn add_row(&mut self, name: impl Into<String>, lower: f64, expression: Quadratic, upper: f64) {
        self.rows.push(Row::new(name.into(), lower, expression, upper));
    }

    /// Sets the objective and its sense.
    pub fn set_objective(&mut self, sense: Sense, objective: Quadratic) {
        self.sense = sense;
        self.objective = objective.normalized();
        self.constructs.objective = None;
        self.objective_source = None;
        self.frozen.squares.retain(|(place, _)| *place != Place::Objective);
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective, without any nonlinear part.
    pub fn objective(&self) -> &Quadratic {
        &self.objective
    }

    /// The variables, in the order of their indices.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The linear and quadratic rows, in the order in which they were added.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The variables' box, with the bounds of integers rounded inwards. A semicontinuous one's holds zero.
    pub(crate) fn domain(&self) -> Domain {
        let Domain { mut lower, mut upper } = Domain::of(&self.variables);
        for &j in &self.constructs.semicontinuous {
            (lower[j], upper[j]) = (lower[j].min(0.0), upper[j].max(0.0));
        }
        Domain { lower, upper }
    }

    /// The same problem as a minimisation: the objective times the sense's sign.
    pub(crate) fn as_minimization(&self) -> Self {
        let mut minimized = Self { sense: Sense::Minimize, ..self.clone() };
        if self.sense == Sense::Maximize {
            minimized.objective.map(|c| -c);
            minimized.constructs.objective = minimized.constructs.objective.map(|objective| -objective);
            minimized.objective_source = self.objective_source.as_deref().map(|it| Arc::new(-it.clone()));
        }
        minimized
    }

    /// Its variables, and the terms of its quadratic rows and objective. All else is left out.
    pub(crate) fn quadratic_part(&self) -> Formulation {
        let plain = |row: &Row| Row::plain(row.name.clone(), row.lower, row.expression.clone(), row.upper);
        Formulation {
            sense: self.sense,
            variables: self.variables.clone(),
            objective: self.objective.clone(),
            rows: self.rows.iter().map(plain).collect(),
            links: Vec::new(),
        }
    }

    /// Whether its [quadratic part](Self::quadratic_part) is all of it.
    pub(crate) fn is_plain(&self) -> bool {
        !self.has_constructs() && self.sources().next().is_none()
    }

    /// Each source, with the terms that it was multiplied out to.
    pub(crate) fn sources(&self) -> impl Iterator<Item = (&Expression, &Quadratic)> {
        let of_rows =
            self.rows.iter().filter_map(|row| Some((&*row.source.as_ref()?.expression, &row.expression)));
        of_rows.chain(self.objective_source.as_deref().map(|source| (source, &self.objective)))
    }
}
