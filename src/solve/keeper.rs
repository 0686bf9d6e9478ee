//! The files that a solve keeps up to date: its checkpoint and its proof.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, SolveError};
use crate::proof::Writer;
use crate::search::checkpoint::Checkpoint;

pub(super) struct Keeper {
    options: Options,
    /// The last state of the search that matches the proof file.
    pub state: Checkpoint,
    proof: Option<Writer>,
    saved_at: Instant,
    proof_fault: Option<String>,
    checkpoint_fault: Option<String>,
}

/// The keeper, for the solve and for its standby.
#[derive(Clone)]
pub(super) struct SharedKeeper(Arc<Mutex<Keeper>>);

impl SharedKeeper {
    /// `None` if the options name no file. A file that cannot be used is refused now, before any work.
    pub fn open(problem: &Problem, options: &Options) -> Result<Option<Self>, SolveError> {
        if options.proof.is_none() && options.checkpoint.is_none() && options.resume.is_none() {
            return Ok(None);
        }
        let state = match &options.resume {
            Some(path) => Checkpoint::load(path, problem).map_err(|cause| not_resumed(path, cause))?,
            None => Checkpoint::fresh(problem),
        };
        let mut keeper = Keeper {
            proof: open_proof(problem, options, &state)?,
            options: Options { start: Vec::new(), ..options.clone() },
            state,
            saved_at: Instant::now(),
            proof_fault: None,
            checkpoint_fault: None,
        };
        keeper.mark_proof();
        keeper.save();
        match keeper.proof_fault.take().or(keeper.checkpoint_fault.take()) {
            Some(fault) => Err(SolveError::File(fault)),
            None => Ok(Some(Self(Arc::new(Mutex::new(keeper))))),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Keeper> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn open_proof(
    problem: &Problem,
    options: &Options,
    state: &Checkpoint,
) -> Result<Option<Writer>, SolveError> {
    let Some(path) = &options.proof else { return Ok(None) };
    let writer = match (&options.resume, state.proof_offset) {
        (None, _) => Writer::create(path, problem).map_err(|cause| SolveError::File(unwritten(path, &cause))),
        (Some(_), Some(offset)) => {
            Writer::resume(path, problem, offset).map_err(|cause| not_resumed(path, cause))
        }
        (Some(checkpoint), None) => {
            Err(not_resumed(checkpoint, "it was saved without a proof, so none can follow"))
        }
    };
    writer.map(Some)
}

fn not_resumed(path: &Path, cause: impl Display) -> SolveError {
    SolveError::File(format!("cannot resume from {}: {cause}", path.display()))
}

fn unwritten(path: &Path, cause: &io::Error) -> String {
    format!("cannot write {}: {cause}", path.display())
}

impl Keeper {
    /// A proof that cannot be written is given up, and the search goes on.
    fn with_proof<T>(&mut self, write: impl FnOnce(&mut Writer, &Options) -> io::Result<T>) -> Option<T> {
        let written = write(self.proof.as_mut()?, &self.options);
        if let (Err(cause), Some(path)) = (&written, &self.options.proof) {
            log::warn!("the proof is given up: {cause}");
            (self.proof, self.proof_fault) = (None, Some(unwritten(path, cause)));
        }
        written.ok()
    }

    pub fn append(&mut self, records: &[u8]) {
        self.with_proof(|proof, _| proof.append(records));
    }

    /// Notes that the proof so far leads exactly to the frontier of `state`.
    pub fn mark_proof(&mut self) {
        if self.saves() {
            self.state.proof_offset = self.with_proof(|proof, _| proof.sync());
        }
    }

    /// Forgets the tree and its proof, and keeps the point.
    pub fn start_again(&mut self, problem: &Problem) {
        let (nodes, point) = (self.state.nodes, self.state.point.take());
        self.state = Checkpoint { nodes, point, ..Checkpoint::fresh(problem) };
        if let Some(path) = self.options.proof.clone() {
            self.with_proof(|proof, _| Writer::create(&path, problem).map(|new| *proof = new));
        }
        self.mark_proof();
        self.save();
    }

    pub fn saves(&self) -> bool {
        self.options.checkpoint.is_some()
    }

    pub fn is_due(&self) -> bool {
        self.saves() && self.saved_at.elapsed() >= self.options.checkpoint_interval
    }

    /// After a failure the last checkpoint stays as it is, and the next call tries again.
    pub fn save(&mut self) {
        let Some(path) = &self.options.checkpoint else { return };
        self.checkpoint_fault = self.state.save(path).err().map(|cause| unwritten(path, &cause));
        self.saved_at = Instant::now();
    }

    pub fn save_or_warn(&mut self) {
        let was_sound = self.checkpoint_fault.is_none();
        self.save();
        if let Some(fault) = self.checkpoint_fault.as_ref().filter(|_| was_sound) {
            log::warn!("{fault}; the search goes on");
        }
    }

    /// Completes both files, and tells `outcome` of those that could not be written.
    pub fn close(&mut self, outcome: &mut Outcome) {
        if outcome.solution.is_some() {
            self.state.point.clone_from(&outcome.solution);
        }
        self.save();
        self.with_proof(|proof, options| proof.finish(outcome, options));
        outcome
            .write_errors
            .extend([self.checkpoint_fault.take(), self.proof_fault.take()].into_iter().flatten());
    }
}
