//! Leaders in *packings*: rows in which at most one binary can be 1.
//!
//! A follower in its leader's packing is left no value but 0. So among alike machines, the first job goes to the first
//! machine, the second to one of the first two, and so on.

use rustc_hash::FxHashMap;

use crate::model::{Domain, Formulation, Interval, Row};

pub(super) struct Packings {
    /// The variables of each, rising.
    rows: Vec<Vec<usize>>,
    /// For each variable, the sum of its shares of the largest coefficient in each row.
    loads: Vec<f64>,
}

impl Packings {
    pub fn new(problem: &Formulation, domain: &Domain) -> Self {
        let is_packing = |row: &&Row| {
            let unit = row.expression.linear.first().map_or(0.0, |term| term.1);
            let is_alike = |&(j, a): &(usize, f64)| {
                a == unit && problem.variables[j].integer && domain.interval(j) == Interval::new(0.0, 1.0)
            };
            row.expression.is_linear()
                && row.expression.linear.iter().all(is_alike)
                && if unit > 0.0 { row.upper < 2.0 * unit } else { row.lower > 2.0 * unit }
        };
        let rows =
            problem.rows.iter().filter(is_packing).map(|row| row.expression.variables().collect()).collect();
        let mut loads = vec![0.0; domain.len()];
        for terms in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
            let unit = crate::linalg::largest(terms.coefficients());
            terms.linear.iter().for_each(|&(j, a)| loads[j] += a.abs() / unit);
            terms
                .products
                .iter()
                .for_each(|&(i, j, a)| [i, j].into_iter().for_each(|j| loads[j] += a.abs() / unit));
        }
        Self { rows, loads }
    }

    /// The candidate that shares a packing with the most others of its colour, and that packing.
    pub fn leader(&self, colours: &[u64], is_candidate: impl Fn(usize) -> bool) -> Option<(usize, &[usize])> {
        let (mut best, mut counts) = (((1, f64::INFINITY), None), FxHashMap::<u64, usize>::default());
        for row in &self.rows {
            counts.clear();
            let candidates = || row.iter().copied().filter(|&j| is_candidate(j));
            candidates().for_each(|j| *counts.entry(colours[j]).or_default() += 1);
            let load: f64 = candidates().map(|j| self.loads[j]).sum();
            for j in candidates() {
                let rank = (counts[&colours[j]], load);
                if rank.0 > best.0.0 || rank.0 == best.0.0 && rank.1 > best.0.1 * (1.0 + 1e-9) {
                    best = (rank, Some((j, &row[..])));
                }
            }
        }
        best.1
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
