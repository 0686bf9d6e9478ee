//! A worker's LP: its rows as origins, kept in step with the simplex method.

use std::sync::Arc;

use super::build::BYTES_PER_ROW;
use super::frame::{Frame, Scaling};
use crate::backends::simplex::Simplex;
use crate::backends::{Basis, BasisStatus, LpSolution, Rows};
use crate::cuts::Pool;
use crate::lifted::{ConvexPart, Expansion, Goal, Origin};
use crate::memory;
use crate::model::{Domain, Interval};
use crate::node::WarmState;
use crate::structure::Structure;
use crate::turns;

pub(super) const BYTES_PER_CUT: usize = size_of::<Origin>() + 8;

/// Enough to set the LP up again, for the same box or a smaller one.
#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub pool: Pool,
    pub basis: Option<Basis>,
}

impl WarmState for Snapshot {
    fn bytes(&self) -> usize {
        let statuses = self.basis.as_ref().map_or(0, |basis| basis.columns.len() + basis.rows.len());
        size_of::<Self>() + self.pool.bytes() + statuses
    }
}

pub(super) struct Program {
    pub structure: Arc<Structure>,
    pub lp: Simplex,
    pub frame: Frame,
    /// The first rows: the model's, then the definitions of the convex blocks.
    pub fixed_rows: Vec<Origin>,
    pub pool: Pool,
    /// What each row was divided by.
    pub row_scales: Vec<f64>,
    /// The box that the variables' columns have now.
    pub loaded: Domain,
    pub goal: Goal,
    pub costs: Vec<f64>,
    /// The goal is `cost_offset + cost_scale * costs`.
    pub cost_scale: f64,
    pub cost_offset: f64,
    /// The columns whose cost in the objective is tilted, so that their residual has the safe sign.
    pub tilted: Vec<usize>,
    /// Those that a tilt would send along a ray, so that their residual must be exactly zero.
    pub untiltable: Vec<usize>,
    /// The repairs of leaks that have failed in a row, and the certificates to go by before the next.
    pub failed_repairs: (u32, u32),
    pub solution: LpSolution,
    pub scratch: Expansion<f64>,
    pub solves: u64,
    pub operations: f64,
    #[cfg(test)]
    pub saboteur: Option<super::saboteur::Saboteur>,
}

impl Program {
    pub fn new(structure: &Arc<Structure>) -> Self {
        let model_rows = (0..structure.model.problem.rows.len()).map(Origin::Row);
        Self {
            structure: Arc::clone(structure),
            lp: Simplex::default(),
            frame: Frame::default(),
            fixed_rows: model_rows.chain((0..structure.blocks.len()).map(Origin::Definition)).collect(),
            pool: Pool::default(),
            row_scales: Vec::new(),
            loaded: Domain::default(),
            goal: Goal::Objective,
            costs: Vec::new(),
            cost_scale: 1.0,
            cost_offset: 0.0,
            tilted: Vec::new(),
            untiltable: Vec::new(),
            failed_repairs: (0, 0),
            solution: LpSolution::default(),
            scratch: Expansion::new(structure.lifting.len() + structure.directions().count()),
            solves: 0,
            operations: 0.0,
            #[cfg(test)]
            saboteur: None,
        }
    }

    /// The effort so far, in simplex iterations. Starting a solve counts for a few.
    pub fn iterations(&self) -> u64 {
        self.lp.iterations() + 10 * self.solves
    }

    /// The part of the present goal that has no columns.
    pub fn tangent_part(&self) -> Option<&Arc<ConvexPart>> {
        self.structure.convex_part.as_ref().filter(|_| self.goal == Goal::Objective)
    }

    pub fn row_count(&self) -> usize {
        self.fixed_rows.len() + self.pool.len()
    }

    pub fn product_count(&self) -> usize {
        self.structure.lifting.len() - self.structure.lifting.variables()
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.fixed_rows.iter().chain(self.pool.origins())
    }

