//! The work at a node of the tree: reduce the box, bound it, cut while that pays, and split.

use std::sync::Arc;

use super::cutting::Cutting;
use super::program::{Cut, Solved};
use super::subsolver::{self, Subsolver};
use super::{Layout, McCormick, branching, reduction};
use crate::bounds::{Context, Node, Relaxation, Verdict, WarmState};
use crate::model::Domain;

/// A round of cuts pays if it closes this share of the node's gap.
const PAYING_SHARE: f64 = 0.1;
const PAYING_SHARE_AT_ROOT: f64 = 0.01;
const MOST_CONVEX_ROUNDS: usize = 20;

pub(super) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub(super) struct NodeBound {
    pub shared: Arc<McCormick>,
    pub subsolver: Option<Box<dyn Subsolver>>,
}

/// What a node hands to its subtree.
#[derive(Clone, Default)]
struct Inheritance {
    cuts: Vec<Cut>,
    /// The depth at which disjunctive cuts are tried next, and the pause before that.
    due: u32,
    pause: u32,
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
    let share = if node.depth == 0 { PAYING_SHARE_AT_ROOT } else { knob("PAY", PAYING_SHARE) };
    let mut pays = |cutting: &mut Cutting, round: &dyn Fn(&mut Cutting) -> Option<f64>| {
        context.publish_bound(cutting.bound);
        let gap = context.cutoff() - cutting.bound;
        let scale = if gap.is_finite() { gap } else { cutting.bound.abs() };
        gap > 0.0 && round(cutting).is_some_and(|gain| gain > share * scale)
    };
    for _ in 0..MOST_CONVEX_ROUNDS {
        if !pays(&mut cutting, &|cutting| cutting.convex_round(&stop)) {
            break;
        }
    }
    if node.depth >= state.due {
        let mut has_paid = false;
        while pays(&mut cutting, &|cutting| cutting.disjunctive_round(&stop)) {
            has_paid = true;
        }
        state.pause = if has_paid {
            knob("P0", 1.0) as u32
        } else {
            state.pause.saturating_mul(2).max(knob("P1", 2.0) as u32)
        };
        state.due = node.depth.saturating_add(state.pause);
    }
    node.raise(cutting.bound);
    cutting.drop_slack_cuts();
    node.warm = Some(Arc::new(Inheritance { cuts: cutting.cuts, ..state }));
    if node.bound < context.cutoff() && cutting.solved.is_optimal {
        context.offer(&rounded(layout, &cutting.solved.point));
    }
    cutting.solved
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
