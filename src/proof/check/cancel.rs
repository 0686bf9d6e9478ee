//! Corrects the terms' weights so that chosen coefficients of a polynomial are exactly zero.
//!
//! The corrections solve linear equations, one for each coefficient. Elimination in intervals encloses a solution
//! unless the equations depend on each other, and elimination in fractions finds one if there is any.

use std::collections::BTreeMap;

use super::model::Model;
use super::number::Number;
use super::polynomial::Polynomial;
use super::terms::{self, Lemmas};
use crate::proof::format::{Column, Factor, Quantity, Term};

/// `coefficients . corrections = side`, by the terms' places.
struct Equation<T> {
    coefficients: BTreeMap<usize, T>,
    side: T,
}

/// `sum` is what `terms` have left. `None` unless corrections exist under which each term keeps its sign.
pub(super) fn cancel<T: Number>(
    sum: &mut Polynomial<T>,
    model: &Model,
    lemmas: &Lemmas,
    terms: &[(f64, Term)],
    columns: &[Column],
) -> Option<()> {
    // After a first correction, the weights would no longer be those in `terms`.
    terms.iter().all(|term| !matches!(term.1, Term::Cancel(_))).then_some(())?;
    let domain = sum.domain();
    let holds = |weight: f64, term: &Term| terms::has_sign(model, domain, lemmas, weight, term);
    let equation =
        |&column| (column, Equation { coefficients: BTreeMap::new(), side: sum.coefficient(column) });
    let mut equations: BTreeMap<Column, Equation<T>> = columns.iter().map(equation).collect();
    // How far each weight may move: without limit where the term is zero at the sought points.
    let mut rooms = Vec::new();
    for (place, (weight, term)) in terms.iter().enumerate() {
        let mut alone = Polynomial::new(domain);
        terms::add(&mut alone, model, lemmas, &T::of(1.0), term)?;
        for (column, c) in alone.coefficients().filter(|(_, c)| !c.is_surely_zero()) {
            equations.entry(column).and_modify(|it| _ = it.coefficients.insert(place, c));
        }
        rooms.push(if holds(1.0, term) && holds(-1.0, term) { f64::INFINITY } else { weight.abs() });
    }
    let largest = terms.iter().fold(f64::MIN_POSITIVE, |most, term| term.0.abs().max(most));
    for (place, correction) in solve(equations.into_values().collect(), |place| rooms[place].min(largest))? {
        let (weight, term) = &terms[place];
        let corrected = correction.enclosure() + *weight;
        // A refutation counts on a cutoff's term to be positive.
        let may_vanish = !matches!(term, Term::Single(Factor(Quantity::Objective, _)));
        [corrected.lo, corrected.hi]
            .into_iter()
            .all(|end| end == 0.0 && may_vanish || holds(end, term))
            .then_some(())?;
        terms::add(sum, model, lemmas, &-correction, term)?;
    }
    columns.iter().for_each(|&column| sum.remove(column));
    Some(())
}

/// The nonzero unknowns of a solution. A pivot is the coefficient that is largest times its unknown's `room`.
fn solve<T: Number>(
    mut waiting: Vec<Equation<T>>,
    room: impl Fn(usize) -> f64,
) -> Option<BTreeMap<usize, T>> {
    let mut solved = Vec::new();
    while let Some(shortest) = (0..waiting.len()).min_by_key(|&k| waiting[k].coefficients.len()) {
        let Equation { mut coefficients, side } = waiting.swap_remove(shortest);
        if coefficients.is_empty() && side.is_surely_zero() {
            continue;
        }
        let usable =
            coefficients.iter().filter(|(_, c)| c.is_above_zero() || (-(*c).clone()).is_above_zero());
        let merits = usable.map(|(&place, c)| (place, c.enclosure().magnitude() * room(place)));
        let (pivot, _) = merits.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let divisor = coefficients.remove(&pivot)?;
        for other in &mut waiting {
            let Some(ratio) = other.coefficients.remove(&pivot).map(|c| -c / divisor.clone()) else {
                continue;
            };
            for (&place, c) in &coefficients {
                *other.coefficients.entry(place).or_insert_with(|| T::of(0.0)) += ratio.clone() * c.clone();
            }
            other.coefficients.retain(|_, c| !c.is_surely_zero());
            other.side += ratio * side.clone();
        }
        solved.push((pivot, divisor, Equation { coefficients, side }));
    }
    let mut values: BTreeMap<usize, T> = BTreeMap::new();
    for (pivot, divisor, Equation { coefficients, side }) in solved.into_iter().rev() {
        let known = coefficients.into_iter().filter_map(|(place, c)| Some(c * values.get(&place)?.clone()));
        let value = known.fold(side, |rest, term| rest - term) / divisor;
        values.insert(pivot, value);
    }
    Some(values)
}
