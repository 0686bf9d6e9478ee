//! Conflicts: the multipliers that closed one node, tried on others before their LP is solved.

use std::collections::VecDeque;

use crate::lifted::{Certificate, Factor, Goal, Origin};
use crate::linalg::{greater, lesser};
use crate::model::Domain;
use crate::node::{Evidence, NodeState, Reason, Step};
use crate::structure::{Model, Structure};

const MOST_CONFLICTS: usize = 50;

/// `constant + slopes` is about what the multipliers prove of the goal.
struct Conflict {
    /// On the model's box.
    global: Certificate,
    constant: f64,
    /// Those of integers come first.
    slopes: Vec<(usize, f64)>,
    integers: usize,
}

#[derive(Default)]
pub(super) struct Conflicts {
    /// The one that was last of use comes first.
    pool: VecDeque<Conflict>,
}

impl Conflict {
    /// What it lacks to close a node with this box, and the most that one integer can add.
    fn room(&self, Domain { lower, upper }: &Domain, cutoff: f64) -> (f64, f64) {
        let ends = |&(j, slope): &(usize, f64)| (slope * lower[j], slope * upper[j]);
        let (of_integers, others) = self.slopes.split_at(self.integers);
        let (mut least, mut widest) = (self.constant, 0.0);
        for (a, b) in of_integers.iter().map(ends) {
            (least, widest) = (least + lesser(a, b), greater((a - b).abs(), widest));
        }
        least += others.iter().map(ends).map(|(a, b)| lesser(a, b)).sum::<f64>();
        (if self.global.goal == Goal::Objective { cutoff } else { 0.0 } - least, widest)
    }
}

/// A factor keeps its node's bound where the model has none. That can be any variable's, as cuts multiply
/// linear ones too.
fn holds_at_every_node(origin: &Origin, Model { problem, root, .. }: &Model) -> bool {
    let holds = |factor: Factor| match factor {
        Factor::Lower { variable, value } => value <= root.lower[variable],
        Factor::Upper { variable, value } => value >= root.upper[variable],
        Factor::RowLower(_) | Factor::RowUpper(_) => true,
    };
    match *origin {
        Origin::Product(first, second) => holds(first) && holds(second),
        Origin::Support(ref support) => {
            support.range.is_none() || support.range == problem.links[support.line.link].arguments(root)
        }
        Origin::Cutoff(_) | Origin::OddCycle(_) | Origin::Disjunctive(_) => false,
        // These rest on the model's box, or on that of the root, where all rounding cuts are made.
        Origin::Sum(_) | Origin::Polar(_) | Origin::Split(_) => true,
        Origin::Row(_)
        | Origin::Multiple { .. }
        | Origin::Tangent { .. }
        | Origin::Square { .. }
        | Origin::Secant { .. }
        | Origin::Definition(_) => true,
    }
}

impl Conflicts {
    /// Keeps what still closes the node once each origin is taken back to the model's own box.
    pub fn learn(&mut self, certificate: &Certificate, structure: &Structure, state: &NodeState) {
        let model = &structure.model;
        if model.integers.is_empty() || state.is_root() || !certificate.cancelled.is_empty() {
            return;
        }
        let Some(mut multipliers) = certificate.multipliers.clone() else { return };
        multipliers.iter_mut().for_each(|(origin, _)| origin.follow(&model.problem.links, &model.root));
        multipliers.retain(|(origin, _)| holds_at_every_node(origin, model));
        let global = Certificate::with_tangent(
            certificate.goal,
            certificate.tangent.clone(),
            multipliers,
            &model.problem,
            &structure.lifting,
            &model.root,
        );
        let (constant, mut slopes) = global.linear_part();
        slopes.sort_by_key(|slope| !model.is_integer(slope.0));
        let integers = slopes.partition_point(|slope| model.is_integer(slope.0));
        let conflict = Conflict { global, constant, slopes, integers };
        if conflict.room(state.domain(), state.cutoff()).0 < 0.0 {
            self.pool.truncate(MOST_CONFLICTS - 1);
            self.pool.push_front(conflict);
        }
    }

    /// Closes the node, or narrows its integers.
    pub fn apply(&mut self, structure: &Structure, state: &mut NodeState) -> Step {
        let model = &structure.model;
        for index in 0..self.pool.len() {
            let (conflict, domain) = (&self.pool[index], state.domain());
            let (room, widest) = conflict.room(domain, state.cutoff());
            let narrows =
                |&&(j, slope): &&(usize, f64)| slope.abs() * domain.width(j) > room + 1e-6 * slope.abs();
            let narrowed = || conflict.slopes[..conflict.integers].iter().filter(narrows);
            if !(room < 0.0 || widest > room && narrowed().next().is_some()) {
                continue;
            }
            let global = &conflict.global;
            // Products gain from the node's box, and a proof needs the multipliers.
            let is_plain = model.is_linear() && !state.is_recorded();
            let certificate = &is_plain.then(|| global.on_part(domain)).flatten().unwrap_or_else(|| {
                let (tangent, multipliers) =
                    (global.tangent.clone(), global.multipliers.clone().unwrap_or_default());
                Certificate::with_tangent(
                    global.goal,
                    tangent,
                    multipliers,
                    &model.problem,
                    &structure.lifting,
                    domain,
                )
            });
            let variables: Vec<usize> = narrowed().map(|it| it.0).collect();
            self.pool.make_contiguous()[..=index].rotate_right(1);
            state.raise(Evidence::Multipliers(certificate))?;
            let cutoff = if certificate.goal == Goal::Objective { state.cutoff_for_reduction() } else { 0.0 };
            for j in variables {
                if let Some(range) = certificate.range_within(j, cutoff) {
                    state.narrow_leniently(j, range, Reason::ReducedCost { certificate, cutoff })?;
                }
            }
        }
        Ok(())
    }
}
