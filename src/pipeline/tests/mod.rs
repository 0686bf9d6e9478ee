//! The pipeline against planted points and true minima, with sound and unsound subsolvers.

mod chordal;
mod conflicts;
mod failures;
mod large;
mod lp;
mod mccormick;
mod reasons;

use std::sync::Arc;

use super::contenders::Contender;
use super::solver::Lead;
use super::solver::Pipeline;
use super::{NodeSolver, NodeSolverFactory};
use crate::relax::SharedRelaxation;
use crate::strategy::Strategy;

fn solver_with(relaxation: impl SharedRelaxation + 'static) -> Box<dyn NodeSolver> {
    Arc::new(Pipeline::new(Strategy::Auto, vec![Contender::of(relaxation)], Lead::Fixed(0))).create(0)
}
