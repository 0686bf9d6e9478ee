//! The observer that keeps a solve's checkpoint and its proof up to date.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::options::Options;
use crate::outcome::{Outcome, SolveError, Status};
use crate::proof::format::{self, Claim, Finding};
use crate::proof::{Mark, Writer};
use crate::search::checkpoint::{Checkpoint, SavedPart, SavedTrees};
use crate::solve::observers::{Observer, Tree};
use crate::solve::part::Part;
use crate::solve::state::State;

/// Clones share the files, so that another thread can complete them.
#[derive(Clone)]
pub(in crate::solve) struct RunFiles(Arc<Mutex<Files>>);

struct Files {
    options: Options,
    /// The last state of the solve that matches a length of the proof.
    checkpoint: Checkpoint,
    proof: Option<Writer>,
    saved_at: Instant,
    proof_fault: Option<String>,
    checkpoint_fault: Option<String>,
}

pub(in crate::solve) fn not_resumed(path: &Path, cause: impl Display) -> SolveError {
    SolveError::File(format!("cannot resume from {}: {cause}", path.display()))
}

pub(in crate::solve) fn unwritten(path: &Path, cause: &io::Error) -> String {
    format!("cannot write {}: {cause}", path.display())
}

impl RunFiles {
    pub fn open(
        options: &Options,
        proof: Option<Writer>,
        checkpoint: Checkpoint,
    ) -> Result<Self, SolveError> {
        let mut files = Files {
            proof,
            options: Options { start: Vec::new(), ..options.clone() },
            checkpoint,
            saved_at: Instant::now(),
            proof_fault: None,
            checkpoint_fault: None,
        };
        files.mark_proof();
        files.save();
        match files.proof_fault.take().or(files.checkpoint_fault.take()) {
            Some(fault) => Err(SolveError::File(fault)),
            None => Ok(Self(Arc::new(Mutex::new(files)))),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Files> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Completes both files, and tells `outcome` of those that could not be written.
    pub fn close(&self, outcome: &mut Outcome, ray: Option<format::Path>) {
        let mut files = self.lock();
        if outcome.solution.is_some() {
            files.checkpoint.point.clone_from(&outcome.solution);
        }
        files.save();
        let claim = claim(outcome, ray, &files.options);
        if let Some(Err(cause)) = files.proof.take().map(|proof| proof.finish(claim)) {
            files.give_up_proof(&cause);
        }
        outcome
            .write_errors
            .extend([files.checkpoint_fault.take(), files.proof_fault.take()].into_iter().flatten());
    }
}

fn claim(outcome: &Outcome, ray: Option<format::Path>, options: &Options) -> Claim {
    Claim {
        finding: match outcome.status {
            Status::Optimal => Finding::Optimal,
            Status::Infeasible => Finding::Infeasible,
            Status::Unbounded => Finding::Unbounded,
            _ => Finding::Bounded,
        },
        gap: options.gap,
        abs_gap: options.abs_gap,
        feasibility_tolerance: options.feasibility_tolerance,
        bound: outcome.bound,
        point: outcome.objective.zip(outcome.solution.clone()),
        ray,
    }
}

impl Files {
    /// A proof that cannot be written is given up, and the search goes on.
    fn with_proof(&mut self, write: impl FnOnce(&mut Writer) -> io::Result<()>) {
        if let Some(Err(cause)) = self.proof.as_mut().map(write) {
            self.give_up_proof(&cause);
        }
    }

    fn give_up_proof(&mut self, cause: &io::Error) {
        log::warn!("the proof is given up: {cause}");
        self.proof_fault = self.options.proof.as_ref().map(|path| unwritten(path, cause));
        self.proof = None;
        self.mark_proof();
    }

    /// Notes that the proof so far leads exactly to the checkpoint.
    fn mark_proof(&mut self) {
        self.set_mark(self.proof.as_ref().map(|proof| proof.end));
    }

    fn set_mark(&mut self, mark: Option<Mark>) {
        (self.checkpoint.proof_offset, self.checkpoint.proof_checksum) =
            mark.map(|it| (it.offset, it.checksum)).unzip();
    }

    fn saves(&self) -> bool {
        self.options.checkpoint.is_some()
    }

    fn is_due(&self) -> bool {
        self.saves() && self.saved_at.elapsed() >= self.options.checkpoint_interval
    }

    /// After a failure the last checkpoint stays as it is, and the next call tries again.
    fn save(&mut self) {
        let Some(path) = self.options.checkpoint.clone() else { return };
        self.with_proof(Writer::sync);
        self.checkpoint_fault = self.checkpoint.save(&path).err().map(|cause| unwritten(&path, &cause));
        self.saved_at = Instant::now();
    }

    fn save_or_warn(&mut self) {
        let was_sound = self.checkpoint_fault.is_none();
        self.save();
        if let Some(fault) = self.checkpoint_fault.as_ref().filter(|_| was_sound) {
            log::warn!("{fault}; the search goes on");
        }
    }
}

fn saved(part: &Part) -> SavedPart {
    let point = part.incumbent.best().map(|best| best.point);
    SavedPart { bound: part.bound.min(part.incumbent.value()), point, tree: part.resumed_tree.clone() }
}

impl Observer for RunFiles {
    fn proved(&mut self, items: &[u8]) {
        self.lock().with_proof(|proof| proof.append(items));
    }

    fn started_again(&mut self) {
        let mut files = self.lock();
        // The checkpoint goes first, so that at no moment does it point past the end of the proof.
        files.checkpoint.trees = SavedTrees::None;
        let start = files.proof.as_ref().map(|proof| proof.start);
        files.set_mark(start);
        files.save();
        files.with_proof(Writer::start_again);
    }

    fn prepared(&mut self, state: &State) {
        let mut files = self.lock();
        if files.saves() {
            let (trail, parts) = (state.trail.clone(), state.parts.iter().map(saved).collect());
            files.checkpoint.trees = SavedTrees::Parts { bound: state.bound, trail, parts };
            files.checkpoint.nodes = state.total(None).nodes;
            files.mark_proof();
        }
    }

    fn tree_grew(&mut self, state: &State, Tree { part, search, is_worth_resuming, has_ended }: Tree) {
        let mut files = self.lock();
        let is_due = files.is_due();
        if !(is_due || has_ended && files.saves()) {
            return files.with_proof(|proof| proof.append(&search.take_records()));
        }
        // The records support a tally from before them, and the points from after are at least as good
        // as any that closed a node.
        let (tally, (frontier, records)) = (search.tally(), search.snapshot());
        files.with_proof(|proof| proof.append(&records));
        let before = saved(&state.parts[part]);
        if let SavedTrees::Parts { parts, .. } = &mut files.checkpoint.trees {
            let (bound, tree) = (before.bound.max(tally.bound), is_worth_resuming.then_some(frontier));
            parts[part] = SavedPart { bound, tree, ..before };
        }
        files.checkpoint.nodes = state.total(Some((part, &search.tally()))).nodes;
        files.mark_proof();
        if is_due {
            state.points.gather();
            files.checkpoint.point = state.points.best.best().map(|best| best.point);
            files.save_or_warn();
        }
    }
}
