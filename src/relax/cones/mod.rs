//! The root of a continuous model whose only curved rows are second-order cones: one cone program.
//!
//! Its multipliers become a tangent plane for each cone. Where those do not close the root, the linear bound
//! goes on from the point.

mod lorentz;

use std::sync::Arc;

use lorentz::Lorentz;

use super::conic::{ACCURACY, ITERATION_LIMIT};
use super::{Engine, Profile, Propagation, Relaxation, Relaxed, Score, SharedRelaxation};
use crate::analysis::propagate::Propagator;
use crate::backends::clarabel::{ConeProgram, ConeSolution, ConeStatus, LinearRow};
use crate::convex::moderate;
use crate::lifted::{Certificate, Goal, Lifting, Origin};
use crate::model::{Domain, Row};
use crate::node::{Evidence, Impasse, NodeState, Step, Verdict, Warm};
use crate::stop::StopSignal;
use crate::structure::Model;

/// Of the largest multiplier. A smaller one may be noise that gives an unbounded variable a slope.
const NOISE: f64 = 1e-6;
const MOST_REPAIRS: usize = 4;

#[derive(Clone)]
pub(crate) struct Cones {
    model: Arc<Model>,
    cones: Arc<[Lorentz]>,
}

impl Cones {
    /// `None` for any other kind of model.
    pub fn new(model: &Arc<Model>) -> Option<Self> {
        let curved = || model.problem.rows.iter().filter(|row| !row.expression.is_linear());
        let suits = model.integers.is_empty()
            && model.problem.objective.is_linear()
            && curved().all(|row| row.lower.is_finite() != row.upper.is_finite())
            && !model.cones().is_empty()
            && model.cones().len() == curved().count();
        let cones = suits.then(|| model.cones().iter().map(Lorentz::new).collect::<Option<_>>())??;
        Some(Self { model: Arc::clone(model), cones })
    }

    fn linear_rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.model.problem.rows.iter().enumerate().filter(|(_, row)| row.expression.is_linear())
    }

    fn program(&self, domain: &Domain) -> ConeProgram {
        ConeProgram {
            objective: self.model.problem.objective.clone(),
            domain: moderate(domain),
            rows: self.linear_rows().map(|(_, row)| LinearRow::of(row)).collect(),
            cones: self.cones.iter().map(Lorentz::entries).collect(),
        }
    }

    /// Tiny multipliers are dropped from whatever holds a variable that would leave the bound infinite.
    fn certificate(&self, goal: Goal, solution: &ConeSolution, domain: &Domain) -> Certificate {
        let (problem, lifting) = (&self.model.problem, Lifting::new(domain.len()));
        let of_rows =
            self.linear_rows().zip(&solution.row_duals).map(|((row, _), &dual)| (Origin::Row(row), dual));
        let of_cones =
            self.cones.iter().zip(&solution.cone_duals).filter_map(|(cone, duals)| cone.polar(duals));
        let mut multipliers: Vec<_> = of_rows.chain(of_cones).collect();
        let noise = NOISE * crate::linalg::largest(multipliers.iter().map(|it| it.1));
        let mut certificate = Certificate::new(goal, multipliers.clone(), problem, &lifting, domain);
        for _ in 0..MOST_REPAIRS {
            let leaks = |row: usize| {
                problem.rows[row].expression.variables().any(|j| certificate.leaks.binary_search(&j).is_ok())
            };
            let count = multipliers.len();
            multipliers.retain(|(origin, multiplier)| match origin {
                Origin::Row(row) if multiplier.abs() < noise => !leaks(*row),
                Origin::Polar(polar) if *multiplier < noise => !leaks(polar.cone.row),
                _ => true,
            });
            if multipliers.len() == count {
                break;
            }
            certificate = Certificate::new(goal, multipliers.clone(), problem, &lifting, domain);
        }
        certificate
    }
}

impl SharedRelaxation for Cones {
    fn profile(&self) -> Profile {
        Profile {
            engine: Engine::Conic,
            propagation: Propagation::Off,
            midpoint_share: 0.5,
            scores_decide: false,
            suggests_points: true,
            favours_dives: false,
        }
    }

    fn model(&self, _stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.model)
    }

    fn create(&self, _seed: u64, _stop: &StopSignal) -> Box<dyn Relaxation> {
        Box::new(self.clone())
    }
}

impl Relaxation for Cones {
    fn load(&mut self, _state: &mut NodeState, _warm: &Warm) -> Step {
        Ok(())
    }

    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let solution = self.program(state.domain()).solve_to(ACCURACY, ITERATION_LIMIT, state.stop());
        if solution.status == ConeStatus::Infeasible {
            state.raise(Evidence::Multipliers(&self.certificate(
                Goal::Infeasibility,
                &solution,
                state.domain(),
            )))?;
        } else if solution.status != ConeStatus::Unbounded {
            let point = state.domain().nearest(&solution.primal);
            state.offer(&point);
            if state.cutoff().is_infinite() {
                state.suggest(&point);
            }
            // The point's value bounds the variables, without which the multipliers' error could gain without end.
            let (cutoff, stop) = (state.cutoff_for_reduction(), state.stop().clone());
            let outcome = Propagator::new(&self.model.problem).run(state, cutoff, &stop);
            outcome.or_else(|empty| state.raise(Evidence::Propagation(empty)))?;
            state.raise(Evidence::Multipliers(&self.certificate(
                Goal::Objective,
                &solution,
                state.domain(),
            )))?;
        }
        state.check().and(Err(Verdict::Stuck(Impasse::Subsolver)))
    }

    fn scores(&self, _domain: &Domain, _gap: f64) -> Vec<Score> {
        Vec::new()
    }

    fn take_warm_state(&mut self) -> Warm {
        None
    }
}
