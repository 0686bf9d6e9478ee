//! Leaders in *packings*: rows in which at most one binary can be 1.
//!
//! A follower in its leader's packing is left no value but 0. So among alike machines, the first job goes to the first
//! machine, the second to one of the first two, and so on.

use rustc_hash::FxHashMap;

use crate::linalg::largest;
use crate::model::{Domain, Formulation, Row};

/// The variables of each, rising. Those that bind the most come first.
pub(super) struct Packings(Vec<Vec<usize>>);

impl Packings {
    pub fn new(problem: &Formulation, domain: &Domain) -> Self {
        let is_packing = |row: &&Row| {
            let unit = row.expression.linear.first().map_or(0.0, |term| term.1);
            let is_alike = |&(j, a): &(usize, f64)| a == unit && problem.is_binary(j, domain);
            row.expression.is_linear()
                && row.expression.linear.iter().all(is_alike)
                && if unit > 0.0 { row.upper < 2.0 * unit } else { row.lower > 2.0 * unit }
        };
        // For each variable, its shares of the largest coefficient in each expression.
        let mut loads = vec![0.0; domain.len()];
        for terms in problem.expressions() {
            let unit = largest(terms.coefficients());
            let products = terms.products.iter().flat_map(|&(i, j, a)| [(i, a), (j, a)]);
            terms.linear.iter().copied().chain(products).for_each(|(j, a)| loads[j] += a.abs() / unit);
        }
        // A job that is left out tells no machines apart. So one that must be done goes first, and else one that pays.
        let rank = |row: &Row| {
            let gains = row.expression.variables().map(|j| -problem.objective.coefficient(j).unwrap_or(0.0));
            let gain = if row.is_equality() { f64::INFINITY } else { gains.sum::<f64>() + 0.0 };
            [gain, row.expression.variables().map(|j| loads[j]).sum()]
        };
        let mut ranked: Vec<_> = problem.rows.iter().filter(is_packing).map(|row| (rank(row), row)).collect();
        ranked.sort_by(|(a, _), (b, _)| b[0].total_cmp(&a[0]).then(b[1].total_cmp(&a[1])));
        Self(ranked.into_iter().map(|(_, row)| row.expression.variables().collect()).collect())
    }

    /// The candidate that shares a packing with the most others of its colour, and that packing.
    pub fn leader(&self, colours: &[u64], is_candidate: impl Fn(usize) -> bool) -> Option<(usize, &[usize])> {
        let (mut most, mut best, mut counts) = (1, None, FxHashMap::<u64, usize>::default());
        for row in &self.0 {
            counts.clear();
            let candidates = || row.iter().copied().filter(|&j| is_candidate(j));
            candidates().for_each(|j| *counts.entry(colours[j]).or_default() += 1);
            for j in candidates() {
                if counts[&colours[j]] > most {
                    (most, best) = (counts[&colours[j]], Some((j, &row[..])));
                }
            }
        }
        best
    }
}

/// The variables of a packing that go with its leader, as those of one vehicle do. Singling the leader out has
/// `pinned` each of them, and no other that was like it `before`.
pub(super) fn companions(row: &[usize], before: &[u64], is_pinned: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut counts = FxHashMap::<u64, [usize; 2]>::default();
    row.iter().for_each(|&j| counts.entry(before[j]).or_default()[usize::from(is_pinned(j))] += 1);
    row.iter()
        .copied()
        .filter(|&j| is_pinned(j) && matches!(counts[&before[j]], [free, 1] if free > 0))
        .collect()
}
