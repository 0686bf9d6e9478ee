//! The checker. It shares the written model and the file format with the solver, and believes nothing in the file.
//!
//! The rewriting turns the model into a formulation whose optimum is no greater. Edits turn that into parts whose
//! optima add up to no more than its own, and a tree bounds a part.
//!
//! Suppose that a feasible point beats the proved bound. Call a point *sought* if it is feasible, beats
//! that bound, and, where the variables that no row holds are all bounded, cannot be improved by changing
//! those. Then there is a sought point, and a move of those variables that does not raise the objective
//! leads to another. Each step and split keeps this true: **if a node's box holds a sought point, then so
//! does what is left of it, and the node's bound is at most the objective at each of them.** So some leaf's
//! bound is below the proved bound. But that is the least of the leaves' bounds, so no point beats it.

mod buckets;
mod cancel;
mod cases;
mod cholesky;
mod claim;
mod cone;
mod convex;
mod cube;
mod curve;
mod edit;
mod eliminate;
mod examiner;
mod forest;
mod holds;
mod integers;
mod link;
mod model;
mod node;
mod number;
mod polynomial;
mod range;
mod ray;
mod rewriting;
mod semidefinite;
mod symmetry;
mod terms;

use std::collections::HashSet;
use std::io::Read;

use super::format::{Claim, DecodeError, Decoded, Decoder, Finding, Header, Item, Rewriting};
use super::format::{frozen_fingerprint, malformed};
use crate::frozen::{self, Reading};
use crate::model::{Formulation, NEGLIGIBLE, Problem, Slack};
pub(crate) use examiner::Examiner;
use forest::Forest;
pub(crate) use ray::Ray;
pub(crate) use rewriting::frozen::objective_error as frozen_objective_error;

/// `Err` holds the reason for a rejection.
type Checked<T = ()> = Result<T, String>;

/// A [`Checked`] that fails unless the condition holds. Only then is its reason formatted.
macro_rules! require {
    ($holds:expr, $($reason:tt)+) => {
        if $holds { Ok(()) } else { Err(format!($($reason)+)) }
    };
}
use require;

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

/// How a proof gets from the model to its formulation.
enum Way {
    Recorded(Rewriting, Box<Formulation>),
    Frozen(Box<Reading>),
}

impl From<String> for DecodeError {
    fn from(reason: String) -> Self {
        Self::Malformed(reason)
    }
}

/// Runs a check that keeps the place of the item in hand up to date, and gives that place to its fault.
fn located<T>(check: impl FnOnce(&mut Place) -> Decoded<T>) -> Result<T, Failure> {
    let mut place = Place::default();
    check(&mut place).map_err(|error| match error {
        DecodeError::Unreadable(cause) => Failure::Unreadable(cause),
        DecodeError::Malformed(reason) => Failure::Rejected { reason, place },
    })
}

/// Reads a proof to its end, and checks it against `problem`.
pub(crate) fn verify(problem: &Problem, proof: impl Read) -> Result<Verified, Failure> {
    located(|place| {
        let mut decoder = Decoder::new(proof);
        let way = Way::read(problem, &mut decoder)?;
        let mut forest = Forest::new(way.formulation());
        loop {
            if let Some(claim) = take_item(&mut decoder, &mut forest, place)? {
                return Ok(way.conclude(problem, forest, claim)?);
            }
        }
    })
}

/// Checks the first `length` bytes of a proof, which hold no claim. Returns the labels of the nodes that then lack
/// a record.
pub(crate) fn verify_start(
    problem: &Problem,
    proof: impl Read,
    length: u64,
) -> Result<HashSet<u64>, Failure> {
    located(|place| {
        let mut decoder = Decoder::new(proof.take(length));
        let mut forest = Forest::new(Way::read(problem, &mut decoder)?.formulation());
        while decoder.offset() < length {
            require!(take_item(&mut decoder, &mut forest, place)?.is_none(), "it ends too early")?;
        }
        Ok(forest.open_labels())
    })
}

