//! The semidefinite bound as the pipeline sees it. It keeps its cuts in an inner loop of its own.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::roles::Roles;
use super::rounds::{Descent, Ending, Workspace};
use super::schedule::Schedule;
use super::scores::Solution;
use super::warm::{Inherited, Iterate};
use crate::model::{Domain, Row};
use crate::node::{Impasse, NodeState, Step, Verdict, Warm};
use crate::proof::format::MOST_CONVEX_COLUMNS;
use crate::relax::{Engine, Profile, Propagation, Relaxation, Relaxed, Score, SharedRelaxation};
use crate::stop::StopSignal;
use crate::structure::Model;

/// Up to this order, a node that `f64` cannot close is better left to the linear bound.
const ORDER_FOR_THE_LINEAR_BOUND: usize = 24;

/// Up to this order, a sparse root that stalls goes on with all of Y, where more triangles and pentagons are found.
pub(crate) const ORDER_TO_FILL: usize = 2000;

pub(crate) struct SharedSdp(pub Arc<Model>);

impl SharedRelaxation for SharedSdp {
    fn profile(&self) -> Profile {
        Profile {
            engine: Engine::Sdp,
            propagation: Propagation::WithoutCutoff,
            midpoint_share: 0.5,
            scores_decide: true,
            suggests_points: true,
            favours_dives: false,
        }
    }

    fn model(&self, _stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.0)
    }

    fn create(&self, seed: u64, _stop: &StopSignal) -> Box<dyn Relaxation> {
        Box::new(Semidefinite::new(&self.0, seed))
    }
}

pub(super) struct Semidefinite {
    roles: Roles,
    pub workspace: Workspace,
    fast: Descent<f32>,
    precise: Descent<f64>,
    is_cold: bool,
}

impl Semidefinite {
    pub fn new(model: &Arc<Model>, seed: u64) -> Self {
        let workspace = Workspace::new(ChaCha8Rng::seed_from_u64(seed));
        let (fast, precise) = Default::default();
        Self { roles: Roles::new(model), workspace, fast, precise, is_cold: true }
    }

    /// The box must be finite, and each row must be able to hold on it.
    fn can_take(&self, domain: &Domain) -> bool {
        let may_hold = |row: &Row| {
            let range = row.expression.range(domain);
            range.lo <= row.upper && range.hi >= row.lower
        };
        (0..domain.len()).all(|j| domain.is_bounded(j)) && self.roles.model.problem.rows.iter().all(may_hold)
    }
}

impl Relaxation for Semidefinite {
    fn load(&mut self, state: &mut NodeState, warm: &Warm) -> Step {
        let has_no_rule = state.is_recorded() && self.roles.shape.order > MOST_CONVEX_COLUMNS;
        if has_no_rule || !self.can_take(state.domain()) {
            return Err(Verdict::Stuck(Impasse::Subsolver));
        }
        let Workspace { scaled, subspace, iterate, random, .. } = &mut self.workspace;
        let warm = Inherited::of(warm);
        scaled.load(
            &self.roles,
            state.domain(),
            warm.as_ref().map(|warm| warm.scale),
            warm.as_ref().is_some_and(|warm| warm.is_dense),
        );
        subspace.load(scaled, |_| 1.0);
        *iterate =
            warm.as_ref().map_or_else(|| Iterate::cold(scaled, random), |warm| warm.translated(scaled));
        self.is_cold = warm.is_none();
        Ok(())
    }

    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let workspace = &mut self.workspace;
        let mut schedule = Schedule::new(&workspace.scaled, self.is_cold);
        let mut ending = workspace.run(&mut self.fast, &mut schedule, state);
        let scaled = &mut workspace.scaled;
        let may_fill = scaled.is_sparse
            && scaled.order() <= ORDER_TO_FILL
            && !self.roles.shape.is_mostly_linear
            && state.cutoff().is_finite();
        if ending == Ending::Stalled && self.is_cold && may_fill {
            scaled.is_sparse = false;
            schedule = Schedule::new(scaled, true).with_pentagons();
            ending = workspace.run(&mut self.fast, &mut schedule, state);
        }
        if ending == Ending::Imprecise {
            ending = workspace.run(&mut self.precise, &mut schedule.precise(), state);
        } else if ending == Ending::Stalled && state.is_root() && state.cutoff().is_infinite() {
            ending = workspace.run(&mut self.fast, &mut schedule.without_target(), state);
        }
        if ending == Ending::Closed {
            return Err(Verdict::Closed);
        }
        let is_finished_root = state.is_root() && ending != Ending::Interrupted;
        workspace.settle(if is_finished_root || ending == Ending::Imprecise { 7 } else { 1 }, state);
        state.check()?;
        if ending == Ending::Imprecise && workspace.scaled.order() <= ORDER_FOR_THE_LINEAR_BOUND {
            return Err(Verdict::Stuck(Impasse::Rounding));
        }
        Ok(Some(Relaxed { x: Solution::of(workspace).x(), estimate: state.bound(), certificate: None }))
    }

    fn scores(&self, _domain: &Domain, _gap: f64) -> Vec<Score> {
        Solution::of(&self.workspace).scores(&self.roles.model.problem)
    }

    fn operations(&self) -> f64 {
        self.workspace.operations
    }

    fn booked(&self) -> f64 {
        self.operations()
    }

    fn take_warm_state(&mut self) -> Warm {
        let Workspace { scaled, iterate, .. } = &mut self.workspace;
        iterate.is_finite().then(|| Arc::new(Inherited::new(scaled, std::mem::take(iterate))) as _)
    }
}
