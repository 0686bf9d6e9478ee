//! A proof that sparse linear equations have a solution near a given point. There may be more unknowns
//! than equations, and equations that depend on the others.
//!
//! If the matrix `M` has `MM'` at least the diagonal `D`, the shortest change that cancels the residuals
//! `r` has a length of at most the square root of `r' inverse(D) r`. An equation that depends on the
//! others is shown to do so exactly, and is then left out.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::definite::{Definiteness, SymmetricEntry};
use super::exact::{Equation, are_zero_sums, exact, is_zero_sum, solve_exactly};
use super::vector::{largest, power_of_two_near};
use crate::model::Interval;
use crate::stop::StopSignal;

/// The most multiplications for `MM'`, and for the null vectors.
const MOST_WORK: usize = 400_000_000;
/// An unknown in more equations than this stays where it is, to keep `MM'` sparse.
const DENSE_COLUMN: usize = 1000;
/// How often multipliers of a wrong sign may be set to zero for a new attempt.
const MOST_ATTEMPTS: usize = 6;

/// `(unknown, a, b)` is `a b` times the unknown, or the constant `a b`. An equation's terms add up to zero. `a` is some
/// number within its interval.
pub(crate) type Product = (Option<usize>, Interval, f64);

/// The terms as plain numbers, if no `a` is in doubt.
fn exactly_known(terms: &[Product]) -> Option<impl Iterator<Item = (Option<usize>, f64, f64)> + Clone> {
    terms.iter().all(|term| term.1.lo == term.1.hi).then(|| terms.iter().map(|&(j, a, b)| (j, a.lo, b)))
}

/// Intervals that hold a solution near `guess`. `None` if there is none, or none could be proved.
fn enclose_solution(equations: &[Vec<Product>], guess: &[f64], stop: &StopSignal) -> Option<Vec<Interval>> {
    let mut solution: Vec<Interval> = guess.iter().copied().map(Interval::point).collect();
    let is_solved = |terms: &&[Product]| {
        exactly_known(terms)
            .is_some_and(|it| is_zero_sum(it.map(|(j, a, b)| [a, b, j.map_or(1.0, |j| guess[j])])))
    };
    for group in linked_groups(equations, guess.len()) {
        if stop.has_fired() {
            return None;
        }
        if !group.iter().all(is_solved) {
            let values =
                System::new(&group, guess).enclose().or_else(|| by_elimination(&group, guess, stop))?;
            values.into_iter().for_each(|(j, value)| solution[j] = value);
        }
    }
    Some(solution)
}

/// As [`enclose_solution`], where the unknowns are multipliers. One that turns to a sign which it `may_not_have`
/// becomes zero in `guess`, and `equations` must then leave it out of the next attempt.
pub(crate) fn enclose_multipliers(
    equations: impl Fn(&[f64]) -> Vec<Vec<Product>>,
    guess: &mut [f64],
    may_not_have: impl Fn(usize, Interval) -> bool,
    stop: &StopSignal,
) -> Option<Vec<Interval>> {
    for _ in 0..MOST_ATTEMPTS {
        let solution = enclose_solution(&equations(guess), guess, stop)?;
        let turned: Vec<usize> = (0..guess.len()).filter(|&k| may_not_have(k, solution[k])).collect();
        if turned.is_empty() {
            return Some(solution);
        }
        turned.into_iter().for_each(|k| guess[k] = 0.0);
    }
    None
}

