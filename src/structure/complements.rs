//! Complementarities that are written as products: `x s = 0`, or a sum of nonnegative products that must be zero.

use crate::model::{Domain, Formulation};

/// The row holds only where one of the two variables is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Complement {
    pub row: usize,
    pub variables: [usize; 2],
}

impl Complement {
    /// Whether each variable may still be zero or not.
    pub fn is_open(&self, domain: &Domain) -> bool {
        self.variables.iter().all(|&j| domain.interval(j).contains(0.0) && !domain.is_fixed(j))
    }
}

/// In the order of their variables. Those with an integer are left to branching on that.
pub(super) fn complements(problem: &Formulation, domain: &Domain) -> Vec<Complement> {
    let mut found = Vec::new();
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| !row.expression.is_linear()) {
        let (products, range) = (&row.expression.products, row.expression.range(domain));
        let keeps_sign =
            |sign: f64| products.iter().all(|&(i, j, c)| (domain.product(i, j) * (sign * c)).lo == 0.0);
        let is_alone = row.expression.term_count() == 1 && (row.lower, row.upper) == (0.0, 0.0);
        if is_alone || range.lo == row.upper && keeps_sign(1.0) || range.hi == row.lower && keeps_sign(-1.0) {
            let is_continuous = |j: usize| !problem.variables[j].integer;
            let pairs = products.iter().filter(|&&(i, j, _)| i != j && is_continuous(i) && is_continuous(j));
            found.extend(pairs.map(|&(i, j, _)| Complement { row: index, variables: [i, j] }));
        }
    }
    found.sort_by_key(|complement| complement.variables);
    found
}
