//! Constraints and objectives that are written as algebra.

use std::sync::Arc;

use super::{Expression, NEGLIGIBLE, Problem, Quadratic, Row, Sense, SosKind, Source, Var};

/// A constraint of any kind, for [`Problem::add`].
///
/// ```
/// use saddlebound::{Problem, Relation, SosKind};
///
/// let mut problem = Problem::new();
/// let [x, y, z] = ["x", "y", "z"].map(|name| problem.var(name, 0.0, 4.0));
/// let on = problem.integer_var("on", 0.0, 1.0);
/// problem.add("budget", (x + 2.0 * y).at_most(6.0));
/// problem.add("ring", (x * x + y * y).between(1.0, 9.0));
/// problem.add("growth", z.equals(x.exp() - 1.0));
/// problem.add("idle", y.at_most(0.5).only_if(on, false));
/// problem.add("slack", x.complements(4.0 - y));
/// problem.add("either", Relation::sos(SosKind::One, [y, z]));
/// assert_eq!(problem.rows().len(), 2);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Relation(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    /// With the binaries that switch it on, and the value that each needs.
    Sides(f64, Expression, f64, Vec<(Var, bool)>),
    Complementarity(Expression, Expression),
    Sos(SosKind, Vec<Var>),
}

impl Relation {
    /// A special ordered set of these variables, in this order.
    pub fn sos(kind: SosKind, members: impl IntoIterator<Item = Var>) -> Self {
        Self(Shape::Sos(kind, members.into_iter().collect()))
    }

    /// The comparison must hold only where `binary` has this value. That must be an integer variable whose bounds
    /// lie within 0 and 1.
    ///
    /// # Panics
    /// If this is a set or a complementarity.
    #[must_use]
    pub fn only_if(mut self, binary: Var, value: bool) -> Self {
        let Shape::Sides(.., switches) = &mut self.0 else { panic!("`only_if` takes only a comparison") };
        switches.push((binary, value));
        self
    }
}

impl Expression {
    /// The constraint `self <= limit`.
    pub fn at_most(self, limit: impl Into<Self>) -> Relation {
        let (body, side) = self.against(limit.into());
        body.between(f64::NEG_INFINITY, side)
    }

    /// The constraint `self >= limit`.
    pub fn at_least(self, limit: impl Into<Self>) -> Relation {
        let (body, side) = self.against(limit.into());
        body.between(side, f64::INFINITY)
    }

    /// The constraint that both are equal.
    pub fn equals(self, other: impl Into<Self>) -> Relation {
        let (body, side) = self.against(other.into());
        body.between(side, side)
    }

    /// The constraint `lower <= self <= upper`.
    pub fn between(self, lower: f64, upper: f64) -> Relation {
        Relation(Shape::Sides(lower, self, upper, Vec::new()))
    }

    /// The constraint that neither is negative, and that at least one is zero.
    pub fn complements(self, other: impl Into<Self>) -> Relation {
        Relation(Shape::Complementarity(self, other.into()))
    }

    /// A row's body and its side.
    fn against(self, other: Self) -> (Self, f64) {
        match other.as_leaf(other.nodes.len() - 1) {
            Some((None, side)) => (self, side),
            _ => (self - other, 0.0),
        }
    }

    /// Its terms, and whether they need it as their source.
    fn as_quadratic(&self) -> Option<(Quadratic, bool)> {
        self.expansion()?.finish()
    }

    /// Its terms, if they can do without a source: at most their factors are rounded, each in its last digit.
    fn as_plain_terms(&self) -> Option<Quadratic> {
        let expansion = self.expansion()?;
        let (multiplies_sums, (terms, needs_source)) = (expansion.multiplies_sums, expansion.finish()?);
        let is_mild = || {
            let constants = self.nodes.iter().enumerate().filter_map(|(k, _)| self.as_leaf(k)).map(|it| it.1);
            constants.chain([terms.constant]).all(|c| f64::EPSILON * c.abs() <= 0.01 * NEGLIGIBLE)
        };
        (!needs_source || !multiplies_sums && is_mild()).then_some(terms)
    }
}

