//! The checker. It imports only the model, its stand-in and the file format, and believes nothing in the file.
//!
//! Edits turn the model into parts whose optima add up to no more than its own, and a tree bounds a part.
//!
//! Suppose that a feasible point beats the proved bound. Call a point *sought* if it is feasible, beats
//! that bound, and, where the variables that no row holds are all bounded, cannot be improved by changing
//! those. Then there is a sought point, and a move of those variables that does not raise the objective
//! leads to another. Each step and split keeps this true: **if a node's box holds a sought point, then so
//! does what is left of it, and the node's bound is at most the objective at each of them.** So some leaf's
//! bound is below the proved bound. But that is the least of the leaves' bounds, so no point beats it.

mod cases;
mod cholesky;
mod claim;
mod cone;
mod convex;
mod cube;
mod edit;
mod examiner;
mod forest;
mod model;
mod node;
mod number;
mod polynomial;
mod ray;
mod semidefinite;
mod symmetry;
mod terms;

use std::io::Read;

use super::format::{Claim, DecodeError, Decoder, Header, Item};
use crate::model::Problem;
use crate::reformulation::StandIn;
pub(crate) use examiner::Examiner;
use forest::Forest;
pub(crate) use ray::is_exact_ray;

/// `Err` holds the reason for a rejection.
type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, reason: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(reason()) }
}

/// A claim that holds.
#[derive(Debug)]
pub(crate) struct Verified {
    pub claim: Claim,
    /// The most by which the claim's point, or its ray far out, misses a row, a bound or a whole number.
    pub worst_violation: Option<f64>,
    pub nodes: u64,
    pub leaves: u64,
}

#[derive(Debug)]
pub(crate) enum Failure {
    Unreadable(String),
    Rejected { reason: String, place: Place },
}

/// Where in the file a fault lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// The offset of the item.
    pub byte: u64,
    /// The number of its record and its number in that, both from 1.
    pub step: Option<(u64, u64)>,
}

/// Reads a proof to its end, and checks it against `problem`.
pub(crate) fn verify(problem: &Problem, proof: impl Read) -> Result<Verified, Failure> {
    let mut decoder = Decoder::new(proof, problem);
    let rejected = |reason, place| Failure::Rejected { reason, place };
    let undecoded = |error, place| match error {
        DecodeError::Unreadable(cause) => Failure::Unreadable(cause),
        DecodeError::Malformed(reason) => rejected(reason, place),
    };
    let header = decoder.header().map_err(|error| undecoded(error, Place::default()))?;
    // Where the model's file wrote sums of squares, the proof may keep them.
    let lifted = problem.lifted();
    let mut readings = lifted.iter().chain([problem]).map(|written| (written, StandIn::of(written)));
    let is_named = |(written, stand_in): &(&Problem, Option<StandIn>)| {
        Header::of(stand_in.as_ref().map_or(written, |stand_in| &stand_in.problem)) == header
    };
    let Some((written, stand_in)) = readings.find(is_named) else {
        return Err(rejected("the proof was written for another model".to_owned(), Place::default()));
    };
    let problem = stand_in.as_ref().map_or(written, |stand_in| &stand_in.problem);
    let mut forest = Forest::new(problem);
    loop {
        let place = Place { byte: decoder.offset(), step: None };
        decoder.turn_to(forest.problem());
        let taken = match decoder.item().map_err(|error| undecoded(error, place))? {
            Item::Part(index) => forest.turn_to(index),
            Item::Edit(edit) => forest.edit(edit),
            Item::Node(label) => {
                let mut record = forest.open(label).map_err(|reason| rejected(reason, place))?;
                loop {
                    let place = Place { byte: decoder.offset(), step: Some(record.place()) };
                    match decoder.item().map_err(|error| undecoded(error, place))? {
                        Item::Step(step) => {
                            record.work.apply(step).map_err(|reason| rejected(reason, place))?
                        }
                        Item::End(end) => break record.end(end).map_err(|reason| rejected(reason, place))?,
                        _ => return Err(rejected("a node's record has no end".to_owned(), place)),
                    }
                }
                Ok(())
            }
            Item::Step(_) | Item::End(_) => Err("a step or an end belongs to no node".to_owned()),
            Item::Claim(claim) => {
                return conclude(written, problem, forest, claim).map_err(|reason| rejected(reason, place));
            }
        };
        taken.map_err(|reason| rejected(reason, place))?;
    }
}

/// `problem` is `written`, or its stand-in.
fn conclude(written: &Problem, problem: &Problem, mut forest: Forest, claim: Claim) -> Checked<Verified> {
    let (proved, holder) = forest.conclude();
    claim::check_bound(problem, &claim, proved, holder)?;
    let worst_violation = match &claim.ray {
        // An error in an auxiliary variable may grow along the ray.
        Some(path) if written.has_constructs() => Some(ray::check(problem, path, 0.0)?),
        Some(path) => Some(ray::check(problem, path, claim.feasibility_tolerance)?),
        None => claim::check_point(written, problem.variables.len(), &claim)?,
    };
    claim::check_status(&claim)?;
    Ok(Verified { claim, worst_violation, nodes: forest.counts.nodes, leaves: forest.counts.leaves })
}