/// The equations in groups that share no unknown.
fn linked_groups(equations: &[Vec<Product>], unknowns: usize) -> Vec<Vec<&[Product]>> {
    let mut holders = vec![Vec::new(); unknowns];
    for (index, terms) in equations.iter().enumerate() {
        terms.iter().filter_map(|term| term.0).for_each(|j| holders[j].push(index));
    }
    let (mut seen, mut groups) = (vec![false; equations.len()], Vec::new());
    for first in 0..equations.len() {
        let (mut group, mut waiting) = (Vec::new(), vec![first]);
        while let Some(index) = waiting.pop() {
            if !std::mem::replace(&mut seen[index], true) {
                group.push(&equations[index][..]);
                equations[index]
                    .iter()
                    .filter_map(|term| term.0)
                    .for_each(|j| waiting.append(&mut holders[j]));
            }
        }
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}

fn by_elimination(group: &[&[Product]], guess: &[f64], stop: &StopSignal) -> Option<Vec<(usize, Interval)>> {
    let for_the_change = |terms: &&[Product]| {
        let mut equation = Equation { terms: Vec::new(), side: BigRational::default() };
        for (unknown, a, b) in exactly_known(terms)? {
            let coefficient = exact(a) * exact(b);
            equation.side -= &coefficient * exact(unknown.map_or(1.0, |j| guess[j]));
            equation.terms.extend(unknown.map(|j| (j, coefficient)));
        }
        Some(equation)
    };
    (group.iter().map(|terms| terms.len()).sum::<usize>() <= 50_000).then_some(())?;
    let (changes, is_consistent) =
        solve_exactly(group.iter().map(for_the_change).collect::<Option<Vec<_>>>()?, stop)?;
    let enclosed = |(j, change): (usize, BigRational)| {
        let value = change + exact(guess[j]);
        let near = value.to_f64().filter(|near| near.is_finite())?;
        let lo = if exact(near) <= value { near } else { near.next_down() };
        let hi = if exact(near) >= value { near } else { near.next_up() };
        (exact(lo) <= value && value <= exact(hi)).then_some((j, Interval::new(lo, hi)))
    };
    changes.into_iter().map(enclosed).collect::<Option<_>>().filter(|_| is_consistent)
}

/// One group, on unknowns that are numbered from zero.
struct System<'a> {
    equations: &'a [&'a [Product]],
    /// For each equation its coefficients, and its constant.
    rows: Vec<(Vec<(usize, Interval)>, Interval)>,
    /// For each unknown: its index outside, its value, and the unit in which its change is measured.
    /// That is zero if it stays.
    unknowns: Vec<(usize, f64, f64)>,
}

