//! The interior-point and the gradient method on a node's LP. Each iterate's multipliers give a safe bound.

use super::program::Program;
use crate::backends::LpSolution;
use crate::convex::{InteriorPoint, Proposal, Scaled, hybrid_gradient, proposals};
use crate::linalg::{dot, largest};
use crate::memory::{self, Footprint};
use crate::model::{Formulation, Quadratic};
use crate::node::{Evidence, NodeState, Step};
use crate::stop::StopSignal;
use crate::structure::Structure;
use crate::turns;

/// A safe bound is taken from every so many iterates.
const ITERATES_PER_BOUND: u32 = 4;
/// The LP is scaled to about the unit box, so larger values mean that it has no optimum.
const DIVERGENT: f64 = 1e11;

#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    Gradient { work: f64 },
    InteriorPoint,
}

/// The operations that the interior-point method should take.
pub(super) fn interior_price(program: &Program) -> f64 {
    let price = |lp: Formulation| {
        Scaled::with(&lp, &lp.domain(), |scaled| Some(InteriorPoint::new(scaled)?.price()))?
    };
    program.as_problem().and_then(price).unwrap_or(f64::INFINITY)
}

/// Raises the node's bound on the way. The best iterate becomes the programme's solution, and its error is returned.
pub(super) fn run(program: &mut Program, state: &mut NodeState, method: Method) -> Step<f64> {
    let Some(lp) = program.as_problem() else { return Ok(f64::INFINITY) };
    let (stop, start) = (state.stop().clone(), turns::work());
    let (mut best, mut count) = (None::<(f64, LpSolution)>, 0);
    Scaled::with(&lp, &lp.domain(), |scaled| {
        let mut watch = |error: f64, values: &[f64]| {
            count += 1;
            program.solution = solution_of(scaled.unscale(values), &program.costs);
            if best.as_ref().is_none_or(|best| error < best.0) {
                best = Some((error, program.solution.clone()));
            }
            // A proof would grow by a dense step for each.
            let mut raise =
                || state.is_recorded() || state.raise(Evidence::Multipliers(&program.certificate())).is_ok();
            largest(program.solution.primal.iter().copied()) < DIVERGENT
                && (count % ITERATES_PER_BOUND != 0 || raise())
                && !matches!(method, Method::Gradient { work } if (turns::work() - start) as f64 > work)
        };
        match method {
            Method::Gradient { .. } => hybrid_gradient::follow(scaled, &stop, &mut watch),
            Method::InteriorPoint => {
                InteriorPoint::new(scaled).into_iter().for_each(|it| it.follow(&stop, &mut watch))
            }
        }
    });
    program.charge((turns::work() - start) as f64);
    state.check()?;
    let Some((error, solution)) = best else { return Ok(f64::INFINITY) };
    program.solution = solution;
    state.raise(Evidence::Multipliers(&program.certificate()))?;
    log::debug!("{method:?}: {count} iterates, error {error:.1e}, bound {}", state.bound());
    if state.is_root() {
        state.offer(&program.point().x);
    }
    state.check().map(|()| error)
}

/// For an LP whose vertex leaks on unbounded columns and resists repair. Multipliers from inside the optimal face keep
/// clear of every dual constraint that they can, so fewer columns must cancel exactly.
pub(super) fn bound_from_inside(program: &mut Program, state: &mut NodeState) -> Step {
    program.level();
    let Some(lp) = program.as_problem() else { return Ok(()) };
    for proposal in proposals(&lp, &lp.domain(), state.stop()) {
        let vertex = std::mem::replace(&mut program.solution, solution_of(proposal, &program.costs));
        let certificate = program.certificate();
        program.solution = vertex;
        let Structure { model, lifting, .. } = &*program.structure;
        let repaired = certificate.repaired(&model.problem, lifting, &program.loaded, state.stop());
        state.raise(Evidence::Multipliers(&repaired.unwrap_or(certificate)))?;
    }
    Ok(())
}

fn solution_of(Proposal { point, multipliers }: Proposal, costs: &[f64]) -> LpSolution {
    LpSolution {
        objective: dot(costs, &point),
        primal: point,
        duals: multipliers.into_iter().map(|it| -it).collect(),
    }
}

impl Program {
    /// The LP as the simplex method has it. `None` if there is no room for the copy.
    fn as_problem(&self) -> Option<Formulation> {
        let (first, rows) = (self.costs.len(), 0..self.row_count());
        let Footprint { variable, row, linear_term, .. } = Footprint::COPY;
        let terms: usize = rows.clone().map(|row| self.lp.row(row).len()).sum();
        let _memory = memory::reserve(variable * first + row * rows.len() + linear_term * terms)?;
        let mut problem = Formulation::new();
        for column in 0..first {
            let bounds = self.lp.sides(column);
            problem.add_variable("", bounds.lo, bounds.hi);
        }
        problem.objective.linear =
            self.costs.iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
        for row in rows {
            let linear = self.lp.row(row).iter().map(|&(column, a)| (column as usize, a)).collect();
            let sides = self.lp.sides(first + row);
            problem.add_row("", sides.lo, Quadratic { linear, ..Quadratic::new() }, sides.hi);
        }
        Some(problem)
    }

    /// Counts other work as the pivots that it could have bought, since dives and probes get shares of those.
    fn charge(&mut self, operations: f64) {
        self.operations += operations;
        self.solves += (0.1 * operations / self.operations_per_pivot()) as u64;
    }

    pub(super) fn cross_over(&mut self, stop: &StopSignal) {
        let start = self.iterations();
        self.lp.cross_over(&self.solution, stop);
        self.operations += (self.iterations() - start) as f64 * self.operations_per_pivot();
    }
}
