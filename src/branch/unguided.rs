//! Splits that the relaxed point does not call for.

use std::cmp::Reverse;

use super::eta::{eta, split_at};
use crate::model::Domain;
use crate::node::{Impasse, Split, Step, Verdict};
use crate::structure::{FARTHEST_SPLIT, Model};
use crate::turns::Replicated;

/// Once this many nodes have ended without a finite bound, further ones are given up.
const MOST_BOUNDLESS_NODES: usize = 2000;

fn halve(model: &Model, domain: &Domain, j: usize) -> Split {
    let centre = domain.centre(j);
    let at = if domain.is_bounded(j) { centre } else { eta(domain.interval(j), centre, 1.0) };
    split_at(model, j, at, domain, None)
}

/// A binary that a row multiplies by an unbounded variable. Once it is fixed, its rows are
/// linear and may bound that variable.
fn open_switch(model: &Model, domain: &Domain) -> Option<usize> {
    let products = model.problem.rows.iter().flat_map(|row| &row.expression.products);
    let is_switch = |&(j, other): &(usize, usize)| {
        model.is_integer(j) && domain.width(j) == 1.0 && !domain.is_bounded(other)
    };
    products.flat_map(|&(i, j, _)| [(i, j), (j, i)]).find(is_switch).map(|pair| pair.0)
}

/// For a node with no finite bound: a split of an unbounded interval, or the reason to give up.
/// `leaks` are the variables that voided the bound, and `count` is that of such nodes so far.
pub(super) fn split_open_interval(
    model: &Model,
    domain: &Domain,
    leaks: &[usize],
    count: &Replicated<usize>,
) -> Step<Option<Split>> {
    let urgency = |&j: &usize| {
        let free = domain.lower[j].is_infinite() && domain.upper[j].is_infinite();
        let (leaking, is_factor) =
            (leaks.binary_search(&j).is_ok(), model.nonlinear.binary_search(&j).is_ok());
        (free && leaking, is_factor, free, leaking, Reverse(domain.clamp(j, 0.0).abs().to_bits()))
    };
    let Some(j) = (0..domain.len()).filter(|&j| !domain.is_bounded(j)).max_by_key(urgency) else {
        return Ok(None);
    };
    let is_too_many = count.read(|&count| count >= MOST_BOUNDLESS_NODES);
    count.update(|count| *count += 1);
    if let Some(switch) = open_switch(model, domain).filter(|_| !is_too_many) {
        return Ok(Some(halve(model, domain, switch)));
    }
    if is_too_many || domain.clamp(j, 0.0).abs() >= FARTHEST_SPLIT {
        // The search has no finite bound from here on, whatever the other such nodes would give.
        count.update(|count| *count = MOST_BOUNDLESS_NODES);
        return Err(Verdict::Stuck(Impasse::Unbounded(j)));
    }
    Ok(Some(halve(model, domain, j)))
}

/// Halves a bounded integer. There are only so many such splits, and they lead to boxes that can be settled.
pub(super) fn split_integer(model: &Model, domain: &Domain) -> Option<Split> {
    split_widest(model, domain, model.integers.iter().copied().filter(|&j| domain.is_bounded(j)))
}

/// Halves a factor or an unbounded integer. A smaller box may still cure a subsolver that failed, or whose
/// point is feasible to its tolerance only. Once none is left, a failure on a nonlinear model halves any variable.
pub(super) fn split_factor(model: &Model, domain: &Domain, has_failed: bool) -> Option<Split> {
    let others =
        (0..domain.len()).filter(|&j| has_failed && !model.nonlinear.is_empty() && domain.is_bounded(j));
    split_widest(model, domain, model.nonlinear.iter().chain(&model.integers).copied())
        .or_else(|| split_widest(model, domain, others))
}

/// Halves the variable with the greatest share left of its first interval.
fn split_widest(model: &Model, domain: &Domain, variables: impl Iterator<Item = usize>) -> Option<Split> {
    let share = |j: usize| {
        let first = model.root.width(j);
        if first.is_finite() { domain.width(j) / first } else { domain.width(j) }
    };
    let widest =
        variables.filter(|&j| model.can_split(domain, j)).max_by(|&a, &b| share(a).total_cmp(&share(b)));
    Some(halve(model, domain, widest?))
}

/// Why a node that has no split left is still open.
pub(super) fn impasse(model: &Model, domain: &Domain, was_solved: bool) -> Impasse {
    match model.nonlinear.iter().find(|&&j| !domain.is_bounded(j)) {
        Some(&j) => Impasse::Unbounded(j),
        None if was_solved => Impasse::Rounding,
        None => Impasse::Subsolver,
    }
}