/// Takes the next edit or the next node's record, or returns the claim.
fn take_item(
    input: &mut Decoder<impl Read>,
    forest: &mut Forest,
    place: &mut Place,
) -> Decoded<Option<Claim>> {
    *place = Place { byte: input.offset(), step: None };
    input.turn_to(forest.problem());
    match input.item()? {
        Item::Part(index) => forest.turn_to(index)?,
        Item::Edit(edit) => forest.edit(edit)?,
        Item::Node(label) => {
            let mut record = forest.open(label)?;
            loop {
                *place = Place { byte: input.offset(), step: Some(record.place()) };
                match input.item()? {
                    Item::Step(step) => record.work.apply(step)?,
                    Item::End(end) => break record.end(end)?,
                    _ => return malformed("a node's record has no end"),
                }
            }
        }
        Item::Step(_) | Item::End(_) => return malformed("a step or an end belongs to no node"),
        Item::Claim(claim) => return Ok(Some(claim)),
    }
    Ok(None)
}

impl Way {
    fn read(problem: &Problem, decoder: &mut Decoder<impl Read>) -> Decoded<Self> {
        let way = match decoder.header(problem)? {
            Some(Header::Recorded { rewriting, .. }) => {
                rewriting::verify(problem, &rewriting)?;
                let formulation = Box::new(rewriting.formulation(problem));
                Some(Self::Recorded(rewriting, formulation))
            }
            Some(Header::Frozen(name)) => frozen::readings(problem)
                .find(|it| frozen_fingerprint(&it.formulation) == name)
                .map(|reading| Self::Frozen(Box::new(reading))),
            None => None,
        };
        way.map_or_else(|| malformed("the proof was written for another model"), Ok)
    }

    fn formulation(&self) -> &Formulation {
        match self {
            Self::Recorded(_, formulation) => formulation,
            Self::Frozen(reading) => &reading.formulation,
        }
    }

    fn conclude(&self, problem: &Problem, mut forest: Forest, claim: Claim) -> Checked<Verified> {
        let ((proved, holder), tolerance) = (forest.conclude(), claim.feasibility_tolerance);
        claim::check_bound(problem.sense, &claim, proved, holder)?;
        let point_in =
            |model: &Problem| claim::check_point(model, self.formulation().variables.len(), &claim);
        let worst_violation = match (self, &claim.ray) {
            (Self::Recorded(Rewriting { most_slack, hints, .. }, _), ray) => {
                let suits = Slack::new(problem, *most_slack).suits(tolerance);
                require!(suits, "its rows have less slack than the rounding of their numbers needs")?;
                let along = |path| Ray { path, hints, doubt: 0.0 }.check(problem, tolerance).map(Some);
                ray.as_ref().map_or_else(|| point_in(problem), along)?
            }
            (Self::Frozen(reading), Some(path)) => {
                // An error in an auxiliary variable may grow along the ray.
                let allowed = if problem.has_constructs() { 0.0 } else { tolerance };
                let ray = Ray { path, hints: &[], doubt: 0.0 };
                let in_formulation = ray.check(&reading.formulation.to_problem(), allowed);
                Some(in_formulation.or_else(|_| ray.check(problem, tolerance))?)
            }
            (Self::Frozen(reading), None) => {
                let error = frozen_objective_error(problem, reading.keeps_squares, tolerance)?;
                let holds = |bound: f64| {
                    error <= claim.abs_gap.max(claim.gap * bound.abs()).max(NEGLIGIBLE)
                        || problem.sense.sign() * bound + error < proved
                };
                require!(
                    claim.finding == Finding::Infeasible || claim.bound.is_none_or(holds),
                    "it is about the objective multiplied out, and the rounding of that changes its value by up \
                     to {error:.3e}, which is more than the gap"
                )?;
                // A run that went on from such a proof has judged its point by the model as it was written.
                point_in(&reading.model).or_else(|_| point_in(problem))?
            }
        };
        claim::check_status(&claim)?;
        Ok(Verified { claim, worst_violation, nodes: forest.counts.nodes, leaves: forest.counts.leaves })
    }
}
