//! What a solve begins with: a fresh rewriting of its model, or the one that a checkpoint was made under.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use super::gap::allowance;
use super::observers::files::{RunFiles, not_resumed, unwritten};
use crate::encoding::{self, Encoder};
use crate::frozen::{self, Reading};
use crate::model::{Formulation, NEGLIGIBLE, Problem, Rule, Slack, most_slack};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::proof::check::{self, Failure, frozen_objective_error};
use crate::proof::format::{Decoder, Encode, Header, Rewriting, fingerprint, frozen_fingerprint};
use crate::proof::{Mark, ROOT_LABEL, Writer};
use crate::reformulation::{StandIn, rewrite};
use crate::search::checkpoint::{Checkpoint, Refusal};

pub(super) struct Opening {
    pub stand_in: Arc<StandIn>,
    pub resumed: Option<Checkpoint>,
    /// `None` if the options name no file to write.
    pub files: Option<RunFiles>,
}

/// How the model becomes its formulation.
enum Way {
    Recorded(Rewriting),
    Frozen(Box<Reading>),
}

/// A file that cannot be used is refused now, before any work. `before_writing` comes before any change to one.
pub(super) fn open(
    problem: &Problem,
    options: &Options,
    before_writing: impl FnOnce(),
) -> Result<Opening, SolveError> {
    let saved = options.resume.as_deref().map(|path| load(path, problem, options)).transpose()?;
    let fresh = || Way::Recorded(rewrite(problem, options.feasibility_tolerance));
    let (way, saved, mark, point) = match saved {
        None => (fresh(), None, None, None),
        Some((way, checkpoint, mark)) => match way.fault(problem, &checkpoint, options) {
            None => (way, Some(checkpoint), mark, None),
            Some(fault) => {
                log::warn!("the search starts again, and keeps only the checkpoint's point: {fault}");
                (fresh(), None, None, checkpoint.point)
            }
        },
    };
    if options.feasibility_tolerance > 0.0
        && let Some(row) = Slack::new(problem, most_slack(options.feasibility_tolerance)).coarse_row()
    {
        log::warn!(
            "row `{}` has numbers that a double holds less exactly than the feasibility tolerance, so a point that \
             satisfies it as written may be missed: scale the row down, or raise the tolerance",
            row.name
        );
    }
    let writes = options.proof.is_some() || options.checkpoint.is_some();
    let start = (writes || point.is_some()).then(|| way.start_of_files(problem, options));
    let stand_in = Arc::new(match way {
        Way::Recorded(rewriting) => StandIn::recorded(problem, rewriting),
        Way::Frozen(reading) => StandIn::frozen(problem, *reading),
    });
    let Some((header, fresh)) = start else { return Ok(Opening { stand_in, resumed: saved, files: None }) };
    let kept = |point: Vec<f64>| Checkpoint {
        point: Some(stand_in.extended(&point[..problem.variables.len()])),
        ..fresh.clone()
    };
    let resumed = saved.or(point.map(kept));
    if !writes {
        return Ok(Opening { stand_in, resumed, files: None });
    }
    before_writing();
    let proof = options.proof.as_deref().map(|path| match mark {
        Some(mark) => Writer::resume(path, &header, mark.offset).map_err(|cause| not_resumed(path, cause)),
        None => Writer::create(path, &header, options.checkpoint.is_some())
            .map_err(|cause| SolveError::File(unwritten(path, &cause))),
    });
    let files = RunFiles::open(options, proof.transpose()?, resumed.clone().unwrap_or(fresh))?;
    Ok(Opening { stand_in, resumed, files: Some(files) })
}

/// The checkpoint with its way, and the end of the part of the proof that leads to it.
fn load(
    path: &Path,
    problem: &Problem,
    options: &Options,
) -> Result<(Way, Checkpoint, Option<Mark>), SolveError> {
    let checkpoint = Checkpoint::load(path).map_err(|cause| not_resumed(path, cause))?;
    let way = Way::of(problem, &checkpoint).map_err(|cause| not_resumed(path, cause))?;
    let Some(proof) = &options.proof else { return Ok((way, checkpoint, None)) };
    let without = || not_resumed(path, "it was saved without a proof, so none can follow");
    let offset = checkpoint.proof_offset.ok_or_else(without)?;
    let mark = own_proof(proof, problem, &checkpoint, offset).map_err(|cause| not_resumed(proof, cause))?;
    Ok((way, checkpoint, Some(mark)))
}

