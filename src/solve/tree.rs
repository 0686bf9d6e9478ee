//! One search of one part.

use std::sync::Arc;

use super::observers::Tree;
use super::part::{Obstacle, relaxation_of};
use super::priorities;
use super::ranks;
use super::ray::Effort;
use super::run::Run;
use super::state::State;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::proof;
use crate::search::cluster::{self, Link};
use crate::search::{self, Ending, Frontier, Search, Task};
use crate::stop::StopReason;

/// The ranks behind `link` take part.
pub(super) fn search(
    run: &mut Run,
    state: &mut State,
    index: usize,
    options: Options,
    link: Option<&dyn Link>,
) -> Result<Ending, SolveError> {
    if let Some(reason) = run.stop.reason() {
        return Ok(Ending::Stopped(reason.clone()));
    }
    let relaxation = match state.parts[index].relaxation.clone() {
        Some(relaxation) => relaxation,
        None => {
            let (problem, whole) = (state.parts[index].problem(), Arc::clone(&state.whole));
            let own = Arc::clone(problem);
            let priorities = priorities::of_part(&state.priorities, &state.parts[index].component);
            let options = Options {
                time_limit: run.stop.remaining(),
                start: Vec::new(),
                priorities,
                ..run.options.clone()
            };
            match run.attend_until_stop(state, problem, move || relaxation_of(&own, &whole, &options)) {
                Ok(relaxation) => relaxation?,
                Err(reason) => return Ok(Ending::Stopped(reason)),
            }
        }
    };
    let part = &mut state.parts[index];
    part.relaxation = Some(Arc::clone(&relaxation));
    let resumed = part.resumed_tree.take();
    let (problem, incumbent) = (Arc::clone(part.problem()), Arc::clone(&part.incumbent));
    let (may_be_unbounded, is_resumed) = (part.has_unbounded_variable(), resumed.is_some());
    run.prove(&proof::tree_heading(part.component.number(), !is_resumed));
    run.tell(|observer| observer.tree_begins(state, index, relaxation.engine()));

    // Its own signal lets a ray end this tree alone.
    let (stop, user_options) = (run.stop.detached(), run.options);
    let find_ray = || {
        may_be_unbounded
            .then(|| state.find_ray(index, &problem, Effort::Thorough, user_options, &stop))
            .flatten()
    };
    let first_engine = relaxation.engine();
    let leader = Arc::clone(&relaxation);
    let next_options = options.clone();
    let others = link.map(|link| (link, ranks::invitation(state, index, &options, &stop)));
    let task = Task { problem: Arc::clone(&problem), relaxation, incumbent, options, stop: stop.clone() };
    let mut ray = None;
    let mut observe = |search: &Search| {
        run.stop.reason().into_iter().for_each(|reason| stop.fire(reason.clone()));
        let tally = search.tally();
        let tree = Tree { part: index, search, is_worth_resuming: true, has_ended: false };
        run.tell(|observer| observer.tree_grew(state, tree));
        run.report(&state.total(Some((index, &tally))));
        if ray.is_none() && search.wants_ray {
            ray = find_ray();
            ray.iter().for_each(|_| stop.fire(StopReason::Interrupted));
        }
    };
    let frontier = resumed.unwrap_or_else(Frontier::root);
    let search = match others {
        Some((link, invitation)) => cluster::run(link, invitation, task, frontier, &mut observe),
        None => search::run(task, frontier, &mut observe),
    };
    let last = search.tally();
    let ending = search.ending(&last);
    // Among several parts, one that is finished is searched again only for a smaller gap, and from its root.
    let is_lone = state.parts.len() == 1;
    let is_worth_resuming = is_lone || matches!(ending, Ending::Stopped(_));
    run.tell(|observer| {
        observer.tree_grew(state, Tree { part: index, search: &search, is_worth_resuming, has_ended: true })
    });
    search.discard();
    if ray.is_none() && matches!(ending, Ending::Stuck(_)) && last.bound == f64::NEG_INFINITY {
        ray = run.attend(state, &problem, find_ray);
    }

    let part = &mut state.parts[index];
    part.bound = part.bound.max(last.bound);
    (part.nodes, part.open_nodes) = (part.nodes + last.nodes, last.open_nodes);
    if let Some(ray) = ray {
        (part.obstacle, part.open_nodes) = (Some(Obstacle::Ray(ray)), 0);
        return Ok(Ending::Proved);
    }
    if ending == Ending::Stopped(StopReason::Interrupted)
        && leader.engine() != first_engine
        && !run.stop.has_fired()
    {
        // The rival has won the race, and starts from the root.
        let node_limit = next_options.node_limit.map(|limit| limit.saturating_sub(last.nodes));
        return self::search(run, state, index, Options { node_limit, ..next_options }, link);
    }
    // A resumed tree may have closed nodes under a larger share of the gap, which is no obstacle yet.
    if let Ending::Stuck(reason) = &ending
        && (is_lone || !is_resumed)
    {
        part.obstacle = Some(Obstacle::Stuck(reason.clone()));
    }
    Ok(ending)
}
