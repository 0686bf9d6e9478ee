//! A linear objective under second-order cones and convex rows: one cone program a node.
//!
//! Its multipliers become a tangent plane for each curved row. Where those do not close a node whose integers are
//! whole, the linear bound goes on from the point.

mod lorentz;
mod ratio;

use std::sync::Arc;

use lorentz::Lorentz;
use ratio::{Level, Ratio};

use super::conic::{ACCURACY, ITERATION_LIMIT, OPERATIONS_PER_LINE};
use super::{Engine, Profile, Propagation, Relaxation, Relaxed, Score, SharedRelaxation};
use crate::analysis::convexity::Convexity;
use crate::analysis::propagate::Propagator;
use crate::backends::clarabel::{Affine, ConeProgram, ConeSolution, ConeStatus, LinearRow};
use crate::convex::{as_cone, moderate, weight_from_cone};
use crate::lifted::{Certificate, Direction, Goal, Lifting, Origin};
use crate::model::{Domain, Quadratic, Row};
use crate::node::{Evidence, Impasse, NodeState, Step, Verdict, Warm};
use crate::stop::StopSignal;
use crate::structure::Model;

/// With integers, smaller cones are better off with the tangents of a warm LP.
const LARGE_CONE: usize = 12;

#[derive(Clone)]
pub(crate) struct Cones {
    model: Arc<Model>,
    cones: Arc<[Lorentz]>,
    /// The rows that are convex as they stand, each as a cone.
    convex_rows: Arc<[(usize, Vec<Affine>)]>,
    ratio: Option<Ratio>,
    operations: f64,
}

impl Cones {
    /// `None` for any other kind of model.
    pub fn new(model: &Arc<Model>) -> Option<Self> {
        let is_cone = |row: usize| model.cones().binary_search_by_key(&row, |conic| conic.cone.row).is_ok();
        let ratio =
            Ratio::find(&model.problem).filter(|ratio| model.integers.is_empty() && !is_cone(ratio.row));
        let is_curved = |&(index, row): &(usize, &Row)| {
            !row.expression.is_linear() && ratio.is_none_or(|ratio| ratio.row != index)
        };
        let curved = || model.problem.rows.iter().enumerate().filter(is_curved);
        let least_size = if model.integers.is_empty() && ratio.is_none() { 0 } else { LARGE_CONE };
        let suits = model.problem.objective.is_linear()
            && (ratio.is_some() || curved().all(|(_, row)| row.lower.is_finite() != row.upper.is_finite()))
            && model.cones().iter().any(|conic| conic.cone.variables.len() >= least_size);
        suits.then_some(())?;
        let convex_row = |(index, row): (usize, &Row)| {
            (row.lower.is_finite() != row.upper.is_finite()).then_some(())?;
            Convexity::of(&row.expression, if row.upper.is_finite() { 1.0 } else { -1.0 }, &model.root)?;
            Some((index, as_cone(row)?))
        };
        let convex_rows = curved().filter(|it| !is_cone(it.0)).map(convex_row).collect::<Option<_>>()?;
        let cones = model.cones().iter().map(Lorentz::new).collect::<Option<_>>()?;
        Some(Self { model: Arc::clone(model), cones, convex_rows, ratio, operations: 0.0 })
    }