    pub fn snapshot(&self) -> Snapshot {
        memory::require(BYTES_PER_CUT * self.pool.len());
        Snapshot { pool: self.pool.clone(), basis: self.lp.basis() }
    }

    /// Sets the LP up for `domain` with the snapshot's rows and basis, changing as little as it can.
    pub fn restore(&mut self, snapshot: &Snapshot, domain: &Domain, scaling: Scaling) {
        let shared = self.pool.origins().zip(snapshot.pool.origins()).take_while(|(a, b)| a == b).count();
        let (own, fixed) = (self.pool.len(), self.fixed_rows.len());
        memory::require(BYTES_PER_CUT * snapshot.pool.len());
        self.pool.clone_from(&snapshot.pool);
        turns::tick(30 * (self.row_count() + domain.len()));
        if self.frame.scaling == scaling
            && !self.costs.is_empty()
            && !self.pool.origins().skip(shared).any(Origin::follows_bounds)
            && self.frame.fits(&self.structure, domain)
        {
            if shared < own {
                self.lp.retain_rows(|row| row < fixed + shared);
                self.row_scales.truncate(fixed + shared);
            }
            self.build_rows_from(fixed + shared);
            self.move_bounds(domain);
            self.aim(Goal::Objective);
        } else {
            self.load(domain, scaling, Goal::Objective);
        }
        if let Some(basis) = &snapshot.basis {
            self.lp.set_basis(basis);
        }
    }

    /// Gives the variables' columns the bounds of `domain`, and leaves the rows as they are.
    pub fn move_bounds(&mut self, domain: &Domain) {
        for j in (0..domain.len()).filter(|&j| self.loaded.interval(j) != domain.interval(j)) {
            let Interval { lo, hi } = self.frame.variable_bounds(j, domain.interval(j));
            self.lp.set_column_bounds(j, lo, hi);
        }
        self.loaded.clone_from(domain);
    }

    /// Makes `goal` the function that the LP minimises.
    pub fn aim(&mut self, goal: Goal) {
        if goal != self.goal {
            self.compute_costs(goal);
            self.lp.set_costs(&self.costs);
        }
    }

    pub fn add_cuts(&mut self, origins: impl IntoIterator<Item = Origin>) {
        let (first, origins) = (self.row_count(), origins.into_iter());
        memory::require((BYTES_PER_CUT + BYTES_PER_ROW) * origins.size_hint().0);
        self.pool.extend(origins);
        self.build_rows_from(first);
    }

    fn build_rows_from(&mut self, first: usize) {
        let mut rows = Rows::default();
        (first..self.row_count()).for_each(|index| self.build_row(index, None, &mut rows));
        self.lp.add_rows(&rows);
    }

    /// Ages the slack cuts, and removes those that the pool no longer wants. If it `is_thorough`, so goes every slack
    /// rounding cut.
    pub fn review_cuts(&mut self, is_thorough: bool) {
        let Some(basis) = self.lp.basis() else { return };
        let fixed = self.fixed_rows.len();
        let slack = basis.rows[fixed..].iter().map(|&status| status == BasisStatus::Basic);
        let mut lives = self.pool.review(slack.clone());
        for ((lives, is_slack), origin) in lives.iter_mut().zip(slack).zip(self.pool.origins()) {
            *lives &= !(is_thorough && is_slack && matches!(origin, Origin::Split(_)));
        }
        // A few stale rows cost less than the new factorisation that their removal needs.
        if is_thorough || 10 * lives.iter().filter(|&&lives| !lives).count() > self.row_count() {
            let keeps = |row: usize| row < fixed || lives[row - fixed];
            self.lp.retain_rows(keeps);
            self.pool.retain(&lives);
            let mut rows = 0..;
            self.row_scales.retain(|_| rows.next().is_some_and(keeps));
        }
    }
}
