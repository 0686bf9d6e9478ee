//! The bound that a part's box gives by itself. For a single variable that is exact.

use super::part::Part;
use super::run::Run;
use crate::analysis::propagate::quadratic_range;
use crate::model::{Formulation, Quadratic};
use crate::proof::check::Examiner;
use crate::proof::{self, Recorder};

pub(super) fn raise(run: &mut Run, part: &mut Part) {
    let problem = part.problem();
    if !run.is_proved() {
        part.bound = part.bound.max(least(problem));
    } else if part.resumed_tree.is_none() && !run.stop.has_fired() {
        let bound = Examiner::new(problem).floor(&problem.domain(), 1.0, &Quadratic::new(), &[]);
        if bound > part.bound {
            run.prove(&proof::tree_heading(part.component.number(), true));
            run.prove(&Recorder::lone_root(Vec::new(), bound));
            part.bound = bound;
        }
    }
}

pub(super) fn least(problem: &Formulation) -> f64 {
    let (objective, domain) = (&problem.objective, problem.domain());
    if domain.len() != 1 {
        return objective.range(&domain).lo;
    }
    let square = objective.products.first().map_or(0.0, |term| term.2);
    let slope = objective.linear.first().map_or(0.0, |term| term.1);
    (quadratic_range(square, slope, domain.interval(0)) + objective.constant).lo
}
