//! The simplex method in rational numbers, with Bland's rule. It gives up when the numbers grow too long.
//!
//! Variables, rows and the objective are all *quantities* between two ends, as in Dutertre and de Moura (2006).

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::exact::{Effort, SparseRow, exact};
use crate::model::Interval;
use crate::stop::StopSignal;

pub(crate) struct ExactSolution {
    /// A minimiser and its value, unless no point is feasible.
    pub optimum: Option<(Vec<BigRational>, BigRational)>,
    /// By row: positive for its lower side, negative for its upper. They prove the value, or else that
    /// there is no point.
    pub multipliers: SparseRow,
}

struct Tableau<'a> {
    ends: Vec<Interval>,
    values: Vec<BigRational>,
    /// Each basic quantity as a sum of the others.
    basic: BTreeMap<usize, SparseRow>,
    effort: Effort<'a>,
}

/// `None` if the LP is unbounded, or takes too long. No interval may be empty.
pub(crate) fn minimize_exactly(
    costs: SparseRow,
    bounds: Vec<Interval>,
    rows: Vec<(SparseRow, Interval)>,
    stop: &StopSignal,
) -> Option<ExactSolution> {
    let (columns, objective) = (bounds.len(), bounds.len() + rows.len());
    let values = bounds.iter().map(|ends| exact(ends.lo.max(0.0).min(ends.hi))).collect();
    let mut tableau = Tableau { ends: bounds, values, basic: BTreeMap::new(), effort: Effort::new(stop) };
    for (row, sides) in rows.into_iter().chain([(costs, Interval::WHOLE)]) {
        row.values().try_for_each(|a| tableau.effort.pay_for(a))?;
        tableau.values.push(row.iter().map(|(&j, a)| a * &tableau.values[j]).sum());
        tableau.basic.insert(tableau.ends.len(), row);
        tableau.ends.push(sides);
    }
    let (last, rises) = tableau.run(objective)?;
    let identity = tableau.basic[&last].iter().map(|(&k, a)| (k, -a)).chain([(last, BigRational::one())]);
    let of_rows = identity.filter(|term| (columns..objective).contains(&term.0));
    let multipliers =
        of_rows.map(|(k, weight)| (k - columns, if rises { weight } else { -weight })).collect();
    let optimum =
        (last == objective).then(|| (tableau.values[..columns].to_vec(), tableau.values[objective].clone()));
    Some(ExactSolution { optimum, multipliers })
}

impl Tableau<'_> {
    /// Ends with a quantity that cannot move as it should, and whether that is upwards: one outside its
    /// ends, or else the objective.
    fn run(&mut self, objective: usize) -> Option<(usize, bool)> {
        loop {
            self.effort.may_go_on()?;
            let mut wishes = self.basic.keys().flat_map(|&k| [(k, true), (k, false)]);
            let outside = wishes.find(|&(k, rises)| self.room(k, !rises).is_some_and(|it| it.is_negative()));
            let (target, rises) = outside.unwrap_or((objective, false));
            let mut moves = self.basic[&target].iter().map(|(&k, a)| (k, a.is_positive() == rises));
            let Some((entering, up)) =
                moves.find(|&(k, up)| self.room(k, up).is_none_or(|it| it.is_positive()))
            else {
                return Some((target, rises));
            };
            let (length, leaving) = match outside {
                Some(_) => ((self.room(target, !rises)? / &self.basic[&target][&entering]).abs(), target),
                None => self.longest_step(entering, up)?,
            };
            self.shift(entering, if up { length } else { -length })?;
            if leaving != entering {
                self.pivot(leaving, entering)?;
            }
        }
    }

    /// The distance to an end that is finite. It is negative beyond that end.
    fn room(&self, k: usize, up: bool) -> Option<BigRational> {
        let room =
            BigRational::from_float(if up { self.ends[k].hi } else { self.ends[k].lo })? - &self.values[k];
        Some(if up { room } else { -room })
    }

    /// How far `entering` can move, and the first quantity that stops it there.
    fn longest_step(&self, entering: usize, up: bool) -> Option<(BigRational, usize)> {
        let limits = self.basic.iter().filter_map(|(&k, row)| {
            let rate = row.get(&entering)?;
            Some((self.room(k, rate.is_positive() == up)? / rate.abs(), k))
        });
        limits.chain(self.room(entering, up).map(|room| (room, entering))).min()
    }

    fn shift(&mut self, entering: usize, step: BigRational) -> Option<()> {
        for (&k, row) in &self.basic {
            if let Some(rate) = row.get(&entering) {
                self.values[k] += rate * &step;
            }
            self.effort.pay_for(&self.values[k])?;
        }
        self.values[entering] += step;
        Some(())
    }

    fn pivot(&mut self, leaving: usize, entering: usize) -> Option<()> {
        let mut solved = self.basic.remove(&leaving)?;
        let divisor = -solved.remove(&entering)?;
        solved.insert(leaving, -BigRational::one());
        solved.values_mut().for_each(|a| *a /= &divisor);
        for row in self.basic.values_mut() {
            let Some(rate) = row.remove(&entering) else { continue };
            for (&k, a) in &solved {
                let entry = row.remove(&k).unwrap_or_default() + &rate * a;
                self.effort.pay_for(&entry)?;
                row.extend((!entry.is_zero()).then_some((k, entry)));
            }
        }
        self.basic.insert(entering, solved);
        Some(())
    }
}
