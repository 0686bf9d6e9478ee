//! Binaries without a cost, such as those of a choice. One that can take a whole value at a relaxed point, with no
//! row violated, gives no reason to branch.

use super::{INTEGRALITY, Model};
use crate::model::{Domain, Link, Row};

/// A row may miss a side by this much, relative to it.
const TOLERANCE: f64 = 1e-9;

/// A binary's term in a row: `coefficient` times the binary, and times `partner` if there is one.
struct Term {
    row: usize,
    coefficient: f64,
    partner: Option<usize>,
}

/// Each with its terms, by row.
#[derive(Default)]
pub(crate) struct Costless(Vec<(usize, Vec<Term>)>);

impl Costless {
    pub(super) fn new(Model { problem, root, integers, .. }: &Model) -> Self {
        let mut terms: Vec<Option<Vec<Term>>> = (0..root.len()).map(|_| None).collect();
        integers.iter().filter(|&&j| root.width(j) == 1.0).for_each(|&j| terms[j] = Some(Vec::new()));
        problem
            .objective
            .variables()
            .chain(problem.links.iter().flat_map(Link::variables))
            .for_each(|j| terms[j] = None);
        for (row, Row { expression, .. }) in problem.rows.iter().enumerate() {
            let linear = expression.linear.iter().map(|&(j, c)| (j, None, c));
            let products =
                expression.products.iter().flat_map(|&(i, j, c)| [(i, Some(j), c), (j, Some(i), c)]);
            for (j, partner, coefficient) in linear.chain(products) {
                // No rounding of one variable keeps a linear equality.
                terms[j].take_if(|_| {
                    partner == Some(j) || problem.rows[row].is_equality() && expression.is_linear()
                });
                terms[j].iter_mut().for_each(|terms| terms.push(Term { row, coefficient, partner }));
            }
        }
        Self(terms.into_iter().enumerate().filter_map(|(j, terms)| Some((j, terms?))).collect())
    }

    /// Moves each that is fractional, or in a violated product, to a value at which all its rows hold.
    pub fn settle(&self, rows: &[Row], domain: &Domain, x: &mut [f64]) {
        let mut values = vec![f64::NAN; if self.0.is_empty() { 0 } else { rows.len() }];
        for &(j, ref terms) in self.0.iter().filter(|it| !domain.is_fixed(it.0)) {
            let nearest = x[j].round();
            let is_whole = (x[j] - nearest).abs() <= INTEGRALITY;
            if is_whole && terms.iter().all(|term| term.partner.is_none()) {
                continue;
            }
            let slope = |term: &Term| term.coefficient * term.partner.map_or(1.0, |k| x[k]);
            let slopes = || {
                terms.chunk_by(|a, b| a.row == b.row).map(|it| (it[0].row, it.iter().map(slope).sum::<f64>()))
            };
            for term in terms {
                if values[term.row].is_nan() {
                    values[term.row] = rows[term.row].expression.value(x);
                }
            }
            let suits = |&target: &f64| {
                slopes().all(|(row, slope)| {
                    let value = values[row] + slope * (target - x[j]);
                    (rows[row].lower - value).max(value - rows[row].upper) <= TOLERANCE * value.abs().max(1.0)
                })
            };
            if let Some(target) =
                [nearest, domain.lower[j] + domain.upper[j] - nearest].into_iter().find(suits)
            {
                slopes().for_each(|(row, slope)| values[row] += slope * (target - x[j]));
                x[j] = target;
            }
        }
    }
}
