//! The relaxation of problems that are convex once integrality is dropped: one cone program a node.

use std::cell::OnceCell;
use std::sync::Arc;

use super::{Engine, Profile, Propagation, Relaxation, Relaxed, Score, SharedRelaxation};
use crate::backends::clarabel::{ConeProgram, ConeSolution, ConeStatus};
use crate::convex::{ConvexModel, Lagrangian, moderate};
use crate::model::{Domain, Formulation, Quadratic};
use crate::node::{Evidence, NodeState, Step, Warm};
use crate::proof::Tangents;
use crate::stop::StopSignal;
use crate::structure::{Model, Structure, switches};

pub(super) const ACCURACY: f64 = 1e-9;
pub(super) const ITERATION_LIMIT: u32 = 100;
/// What a solve costs for each row and column.
pub(super) const OPERATIONS_PER_LINE: f64 = 12e3;
/// With more binaries than this in its products, a problem gains more from `x^2 = x` than from convexity.
const MOST_BINARIES: usize = 25;
/// Tilts of the costs, relative to the largest, that push the slopes of one-sided variables inwards.
const TILTS: [f64; 2] = [1e-10, 1e-7];

pub(crate) struct SharedConic {
    model: Arc<Model>,
    convex: Arc<ConvexModel>,
}

impl SharedConic {
    /// `None` if the problem is not convex, or is better off with another relaxation.
    pub fn new(model: &Arc<Model>, stop: &StopSignal) -> Option<Self> {
        if model.nonlinear.is_empty() || is_mostly_binary(&model.problem) || suits_tangents(model, stop) {
            return None;
        }
        Some(Self { convex: Arc::new(ConvexModel::new(&model.problem)?), model: Arc::clone(model) })
    }
}

/// A few tangents stand in well for a lone square, and a tree of warm LPs then beats one of cold cone programs.
/// On/off variables need the LP for their perspective cuts.
fn suits_tangents(model: &Arc<Model>, stop: &StopSignal) -> bool {
    let Formulation { rows, objective, .. } = &*model.problem;
    let mut products =
        rows.iter().map(|row| &row.expression).chain([objective]).flat_map(|form| &form.products);
    let has_perspectives =
        || !switches(&model.problem).is_empty() && !Structure::new(model, None, stop).switches.is_empty();
    !model.integers.is_empty() && (products.all(|&(i, j, _)| i == j) || has_perspectives())
}

pub(crate) fn is_mostly_binary(problem: &Formulation) -> bool {
    let is_binary = |j: usize| {
        let variable = &problem.variables[j];
        variable.integer && variable.upper - variable.lower <= 1.0
    };
    let is_large_and_binary = |Quadratic { products, .. }: &Quadratic| {
        products.iter().all(|&(i, j, _)| is_binary(i) && is_binary(j))
            && products.iter().filter(|term| term.0 == term.1).count() > MOST_BINARIES
    };
    is_large_and_binary(&problem.objective)
        || (problem.objective.is_linear()
            && problem.rows.iter().any(|row| is_large_and_binary(&row.expression)))
}

impl SharedRelaxation for SharedConic {
    fn profile(&self) -> Profile {
        // Without integers one solve settles the problem, and derived bounds would only burden it.
        let propagation =
            if self.model.integers.is_empty() { Propagation::Off } else { Propagation::WithoutCutoff };
        Profile {
            engine: Engine::Conic,
            propagation,
            midpoint_share: 0.5,
            scores_decide: false,
            suggests_points: false,
            favours_dives: false,
        }
    }

    fn model(&self, _stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.model)
    }

    fn create(&self, _seed: u64, _stop: &StopSignal) -> Box<dyn Relaxation> {
        let program = self.convex.program();
        Box::new(Conic {
            program,
            convex: Arc::clone(&self.convex),
            tangents: OnceCell::new(),
            operations: 0.0,
        })
    }
}

struct Conic {
    convex: Arc<ConvexModel>,
    program: ConeProgram,
    /// Made when a proof first needs it.
    tangents: OnceCell<Tangents>,
    operations: f64,
}

impl Conic {
    fn propose(&mut self, stop: &StopSignal) -> ConeSolution {
        let (columns, rows) = (self.program.domain.len(), self.program.rows.len());
        self.operations += OPERATIONS_PER_LINE * (columns + rows) as f64;
        self.program.solve_to(ACCURACY, ITERATION_LIMIT, stop)
    }

    /// Raises the bound by the Lagrangian's tangent at `point`, and returns what that gave. The objective's
    /// weight is 1, or 0 to show that the box is empty.
    fn certify(&self, state: &mut NodeState, weight: f64, multipliers: &[f64], point: &[f64]) -> f64 {
        if state.is_recorded() {
            let tangents = self.tangents.get_or_init(|| Tangents::new(&self.convex.problem));
            let Some((terms, bound)) = tangents.bound(state.domain(), weight, multipliers, point) else {
                return f64::NEG_INFINITY;
            };
            state.accept(Evidence::Terms { bound, terms: &terms });
            return bound;
        }
        let least =
            Lagrangian::new(&self.convex, weight, multipliers).bound(point, state.domain(), state.stop());
        let bound = match (weight == 0.0, least > 0.0) {
            (false, _) => least,
            (true, true) => f64::INFINITY,
            (true, false) => f64::NEG_INFINITY,
        };
        state.accept(Evidence::Calculation(bound));
        bound
    }
}

impl Relaxation for Conic {
    fn load(&mut self, state: &mut NodeState, _warm: &Warm) -> Step {
        self.program.domain = moderate(state.domain());
        Ok(())
    }

    /// A node that this closes still hands on its point, which may be the best so far.
    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let solution = self.propose(state.stop());
        let multipliers = self.convex.multipliers(&solution);
        match solution.status {
            ConeStatus::Unbounded => Ok(None),
            ConeStatus::Infeasible => {
                let minimizer = Lagrangian::new(&self.convex, 0.0, &multipliers)
                    .minimizer(&self.program.domain, state.stop());
                self.certify(state, 0.0, &multipliers, &state.domain().nearest(&minimizer));
                state.check().map(|()| None)
            }
            ConeStatus::Solved | ConeStatus::Unfinished => {
                let x = state.domain().nearest(&solution.primal);
                let estimate = self.certify(state, 1.0, &multipliers, &x);
                Ok(Some(Relaxed { x, estimate, certificate: None }))
            }
        }
    }

    /// The relaxation is exact but for integrality.
    fn scores(&self, _domain: &Domain, _gap: f64) -> Vec<Score> {
        Vec::new()
    }

    fn last_resort(&mut self, state: &mut NodeState) -> Step {
        let domain = &self.program.domain;
        let inward =
            |j: usize| f64::from(domain.upper[j].is_finite()) - f64::from(domain.lower[j].is_finite());
        let one_sided: Vec<_> =
            (0..domain.len()).map(|j| (j, inward(j))).filter(|pair| pair.1 != 0.0).collect();
        let costs = self.program.objective.linear.clone();
        let largest = costs.iter().fold(1.0, |largest, term| term.1.abs().max(largest));
        for tilt in TILTS.into_iter().filter(|_| !one_sided.is_empty()) {
            self.program
                .objective
                .linear
                .extend(one_sided.iter().map(|&(j, sign)| (j, sign * tilt * largest)));
            let outcome = self.solve(state);
            self.program.objective.linear.clone_from(&costs);
            outcome.and_then(|_| state.check())?;
        }
        Ok(())
    }

    fn take_warm_state(&mut self) -> Warm {
        None
    }

    fn operations(&self) -> f64 {
        self.operations
    }
}
