//! Ways to shrink a node's box.

use super::Layout;
use super::program::Solved;
use crate::bounds::{Context, Node};
use crate::model::{Domain, Interval};

const MONOTONICITY_PASSES: usize = 3;

/// Uses the rows and the objective's slopes. False, with the bound raised, if nothing is left of the box.
///
/// The relaxation's own variables join the node's box here, after those of the problem.
pub(super) fn before_solving(layout: &Layout, node: &mut Node, context: &mut dyn Context) -> bool {
    let (domain, root) = (&mut node.domain, &layout.domain);
    domain.lower.resize(root.len(), f64::NEG_INFINITY);
    domain.upper.resize(root.len(), f64::INFINITY);
    for j in 0..root.len() {
        domain.lower[j] = domain.lower[j].max(root.lower[j]);
        domain.upper[j] = domain.upper[j].min(root.upper[j]);
    }
    if domain.is_empty() {
        node.raise(f64::INFINITY);
        return false;
    }
    if !layout.rows.is_empty() {
        let cutoff = context.cutoff_for_reduction();
        if layout.propagator.run(domain, cutoff, context.stop()).is_err() {
            node.raise(cutoff);
            return false;
        }
    }
    for _ in 0..MONOTONICITY_PASSES {
        if !by_slopes(layout, domain) {
            break;
        }
    }
    true
}

/// Confines each variable that is in no row to its best values, given the others' ranges. True on a change.
fn by_slopes(layout: &Layout, domain: &mut Domain) -> bool {
    let (mut has_changed, linear) = (false, &layout.problem.objective.linear);
    for j in (0..domain.len()).filter(|&j| layout.locks.is_loose(j)) {
        let (old, square) = (domain.interval(j), layout.objective_graph.square(j));
        let partners = layout.objective_graph.partners(j).iter().filter(|partner| partner.0 != j);
        let cost = linear.binary_search_by_key(&j, |term| term.0).map_or(0.0, |index| linear[index].1);
        let slope = partners.map(|&(k, c)| domain.interval(k) * c).sum::<Interval>() + cost;
        let best = if square > 0.0 {
            let vertex = -slope / square * 0.5;
            let is_integer = layout.problem.variables[j].integer;
            if is_integer { Interval::new(vertex.lo.floor(), vertex.hi.ceil()) } else { vertex }
        } else {
            match (Interval::point(old.lo) + old.hi) * square + slope {
                mean if mean.lo >= 0.0 && old.lo.is_finite() => old.lo.into(),
                mean if mean.hi <= 0.0 && old.hi.is_finite() => old.hi.into(),
                Interval::ZERO => Interval::ZERO,
                _ => old,
            }
        };
        (domain.lower[j], domain.upper[j]) = (domain.clamp(j, best.lo), domain.clamp(j, best.hi));
        has_changed |= domain.width(j) < 0.9 * (old.hi - old.lo);
    }
    has_changed
}

/// Removes the values at which a variable's residual alone lifts the bound to the cutoff.
pub(super) fn by_reduced_costs(
    layout: &Layout,
    domain: &mut Domain,
    solved: &Solved,
    context: &mut dyn Context,
) {
    let room = Interval::point(context.cutoff_for_reduction()) - solved.bound;
    if !(room.lo > 0.0 && room.hi < f64::MAX) {
        return;
    }
    for (j, variable) in layout.problem.variables.iter().enumerate() {
        let residual = solved.proof.residuals[j];
        let whole = |value: f64| if variable.integer { value.floor() } else { value };
        if residual.lo > 0.0 {
            domain.upper[j] = domain.clamp(j, whole((room / residual.lo + domain.lower[j]).hi));
        } else if residual.hi < 0.0 {
            domain.lower[j] = domain.clamp(j, -whole((room / -residual.hi - domain.upper[j]).hi));
        }
    }
}
