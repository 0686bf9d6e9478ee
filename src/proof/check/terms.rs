//! Why each term is nonnegative, and what it expands to.

use std::collections::HashMap;
use std::rc::Rc;

use super::model::Model;
use super::number::Number;
use super::polynomial::{Affine, Polynomial};
use super::{Checked, cancel, cone, link, require};
use crate::model::{Domain, Interval, Quadratic};
use crate::proof::format::{Corner, Factor, Quantity, Term};

/// By label, expressions that are nonnegative at a node's sought points.
pub(super) type Lemmas = HashMap<u64, Rc<Quadratic>>;

/// Checks that each term times its weight is nonnegative at the sought points of the box. Returns the least
/// cutoff that this assumes: a value that the objective is strictly below at those points.
pub(super) fn check_signs(
    model: &Model,
    domain: &Domain,
    lemmas: &Lemmas,
    terms: &[(f64, Term)],
) -> Checked<f64> {
    let mut cutoff = f64::INFINITY;
    for (place, (weight, term)) in terms.iter().enumerate() {
        require!(
            has_sign(model, domain, lemmas, *weight, term),
            "term {} may be negative on the box",
            place + 1
        )?;
        if let Term::Single(Factor(Quantity::Objective, value)) = term {
            cutoff = cutoff.min(*value);
        }
    }
    Ok(cutoff)
}

/// Whether the term times this weight is nonnegative at the sought points of the box.
pub(super) fn has_sign(model: &Model, domain: &Domain, lemmas: &Lemmas, weight: f64, term: &Term) -> bool {
    let agrees = |weight: f64, factor| (signs(model, domain, factor) * weight.signum()).lo >= 0.0;
    match *term {
        Term::Single(Factor(Quantity::Objective, _)) => weight < 0.0,
        Term::Single(factor) => agrees(weight, factor),
        Term::Product(first, second) => product_holds(model, domain, weight, first, Some(second)),
        Term::Square(..) => weight >= 0.0,
        Term::Cycle(ref corners) => weight >= 0.0 && cycle_holds(domain, corners),
        Term::Polar(ref polar) => {
            polar.axis.iter().all(|&(weight, factor)| agrees(weight, factor))
                && agrees(weight, polar.side)
                && cone::has_sign(model, polar, weight.signum()) == Some(true)
        }
        Term::Lemma(label) => weight >= 0.0 && lemmas.contains_key(&label),
        Term::Line(ref line) => weight >= 0.0 && link::line_holds(&model.problem, domain, line),
        Term::Link(_) => false,
        // These depend on the terms before them, and are tested as they are subtracted.
        Term::Tangent(_) | Term::Cancel(_) => weight == 1.0,
    }
}

/// The range of a factor's sign, within [-1, 1].
fn signs(model: &Model, domain: &Domain, Factor(quantity, value): Factor) -> Interval {
    let (lower, upper) = match quantity {
        Quantity::Objective => (f64::NEG_INFINITY, f64::INFINITY),
        Quantity::Variable(j) => (domain.lower[j], domain.upper[j]),
        Quantity::Row(row) => (model.problem.rows[row].lower, model.problem.rows[row].upper),
    };
    Interval::new(-f64::from(lower < value), f64::from(upper > value))
}

/// As [`signs`], but a linear row also lies within its term-by-term range on the box.
fn signs_on_box(model: &Model, domain: &Domain, factor: Factor) -> Interval {
    let (Factor(Quantity::Row(row), value), own) = (factor, signs(model, domain, factor)) else {
        return signs(model, domain, factor);
    };
    let range = model.problem.rows[row].expression.range(domain);
    Interval::new(if range.lo < value { own.lo } else { 0.0 }, if range.hi > value { own.hi } else { 0.0 })
}

/// Whether the weight times one or two linear factors is nonnegative.
pub(super) fn product_holds(
    model: &Model,
    domain: &Domain,
    weight: f64,
    first: Factor,
    second: Option<Factor>,
) -> bool {
    let is_linear = |factor: Factor| match factor.0 {
        Quantity::Objective => false,
        Quantity::Variable(_) => true,
        Quantity::Row(row) => model.problem.rows[row].expression.is_linear(),
    };
    let is_whole = |quantity| match quantity {
        Quantity::Objective => false,
        Quantity::Variable(j) => model.is_integer(j),
        Quantity::Row(row) => model.is_whole(&model.problem.rows[row].expression.linear),
    };
    let is_like_a_square = |second: Factor| {
        let are_neighbours =
            first.1.fract() == 0.0 && Interval::point(second.1) - first.1 == Interval::point(1.0);
        first.0 == second.0 && (first.1 == second.1 || (are_neighbours && is_whole(first.0)))
    };
    let agree = |signs: fn(&Model, &Domain, Factor) -> Interval| {
        let of_second = second.map_or(1.0.into(), |factor| signs(model, domain, factor));
        (signs(model, domain, first) * of_second * weight.signum()).lo >= 0.0
    };
    is_linear(first)
        && second.is_none_or(is_linear)
        && (agree(signs) || (weight >= 0.0 && second.is_some_and(is_like_a_square)) || agree(signs_on_box))
}

