//! The semidefinite bound, by an augmented Lagrangian on a low-rank factor.
//!
//! It needs only matrix products, starts warm from the parent, and is valid at any iterate, because
//! `safe` turns whatever multipliers it is given into a bound.

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::OnceLock<Option<f64>> = std::sync::OnceLock::new();
        let value: f64 =
            VALUE.get_or_init(|| std::env::var($name).ok().and_then(|v| v.parse().ok())).unwrap_or($default);
        value
    }};
}

mod branching;
mod clique;
mod cuts;
mod kernels;
mod lagrangian;
mod lbfgs;
mod matrix;
mod multipliers;
mod preconditioner;
mod record;
mod rounds;
mod safe;
mod scaled;
mod separation;
mod structure;
mod subspace;
mod warm;

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Context, Node, Relaxation, RelaxationFactory, Strategy, Verdict};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use rounds::{Effort, Ending, Engine, Workspace};
use structure::Structure;
use warm::{Iterate, Warm};

pub(crate) fn factory(
    problem: &Arc<Problem>,
    _options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    let domain = problem.domain();
    if let Some(j) = (0..domain.len()).find(|&j| !domain.is_bounded(j) && !domain.is_empty()) {
        let name = &problem.variables[j].name;
        return Err(SolveError::Unsupported(format!(
            "`sdp` needs finite bounds, and variable `{name}` has none"
        )));
    }
    let (columns, most) = (1 + domain.len() + problem.rows.len(), kernels::MOST_COLUMNS);
    if columns > most {
        let cause =
            format!("`sdp` works on dense matrices, and takes under {most} variables and rows in all");
        return Err(SolveError::Unsupported(cause));
    }
    Ok(Arc::new(Structure::new(problem)))
}

impl RelaxationFactory for Structure {
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn Relaxation> {
        let workspace = Workspace::new(ChaCha8Rng::seed_from_u64(seed));
        Box::new(Semidefinite {
            structure: self,
            workspace,
            fast: Engine::default(),
            precise: Engine::default(),
        })
    }

    fn strategy(&self) -> Strategy {
        Strategy::Sdp
    }

    fn favours_dives(&self) -> bool {
        false
    }
}

struct Semidefinite {
    structure: Arc<Structure>,
    workspace: Workspace,
    fast: Engine<f32>,
    precise: Engine<f64>,
}

impl Drop for Semidefinite {
    fn drop(&mut self) {
        if knob!("VERB", 0.0) > 0.0 {
            eprintln!("evals {} {}", self.fast.lbfgs.evaluations, self.precise.lbfgs.evaluations);
        }
    }
}

impl Relaxation for Semidefinite {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        self.structure.fix_monotone(&mut node.domain, |variable, rising| {
            if let Some(proof) = context.proof() {
                record::monotone(proof, variable, rising);
            }
        });
        let effort = self.load(node);
        let workspace = &mut self.workspace;
        let mut ending = workspace.run(&mut self.fast, effort, node, context);
        if ending == Ending::Imprecise {
            ending = workspace.run(
                &mut self.precise,
                Effort { iterations: 3 * effort.iterations, ..effort },
                node,
                context,
            );
        }
        if ending == Ending::Closed {
            return Verdict::Closed;
        }
        workspace.settle(node, if node.depth == 0 && ending != Ending::Interrupted { 6 } else { 0 }, context);
        if ending == Ending::Interrupted {
            return Verdict::Interrupted;
        }
        let split = branching::choose(
            &self.structure,
            &workspace.scaled,
            &workspace.gram,
            &workspace.iterate.multipliers,
        );
        node.warm = Some(Arc::new(Warm::new(&workspace.scaled, std::mem::take(&mut workspace.iterate))));
        split.map_or_else(
            || Verdict::Stuck("a box is too small to split, and its gap is open".to_owned()),
            Verdict::Split,
        )
    }
}

impl Semidefinite {
    fn load(&mut self, node: &Node) -> Effort {
        let Workspace { scaled, subspace, iterate, random, .. } = &mut self.workspace;
        let warm = node.warm_as::<Warm>();
        scaled.load(&self.structure, &node.domain, warm.as_ref().map(|warm| warm.scale));
        subspace.load(scaled, |_| 1.0);
        *iterate =
            warm.as_ref().map_or_else(|| Iterate::cold(scaled, random), |warm| warm.translated(scaled));
        Effort::new(scaled, warm.is_none())
    }
}