/// To go on with any other proof would spoil it.
fn own_proof(path: &Path, problem: &Problem, checkpoint: &Checkpoint, offset: u64) -> Result<Mark, String> {
    const NOT_OWN: &str = "it is not the proof that the checkpoint was saved with, or it is damaged";
    let open = || File::open(path).map_err(|cause| cause.to_string());
    Decoder::new(open()?)
        .header(problem)
        .map_err(|cause| cause.to_string())?
        .ok_or("it is the proof of another model")?;
    let mark = Mark::of(open()?, offset).map_err(|cause| cause.to_string())?;
    let is_own = match checkpoint.proof_checksum {
        Some(checksum) => checksum == mark.checksum,
        // Versions 1 and 2 hold no checksum, so the checker has to tell.
        None => match check::verify_start(problem, open()?, offset) {
            Ok(open) => checkpoint.open_labels().all(|label| label == ROOT_LABEL || open.contains(&label)),
            Err(Failure::Rejected { reason, .. }) => return Err(format!("{NOT_OWN}: {reason}")),
            Err(Failure::Unreadable(cause)) => return Err(cause),
        },
    };
    if is_own { Ok(mark) } else { Err(NOT_OWN.to_owned()) }
}

fn frozen_name(reading: &Reading) -> u64 {
    let Formulation { sense, variables, objective, rows, .. } = &reading.formulation;
    encoding::fingerprint(Encoder::default().put(sense).put(variables).put(objective).put(rows))
}

impl Way {
    fn of(problem: &Problem, checkpoint: &Checkpoint) -> Result<Self, Refusal> {
        let (count, way) = match &checkpoint.rewriting {
            Some(_) if checkpoint.model != fingerprint(problem) => return Err(Refusal::OtherModel),
            Some(bytes) => {
                let rewriting = Decoder::new(&bytes[..]).rewriting(problem).map_err(|_| Refusal::Damaged)?;
                (problem.variables.len() + rewriting.auxiliaries.len(), Self::Recorded(rewriting))
            }
            None => {
                let reading =
                    frozen::readings(problem).find(|reading| frozen_name(reading) == checkpoint.model);
                let reading = reading.ok_or(Refusal::OtherModel)?;
                (reading.formulation.variables.len(), Self::Frozen(Box::new(reading)))
            }
        };
        if checkpoint.fits(count) { Ok(way) } else { Err(Refusal::Damaged) }
    }

    /// Why a tree that grew this way would not give the right answer.
    fn fault(&self, problem: &Problem, checkpoint: &Checkpoint, options: &Options) -> Option<String> {
        let tolerance = options.feasibility_tolerance;
        let reading = match self {
            Self::Recorded(rewriting) => {
                let suits = Slack::new(problem, rewriting.most_slack).suits(tolerance);
                return (!suits).then(|| "its rows have less slack than this tolerance allows".to_owned());
            }
            Self::Frozen(reading) => reading,
        };
        let has_gap = |rule: &Rule| {
            let Rule::Function { function, .. } = rule else { return false };
            function
                .as_piecewise()
                .is_some_and(|(_, points, has_gaps)| has_gaps && !points.is_sorted_by(|a, b| a.0 < b.0))
        };
        if let Some(constraint) = problem.constructs.constraints.iter().find(|it| has_gap(&it.rule)) {
            return Some(format!("it lets `{}` take the values inside a jump", constraint.name));
        }
        let value = checkpoint.point.as_ref().map_or(0.0, |point| reading.formulation.objective.value(point));
        match frozen_objective_error(problem, reading.keeps_squares, tolerance) {
            Ok(error) if error <= allowance(options, value).max(NEGLIGIBLE) => None,
            Ok(error) => Some(format!(
                "it is about the objective multiplied out, which changes it by up to {error:.3e}"
            )),
            Err(cause) => Some(cause),
        }
    }

    /// A proof's header, and the checkpoint of a search that has not begun.
    fn start_of_files(&self, problem: &Problem, options: &Options) -> (Header, Checkpoint) {
        match self {
            Self::Frozen(reading) => (
                Header::Frozen(frozen_fingerprint(&reading.formulation)),
                Checkpoint::fresh(frozen_name(reading), None),
            ),
            Self::Recorded(rewriting) => {
                let model = fingerprint(problem);
                let run =
                    options.checkpoint.as_ref().map_or(0, |_| RandomState::new().hash_one(SystemTime::now()));
                let header = Header::Recorded { model, run, rewriting: rewriting.clone() };
                (header, Checkpoint::fresh(model, Some(rewriting.to_bytes())))
            }
        }
    }
}
