//! The searches of the parts, under one gap and one node limit.

use super::box_bound;
use super::gap::{allowance, is_closed};
use super::part::{Obstacle, Part};
use super::run::Run;
use super::state::State;
use super::tree;
use super::verdict::Conclusion;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::search::{Ending, tie};
use crate::stop::StopReason;

/// Each round after the second halves the parts' gaps.
const MOST_ROUNDS: i32 = 8;
/// Among several parts, one with fewer variables than this is not worth a pool of threads.
const SMALL: usize = 12;

pub(super) fn search_parts(run: &mut Run, state: &mut State) -> Result<Conclusion, SolveError> {
    let conclusion =
        if state.parts.len() == 1 { search_lone_part(run, state)? } else { search_in_rounds(run, state)? };
    if matches!(conclusion, Conclusion::Stopped(_) | Conclusion::Unproven(_)) {
        let unbounded = state.parts.iter_mut().filter(|part| part.bound == f64::NEG_INFINITY);
        unbounded.for_each(|part| box_bound::raise(run, part));
    }
    if matches!(conclusion, Conclusion::Unproven(_)) && run.stop.was_short_of_memory() {
        return Ok(Conclusion::Stopped(StopReason::MemoryLimit));
    }
    Ok(conclusion)
}

fn search_lone_part(run: &mut Run, state: &mut State) -> Result<Conclusion, SolveError> {
    let part = &state.parts[0];
    if part.problem().variables.is_empty() {
        // Presolve has examined every row, unless it was stopped.
        let stopped = || run.stop.reason().cloned().map(Conclusion::Stopped);
        return Ok(verdict(state, run.options).or_else(stopped).unwrap_or(Conclusion::Optimal));
    }
    if part.ray().is_some() {
        return Ok(Conclusion::Unbounded);
    }
    let (node_limit, cutoff) = (state.nodes_left(run.options), state.cutoff_of_part(0));
    let options = Options { node_limit, cutoff, ..run.options.clone() };
    let ending = tree::search(run, state, 0, options, run.link)?;
    Ok(verdict(state, run.options).unwrap_or_else(|| match ending {
        Ending::Proved => Conclusion::Optimal,
        Ending::Stopped(reason) => Conclusion::Stopped(reason),
        Ending::Stuck(_) => unproven(state),
    }))
}

/// The first round bounds only the roots, so that a limit finds a bound on every part. Later rounds
/// search the parts whose gap is above their share.
fn search_in_rounds(run: &mut Run, state: &mut State) -> Result<Conclusion, SolveError> {
    for round in 0..MOST_ROUNDS {
        let shares = shares(state, run.options, 0.5_f64.powi((round - 1).max(0)));
        let is_open =
            |part: &Part| part.obstacle.is_none() && !is_closed(&shares, part.incumbent.value(), part.bound);
        let open: Vec<usize> = (0..state.parts.len()).filter(|&index| is_open(&state.parts[index])).collect();
        let (mut left, mut others_closed) = (state.nodes_left(run.options), true);
        for &index in &open {
            let part = &state.parts[index];
            let (small, before) = (part.problem().variables.len() < SMALL, part.nodes);
            if let Some(conclusion) = (!small).then(|| verdict(state, run.options)).flatten() {
                return Ok(conclusion);
            }
            let root_only = round == 0 && left != Some(0) && !(others_closed && Some(&index) == open.last());
            if root_only && part.resumed_tree.is_some() {
                others_closed = false;
                continue;
            }
            let (node_limit, link) = if root_only { (Some(1), None) } else { (left, run.link) };
            let (threads, cutoff) =
                if small { (1, None) } else { (shares.threads, state.cutoff_of_part(index)) };
            let options = Options { node_limit, threads, cutoff, ..shares.clone() };
            match tree::search(run, state, index, options, link)? {
                Ending::Stopped(StopReason::NodeLimit) if root_only => others_closed = false,
                Ending::Stopped(reason) => {
                    return Ok(verdict(state, run.options).unwrap_or(Conclusion::Stopped(reason)));
                }
                _ if state.parts[index].is_infeasible() => return Ok(Conclusion::Infeasible),
                _ => {}
            }
            left = left.map(|left| left.saturating_sub(state.parts[index].nodes - before));
            run.tick(state);
        }
        if let Some(conclusion) = verdict(state, run.options) {
            return Ok(conclusion);
        }
    }
    Ok(unproven(state))
}

/// Options under which the parts' gaps add up to less than `tightness` times the user's.
fn shares(state: &State, options: &Options, tightness: f64) -> Options {
    let options = Options { start: Vec::new(), priorities: Vec::new(), ..options.clone() };
    if state.parts.iter().any(|part| part.ray().is_some()) {
        // Only a feasible point is missing.
        return Options { abs_gap: f64::MAX, ..options };
    }
    let values = state.parts.iter().map(|part| part.incumbent.value()).filter(|value| value.is_finite());
    let (sum, size) = values.fold((0.0, 0.0), |(sum, size), value: f64| (sum + value, size + value.abs()));
    if (0.0..allowance(&options, sum)).contains(&(sum - state.cutoff)) {
        // The gap would leave it open whether a point beats the cutoff.
        let room = 0.9 * tightness * (sum - state.cutoff).max(tie(&options, state.cutoff));
        return Options { gap: 0.0, abs_gap: room / state.parts.len() as f64, ..options };
    }
    let uncancelled = if size > 0.0 { sum.abs() / size } else { 1.0 };
    Options {
        gap: 0.85 * tightness * uncancelled * options.gap.min(1.0),
        abs_gap: 0.1 * tightness * allowance(&options, sum) / state.parts.len() as f64,
        ..options
    }
}

/// What the parts prove together, if anything.
fn verdict(state: &State, options: &Options) -> Option<Conclusion> {
    if state.parts.iter().any(Part::is_infeasible) {
        return Some(Conclusion::Infeasible);
    }
    if state.cutoff.is_finite() {
        let total = state.total(None);
        if state.is_cut_off(options, total.objective, total.bound) {
            return Some(Conclusion::CutOff);
        }
    }
    if !state.parts.iter().all(Part::has_point) {
        return None;
    }
    if state.parts.iter().any(|part| part.ray().is_some()) {
        return Some(Conclusion::Unbounded);
    }
    let total = state.total(None);
    state.is_settled(options, total.objective, total.bound).then_some(Conclusion::Optimal)
}

/// The reason of the stuck part with the widest gap.
fn unproven(state: &State) -> Conclusion {
    let stuck = state.parts.iter().filter_map(|part| match &part.obstacle {
        Some(Obstacle::Stuck(reason)) => Some((part.incumbent.value() - part.bound, reason.as_str())),
        _ => None,
    });
    let widest = stuck.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, reason)| reason);
    Conclusion::Unproven(
        widest.unwrap_or("the components' values cancel, and rounding error exceeds the gap").to_owned(),
    )
}
