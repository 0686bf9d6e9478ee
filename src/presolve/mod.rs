//! Changes to a minimised problem that keep its optimum.
//!
//! Each reduction states its changes as edits. One trail of them gives the way back for a point, goes
//! into a proof to be checked, and is replayed from a checkpoint and on other ranks.
//!
//! A coefficient changes only where the new one is exact or its error is paid for. Sides and bounds are
//! rounded outwards and the objective's constant downwards, so a bound on the result is one on the original.

mod aggregate;
mod binding;
mod defined;
mod editor;
pub(crate) mod enclose;
mod epigraph;
mod exchange;
mod graph;
mod integers;
mod parallel;
mod postsolve;
mod probing;
mod rotation;
mod scaling;
mod stage;
mod substitute;
mod sums;
mod symmetry;
mod tighten;
mod trail;

use std::sync::Arc;

use crate::analysis::components;
use crate::model::{Domain, Formulation, Quadratic};
use crate::proof::format::{Decoder, Edit, Item};
use crate::stop::StopSignal;
use editor::Editor;
pub(crate) use editor::Infeasible;
pub(crate) use postsolve::Postsolve;
use stage::Stage;
pub(crate) use trail::{Purpose, Trail};

/// Rounds of tightening and substitution, at most.
const MOST_ROUNDS: usize = 6;

/// What is done once to the whole, in this order. Each says whether it has changed anything.
const DEAR_REDUCTIONS: [fn(&mut Editor) -> bool; 5] =
    [rotation::run, symmetry::run, binding::run, probing::run, graph::run];

/// What is done to each component, in this order.
const COMPONENT_REDUCTIONS: [fn(&mut Editor); 4] = [defined::run, exchange::run, scaling::run, sums::run];

/// The problem as a whole, in the variables that it was given with, of which some may be shifted.
pub(crate) struct Whole(Stage);

/// The problem in independent parts, smallest first. Their objectives add up to its own.
pub(crate) struct Division {
    pub components: Vec<Component>,
    pub postsolve: Postsolve,
}

#[derive(Clone)]
pub(crate) struct Component {
    /// For each variable but the introduced ones, its index in the whole.
    pub variables: Vec<usize>,
    /// As it was split off: unscaled, with the whole's own rows and objective.
    pub plain: Arc<Formulation>,
    stage: Stage,
}

impl Whole {
    pub fn new(problem: &Arc<Formulation>) -> Self {
        Self(Stage::new(Arc::clone(problem), None))
    }

    pub fn problem(&self) -> &Arc<Formulation> {
        &self.0.problem
    }

    pub fn postsolve(&self) -> Postsolve {
        Postsolve::new(&self.0.domain, self.0.definitions.clone())
    }

    /// Rows that hold within `tolerance` on fixed variables count as satisfied.
    pub fn reduce(&mut self, tolerance: f64, trail: &mut Trail, stop: &StopSignal) -> Result<(), Infeasible> {
        let Stage { problem, domain, .. } = &self.0;
        // The checker sees these for itself.
        let is_void = |lower: f64, upper: f64| {
            lower > upper + tolerance || lower == f64::INFINITY || upper == f64::NEG_INFINITY
        };
        if domain.is_empty() || problem.rows.iter().any(|row| is_void(row.lower, row.upper)) {
            return Err(Infeasible::default());
        }
        let editor = &mut Editor { stage: &mut self.0, trail, stop };
        integers::shift(editor);
        integers::divide_rows(editor);
        epigraph::run(editor);
        simplify(editor, tolerance)?;
        for reduce in DEAR_REDUCTIONS.iter().take_while(|_| !stop.has_fired()) {
            if reduce(editor) {
                simplify(editor, tolerance)?;
            }
        }
        Ok(())
    }

    /// Splits it into its components, or else keeps it in one part, and reduces each part.
    pub fn divide(self, into_components: bool, trail: &mut Trail, stop: &StopSignal) -> Division {
        let problem = self.problem();
        let lists =
            if into_components { components::find(problem) } else { vec![components::needed(problem)] };
        let mut division = if lists[0].len() == problem.variables.len() {
            // It marks the place from which edits are those of the one part.
            trail.push(None, &Edit::Restart);
            self.undivided()
        } else {
            trail.push(None, &Edit::Split(lists.clone()));
            self.split(lists)
        };
        for component in &mut division.components {
            let editor = &mut Editor { stage: &mut component.stage, trail, stop };
            COMPONENT_REDUCTIONS.iter().take_while(|_| !stop.has_fired()).for_each(|reduce| reduce(editor));
        }
        division
    }