/// Where each `t` is 0 or 1, an even number of a cycle's edges join different values, so with an odd
/// number flipped, some edge counts 1. The sum is linear in each `t`, so this holds in between too.
fn cycle_holds(domain: &Domain, corners: &[Corner]) -> bool {
    let holds_the_box = |&Corner { variable, lower, upper, .. }: &Corner| {
        lower < upper && lower <= domain.lower[variable] && domain.upper[variable] <= upper
    };
    let flips = corners.iter().filter(|corner| corner.flipped).count();
    corners.len() >= 3 && flips % 2 == 1 && corners.iter().all(holds_the_box)
}

/// Subtracts terms that have passed [`check_signs`]. `None` if a tangent or a cancellation does not hold.
pub(super) fn subtract<T: Number>(
    sum: &mut Polynomial<T>,
    model: &Model,
    lemmas: &Lemmas,
    terms: &[(f64, Term)],
) -> Option<()> {
    for (place, (weight, term)) in terms.iter().enumerate() {
        match term {
            Term::Tangent(pivots) => sum.take_tangent(pivots)?,
            Term::Cancel(columns) => cancel::cancel(sum, model, lemmas, &terms[..place], columns)?,
            _ => add(sum, model, lemmas, &T::of(-weight), term)?,
        }
    }
    Some(())
}

/// Adds a multiple of a term. One that depends on the terms before it counts as zero.
pub(super) fn add<T: Number>(
    sum: &mut Polynomial<T>,
    model: &Model,
    lemmas: &Lemmas,
    weight: &T,
    term: &Term,
) -> Option<()> {
    let expression = |quantity| match quantity {
        Quantity::Row(row) => &model.problem.rows[row].expression,
        _ => &model.problem.objective,
    };
    match *term {
        Term::Single(Factor(Quantity::Variable(j), value)) => sum.add_affine(weight, (&[(j, 1.0)], value)),
        Term::Single(Factor(quantity, value)) => sum.add_quadratic(weight, expression(quantity), value),
        Term::Product(first, second) => {
            let alone = [first, second].map(|factor| match factor.0 {
                Quantity::Variable(j) => Some([(j, 1.0)]),
                _ => None,
            });
            let form = |k: usize, quantity| alone[k].as_ref().map_or(&expression(quantity).linear[..], |f| f);
            sum.add_product(weight, (form(0, first.0), first.1), (form(1, second.0), second.1));
        }
        Term::Square(ref form, at) => sum.add_product(weight, (form, at), (form, at)),
        Term::Cycle(ref corners) => add_cycle(sum, weight, corners),
        Term::Polar(ref polar) => cone::add(sum, weight, model, polar)?,
        Term::Lemma(label) => sum.add_quadratic(weight, lemmas.get(&label)?, 0.0),
        Term::Line(line) => {
            let (terms, constant) = line.terms(&model.problem);
            sum.add_affine(weight, (&Vec::from_iter(terms), -constant));
        }
        Term::Tangent(_) | Term::Cancel(_) | Term::Link(_) => {}
    }
    Some(())
}

fn add_cycle<T: Number>(sum: &mut Polynomial<T>, weight: &T, corners: &[Corner]) {
    let width = |corner: &Corner| T::of(corner.upper) - T::of(corner.lower);
    sum.constant += weight.times(corners.iter().filter(|corner| corner.flipped).count() as f64 - 1.0);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let edge = weight.times(if from.flipped { -1.0 } else { 1.0 });
        let first: Affine = (&[(from.variable, 1.0)], from.lower);
        let second: Affine = (&[(to.variable, 1.0)], to.lower);
        sum.add_affine(&(edge.clone() / width(from)), first);
        sum.add_affine(&(edge.clone() / width(to)), second);
        sum.add_product(&(edge.times(-2.0) / width(from) / width(to)), first, second);
    }
}
