//! Earlier names of the pipeline's entry points.

pub(crate) use crate::pipeline::{NodeSolverFactory as RelaxationFactory, factory, first_engine};
pub(crate) use crate::relax::Engine;
pub(crate) use crate::strategy::Strategy;
