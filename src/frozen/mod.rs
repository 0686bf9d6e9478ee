//! The rewriting that versions 1 and 2 of proofs and checkpoints rest on.
//!
//! Those files do not say how the model was rewritten: they hold only a fingerprint of the result. So this copy
//! of the rules must give that result for ever, to the last bit. Only those files use it. Do not change it.

mod algebra;
mod builder;
mod choices;
mod definitions;
mod form;
mod monomials;
mod parities;
mod piecewise;
mod quotients;
mod ranges;
mod squares;
mod translation;

use builder::{Builder, Step};

use crate::model::{Formulation, Problem, Rule};

/// One way in which such a file may have read a model.
pub(crate) struct Reading {
    /// The model with its products multiplied out.
    pub model: Problem,
    pub formulation: Formulation,
    /// Whether the squares that the model's file wrote were kept, each with a variable.
    pub keeps_squares: bool,
    steps: Vec<Step>,
}

/// The readings that such a file may be of, the likelier first. The problem must be valid.
pub(crate) fn readings(problem: &Problem) -> impl Iterator<Item = Reading> {
    let ways = [true, false].into_iter().filter(|&keeps| !keeps || !problem.frozen.squares.is_empty());
    ways.filter(|_| translation::is_known(problem)).map(|keeps_squares| {
        let mut read = problem.clone();
        for (place, old) in &problem.frozen.bodies {
            if let Rule::Complementarity { body, .. } = &mut read.constructs.constraints[*place].rule {
                body.clone_from(old);
            }
        }
        let steps = if keeps_squares { squares::lift(&mut read) } else { Vec::new() };
        read.objective_source = None;
        read.rows.iter_mut().for_each(|row| row.source = None);
        if !read.has_constructs() {
            return Reading { formulation: read.quadratic_part(), model: read, keeps_squares, steps };
        }
        let mut builder = Builder { steps, ..Builder::new(&read) };
        builder.translate(&read);
        builder.define_auxiliaries();
        Reading { model: read, formulation: builder.problem, keeps_squares, steps: builder.steps }
    })
}

impl Reading {
    /// What sets the auxiliary variables of a point from the user's own.
    pub fn extension(self) -> (Formulation, impl Fn(&mut [f64]) + Send + Sync) {
        (self.formulation, move |point: &mut [f64]| self.steps.iter().for_each(|step| step(point)))
    }
}
