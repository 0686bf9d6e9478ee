//! The deletion filter (Chinneck, 1991): what the conflict can do without is left out, many members at a time.

use super::inquiry::{Inquiry, Verdict};
use crate::model::Member;

/// Without a node limit, a pass ends once undecided trials have used the nodes of this many.
const MOST_WASTED_TRIALS: u64 = 4;

pub(super) fn filter(inquiry: &mut Inquiry) {
    // The bounds go last, since a nonlinear term is hard to refute without them.
    pass(inquiry, |member| !matches!(member, Member::Bound(..)));
    pass(inquiry, |member| matches!(member, Member::Bound(..)));
    // What was too hard in a large conflict may be easy in a small one.
    pass(inquiry, |_| true);
}

/// Tries each member that is `chosen`, in groups that grow while they can go and shrink while they cannot.
fn pass(inquiry: &mut Inquiry, chosen: impl Fn(&Member) -> bool) {
    let mut open: Vec<Member> = inquiry.conflict().iter().copied().filter(chosen).collect();
    let (mut size, mut wasted) = (open.len().div_ceil(2), 0);
    let most_wasted = match inquiry.options.node_limit {
        Some(_) => u64::MAX,
        None => MOST_WASTED_TRIALS * inquiry.nodes_per_trial(),
    };
    while wasted < most_wasted && !inquiry.stop.has_fired() {
        open.retain(|&it| !inquiry.is_needed(it) && inquiry.conflict().binary_search(&it).is_ok());
        if open.is_empty() {
            return;
        }
        size = size.min(open.len());
        let group = &open[open.len() - size..];
        let rest = inquiry.conflict().iter().copied().filter(|it| group.binary_search(it).is_err());
        match inquiry.test(rest.collect()) {
            Verdict::Conflicts => size *= 2,
            verdict => {
                if let Verdict::Undecided(nodes) = verdict {
                    wasted += nodes;
                }
                if size == 1 {
                    open.pop();
                }
                size = size.div_ceil(2);
            }
        }
    }
}
