//! Who proposes a point and multipliers: HiGHS for S.Mc of moderate size, and otherwise Clarabel.

use super::layout::Layout;
use super::program::{Claim, Program, Proposal, Subsolver};
use crate::backends::clarabel::{ConeProgram, ConeStatus, LinearRow};
use crate::backends::highs::Lp;
use crate::backends::{Basis, BasisStatus, Columns, LpStatus, Rows};
use crate::model::{Interval, Quadratic};
use crate::stop::StopSignal;

pub(super) fn for_layout(layout: &Layout) -> Box<dyn Subsolver> {
    if layout.uses_simplex {
        Box::new(Simplex::new(None))
    } else {
        Box::new(InteriorPoint { iteration_limit: 100 })
    }
}

pub(super) struct InteriorPoint {
    pub iteration_limit: u32,
}

impl Subsolver for InteriorPoint {
    fn propose(&mut self, program: &Program, stop: &StopSignal) -> Proposal {
        // Clarabel's tolerances are partly absolute, so tiny costs are scaled up.
        let objective =
            Quadratic { constant: 0.0, linear: program.costs.clone(), products: program.layout.kept.clone() };
        let coefficients =
            objective.linear.iter().map(|term| term.1).chain(objective.products.iter().map(|term| term.2));
        let largest = coefficients.fold(0.0, |largest, c| c.abs().max(largest));
        let unit = if largest > 0.0 { largest } else { 1.0 };
        let rows = program.rows().map(|row| {
            let sides = Interval::new(row.lower, row.upper).pinched();
            LinearRow { lower: sides.lo, terms: row.terms.clone(), upper: sides.hi }
        });
        let cone_program = ConeProgram {
            objective: objective.scaled(unit.recip()),
            domain: program.columns.clone(),
            rows: rows.collect(),
            ..ConeProgram::default()
        };
        let solution = cone_program.solve_to(1e-9, self.iteration_limit, stop);
        let claim = match solution.status {
            ConeStatus::Solved => Claim::Solved,
            ConeStatus::Infeasible => Claim::Infeasible,
            _ => Claim::Unfinished,
        };
        Proposal {
            claim,
            point: solution.primal,
            multipliers: solution.row_duals.iter().map(|dual| dual * unit).collect(),
        }
    }
}

pub(super) struct Simplex {
    lp: Lp,
    iteration_limit: Option<usize>,
    /// The last basis, with the side of each cut, which tells the cuts apart.
    last: Option<(Basis, Vec<f64>)>,
}

impl Simplex {
    pub fn new(iteration_limit: Option<usize>) -> Self {
        let mut lp = Lp::new();
        lp.set_tolerance(1e-9);
        lp.set_devex_pricing(true);
        Self { lp, iteration_limit, last: None }
    }

    fn start_from_last_basis(&mut self, program: &Program) {
        let Some((mut basis, sides)) = self.last.take() else { return };
        let old_cuts = basis.rows.split_off(basis.rows.len() - sides.len());
        let status =
            |side: f64| sides.iter().position(|&old| old == side).map_or(BasisStatus::Basic, |k| old_cuts[k]);
        basis.rows.extend(program.cuts.iter().map(|cut| status(cut.lower)));
        self.lp.set_basis(&basis);
    }
}

impl Subsolver for Simplex {
    fn propose(&mut self, program: &Program, stop: &StopSignal) -> Proposal {
        let mut costs = vec![0.0; program.columns.len()];
        program.costs.iter().for_each(|&(column, cost)| costs[column] += cost);
        let (mut columns, mut rows) = (Columns::default(), Rows::default());
        for (column, &cost) in costs.iter().enumerate() {
            columns.push(cost, program.columns.lower[column], program.columns.upper[column]);
        }
        program.rows().for_each(|row| rows.push(row.lower, row.terms.iter().copied(), row.upper));
        self.lp.load(&columns, &rows);
        self.start_from_last_basis(program);

        let status = self.lp.solve(self.iteration_limit, stop);
        let solution = self.lp.solution();
        let basis = self.lp.basis().filter(|basis| basis.rows.len() == rows.len());
        self.last = basis.map(|basis| (basis, program.cuts.iter().map(|cut| cut.lower).collect()));
        let (claim, mut multipliers) = match status {
            LpStatus::Optimal => (Claim::Solved, solution.duals),
            LpStatus::Infeasible => (Claim::Infeasible, self.lp.dual_ray().unwrap_or(solution.duals)),
            _ => (Claim::Unfinished, solution.duals),
        };
        let mut point = solution.primal;
        point.resize(columns.len(), 0.0);
        multipliers.resize(rows.len(), 0.0);
        Proposal { claim, point, multipliers }
    }
}
