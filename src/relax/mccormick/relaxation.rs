//! A box's relaxation as cuts tighten it.

use std::sync::Arc;

use super::layout::Layout;
use super::program::{self, Solved, Subsolver};
use super::scores::scores;
use crate::cuts::{LiftedPoint, Pool};
use crate::lifted::{Certificate, LiftedRow, Origin};
use crate::model::Domain;
use crate::node::{Evidence, NodeState, Reason, Step, Warm, warm_as};
use crate::relax::{Relaxation, Relaxed, Score};
use crate::structure::Structure;

/// Slack cuts stay between rounds until there are this many.
const ROOMY_POOL: usize = 48;
/// A cut with a multiplier below this share of the largest is idle.
const IDLE_SHARE: f64 = 1e-5;

pub(super) struct McCormick {
    layout: Arc<Layout>,
    structure: Arc<Structure>,
    subsolver: Box<dyn Subsolver>,
    /// The columns are measured from zero, and are not scaled.
    anchor: Vec<f64>,
    scale: Vec<f64>,
    domain: Domain,
    pool: Pool,
    /// The pool's cuts on the lifted columns.
    rows: Vec<LiftedRow>,
    /// The last solve that gave an optimum, and the number of cuts that it had.
    solved: Option<(Solved, usize)>,
    /// The best bound of any solve on this box.
    bound: f64,
}

impl McCormick {
    pub fn new(layout: &Arc<Layout>, structure: &Arc<Structure>, subsolver: Box<dyn Subsolver>) -> Self {
        Self {
            layout: Arc::clone(layout),
            structure: Arc::clone(structure),
            subsolver,
            anchor: vec![0.0; layout.lifting.variables()],
            scale: vec![1.0; layout.lifting.len()],
            domain: Domain::default(),
            pool: Pool::default(),
            rows: Vec::new(),
            solved: None,
            bound: f64::NEG_INFINITY,
        }
    }

    fn lift_new_cuts(&mut self) {
        let Layout { lifting, problem, .. } = &*self.layout;
        let new = self.pool.origins().skip(self.rows.len());
        self.rows.extend(new.map(|origin| lifting.row_of(origin, problem, &self.domain)));
    }

    /// Keeps only the cuts that bind at the last optimum.
    fn drop_slack_cuts(&mut self) {
        let Some((solved, count)) = &mut self.solved else { return };
        let multipliers = solved.multipliers.split_off(self.layout.rows.len());
        let least = IDLE_SHARE * multipliers.iter().fold(0.0, |largest, m| m.abs().max(largest));
        let is_used = |(row, multiplier): (&LiftedRow, &f64)| {
            let activity: f64 = row.terms.iter().map(|&(column, c)| c * solved.point[column]).sum();
            let slack = (activity - row.lower).min(row.upper - activity);
            multiplier.abs() > least && slack < 1e-6 * (1.0 + activity.abs())
        };
        let keep: Vec<bool> = self.rows[..*count].iter().zip(&multipliers).map(is_used).collect();
        self.pool.retain(&keep);
        let kept =
            self.rows.drain(..).zip(multipliers).zip(keep).filter_map(|(cut, kept)| kept.then_some(cut));
        let (rows, multipliers): (_, Vec<f64>) = kept.unzip();
        (self.rows, *count) = (rows, multipliers.len());
        solved.multipliers.extend(multipliers);
    }

    fn relaxed(&self) -> Option<Relaxed> {
        let x = self.solved.as_ref()?.0.point[..self.domain.len()].to_vec();
        Some(Relaxed { x, estimate: self.bound, certificate: None })
    }
}

impl Relaxation for McCormick {
    fn load(&mut self, state: &mut NodeState, warm: &Warm) -> Step {
        let root = &self.layout.domain;
        (0..root.len()).try_for_each(|j| state.narrow(j, root.interval(j), Reason::RootBox))?;
        self.domain.clone_from(state.domain());
        self.pool = warm_as::<Pool>(warm).as_deref().cloned().unwrap_or_default();
        self.pool.follow(&[], &self.domain);
        (self.rows, self.solved, self.bound) = (Vec::new(), None, f64::NEG_INFINITY);
        self.lift_new_cuts();
        Ok(())
    }

    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let solved =
            program::solve(&self.layout, &self.domain, &self.rows, &mut *self.subsolver, state.stop());
        self.bound = self.bound.max(solved.bound);
        state.raise(Evidence::Calculation(solved.bound))?;
        if !solved.is_optimal {
            return Ok(None);
        }
        self.solved = Some((solved, self.rows.len()));
        Ok(self.relaxed())
    }

    fn lifted_point(&self) -> Option<LiftedPoint<'_>> {
        let Self { structure, domain, anchor, scale, pool, .. } = self;
        Some(LiftedPoint {
            structure,
            domain,
            anchor,
            scale,
            y: &self.solved.as_ref()?.0.point,
            pool,
            lp: None,
        })
    }

    fn add_cuts(&mut self, cuts: Vec<Origin>) {
        if self.pool.len() >= ROOMY_POOL {
            self.drop_slack_cuts();
        }
        self.pool.extend(cuts);
        self.lift_new_cuts();
    }

    /// After a round that the subsolver failed on, the one before it stands.
    fn conclude(&mut self, _state: &mut NodeState, _last: Option<Relaxed>) -> Step<Option<Relaxed>> {
        self.drop_slack_cuts();
        let certify = |(solved, _): &(Solved, usize)| {
            Certificate::of_residuals(&solved.proof, &self.layout.lifting, &self.domain)
        };
        Ok(self
            .relaxed()
            .map(|relaxed| Relaxed { certificate: self.solved.as_ref().map(certify), ..relaxed }))
    }

    fn scores(&self, _domain: &Domain, _gap: f64) -> Vec<Score> {
        self.solved.as_ref().map_or_else(Vec::new, |(solved, _)| scores(&self.layout, solved))
    }

    fn take_warm_state(&mut self) -> Warm {
        Some(Arc::new(std::mem::take(&mut self.pool)))
    }
}