impl<'a> System<'a> {
    fn new(equations: &'a [&'a [Product]], guess: &[f64]) -> Self {
        let (mut places, mut unknowns, mut rows) = (FxHashMap::default(), Vec::new(), Vec::new());
        for terms in equations {
            let (mut row, mut constant) = (Vec::new(), Interval::ZERO);
            for &(unknown, a, b) in *terms {
                let Some(j) = unknown else {
                    constant += a * b;
                    continue;
                };
                let place = *places.entry(j).or_insert_with(|| {
                    unknowns.push((j, guess[j], 0.0));
                    unknowns.len() - 1
                });
                row.push((place, a * b));
            }
            row.sort_by_key(|entry| entry.0);
            row.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { Interval::ZERO };
                next.0 == kept.0
            });
            rows.push((row, constant));
        }
        let mut columns = vec![(0, 0.0_f64); unknowns.len()];
        for (row, _) in &rows {
            let size = largest(row.iter().map(|entry| entry.1.magnitude()));
            row.iter()
                .for_each(|&(k, c)| columns[k] = (columns[k].0 + 1, columns[k].1.max(c.magnitude() / size)));
        }
        for (unknown, (count, size)) in unknowns.iter_mut().zip(columns) {
            unknown.2 = if count > DENSE_COLUMN { 0.0 } else { power_of_two_near(size.max(1e-6)).recip() };
        }
        Self { equations, rows, unknowns }
    }

    fn residual(&self, row: usize) -> Interval {
        let (terms, constant) = &self.rows[row];
        terms.iter().map(|&(k, c)| c * self.unknowns[k].1).sum::<Interval>() + *constant
    }

    /// `MM'` for these rows.
    fn gram(&self, chosen: &[usize]) -> Option<Definiteness> {
        let scaled = |&(k, c): &(usize, Interval)| {
            let c = c * self.unknowns[k].2;
            (k, c.middle(), c.reach_from(c.middle()))
        };
        let mut columns = vec![Vec::new(); self.unknowns.len()];
        // For each entry of the current column: its value, its terms' sizes, and what their doubts add.
        let (mut sums, mut touched) = (vec![None::<[f64; 3]>; chosen.len()], Vec::new());
        let (mut entries, mut work): (Vec<SymmetricEntry>, _) = (Vec::new(), 0);
        for (j, terms) in chosen.iter().map(|&row| &self.rows[row].0).enumerate() {
            for (k, b, b_doubt) in terms.iter().filter(|term| self.unknowns[term.0].2 != 0.0).map(scaled) {
                columns[k].push((j, b, b_doubt));
                work += columns[k].len();
                for &(i, a, a_doubt) in &columns[k] {
                    let sum = sums[i].get_or_insert_with(|| {
                        touched.push(i);
                        [0.0; 3]
                    });
                    sum[0] += a * b;
                    sum[1] += (a * b).abs();
                    sum[2] += a_doubt * (b.abs() + b_doubt) + a.abs() * b_doubt;
                }
            }
            let rounding = (terms.len() + 2) as f64 * f64::EPSILON;
            for i in touched.drain(..) {
                let [value, size, doubt] = sums[i].take()?;
                let error = rounding * size + 1.01 * doubt + f64::MIN_POSITIVE;
                entries.push((i, j, Interval::new(-error, error) + value));
            }
            (work <= MOST_WORK).then_some(())?;
        }
        Definiteness::new(chosen.len(), &entries)
    }

    /// Whether this combination of the equations is exactly zero, whatever the unknowns.
    fn vanishes(&self, combination: &[(usize, f64)]) -> bool {
        let weighted = |&(row, weight): &(usize, f64)| {
            exactly_known(self.equations[row])
                .map(|it| it.map(move |(unknown, a, b)| (unknown, [a, b, weight])))
        };
        let rows: Option<Vec<_>> = combination.iter().map(weighted).collect();
        rows.is_some_and(|rows| are_zero_sums(rows.into_iter().flatten().collect()))
    }

    fn enclose(mut self) -> Option<Vec<(usize, Interval)>> {
        let mut chosen: Vec<usize> = (0..self.rows.len()).collect();
        let mut gram = self.gram(&chosen)?;
        let dependent = gram.dependent_rows()?;
        (dependent.len() * gram.solve_cost() <= MOST_WORK).then_some(())?;
        dependent.iter().for_each(|&row| chosen[row] = usize::MAX);
        for &row in &dependent {
            let combination = gram.null_vector(row)?;
            let is_alone = combination.iter().all(|&(other, _)| other == row || chosen[other] == other);
            (is_alone && self.vanishes(&combination)).then_some(())?;
        }
        for _ in 0..2 {
            self.step_closer(&mut gram);
        }
        if !dependent.is_empty() {
            chosen.retain(|&row| row != usize::MAX);
            gram = self.gram(&chosen)?;
        }
        let shares =
            chosen.iter().zip(gram.spare()?).map(|(&row, spare)| self.residual(row).square() / spare);
        let length = shares.sum::<Interval>().sqrt().hi;
        let around =
            |&(j, value, unit): &(usize, f64, f64)| (j, Interval::new(-length, length) * unit + value);
        length.is_finite().then(|| self.unknowns.iter().map(around).collect())
    }

    /// The shortest change in floating point, after which the intervals have only rounding to cover.
    fn step_closer(&mut self, gram: &mut Definiteness) {
        let mut weights: Vec<f64> = (0..self.rows.len()).map(|row| self.residual(row).middle()).collect();
        gram.solve(&mut weights);
        for ((terms, _), weight) in self.rows.iter().zip(weights) {
            for &(k, c) in terms {
                let (_, value, unit) = &mut self.unknowns[k];
                *value -= weight * c.middle() * *unit * *unit;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn enclose(rows: &[[f64; 3]], guess: [f64; 2]) -> Option<Vec<Interval>> {
        let terms = |&[a, b, side]: &[f64; 3]| {
            vec![(Some(0), a.into(), 1.0), (Some(1), b.into(), 1.0), (None, side.into(), -1.0)]
        };
        enclose_solution(&rows.iter().map(terms).collect::<Vec<_>>(), &guess, &StopSignal::default())
    }

    #[test]
    fn the_intervals_are_narrow_and_hold_the_solution() {
        let regular = [[3.0, 0.0, 1.0], [3.0, 1.0, 3.0]];
        let with_simple_sum = [regular[0], regular[1], [6.0, 1.0, 4.0]];
        let with_long_sum = [regular[0], regular[1], [0.0, 0.123456789, 2.0 * 0.123456789]];
        for rows in [&regular[..], &with_simple_sum, &with_long_sum] {
            let [x, y] = enclose(rows, [0.3, 2.1]).unwrap()[..] else { panic!() };
            assert!((x * 3.0).contains(1.0) && y.contains(2.0) && x.hi - x.lo + y.hi - y.lo < 1e-13);
        }
    }

    #[test]
    fn equations_that_disagree_in_the_last_bit_have_no_solution() {
        assert_eq!(enclose(&[[1.0, 1.0, 0.1], [3.0, 3.0, 0.3]], [0.05, 0.05]), None);
        assert!(enclose(&[[1.0, 1.0, 0.1], [2.0, 2.0, 0.2]], [0.0, 0.0]).is_some());
    }
}
