//! What holds a variable from moving.
//!
//! An argument of the form "some optimum has..." moves a variable, and must know every constraint that
//! could object. It asks here, and never counts rows for itself.

use super::Problem;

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
    pub fn of(problem: &Problem) -> Self {
        // Every field is named, so that a new kind of constraint does not compile until it takes its locks.
        let Problem { name: _, sense: _, variables, objective: _, rows } = problem;
        let mut locks = vec![Lock::None; variables.len()];
        for (index, row) in rows.iter().enumerate() {
            for &(j, _) in &row.expression.linear {
                locks[j] = if locks[j] == Lock::None { Lock::LinearTerm(index) } else { Lock::Other };
            }
            for &(i, j, _) in &row.expression.products {
                (locks[i], locks[j]) = (Lock::Other, Lock::Other);
            }
        }
        Self(locks)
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
    use crate::model::{Quadratic, Sense};

    #[test]
    fn a_second_term_or_a_product_takes_away_the_sole_row() {
        let mut problem = Problem::new();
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