    fn linear_rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.model.problem.rows.iter().enumerate().filter(|(_, row)| row.expression.is_linear())
    }

    fn program(&self, domain: &Domain) -> ConeProgram {
        ConeProgram {
            objective: self.model.problem.objective.clone(),
            domain: moderate(domain),
            rows: self.linear_rows().map(|(_, row)| LinearRow::of(row)).collect(),
            cones: self
                .cones
                .iter()
                .map(Lorentz::entries)
                .chain(self.convex_rows.iter().map(|it| it.1.clone()))
                .collect(),
        }
    }

    fn solution_of(&mut self, program: &ConeProgram, stop: &StopSignal) -> ConeSolution {
        self.operations += OPERATIONS_PER_LINE * (program.domain.len() + program.rows.len()) as f64;
        program.solve_to(ACCURACY, ITERATION_LIMIT, stop)
    }

    fn apply_cutoff(&self, state: &mut NodeState) -> Step {
        let (cutoff, stop) = (state.cutoff_for_reduction(), state.stop().clone());
        let outcome = Propagator::new(&self.model.problem).run(state, cutoff, &stop);
        outcome.or_else(|empty| state.raise(Evidence::Propagation(empty)))
    }

    /// Closes the node if no point has a better ratio than a local search finds.
    fn refute_better_ratio(&mut self, ratio: Ratio, state: &mut NodeState) -> Step {
        let centre: Vec<f64> = (0..state.domain().len()).map(|j| state.domain().centre(j)).collect();
        if state.cutoff().is_infinite() {
            state.suggest(&centre);
        }
        self.apply_cutoff(state)?;
        ratio.narrow_to_cutoff(state)?;
        let Some(level) = ratio.level(&self.model.problem, state.domain()) else { return Ok(()) };
        let mut program = ConeProgram { objective: Quadratic::new(), ..self.program(state.domain()) };
        program.rows.push(level.linear.clone());
        let solution = self.solution_of(&program, state.stop());
        state.raise(Evidence::Multipliers(&self.certificate(
            Goal::Infeasibility,
            &solution,
            Some(&level),
            state,
        )))
    }

    fn certificate(
        &self,
        goal: Goal,
        solution: &ConeSolution,
        level: Option<&Level>,
        state: &NodeState,
    ) -> Certificate {
        let (problem, domain) = (&self.model.problem, state.domain());
        let lifting = Lifting::new(domain.len());
        let of_rows =
            self.linear_rows().zip(&solution.row_duals).map(|((row, _), &dual)| (Origin::Row(row), dual));
        let of_cones =
            self.cones.iter().zip(&solution.cone_duals).filter_map(|(cone, duals)| cone.polar(duals));
        let mut multipliers: Vec<_> = of_rows.chain(of_cones).collect();
        let of_level = level.zip(solution.row_duals.last()).map(|(level, &dual)| level.multipliers(dual));
        multipliers.extend(of_level.into_iter().flatten());
        for ((row, entries), duals) in
            self.convex_rows.iter().zip(solution.cone_duals.iter().skip(self.cones.len()))
        {
            let weight = weight_from_cone(&problem.rows[*row], duals).unwrap_or_default();
            multipliers.push((Origin::Row(*row), -weight));
            // Each square's tangent has the slope that its own multiplier asks for.
            for (entry, dual) in entries.iter().zip(duals).skip(2).filter(|_| weight != 0.0) {
                let direction = Arc::new(Direction { terms: entry.terms.clone(), column: None });
                let at = -0.5 * dual / weight.abs();
                multipliers.extend(at.is_finite().then(|| (Origin::Square { direction, at }, weight.abs())));
            }
        }
        let plain = Certificate::new(goal, multipliers, problem, &lifting, domain);
        let repair = || plain.repaired(problem, &lifting, domain, state.stop());
        (!plain.leaks.is_empty()).then(repair).flatten().unwrap_or(plain)
    }
}

impl SharedRelaxation for Cones {
    fn profile(&self) -> Profile {
        Profile {
            engine: Engine::Conic,
            propagation: if self.model.integers.is_empty() {
                Propagation::Off
            } else {
                Propagation::WithoutCutoff
            },
            midpoint_share: 0.5,
            scores_decide: false,
            suggests_points: self.model.integers.is_empty(),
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
        if let Some(ratio) = self.ratio {
            self.refute_better_ratio(ratio, state)?;
            return state.check().and(Err(Verdict::Stuck(Impasse::Subsolver)));
        }
        let solution = self.solution_of(&self.program(state.domain()), state.stop());
        if solution.status == ConeStatus::Infeasible {
            state.raise(Evidence::Multipliers(&self.certificate(
                Goal::Infeasibility,
                &solution,
                None,
                state,
            )))?;
        } else if solution.status != ConeStatus::Unbounded && !self.model.integers.is_empty() {
            let (x, certificate) = (
                state.domain().nearest(&solution.primal),
                self.certificate(Goal::Objective, &solution, None, state),
            );
            state.raise(Evidence::Multipliers(&certificate))?;
            let estimate = self.model.problem.objective.value(&x);
            return Ok(Some(Relaxed { x, estimate, certificate: Some(certificate) }));
        } else if solution.status != ConeStatus::Unbounded {
            let point = state.domain().nearest(&solution.primal);
            state.offer(&point);
            if state.cutoff().is_infinite() {
                state.suggest(&point);
            }
            // The point's value bounds the variables, without which the multipliers' error could gain without end.
            self.apply_cutoff(state)?;
            state.raise(Evidence::Multipliers(&self.certificate(Goal::Objective, &solution, None, state)))?;
        }
        state.check().and(Err(Verdict::Stuck(Impasse::Subsolver)))
    }

    fn scores(&self, _domain: &Domain, _gap: f64) -> Vec<Score> {
        Vec::new()
    }

    fn operations(&self) -> f64 {
        self.operations
    }

    fn take_warm_state(&mut self) -> Warm {
        None
    }
}
