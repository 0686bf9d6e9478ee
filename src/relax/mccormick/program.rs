//! The relaxation on one box, and the safe bound from any proposal for it.

use super::layout::Layout;
use crate::lifted::{LiftedRow, SafeBound};
use crate::model::{Domain, Interval};
use crate::stop::StopSignal;

/// The change of cost, relative to the largest, that leaves a column with one infinite end a residual of
/// the harmless sign.
const TILT: f64 = 1e-7;

pub(super) struct Program<'a> {
    pub layout: &'a Layout,
    domain: &'a Domain,
    /// Terms may repeat.
    pub costs: Vec<(usize, f64)>,
    pub columns: Domain,
    pub cuts: &'a [LiftedRow],
    mccormick: Vec<LiftedRow>,
    /// Products that nothing uses. They are held at zero, and have no rows.
    idle: Vec<usize>,
}

/// None of it is trusted.
pub(super) struct Proposal {
    pub claim: Claim,
    pub point: Vec<f64>,
    /// One for each row.
    pub multipliers: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    Solved,
    /// The multipliers are a ray.
    Infeasible,
    Unfinished,
}

pub(super) trait Subsolver {
    fn propose(&mut self, program: &Program, stop: &StopSignal) -> Proposal;
}

pub(super) struct Solved {
    /// Safe, and infinite if the box is proved empty.
    pub bound: f64,
    /// The calculation behind `bound`.
    pub proof: SafeBound,
    /// Whether the subsolver holds `point` to be optimal.
    pub is_optimal: bool,
    pub point: Vec<f64>,
    /// For the model's rows, and then for the cuts.
    pub multipliers: Vec<f64>,
}

pub(super) fn solve(
    layout: &Layout,
    domain: &Domain,
    cuts: &[LiftedRow],
    subsolver: &mut dyn Subsolver,
    stop: &StopSignal,
) -> Solved {
    let mut program = Program::new(layout, domain, cuts);
    let solved = program.certify(subsolver.propose(&program, stop));
    if solved.bound > f64::NEG_INFINITY || !solved.is_optimal {
        return solved;
    }
    program.tilt_costs();
    let mut proposal = subsolver.propose(&program, stop);
    if proposal.claim != Claim::Solved {
        program = Program::new(layout, domain, cuts);
        proposal = subsolver.propose(&program, stop);
    }
    program.drop_harmful_multipliers(&mut proposal);
    program.certify(proposal)
}

impl<'a> Program<'a> {
    /// A product that only the objective holds gets just the McCormick rows that its cost presses on.
    fn new(layout: &'a Layout, domain: &'a Domain, cuts: &'a [LiftedRow]) -> Self {
        let lifting = &layout.lifting;
        // A simplex basis needs the same rows in every solve.
        let mut needs = vec![[layout.uses_simplex && layout.disjunctive.is_some(); 2]; lifting.len()];
        layout.costs.iter().for_each(|&(column, cost)| needs[column][usize::from(cost < 0.0)] = true);
        for row in layout.rows.iter().chain(cuts) {
            row.terms.iter().for_each(|term| needs[term.0] = [true; 2]);
        }
        let (mut columns, mut mccormick, mut idle) = (domain.clone(), Vec::new(), Vec::new());
        for (column, i, j) in lifting.products() {
            let range = if needs[column] == [false; 2] {
                idle.push(column);
                Interval::ZERO
            } else {
                let rows = lifting.mccormick_rows(column, domain).into_iter();
                mccormick.extend(rows.filter(|row| needs[column][usize::from(row.upper.is_finite())]));
                // The rows imply this range, which suits the dual simplex method and burdens Clarabel.
                if layout.uses_simplex && i != j { domain.product(i, j) } else { Interval::WHOLE }
            };
            columns.lower.push(range.lo);
            columns.upper.push(range.hi);
        }
        Self { layout, domain, costs: layout.costs.clone(), columns, cuts, mccormick, idle }
    }

    /// The McCormick rows, the model's, and last the cuts.
    pub fn rows(&self) -> impl Iterator<Item = &LiftedRow> {
        self.mccormick.iter().chain(&self.layout.rows).chain(self.cuts)
    }

    fn certify(&self, mut proposal: Proposal) -> Solved {
        let lifting = &self.layout.lifting;
        for (j, value) in proposal.point[..self.domain.len()].iter_mut().enumerate() {
            *value = self.domain.clamp(j, if value.is_finite() { *value } else { 0.0 });
        }
        for (column, (i, j)) in self.idle.iter().filter_map(|&column| Some((column, lifting.pair(column)?))) {
            proposal.point[column] = proposal.point[i] * proposal.point[j];
        }
        let is_empty = proposal.claim == Claim::Infeasible
            && self.less_rows(SafeBound::new(lifting, 0.0, &[]), &proposal).on(lifting, self.domain) > 0.0;
        let proof = self.less_rows(self.tangent(&proposal.point), &proposal);
        Solved {
            bound: if is_empty { f64::INFINITY } else { proof.on(lifting, self.domain) },
            proof,
            is_optimal: proposal.claim == Claim::Solved,
            point: proposal.point,
            multipliers: proposal.multipliers.split_off(self.mccormick.len()),
        }
    }

    /// A linear function below the objective on the box: the convex blocks give way to their tangent at
    /// `point`, less what they may lack of being convex.
    fn tangent(&self, point: &[f64]) -> SafeBound {
        let Layout { lifting, problem, costs, kept, deficits, .. } = self.layout;
        let mut safe = SafeBound::new(lifting, problem.objective.constant, costs);
        for &(i, j, c) in kept {
            let slope = Interval::point(c) * point[j];
            safe.residuals[i] += slope;
            safe.residuals[j] += Interval::point(c) * point[i];
            safe.constant -= slope * point[i];
        }
        for &(j, deficit) in deficits {
            safe.constant -= Interval::point(self.domain.interval(j).reach_from(point[j])).square() * deficit;
        }
        safe
    }

    fn less_rows(&self, mut safe: SafeBound, proposal: &Proposal) -> SafeBound {
        self.rows().zip(&proposal.multipliers).for_each(|(row, &multiplier)| safe.subtract(row, multiplier));
        safe
    }

    fn tilt_costs(&mut self) {
        let tilt = TILT * self.costs.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        for j in 0..self.domain.len() {
            let sign =
                f64::from(self.domain.upper[j].is_finite()) - f64::from(self.domain.lower[j].is_finite());
            self.costs.extend((sign != 0.0).then_some((j, sign * tilt)));
        }
    }

    /// Gives up the rows of each variable whose residual, on its unbounded interval, would void the bound.
    fn drop_harmful_multipliers(&self, proposal: &mut Proposal) {
        const PASSES: usize = 5;
        for _ in 0..PASSES {
            let linear = SafeBound::new(&self.layout.lifting, 0.0, &self.layout.costs);
            let residuals = self.less_rows(linear, proposal).residuals;
            let is_harmful =
                |j: usize| j < self.domain.len() && (self.domain.interval(j) * residuals[j]).lo.is_infinite();
            for (row, multiplier) in self.rows().zip(&mut proposal.multipliers) {
                if row.terms.iter().any(|term| is_harmful(term.0)) {
                    *multiplier = 0.0;
                }
            }
        }
    }
}
