//! The problem that is searched. The rewriting makes one of a [`Problem`], which is the model as it was written.

use super::{Domain, Link, Problem, Quadratic, Row, Sense, Variable};

/// Quadratic rows, links and a quadratic objective, over a box with integers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Formulation {
    /// The search takes only a minimisation.
    pub sense: Sense,
    pub variables: Vec<Variable>,
    pub objective: Quadratic,
    pub rows: Vec<Row>,
    pub links: Vec<Link>,
}

/// Every constraint of a formulation, by kind.
///
/// Code that is wrong if it overlooks a constraint takes this apart without `..`. A new kind of constraint then
/// does not compile until each such place has answered for it.
#[derive(Clone, Copy)]
pub(crate) struct Constraints<'a> {
    pub rows: &'a [Row],
    pub links: &'a [Link],
}

impl Formulation {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn constraints(&self) -> Constraints<'_> {
        let Self { sense: _, variables: _, objective: _, rows, links } = self;
        Constraints { rows, links }
    }

    /// Whether nothing but its bounds and its integers holds a point.
    pub fn is_box(&self) -> bool {
        let Constraints { rows, links } = self.constraints();
        rows.is_empty() && links.is_empty()
    }

    /// For each variable, whether a link holds it.
    pub fn linked(&self) -> Vec<bool> {
        let mut is_linked = vec![false; self.variables.len()];
        self.links.iter().flat_map(Link::variables).for_each(|j| is_linked[j] = true);
        is_linked
    }

    /// Those of the rows, and then the objective.
    pub fn expressions(&self) -> impl Iterator<Item = &Quadratic> + Clone {
        self.rows.iter().map(|row| &row.expression).chain([&self.objective])
    }

    /// Whether it has no products and no links.
    pub fn is_linear(&self) -> bool {
        self.links.is_empty() && self.expressions().all(Quadratic::is_linear)
    }

    /// Whether it has a link, or a row with a product.
    pub fn has_curved_rows(&self) -> bool {
        !self.links.is_empty() || self.rows.iter().any(|row| !row.expression.is_linear())
    }

    /// Whether `j` is an integer to which `domain` leaves just 0 and 1.
    pub fn is_binary(&self, j: usize, domain: &Domain) -> bool {
        self.variables[j].integer && (domain.lower[j], domain.upper[j]) == (0.0, 1.0)
    }

    pub fn term_count(&self) -> usize {
        self.expressions().map(Quadratic::term_count).sum()
    }

    pub fn add_variable(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> usize {
        self.variables.push(Variable::continuous(name.into(), lower, upper));
        self.variables.len() - 1
    }

    /// A constant in `expression` moves to the sides.
    pub fn add_row(&mut self, name: impl Into<String>, lower: f64, expression: Quadratic, upper: f64) {
        self.rows.push(Row { source: None, ..Row::new(name.into(), lower, expression, upper) });
    }

    pub fn set_objective(&mut self, sense: Sense, objective: Quadratic) {
        (self.sense, self.objective) = (sense, objective.normalized());
    }

    /// The variables' box, with the bounds of integers rounded inwards.
    pub fn domain(&self) -> Domain {
        Domain::of(&self.variables)
    }

    pub fn set_domain(&mut self, domain: &Domain) {
        for (j, variable) in self.variables.iter_mut().enumerate() {
            (variable.lower, variable.upper) = (domain.lower[j], domain.upper[j]);
        }
    }

    /// The same as a minimisation: the objective times the sense's sign.
    #[must_use]
    pub fn into_minimized(mut self) -> Self {
        let sign = std::mem::take(&mut self.sense).sign();
        self.objective.map(|c| sign * c);
        self
    }

    /// The largest absolute violation of a bound, an integer, a row or a link at `point`.
    pub fn worst_violation(&self, point: &[f64]) -> f64 {
        let Constraints { rows, links } = self.constraints();
        let of_variable =
            |(variable, &value): (&Variable, &f64)| variable.excess(value).max(variable.fraction(value));
        let of_rows =
            rows.iter().map(|row| row.excess(point)).chain(links.iter().map(|link| link.excess(point)));
        self.variables.iter().zip(point).map(of_variable).chain(of_rows).fold(0.0, f64::max)
    }

    /// The objective at `point`, if that is feasible within the tolerance.
    pub fn value_if_feasible(&self, point: &[f64], tolerance: f64) -> Option<f64> {
        (self.worst_violation(point) <= tolerance).then(|| self.objective.value(point))
    }

    /// The model that says just this.
    pub fn to_problem(&self) -> Problem {
        let Self { sense, variables, objective, rows, links } = self.clone();
        let mut problem = Problem { sense, variables, objective, rows, ..Problem::new() };
        links.iter().for_each(|link| problem.add_nonlinear_row("link", 0.0, link.expression(), 0.0));
        problem
    }
}
