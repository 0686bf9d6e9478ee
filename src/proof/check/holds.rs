//! What keeps a variable from moving. The rules that move one ask here.

use crate::model::{Constraints, Domain, Formulation, Link, Quadratic};

/// For each variable, the terms of the constraints that hold it. Its bounds and its integrality do not count.
pub(super) struct Holds {
    counts: Vec<usize>,
    /// The last row with a linear term in it.
    linear_rows: Vec<Option<usize>>,
}

impl Holds {
    pub fn of(problem: &Formulation) -> Self {
        let (Constraints { rows, links }, count) = (problem.constraints(), problem.variables.len());
        let mut holds = Self { counts: vec![0; count], linear_rows: vec![None; count] };
        for (index, row) in rows.iter().enumerate() {
            row.expression.variables().for_each(|j| holds.counts[j] += 1);
            row.expression.linear.iter().for_each(|&(j, _)| holds.linear_rows[j] = Some(index));
        }
        // Twice, so that no row can seem to hold it alone.
        links.iter().flat_map(Link::variables).for_each(|j| holds.counts[j] += 2);
        holds
    }

    pub fn is_loose(&self, j: usize) -> bool {
        self.counts[j] == 0
    }

    /// The row in which the variable has a linear term, if nothing else holds it.
    pub fn sole_row(&self, j: usize) -> Option<usize> {
        self.linear_rows[j].filter(|_| self.counts[j] == 1)
    }
}

/// For each variable, how many terms its fall and its rise can harm, from some point of the box. A term is harmed
/// if it moves its row towards a finite side, or raises the objective.
pub(super) fn objections(problem: &Formulation, domain: &Domain) -> Vec<[usize; 2]> {
    let (Constraints { rows, links }, mut counts) = (problem.constraints(), vec![[0; 2]; domain.len()]);
    let mut count = |expression: &Quadratic, minds_fall: bool, minds_rise: bool| {
        // The term is `c x y` for some y between `least` and `most`.
        let mut term = |x: usize, c: f64, (least, most): (f64, f64)| {
            let (with_x, against_x) =
                if c > 0.0 { (most > 0.0, least < 0.0) } else { (least < 0.0, most > 0.0) };
            counts[x][0] += usize::from(minds_fall && with_x || minds_rise && against_x);
            counts[x][1] += usize::from(minds_rise && with_x || minds_fall && against_x);
        };
        expression.linear.iter().for_each(|&(x, c)| term(x, c, (1.0, 1.0)));
        for (x, y, c) in expression.products.iter().flat_map(|&(i, j, c)| [(i, j, c), (j, i, c)]) {
            term(x, c, (domain.lower[y], domain.upper[y]));
        }
    };
    rows.iter().for_each(|row| count(&row.expression, row.lower.is_finite(), row.upper.is_finite()));
    count(&problem.objective, false, true);
    links.iter().flat_map(Link::variables).for_each(|j| counts[j] = counts[j].map(|count| count + 2));
    counts
}
