//! What the workers share of the first-order relaxation, and how the pipeline serves it.

use std::sync::Arc;

use super::Block;
use super::absorption::Convex;
use super::common::Common;
use super::relaxation::FirstOrder;
use crate::cuts::Stage;
use crate::options::{EtaRule, Options};
use crate::relax::mccormick::SharedMcCormick;
use crate::relax::{Engine, Profile, Propagation, Relaxation, SharedRelaxation};
use crate::stop::StopSignal;
use crate::structure::Model;

pub(crate) struct SharedFirstOrder {
    common: Arc<Common>,
    /// The strategy whose disjunctive cuts it takes.
    paper: Option<Arc<SharedMcCormick>>,
    eta: EtaRule,
    is_thorough: bool,
}

impl SharedFirstOrder {
    /// `b-mc-plus`.
    pub fn plus(model: &Arc<Model>, block: Block, options: &Options) -> Self {
        Self::new(model, block, true, options)
    }

    /// B.Mc, with the disjunctive cuts of `paper`.
    pub fn plain(
        model: &Arc<Model>,
        block: Block,
        options: &Options,
        paper: Option<Arc<SharedMcCormick>>,
    ) -> Self {
        Self { paper, ..Self::new(model, block, false, options) }
    }

    fn new(model: &Arc<Model>, block: Block, is_plus: bool, options: &Options) -> Self {
        let sides = Convex::of_sides(&block);
        let common = Common { model: Arc::clone(model), block, is_plus, sides, absorbed: Default::default() };
        Self { common: Arc::new(common), paper: None, eta: options.cuts.eta, is_thorough: false }
    }

    /// Each solve then runs to convergence, whatever a tree would need.
    pub fn thorough(self) -> Self {
        Self { is_thorough: true, ..self }
    }
}

impl SharedRelaxation for SharedFirstOrder {
    fn profile(&self) -> Profile {
        Profile {
            engine: Engine::FirstOrder,
            propagation: if self.common.model.problem.is_box() {
                Propagation::WithoutCutoff
            } else {
                Propagation::WithCutoff
            },
            midpoint_share: if self.eta == EtaRule::Midpoint { 1.0 } else { 0.3 },
            scores_decide: self.common.is_plain_box(),
            suggests_points: self.common.is_plain_box(),
            favours_dives: true,
        }
    }

    fn model(&self, _stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.common.model)
    }

    fn create(&self, _seed: u64, stop: &StopSignal) -> Box<dyn Relaxation> {
        let structure = self.paper.as_ref().map(|paper| paper.structure(stop));
        Box::new(FirstOrder::new(&self.common, structure, self.is_thorough))
    }

    /// A disjunctive cut costs as much as hundreds of these nodes, so only the root makes any.
    fn stages(&self, stop: &StopSignal) -> Vec<Stage> {
        let stage = self.paper.as_ref().and_then(|paper| paper.disjunctive_stage(stop));
        stage.into_iter().map(|stage| Stage { closes_nodes: false, ..stage }).collect()
    }
}
