//! Earlier names of the pipeline's entry points.

pub(crate) use crate::pipeline::{NodeSolverFactory as RelaxationFactory, factory};
pub(crate) use crate::relax::Engine;
pub(crate) use crate::strategy::Strategy;