    /// As one part, just as it is.
    pub fn undivided(self) -> Division {
        let (postsolve, variables) = (self.postsolve(), (0..self.0.domain.len()).collect());
        let component = Component { variables, plain: Arc::clone(self.problem()), stage: self.0 };
        Division { components: vec![component], postsolve }
    }

    fn split(self, lists: Vec<Vec<usize>>) -> Division {
        let component = |(index, (problem, variables)): (usize, (Formulation, Vec<usize>))| {
            let plain = Arc::new(problem);
            Component { variables, stage: Stage::new(Arc::clone(&plain), Some(index)), plain }
        };
        let components = self.0.split(&lists).into_iter().zip(lists).enumerate().map(component).collect();
        Division { components, postsolve: Postsolve::new(&self.0.domain, self.0.definitions) }
    }
}

/// The cheap reductions, in rounds.
fn simplify(editor: &mut Editor, tolerance: f64) -> Result<(), Infeasible> {
    for round in 0..MOST_ROUNDS {
        let has_changed = substitute::run(editor) | (round > 0 && aggregate::run(editor));
        if editor.stop.has_fired() || (!has_changed && round > 0) {
            break;
        }
        parallel::run(editor);
        tighten::run(editor, tolerance)?;
    }
    Ok(())
}

impl Division {
    /// Repeats a trail, whatever reductions made it. `None` if it is no trail of this problem.
    pub fn replay(problem: &Arc<Formulation>, bytes: &[u8], purpose: Purpose) -> Option<(Self, Trail)> {
        let (mut decoder, mut whole) = (Decoder::new(bytes), Whole::new(problem));
        let mut next = |problem: &Formulation| {
            decoder.turn_to(problem);
            (decoder.offset() < bytes.len() as u64).then(|| decoder.item().ok())
        };
        let mut division = loop {
            match next(whole.problem()) {
                None | Some(Some(Item::Edit(Edit::Restart))) => break whole.undivided(),
                Some(Some(Item::Edit(Edit::Split(lists)))) => break whole.split(lists),
                Some(Some(Item::Edit(Edit::Introduce(_)))) => return None,
                Some(Some(Item::Edit(edit))) => whole.0.apply(edit)?,
                Some(_) => return None,
            }
        };
        let mut current = 0;
        while let Some(item) = next(division.components.get(current)?.problem()) {
            match item? {
                Item::Part(index) => current = index,
                Item::Edit(Edit::Shift(_)) => return None,
                Item::Edit(edit) => division.components[current].stage.apply(edit)?,
                _ => return None,
            }
        }
        Some((division, Trail::resumed(purpose, bytes.to_vec())))
    }
}

impl Component {
    /// What the search gets.
    pub fn problem(&self) -> &Arc<Formulation> {
        &self.stage.problem
    }

    /// For each variable of the problem, how much of the plain one's it stands for.
    pub fn units(&self) -> &[f64] {
        &self.stage.units
    }

    /// What the problem's last variables are, in terms of those before them.
    pub fn introduced(&self) -> &[Quadratic] {
        &self.stage.introduced
    }

    /// Its number in a proof, if the problem has been split.
    pub fn number(&self) -> Option<usize> {
        self.stage.part
    }

    /// Shrinks the box to `domain` with no reason given, so the trail must not be for a proof.
    pub fn confine(&mut self, domain: &Domain, trail: &mut Trail, stop: &StopSignal) {
        let editor = &mut Editor { stage: &mut self.stage, trail, stop };
        let limits = (0..domain.len()).flat_map(|j| editor.inner_limits(j, domain.interval(j))).collect();
        editor.apply(Edit::Narrow(Vec::new(), limits));
    }

    /// Makes as many infinite ends finite as can be proved of the feasible points whose objective is below
    /// `cutoff`. `centre` should be near those points.
    pub fn enclose(&mut self, cutoff: f64, centre: &[f64], trail: &mut Trail, stop: &StopSignal) {
        enclose::run(&mut Editor { stage: &mut self.stage, trail, stop }, cutoff, centre);
    }
}
