//! A worker's LP: its rows as origins, kept in step with HiGHS.

mod build;
mod certify;
mod frame;
mod solve;

use std::sync::Arc;

pub(super) use frame::{Frame, Scaling};
pub(super) use solve::Point;

use super::proof::{Expansion, Goal, Origin};
use super::structure::Structure;
use crate::backends::highs::{Basis, BasisStatus, Lp, LpSolution, Rows};
use crate::model::{Domain, Interval};

const TOLERANCE: f64 = 1e-9;

/// A row beyond the model's own.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub origin: Origin,
    /// The reviews in a row at which it was slack.
    age: u8,
}

/// Enough to set the LP up again, for the same box or a smaller one.
#[derive(Clone, Default)]
pub(super) struct Snapshot {
    cuts: Vec<Cut>,
    basis: Option<Basis>,
}

impl Snapshot {
    pub fn of_cuts(origins: Vec<Origin>) -> Self {
        Self { cuts: origins.into_iter().map(|origin| Cut { origin, age: 0 }).collect(), basis: None }
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.cuts.iter().map(|cut| &cut.origin)
    }

    pub fn without_basis(self) -> Self {
        Self { basis: None, ..self }
    }

    pub fn bytes(&self) -> usize {
        let statuses = self.basis.as_ref().map_or(0, |basis| basis.columns.len() + basis.rows.len());
        size_of_val(&self.cuts[..]) + statuses
    }
}

pub(super) struct Program {
    structure: Arc<Structure>,
    lp: Lp,
    pub frame: Frame,
    /// The first rows: the model's, then the definitions of the convex blocks.
    fixed_rows: Vec<Origin>,
    cuts: Vec<Cut>,
    /// What each row was divided by.
    row_scales: Vec<f64>,
    /// The box that the variables' columns have now.
    loaded: Domain,
    goal: Goal,
    costs: Vec<f64>,
    /// The goal is `cost_offset + cost_scale * costs`.
    cost_scale: f64,
    cost_offset: f64,
    /// The columns whose cost in the objective is tilted, so that their residual has the safe sign.
    tilted: Vec<usize>,
    solution: LpSolution,
    scratch: Expansion<f64>,
    solves: u64,
    /// Every column of a variable in a product lies within [-1, 1].
    is_boxed: bool,
    #[cfg(test)]
    pub saboteur: Option<super::tests::Saboteur>,
}

impl Program {
    pub fn new(structure: &Arc<Structure>) -> Self {
        let mut lp = Lp::new();
        lp.set_tolerance(TOLERANCE);
        lp.set_devex_pricing(true);
        let model_rows = (0..structure.problem.rows.len()).map(Origin::Row);
        Self {
            structure: Arc::clone(structure),
            lp,
            frame: Frame::default(),
            fixed_rows: model_rows.chain((0..structure.blocks.len()).map(Origin::Definition)).collect(),
            cuts: Vec::new(),
            row_scales: Vec::new(),
            loaded: Domain::default(),
            goal: Goal::Objective,
            costs: Vec::new(),
            cost_scale: 1.0,
            cost_offset: 0.0,
            tilted: Vec::new(),
            solution: LpSolution::default(),
            scratch: Expansion::new(structure.lifting.len() + structure.directions().count()),
            solves: 0,
            is_boxed: false,
            #[cfg(test)]
            saboteur: None,
        }
    }

    /// The effort so far, in simplex iterations. Starting a solve counts for a few.
    pub fn work(&self) -> u64 {
        self.lp.iterations() + 10 * self.solves
    }

    pub fn row_count(&self) -> usize {
        self.fixed_rows.len() + self.cuts.len()
    }

    fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.fixed_rows.iter().chain(self.cuts.iter().map(|cut| &cut.origin))
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { cuts: self.cuts.clone(), basis: self.lp.basis() }
    }

    /// Sets the LP up for `domain` with the snapshot's rows and basis, changing as little as it can.
    pub fn restore(&mut self, snapshot: &Snapshot, domain: &Domain, scaling: Scaling) {
        let same_rows = self.cuts.iter().map(|cut| &cut.origin).eq(snapshot.origins());
        self.cuts.clone_from(&snapshot.cuts);
        if same_rows
            && self.frame.scaling == scaling
            && self.frame.fits(&self.structure, domain)
            && !self.costs.is_empty()
        {
            self.move_bounds(domain);
            self.aim(Goal::Objective);
            if self.lp.basis() == snapshot.basis {
                return;
            }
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
        let (first, mut rows) = (self.row_count(), Rows::default());
        self.cuts.extend(origins.into_iter().map(|origin| Cut { origin, age: 0 }));
        (first..self.row_count()).for_each(|index| self.build_row(index, None, &mut rows));
        self.lp.add_rows(&rows);
    }

    /// Ages the slack cuts, and removes those that outlive what `lifespan` gives their origin.
    pub fn review_cuts(&mut self, lifespan: impl Fn(&Origin) -> u8) {
        let Some(basis) = self.lp.basis() else { return };
        let fixed = self.fixed_rows.len();
        for (cut, &status) in self.cuts.iter_mut().zip(&basis.rows[fixed..]) {
            cut.age = if status == BasisStatus::Basic { cut.age.saturating_add(1) } else { 0 };
        }
        let lives = |cut: &Cut| cut.age <= lifespan(&cut.origin);
        let keep: Vec<bool> =
            self.fixed_rows.iter().map(|_| true).chain(self.cuts.iter().map(lives)).collect();
        // A few stale rows cost less than the new factorisation that their removal needs.
        if 10 * keep.iter().filter(|&&kept| !kept).count() > keep.len() {
            self.lp.retain_rows(|row| keep[row]);
            self.cuts.retain(lives);
            let mut kept = keep.iter();
            self.row_scales.retain(|_| kept.next() == Some(&true));
        }
    }
}
