//! An objective that is a ratio, such as Sharpe's. Its row `r * denominator = numerator` is linear once `r` is at the
//! cutoff, so one cone program can show that no point does better (Dinkelbach, 1967).

use crate::analysis::propagate::Source;
use crate::backends::clarabel::LinearRow;
use crate::lifted::{Factor, Origin};
use crate::model::{Domain, Formulation, Interval};
use crate::node::{NodeState, Reason, Step};

#[derive(Clone, Copy)]
pub(super) struct Ratio {
    variable: usize,
    /// Whether the objective wants it large.
    rises: bool,
    pub row: usize,
}

/// What the row says of the points that beat the cutoff.
pub(super) struct Level {
    pub linear: LinearRow,
    /// It is the row plus these multiples of products of two bounds.
    products: Vec<(Origin, f64)>,
    row: usize,
}

impl Ratio {
    /// `None` unless the objective is one variable, which is a factor of every product of some row.
    pub fn find(problem: &Formulation) -> Option<Self> {
        let &[(variable, cost)] = &problem.objective.linear[..] else { return None };
        let row = problem.rows.iter().position(|row| {
            let is_factor_once = |&(i, j, _): &(usize, usize, f64)| (i == variable) != (j == variable);
            !row.expression.is_linear() && row.expression.products.iter().all(is_factor_once)
        })?;
        Some(Self { variable, rises: cost < 0.0, row })
    }

    /// Propagation would pass over so small a step as that from the best point's ratio to the cutoff.
    pub fn narrow_to_cutoff(self, state: &mut NodeState) -> Step {
        let (objective, cutoff) = (&state.model().problem.objective, state.cutoff_for_reduction());
        let range = (Interval::new(f64::NEG_INFINITY, cutoff) - objective.constant) / objective.linear[0].1;
        state.narrow(self.variable, range, Reason::Propagation(Source::Cutoff(cutoff)))
    }

    /// `None` if a bound that it needs is infinite.
    pub fn level(self, problem: &Formulation, domain: &Domain) -> Option<Level> {
        let bound = |variable: usize, is_lower: bool| {
            let value = if is_lower { domain.lower[variable] } else { domain.upper[variable] };
            let factor =
                if is_lower { Factor::Lower { variable, value } } else { Factor::Upper { variable, value } };
            value.is_finite().then_some((factor, value))
        };
        let (row, (of_ratio, at)) = (&problem.rows[self.row], bound(self.variable, self.rises)?);
        // A better ratio presses the row against this side, if the denominator's variables are positive.
        let is_upper = (row.expression.products.iter().map(|term| term.2).sum::<f64>() > 0.0) == self.rises;
        let (mut terms, mut constant, mut products) = (row.expression.linear.clone(), 0.0, Vec::new());
        for &(i, j, c) in &row.expression.products {
            let other = i + j - self.variable;
            let (factor, end) = bound(other, ((c > 0.0) == self.rises) == is_upper)?;
            terms.extend([(other, c * at), (self.variable, c * end)]);
            constant -= c * at * end;
            products.push((Origin::Product(of_ratio, factor), if is_upper { -c.abs() } else { c.abs() }));
        }
        let (lower, upper) = if is_upper {
            (f64::NEG_INFINITY, row.upper - constant)
        } else {
            (row.lower - constant, f64::INFINITY)
        };
        Some(Level { linear: LinearRow { lower, terms, upper }, products, row: self.row })
    }
}

impl Level {
    /// What a multiplier of the linear row stands for.
    pub fn multipliers(&self, dual: f64) -> impl Iterator<Item = (Origin, f64)> {
        let products = self.products.iter().map(move |(origin, c)| (origin.clone(), c * dual));
        products.chain([(Origin::Row(self.row), dual)])
    }
}
