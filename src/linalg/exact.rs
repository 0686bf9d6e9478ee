//! Sparse elimination in rational numbers, which gives up when the numbers grow too long.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::vector::largest;
use crate::model::Interval;
use crate::stop::StopSignal;

/// The work that one elimination may take: about a third of a second.
const BUDGET: u64 = 30_000_000;
/// A pivot is at least this share of the largest coefficient of its equation, to keep the solution short.
const PIVOT_SHARE: f64 = 0.01;

/// Zero for a value that is not finite.
pub(crate) fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap_or_default()
}

/// Whether the products of the factors add up to zero exactly.
pub(super) fn is_zero_sum(terms: impl Iterator<Item = [f64; 3]> + Clone) -> bool {
    let sum: Interval = terms.clone().map(|[a, b, c]| Interval::point(a) * b * c).sum();
    let exactly = || terms.map(|[a, b, c]| exact(a) * exact(b) * exact(c)).sum::<BigRational>().is_zero();
    sum == Interval::ZERO || sum.contains(0.0) && exactly()
}

/// Whether [`is_zero_sum`] holds for the terms of each key.
pub(crate) fn are_zero_sums<K: Ord + Copy>(mut terms: Vec<(K, [f64; 3])>) -> bool {
    terms.sort_by_key(|term| term.0);
    terms.chunk_by(|a, b| a.0 == b.0).all(|terms| is_zero_sum(terms.iter().map(|term| term.1)))
}

/// Counts the work of forming numbers. Their greatest common divisors take most of it.
pub(super) struct Effort<'a> {
    spent: u64,
    stop: &'a StopSignal,
}

impl<'a> Effort<'a> {
    pub fn new(stop: &'a StopSignal) -> Self {
        Self { spent: 0, stop }
    }

    pub fn pay_for(&mut self, value: &BigRational) -> Option<()> {
        let bits = value.numer().bits() + value.denom().bits();
        self.spent += 50 + bits * (4 + bits / 256);
        (self.spent <= BUDGET).then_some(())
    }

    pub fn may_go_on(&self) -> Option<()> {
        (!self.stop.has_fired()).then_some(())
    }
}

/// `terms . x = side`. An unknown may come more than once.
pub(crate) struct Equation {
    pub terms: Vec<(usize, BigRational)>,
    pub side: BigRational,
}

pub(super) type SparseRow = BTreeMap<usize, BigRational>;

/// The nonzero values in a solution of a largest independent set of the equations, and whether the others
/// hold there too. `None` if that takes too long.
pub(crate) fn solve_exactly(
    equations: impl IntoIterator<Item = Equation>,
    stop: &StopSignal,
) -> Option<(SparseRow, bool)> {
    let (mut rows, mut sides) = (Vec::new(), Vec::new());
    let mut holders: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for Equation { terms, side } in equations {
        let mut row = SparseRow::new();
        terms.into_iter().for_each(|(j, coefficient)| *row.entry(j).or_default() += coefficient);
        row.retain(|_, coefficient| !coefficient.is_zero());
        row.keys().for_each(|&j| _ = holders.entry(j).or_default().insert(rows.len()));
        rows.push(row);
        sides.push(side);
    }
    let mut waiting: BTreeSet<_> = rows.iter().map(SparseRow::len).zip(0..).collect();
    let (mut solved, mut is_consistent, mut effort) = (Vec::new(), true, Effort::new(stop));
    while let Some((_, index)) = waiting.pop_first() {
        effort.may_go_on()?;
        let (mut row, side) = (std::mem::take(&mut rows[index]), std::mem::take(&mut sides[index]));
        row.keys().for_each(|&j| _ = holders.entry(j).or_default().remove(&index));
        let Some((pivot, divisor)) = choose_pivot(&row, &holders).and_then(|pivot| row.remove_entry(&pivot))
        else {
            is_consistent &= side.is_zero();
            continue;
        };
        for other in holders.remove(&pivot)? {
            waiting.remove(&(rows[other].len(), other));
            let ratio = rows[other].remove(&pivot)? / &divisor;
            for (&j, coefficient) in &row {
                let entry = rows[other].remove(&j).unwrap_or_default() - &ratio * coefficient;
                effort.pay_for(&entry)?;
                if entry.is_zero() {
                    holders.entry(j).or_default().remove(&other);
                } else {
                    holders.entry(j).or_default().insert(other);
                    rows[other].insert(j, entry);
                }
            }
            sides[other] -= ratio * &side;
            effort.pay_for(&sides[other])?;
            waiting.insert((rows[other].len(), other));
        }
        solved.push((pivot, divisor, row, side));
    }
    let mut values = SparseRow::new();
    for (pivot, divisor, row, mut side) in solved.into_iter().rev() {
        for term in row.iter().filter_map(|(j, coefficient)| Some(coefficient * values.get(j)?)) {
            side -= term;
            effort.pay_for(&side)?;
        }
        if !side.is_zero() {
            values.insert(pivot, side / divisor);
        }
    }
    Some((values, is_consistent))
}

