//! What holds a variable from moving.
//!
//! An argument of the form "some optimum has..." moves a variable, and must know every constraint that
//! could object. It asks here, and never counts rows for itself.

use crate::model::{Constraints, Domain, Formulation, Interval, Link, Quadratic, Row};

/// Each term's derivative in each of its variables, up to a positive factor.
pub(crate) fn slopes(expression: &Quadratic, domain: &Domain) -> impl Iterator<Item = (usize, Interval)> {
    let signed = |j: usize, c: f64| if c > 0.0 { domain.interval(j) } else { -domain.interval(j) };
    let products =
        expression.products.iter().flat_map(move |&(i, j, c)| [(i, signed(j, c)), (j, signed(i, c))]);
    expression.linear.iter().map(|&(j, c)| (j, Interval::point(c))).chain(products)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lock {
    None,
    /// One linear term of this row.
    LinearTerm(usize),
    /// Anything more, or anything else.
    Other,
}

/// For each variable, the constraints that hold it. Its bounds and its integrality do not count.
#[derive(Clone, Debug)]
pub(crate) struct Locks(Vec<Lock>);

impl Locks {
    pub fn of(problem: &Formulation) -> Self {
        let (Constraints { rows, links }, variables) = (problem.constraints(), &problem.variables);
        #[cfg(test)]
        let rows = &rows[..rows.len().saturating_sub(super::fault::Fault::Locks.is_planted().into())];
        let mut locks = vec![Lock::None; variables.len()];
        for (index, row) in rows.iter().enumerate() {
            for &(j, _) in &row.expression.linear {
                locks[j] = if locks[j] == Lock::None { Lock::LinearTerm(index) } else { Lock::Other };
            }
            for &(i, j, _) in &row.expression.products {
                (locks[i], locks[j]) = (Lock::Other, Lock::Other);
            }
        }
        links.iter().flat_map(Link::variables).for_each(|j| locks[j] = Lock::Other);
        Self(locks)
    }

    /// For each variable, the terms of the constraints and of the minimised objective that its fall and its
    /// rise can harm, from some point of the box.
    pub fn objections(problem: &Formulation, domain: &Domain) -> Vec<[usize; 2]> {
        let (Constraints { rows, links }, Formulation { variables, objective, .. }) =
            (problem.constraints(), problem);
        #[cfg(test)]
        let rows = &rows[..rows.len().saturating_sub(super::fault::Fault::Objections.is_planted().into())];
        let mut counts = vec![[0; 2]; variables.len()];
        let rows = rows.iter().map(|row| (&row.expression, row.lower.is_finite(), row.upper.is_finite()));
        for (expression, has_lower, has_upper) in rows.chain([(objective, false, true)]) {
            for (j, slope) in slopes(expression, domain) {
                let (may_be_negative, may_be_positive) = (slope.lo < 0.0, slope.hi > 0.0);
                counts[j][0] += usize::from(has_upper && may_be_negative || has_lower && may_be_positive);
                counts[j][1] += usize::from(has_upper && may_be_positive || has_lower && may_be_negative);
            }
        }
        // Twice, so that no row can seem to hold it alone.
        links.iter().flat_map(Link::variables).for_each(|j| counts[j] = counts[j].map(|count| count + 2));
        counts
    }

    /// For a continuous variable and a linear row with one side: that side, and whether the variable rises
    /// towards it. `None` unless it gets there within its own bound.
    pub fn reachable_side(
        problem: &Formulation,
        domain: &Domain,
        variable: usize,
        row: usize,
    ) -> Option<(f64, bool)> {
        let Row { expression, lower, upper, .. } = &problem.rows[row];
        let suits = expression.is_linear()
            && lower.is_finite() != upper.is_finite()
            && !problem.variables[variable].integer;
        let (coefficient, side) = (
            expression.coefficient(variable).filter(|_| suits)?,
            if upper.is_finite() { *upper } else { *lower },
        );
        let rest: Interval = expression
            .linear
            .iter()
            .filter(|term| term.0 != variable)
            .map(|&(j, c)| domain.interval(j) * c)
            .sum();
        let (reach, rises) =
            ((Interval::point(side) - rest) / coefficient, (coefficient > 0.0) == upper.is_finite());
        let arrives =
            if rises { reach.hi <= domain.upper[variable] } else { reach.lo >= domain.lower[variable] };
        arrives.then_some((side, rises))
    }

    /// Whether no constraint holds the variable, so that it may move anywhere within its bounds.
    pub fn is_loose(&self, j: usize) -> bool {
        self.0[j] == Lock::None
    }

    /// The row in which the variable has a linear term, if nothing else holds it.
    pub fn sole_row(&self, j: usize) -> Option<usize> {
        if let Lock::LinearTerm(row) = self.0[j] { Some(row) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    #[test]
    fn a_second_term_or_a_product_takes_away_the_sole_row() {
        let mut problem = Formulation::new();
        let all =
            ["loose", "once", "twice", "factor", "both"].map(|name| problem.add_variable(name, 0.0, 1.0));
        let [loose, once, twice, factor, both] = all;
        problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(1.0, loose, once));
        problem.add_row("a", 0.0, Quadratic::new().plus(1.0, twice).plus_product(1.0, factor, both), 1.0);
        problem.add_row("b", 0.0, Quadratic::new().plus(1.0, once).plus(1.0, twice).plus(1.0, both), 1.0);
        let locks = Locks::of(&problem);
        assert_eq!(all.map(|j| locks.is_loose(j)), [true, false, false, false, false]);
        assert_eq!(all.map(|j| locks.sole_row(j)), [None, Some(1), None, None, None]);
    }
}
