//! The repair of leaks: a proof that multipliers near the given ones leave exactly zero on the columns that
//! have no bound (Jansson, 2004). The bound then pays for the distance.

use std::collections::{BTreeMap, BTreeSet};

use super::{Certificate, Coordinates, Expansion, Lifting, Origin, anchor_of};
use crate::linalg::{Product, enclose_multipliers};
use crate::model::{Domain, Formulation, Interval};
use crate::proof::format::Column;
use crate::stop::StopSignal;

/// How often the set of columns may grow, as a correction for some can open others.
const MOST_ROUNDS: usize = 4;
const MOST_TERMS: usize = 200_000;

impl Certificate {
    /// A certificate without leaks, if there is one nearby.
    pub fn repaired(
        &self,
        problem: &Formulation,
        lifting: &Lifting,
        domain: &Domain,
        stop: &StopSignal,
    ) -> Option<Self> {
        let anchor = anchor_of(domain);
        let coordinates = Coordinates { problem, lifting, anchor: &anchor };
        let multipliers = with_idle_equalities(self.multipliers.clone()?, problem, domain);
        let (origins, mut guess): (Vec<Origin>, Vec<f64>) = multipliers.into_iter().unzip();
        let sides: Vec<Interval> = origins.iter().map(|origin| origin.sides(problem)).collect();
        let signs: Vec<f64> = guess.iter().map(|multiplier| multiplier.signum()).collect();
        let goal = || self.goal.expanded(self.tangent.as_deref(), coordinates);
        let all = equations(&goal(), &origins, coordinates, domain)?;

        let (mut cancelled, mut leaks) = (BTreeSet::new(), self.leaks.clone());
        let mut weights: Vec<Interval> = guess.iter().copied().map(Interval::point).collect();
        for _ in 0..MOST_ROUNDS {
            let known = cancelled.len();
            let needed =
                all.iter().filter(|(column, terms)| must_vanish(**column, terms, &weights, &leaks, domain));
            cancelled.extend(needed.map(|(column, _)| *column));
            (cancelled.len() > known).then_some(())?;
            let is_free = |k: usize| sides[k].lo == sides[k].hi;
            let equations = |guess: &[f64]| {
                let counts = |term: &Product| term.0.is_none_or(|k| guess[k] != 0.0 || is_free(k));
                cancelled.iter().map(|column| all[column].iter().copied().filter(counts).collect()).collect()
            };
            let turns = |k: usize, weight: Interval| !is_free(k) && (weight * signs[k]).lo < 0.0;
            weights = enclose_multipliers(equations, &mut guess, turns, stop)?;

            let mut rest = goal();
            for (k, &weight) in weights.iter().enumerate().filter(|it| *it.1 != Interval::ZERO) {
                rest.add(-weight, &origins[k], coordinates);
                rest.constant += weight * if signs[k] > 0.0 { sides[k].lo } else { sides[k].hi };
            }
            cancelled.iter().for_each(|&column| rest.remove(column, lifting));
            let mut repaired = Self::of_rest(self.goal, &rest, lifting, domain);
            if repaired.leaks.is_empty() {
                let middles = origins.into_iter().zip(weights).filter(|it| it.1 != Interval::ZERO);
                repaired.multipliers =
                    Some(middles.map(|(origin, weight)| (origin, weight.middle())).collect());
                (repaired.tangent, repaired.cancelled) =
                    (self.tangent.clone(), cancelled.into_iter().collect());
                return Some(repaired);
            }
            leaks = repaired.leaks;
        }
        None
    }
}

/// An equality without a multiplier can take one of either sign.
fn with_idle_equalities(
    mut multipliers: Vec<(Origin, f64)>,
    problem: &Formulation,
    domain: &Domain,
) -> Vec<(Origin, f64)> {
    let mut is_used = vec![false; problem.rows.len()];
    for (origin, _) in &multipliers {
        if let Origin::Row(row) = origin {
            is_used[*row] = true;
        }
    }
    let idle = problem.rows.iter().enumerate().filter(|&(index, row)| {
        let is_open = || row.expression.variables().any(|j| !domain.is_bounded(j));
        !is_used[index] && row.lower == row.upper && row.expression.is_linear() && is_open()
    });
    multipliers.extend(idle.map(|(index, _)| (Origin::Row(index), 0.0)));
    multipliers
}

/// For each column without finite bounds, what is left of it in terms of the multipliers.
fn equations(
    goal: &Expansion<Interval>,
    origins: &[Origin],
    coordinates: Coordinates,
    domain: &Domain,
) -> Option<BTreeMap<Column, Vec<Product>>> {
    let (mut equations, mut count) = (BTreeMap::<_, Vec<_>>::new(), 0);
    let mut add = |sum: &Expansion<Interval>, unknown: Option<usize>, sign: f64| {
        for (column, c) in sum.columns(coordinates.lifting).filter(|it| it.1 != Interval::ZERO) {
            if reach(column, domain).magnitude().is_infinite() {
                equations.entry(column).or_default().push((unknown, c, sign));
                count += 1;
            }
        }
        (count <= MOST_TERMS).then_some(())
    };
    add(goal, None, 1.0)?;
    let mut alone = Expansion::new(coordinates.lifting.len());
    for (k, origin) in origins.iter().enumerate() {
        alone.clear();
        alone.add(1.0.into(), origin, coordinates);
        add(&alone, Some(k), -1.0)?;
    }
    Some(equations)
}

/// The values of a column, whose variables are measured from the anchor.
fn reach((i, partner): Column, domain: &Domain) -> Interval {
    let of = |j: usize| domain.interval(j) - domain.clamp(j, 0.0);
    partner.map_or(of(i), |j| if i == j { of(i).square() } else { of(i) * of(j) })
}

/// Whether what is left of the column makes a variable leak, or would after the least correction.
fn must_vanish(
    column: Column,
    terms: &[Product],
    weights: &[Interval],
    leaks: &[usize],
    domain: &Domain,
) -> bool {
    let left: Interval =
        terms.iter().map(|&(k, c, sign)| c * sign * k.map_or(1.0.into(), |k| weights[k])).sum();
    let is_leak = |j: usize| leaks.binary_search(&j).is_ok();
    left == Interval::ZERO && column.1.is_none() && reach(column, domain) == Interval::WHOLE
        || (is_leak(column.0) || column.1.is_some_and(is_leak))
            && (reach(column, domain) * left).lo.is_infinite()
}