impl Problem {
    /// Adds a constraint. A linear or quadratic one becomes the last of the [`rows`](Self::rows). What counts is
    /// the expression as it is written, even where those terms are rounded.
    ///
    /// ```
    /// use saddlebound::{Options, Problem, solve};
    ///
    /// let mut problem = Problem::new();
    /// let [x, y] = ["x", "y"].map(|name| problem.var(name, 0.0, 4.0));
    /// problem.add("fence", (x + y).at_most(4.0));
    /// problem.maximize(x * y);
    /// assert_eq!(problem.rows()[0].expression.linear(), [(0, 1.0), (1, 1.0)]);
    /// assert!((solve(&problem, &Options::default())?.value(x).unwrap() - 2.0).abs() < 1e-3);
    /// # Ok::<(), saddlebound::SolveError>(())
    /// ```
    pub fn add(&mut self, name: impl Into<String>, relation: Relation) {
        match relation.0 {
            Shape::Sides(lower, body, upper, switches) if switches.is_empty() => {
                self.add_written_row(name.into(), lower, body.with_flat_sums(), upper);
            }
            Shape::Sides(lower, body, upper, switches) => {
                self.add_switched_row(name.into(), lower, body.with_flat_sums(), upper, &switches);
            }
            Shape::Complementarity(first, second) => {
                self.add_complementarity(name, first.with_flat_sums(), second.with_flat_sums());
            }
            Shape::Sos(kind, members) => {
                let weighted = members.iter().zip(1..).map(|(x, weight)| (x.index(), f64::from(weight)));
                self.add_sos(name, kind, &Vec::from_iter(weighted));
            }
        }
    }

    /// Replaces the objective with one to minimise.
    ///
    /// ```
    /// let mut problem = saddlebound::Problem::new();
    /// let x = problem.var("x", 0.5, 4.0);
    /// problem.minimize(x - 2.0 * x.ln());
    /// let outcome = saddlebound::solve(&problem, &Default::default())?;
    /// assert!((outcome.value(x).unwrap() - 2.0).abs() < 0.05);
    /// # Ok::<(), saddlebound::SolveError>(())
    /// ```
    pub fn minimize(&mut self, objective: impl Into<Expression>) {
        self.set_written_objective(Sense::Minimize, objective.into());
    }

    /// Replaces the objective with one to maximise.
    pub fn maximize(&mut self, objective: impl Into<Expression>) {
        self.set_written_objective(Sense::Maximize, objective.into());
    }

    pub(crate) fn set_written_objective(&mut self, sense: Sense, objective: Expression) {
        let objective = objective.with_flat_sums();
        let Some((terms, needs_source)) = objective.as_quadratic() else {
            return self.set_nonlinear_objective(sense, objective);
        };
        self.set_objective(sense, terms);
        self.objective_source = needs_source.then(|| Arc::new(objective));
    }

    fn add_written_row(&mut self, name: String, lower: f64, body: Expression, upper: f64) {
        let Some((terms, needs_source)) = body.as_quadratic() else {
            return self.add_nonlinear_row(name, lower, body, upper);
        };
        let mut row = Row::new(name, lower, terms, upper);
        if needs_source {
            row.source = Some(Box::new(Source::new(lower, body, upper)));
        }
        self.rows.push(row);
    }

    /// An indicator has no source, so any other row gets a value between its sides while it is off.
    fn add_switched_row(
        &mut self,
        name: String,
        lower: f64,
        body: Expression,
        upper: f64,
        switches: &[(Var, bool)],
    ) {
        let is_binary = |x: Var| self.variables.get(x.index()).is_some_and(|it| it.is_binary());
        if let Some(&(odd, value)) = switches.iter().find(|it| !is_binary(it.0)) {
            // Validation names it.
            return self.add_indicator(name, odd.index(), value, lower, Quadratic::new(), upper);
        }
        if let (&[(binary, value)], Some(terms)) = (switches, body.as_plain_terms()) {
            return self.add_indicator(name, binary.index(), value, lower, terms, upper);
        }
        // No value meets sides that cross, so such a row only rules its switches out.
        let (lower, body, upper) = if lower > upper { (0.0, 1.0.into(), 0.0) } else { (lower, body, upper) };
        let idle = 0.0_f64.max(lower).min(upper);
        let switched = switches.iter().fold(body, |body, &(binary, value)| {
            if value { binary.if_positive(body, idle) } else { binary.if_positive(idle, body) }
        });
        self.add_nonlinear_row(name, lower, switched, upper);
    }
}
