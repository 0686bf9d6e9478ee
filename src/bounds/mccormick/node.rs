//! The work at a node of the tree: reduce the box, bound it, cut while that pays, and split.

use std::sync::Arc;

use super::cutting::Cutting;
use super::program::{Cut, Solved};
use super::subsolver::{self, Subsolver};
use super::{Layout, McCormick, branching, reduction};
use crate::bounds::{Context, Node, Relaxation, Verdict, WarmState};
use crate::model::Domain;

/// A round of semidefinite cuts pays if it closes this share of the node's gap. So does a round of
/// disjunctive cuts at the root, which the whole tree inherits.
const PAYING_SHARE: f64 = 0.05;
const MOST_CONVEX_ROUNDS: usize = 20;
/// A disjunctive round costs many nodes' time. Below the root, it pays where this many should close the node.
const CLOSING_ROUNDS: f64 = 2.0;

pub(super) struct NodeBound {
    pub shared: Arc<McCormick>,
    pub subsolver: Option<Box<dyn Subsolver>>,
}

/// What a node hands to its subtree.
#[derive(Clone, Default)]
struct Inheritance {
    cuts: Vec<Cut>,
    /// What disjunctive rounds have lately gained, as a share of the products' weighted error.
    recent_yield: f64,
}

impl WarmState for Inheritance {
    fn bytes(&self) -> usize {
        self.cuts.iter().map(|cut| size_of_val(cut.terms.as_slice())).sum()
    }
}

impl Relaxation for NodeBound {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let layout = self.shared.layout(context.stop());
        let subsolver = self.subsolver.get_or_insert_with(|| subsolver::for_layout(layout));
        if !reduction::before_solving(layout, node, context) {
            return Verdict::Closed;
        }
        let solved = cut(layout, node, &mut **subsolver, context);
        if node.bound >= context.cutoff() {
            return Verdict::Closed;
        }
        if context.stop().has_fired() {
            return Verdict::Interrupted;
        }
        reduction::by_reduced_costs(layout, &mut node.domain, &solved, context);
        branching::choose(layout, node, &solved)
    }
}

/// Raises the node's bound with inherited cuts and new ones, and leaves the binding ones to its children.
fn cut(layout: &Layout, node: &mut Node, subsolver: &mut dyn Subsolver, context: &mut dyn Context) -> Solved {
    let (stop, domain) = (context.stop().clone(), node.domain.clone());
    let mut state = node.warm_as::<Inheritance>().as_deref().cloned().unwrap_or_default();
    let mut cutting = Cutting::start(layout, &domain, std::mem::take(&mut state.cuts), subsolver, &stop);
    node.raise(cutting.bound);
    if node.bound < context.cutoff() {
        suggest(layout, node, &cutting.solved, context);
    }
    for _ in 0..MOST_CONVEX_ROUNDS {
        let gap = gap(&cutting, context);
        if gap <= 0.0 || !cutting.convex_round(&stop).is_some_and(|gain| gain > PAYING_SHARE * gap) {
            break;
        }
    }
    if layout.disjunctive_cuts.is_some() {
        cut_disjunctively(layout, &mut cutting, &mut state.recent_yield, node.depth == 0, context);
    }
    node.raise(cutting.bound);
    cutting.drop_slack_cuts();
    node.warm = Some(Arc::new(Inheritance { cuts: cutting.cuts, ..state }));
    if node.bound < context.cutoff() && cutting.solved.is_optimal {
        context.offer(&rounded(layout, &cutting.solved.point));
    }
    cutting.solved
}

fn cut_disjunctively(
    layout: &Layout,
    cutting: &mut Cutting,
    recent_yield: &mut f64,
    is_root: bool,
    context: &mut dyn Context,
) {
    let mut is_paying = is_root;
    loop {
        let gap = gap(cutting, context);
        let error: f64 = branching::weighted_errors(layout, &cutting.solved).map(|product| product.2).sum();
        if !(gap > 0.0 && error > 0.0 && (is_paying || CLOSING_ROUNDS * *recent_yield * error >= gap)) {
            return;
        }
        let gain = cutting.disjunctive_round(context.stop());
        *recent_yield = 0.5 * (*recent_yield + gain.unwrap_or(0.0) / error);
        let Some(gain) = gain else { return };
        is_paying = is_root && gain > PAYING_SHARE * gap;
    }
}

/// Publishes the bound, and gives its distance to the cutoff. Without a cutoff, the bound's size stands in.
fn gap(cutting: &Cutting, context: &mut dyn Context) -> f64 {
    context.publish_bound(cutting.bound);
    match context.cutoff() {
        cutoff if cutting.bound >= cutoff => 0.0,
        f64::INFINITY => cutting.bound.abs().max(f64::MIN_POSITIVE),
        cutoff => cutoff - cutting.bound,
    }
}

fn suggest(layout: &Layout, node: &Node, solved: &Solved, context: &mut dyn Context) {
    let (visible, Domain { lower, upper }) = (layout.visible, &node.domain);
    let domain = Domain { lower: lower[..visible].to_vec(), upper: upper[..visible].to_vec() };
    context.suggest(&solved.point[..visible], &Node { domain, ..node.clone() });
}

fn rounded(layout: &Layout, point: &[f64]) -> Vec<f64> {
    let values = layout.problem.variables[..layout.visible].iter().zip(point);
    values.map(|(variable, &value)| if variable.integer { value.round() } else { value }).collect()
}