/// Of the large coefficients, the one whose unknown is in the fewest other equations.
fn choose_pivot(row: &SparseRow, holders: &BTreeMap<usize, BTreeSet<usize>>) -> Option<usize> {
    let sizes: Vec<_> =
        row.iter().map(|(&j, value)| (j, value.to_f64().map_or(f64::MAX, f64::abs))).collect();
    let least = PIVOT_SHARE * largest(sizes.iter().map(|size| size.1));
    sizes.into_iter().filter(|size| size.1 >= least).map(|size| size.0).min_by_key(|j| holders[j].len())
}

/// Whether the symmetric matrix with these entries, each given once, is positive semidefinite. `None` if
/// it takes too long to tell.
pub(crate) fn is_semidefinite(
    order: usize,
    entries: &[(usize, usize, f64)],
    stop: &StopSignal,
) -> Option<bool> {
    let mut effort = Effort { spent: 100 * entries.len() as u64, stop };
    effort.pay_for(&BigRational::zero())?;
    let (mut rows, mut diagonal) = (vec![SparseRow::new(); order], vec![BigRational::zero(); order]);
    for &(i, j, value) in entries.iter().filter(|entry| entry.2 != 0.0) {
        if i == j {
            diagonal[j] = exact(value);
        } else {
            rows[i].insert(j, exact(value));
            rows[j].insert(i, exact(value));
        }
    }
    let mut waiting: BTreeSet<_> = rows.iter().map(SparseRow::len).zip(0..).collect();
    while let Some((_, k)) = waiting.pop_first() {
        effort.may_go_on()?;
        let (row, pivot) = (std::mem::take(&mut rows[k]), std::mem::take(&mut diagonal[k]));
        if pivot.is_negative() || (pivot.is_zero() && !row.is_empty()) {
            return Some(false);
        }
        row.keys().for_each(|&i| _ = waiting.remove(&(rows[i].len(), i)));
        for (&i, value) in &row {
            let ratio = value / &pivot;
            rows[i].remove(&k);
            diagonal[i] -= &ratio * value;
            effort.pay_for(&diagonal[i])?;
            if diagonal[i].is_negative() {
                return Some(false);
            }
            for (&j, other) in row.range(..i) {
                let entry = rows[i].remove(&j).unwrap_or_default() - &ratio * other;
                effort.pay_for(&entry)?;
                rows[j].remove(&i);
                if !entry.is_zero() {
                    rows[j].insert(i, entry.clone());
                    rows[i].insert(j, entry);
                }
            }
        }
        waiting.extend(row.keys().map(|&i| (rows[i].len(), i)));
    }
    Some(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dependent_equations_are_told_from_contradictory_ones() {
        let equation = |a: f64, b: f64, side: f64| Equation {
            terms: vec![(0, exact(a)), (4, exact(b))],
            side: exact(side),
        };
        for (last_side, is_consistent) in [(4.0, true), (4.0_f64.next_up(), false)] {
            let system = [equation(1.0, 1.0, 3.0), equation(1.0, -1.0, 1.0), equation(2.0, 0.0, last_side)];
            let (values, holds) = solve_exactly(system, &StopSignal::default()).unwrap();
            assert_eq!(holds, is_consistent);
            assert!(!holds || values == [(0, exact(2.0)), (4, exact(1.0))].into());
        }
    }

    #[test]
    fn the_last_bit_decides_semidefiniteness() {
        let pair =
            |last: f64| is_semidefinite(2, &[(0, 0, 1.0), (0, 1, 3.0), (1, 1, last)], &StopSignal::default());
        assert_eq!((pair(9.0), pair(9.0_f64.next_down())), (Some(true), Some(false)));
        assert!(is_zero_sum([[0.1, 0.3, 1.0], [0.3, 0.1, -1.0]].into_iter()));
        assert!(!is_zero_sum([[0.1, 3.0, 1.0], [0.3, 1.0, -1.0]].into_iter()));
    }
}
