//! The chordal bound as the pipeline sees it.

use std::sync::Arc;

use super::interior::Iterate;
use super::newton::Newton;
use super::program::{Program, lifting};
use super::rounding;
use crate::lifted::{Certificate, Goal, Lifting, Origin};
use crate::linalg::affordable_work;
use crate::model::Domain;
use crate::node::{Evidence, Impasse, NodeState, Step, Verdict, Warm};
use crate::relax::{Engine, Profile, Propagation, Relaxation, Relaxed, Score, SharedRelaxation};
use crate::stop::StopSignal;
use crate::structure::{Chordal, Model};
use crate::turns;

const MOST_ITERATIONS: usize = 80;
/// It ends once this many iterations in a row, near the optimum, have not raised the bound.
const MOST_STALLS: usize = 4;
const ACCURACY: f64 = 1e-7;
const TYPICAL_ITERATIONS: f64 = 30.0;

#[derive(Clone)]
pub(crate) struct SharedChordal {
    model: Arc<Model>,
    structure: Arc<(Chordal, Lifting)>,
}

impl SharedChordal {
    /// `None` unless the box is bounded and the cliques are small.
    pub fn new(model: &Arc<Model>) -> Option<Self> {
        (0..model.root.len()).all(|j| model.root.is_bounded(j)).then_some(())?;
        let chordal = Chordal::of(model)?;
        let lifting = lifting(model, &chordal);
        Some(Self { model: Arc::clone(model), structure: Arc::new((chordal, lifting)) })
    }

    /// The operations that a node is expected to take.
    pub fn operations_per_node(&self) -> f64 {
        let of_clique = |clique: &Vec<usize>| {
            let entries = (clique.len() * (clique.len() + 3) / 2) as f64;
            3e3 + entries * entries * (10.0 + 0.03 * entries)
        };
        let of_cliques: f64 = self.structure.0.cliques.iter().map(of_clique).sum();
        TYPICAL_ITERATIONS * (of_cliques + 300.0 * self.model.problem.rows.len() as f64)
    }
}

impl SharedRelaxation for SharedChordal {
    fn profile(&self) -> Profile {
        Profile {
            engine: Engine::Chordal,
            propagation: Propagation::WithCutoff,
            midpoint_share: 0.3,
            scores_decide: false,
            suggests_points: false,
            favours_dives: false,
        }
    }

    fn model(&self, _stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.model)
    }

    fn create(&self, _seed: u64, _stop: &StopSignal) -> Box<dyn Relaxation> {
        Box::new(Blocks { shared: self.clone(), blames: Vec::new(), operations: 0.0 })
    }
}

struct Blocks {
    shared: SharedChordal,
    /// For each variable, at the last solution.
    blames: Vec<f64>,
    operations: f64,
}

impl Blocks {
    /// The last iterate, and the one whose multipliers prove most.
    fn iterate(&mut self, program: &Program, state: &NodeState) -> Option<[Iterate; 2]> {
        let mut newton = Newton::new(program).filter(|it| it.effort() < affordable_work(state.stop()))?;
        let mut iterate = Iterate::first(program);
        let (mut best, mut best_value, mut stalls) = (iterate.clone(), f64::NEG_INFINITY, 0);
        for _ in 0..MOST_ITERATIONS {
            self.operations += newton.effort() + 1e4 * program.blocks.len() as f64;
            turns::tick(10_000 * program.blocks.len());
            if state.stop().has_fired() || !iterate.improve(program, &mut newton) {
                break;
            }
            let standing = iterate.standing(program);
            let [primal, dual] = [standing.primal, standing.dual].map(|value| program.unscaled(value));
            log::trace!("the blocks give {primal} and {dual}, with a violation of {:e}", standing.violation);
            stalls = if dual > best_value || standing.violation > 1e-5 { 0 } else { stalls + 1 };
            if dual > best_value {
                (best, best_value) = (iterate.clone(), dual);
            }
            let is_solved = standing.violation < ACCURACY && primal - dual < ACCURACY * primal.abs();
            let closes = dual - ACCURACY * dual.abs() > state.cutoff()
                || standing.dual > 2.0 * program.costs.len() as f64;
            if is_solved || closes || stalls >= MOST_STALLS {
                break;
            }
        }
        Some([iterate, best])
    }

    /// Each variable's share in the amounts by which the objective's and the rows' products miss their columns.
    fn blame(&mut self, columns: &[f64], multipliers: &[(Origin, f64)]) {
        let (problem, lifting) = (&self.shared.model.problem, &self.shared.structure.1);
        let rows = multipliers.iter().filter_map(|(origin, multiplier)| match origin {
            Origin::Row(row) => Some((&problem.rows[*row].expression, multiplier.abs())),
            _ => None,
        });
        self.blames = vec![0.0; lifting.variables()];
        for (expression, weight) in rows.chain([(&problem.objective, 1.0)]) {
            for &(i, j, c) in &expression.products {
                let miss =
                    lifting.column(i, j).map_or(0.0, |column| columns[column] - columns[i] * columns[j]);
                [i, j].into_iter().for_each(|k| self.blames[k] += weight * (c * miss).abs());
            }
        }
    }
}

impl Relaxation for Blocks {
    fn load(&mut self, _state: &mut NodeState, _warm: &Warm) -> Step {
        Ok(())
    }

    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let SharedChordal { model, structure } = self.shared.clone();
        let (chordal, lifting) = &*structure;
        let program = Program::new(&model, chordal, lifting, state.domain());
        let [last, best] = self.iterate(&program, state).ok_or(Verdict::Stuck(Impasse::Subsolver))?;
        let (columns, multipliers) =
            (program.columns(&last.values), program.origins(&best.of_lines, &best.of_blocks));
        self.blame(&columns, &multipliers);
        let certify = |goal, domain: &Domain| {
            Certificate::new(goal, multipliers.clone(), &model.problem, lifting, domain)
        };
        let certificate = certify(Goal::Objective, state.domain());
        state.raise(Evidence::Multipliers(&certificate))?;
        if last.standing(&program).violation > 1e-4 {
            state.raise(Evidence::Multipliers(&certify(Goal::Infeasibility, state.domain())))?;
            return Err(Verdict::Stuck(Impasse::Subsolver));
        }
        let inside = |offsets: &[f64], domain: &Domain| -> Vec<f64> {
            (0..domain.len()).map(|j| domain.clamp(j, program.anchor[j] + offsets[j])).collect()
        };
        state.suggest(&inside(&rounding::point(chordal, lifting, &columns), state.domain()));
        state.check()?;
        let x = inside(&columns, state.domain());
        Ok(Some(Relaxed { x, estimate: certificate.bound, certificate: Some(certificate) }))
    }

    fn scores(&self, _domain: &Domain, gap: f64) -> Vec<Score> {
        let scores = self.blames.iter().enumerate().map(|(variable, &blame)| Score { variable, blame });
        let mut scores: Vec<Score> = scores.filter(|score| score.blame > 1e-3 * gap).collect();
        scores.sort_by(|a, b| b.blame.total_cmp(&a.blame));
        scores
    }

    fn take_warm_state(&mut self) -> Warm {
        None
    }

    fn operations(&self) -> f64 {
        self.operations
    }
}
