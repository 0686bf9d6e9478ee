//! What the workers share of the linear relaxation, and how the pipeline serves it.

use std::sync::Arc;

use super::program::Program;
use super::relaxation::LpRelaxation;
use crate::cuts::{self, Rounding, Schedule, Stage};
use crate::lifted::ConvexPart;
use crate::relax::{Engine, Profile, Propagation, Relaxation, SharedRelaxation};
use crate::stop::StopSignal;
use crate::structure::{Model, Structure};
use crate::turns::Once;

const AT_ROOT: Schedule = Schedule { rounds: 60, least_gain: 0.05, patience: 2 };
const IN_TREE: Schedule = Schedule { rounds: 20, least_gain: 0.1, patience: 1 };
const ROUNDING: Schedule = Schedule { rounds: 25, least_gain: 0.01, patience: 2 };
/// In a linear model, nothing else strengthens the relaxation.
const LINEAR_ROUNDING: Schedule = Schedule { rounds: 50, patience: 3, ..ROUNDING };
const NEVER: Schedule = Schedule { rounds: 0, ..IN_TREE };

pub(crate) struct SharedLp {
    model: Arc<Model>,
    convex_part: Option<Arc<ConvexPart>>,
    /// Built by the first worker, which has the stop signal.
    structure: Once<Arc<Structure>>,
    #[cfg(test)]
    pub sabotage: Option<super::Saboteur>,
}

impl SharedLp {
    pub fn new(model: &Arc<Model>) -> Self {
        Self {
            model: Arc::clone(model),
            convex_part: None,
            structure: Once::new(),
            #[cfg(test)]
            sabotage: None,
        }
    }

    /// The engine `qp`, which keeps this part of the objective as it is.
    pub fn keeping(model: &Arc<Model>, part: ConvexPart) -> Self {
        Self { convex_part: Some(Arc::new(part)), ..Self::new(model) }
    }

    pub fn structure(&self, stop: &StopSignal) -> &Arc<Structure> {
        // It outlives the search, so the end of that must not cut it short.
        let new = || Structure::new(&self.model, self.convex_part.clone(), &stop.detached());
        self.structure.get_or_init(|| Arc::new(new()))
    }
}

impl SharedRelaxation for SharedLp {
    fn profile(&self) -> Profile {
        Profile {
            engine: if self.convex_part.is_some() { Engine::Qp } else { Engine::Lp },
            propagation: Propagation::WithCutoff,
            midpoint_share: 0.3,
            scores_decide: false,
            suggests_points: false,
            favours_dives: true,
        }
    }

    fn model(&self, _stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.model)
    }

    fn create(&self, _seed: u64, stop: &StopSignal) -> Box<dyn Relaxation> {
        let program = Program::new(self.structure(stop));
        #[cfg(test)]
        let program = Program { saboteur: self.sabotage.clone(), ..program };
        Box::new(LpRelaxation::new(program))
    }

    fn stages(&self, _stop: &StopSignal) -> Vec<Stage> {
        let stage =
            |separators, at_root, in_tree| Stage { separators, at_root, in_tree, closes_nodes: false };
        let rounding = vec![Box::new(Rounding::new(cuts::families())) as _];
        let at_root = if self.model.is_linear() { LINEAR_ROUNDING } else { ROUNDING };
        vec![stage(cuts::families(), AT_ROOT, IN_TREE), stage(rounding, at_root, NEVER)]
    }
}
