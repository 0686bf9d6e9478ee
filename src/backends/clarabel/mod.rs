//! Convex quadratic programs with linear rows and second-order cones, solved by Clarabel.
//!
//! What comes back is a proposal: callers turn the multipliers into a safe bound themselves.

mod size;
mod standard_form;

use std::panic::{AssertUnwindSafe, catch_unwind};

use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus};

use crate::model::{Domain, Quadratic, Row};
use crate::stop::StopSignal;
use crate::turns;
use standard_form::StandardForm;

/// `lower <= terms . x <= upper`. Either side may be infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinearRow {
    pub lower: f64,
    pub terms: Vec<(usize, f64)>,
    pub upper: f64,
}

impl LinearRow {
    /// A row's linear part.
    pub fn of(row: &Row) -> Self {
        let (lower, upper) = row.target();
        Self { lower, terms: row.expression.linear.clone(), upper }
    }
}

/// `terms . x + constant`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Affine {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

/// Minimise `objective` over `domain`, `rows` and `cones`. Terms may repeat and come in any order.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConeProgram {
    /// It should be convex. Its constant is ignored.
    pub objective: Quadratic,
    /// One interval for each column.
    pub domain: Domain,
    pub rows: Vec<LinearRow>,
    /// In each cone the first entry is at least the Euclidean norm of the others.
    pub cones: Vec<Vec<Affine>>,
}

/// What Clarabel claims. None of these is a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConeStatus {
    /// Solved, at least to a reduced accuracy.
    Solved,
    /// The multipliers are a ray: with a zero objective they should give a positive bound.
    Infeasible,
    /// The primal values are a direction of descent.
    Unbounded,
    /// The iteration limit, the stop signal or numerical trouble ended the solve at its last iterate. A
    /// program that is too large for the memory or the time left gets none.
    Unfinished,
}

/// Always finite and of full length: zeros stand in for whatever Clarabel could not give.
///
/// The gradient of the objective is close to the sum of each multiplier times the gradient of its
/// row, column or cone entry.
#[derive(Clone, Debug)]
pub(crate) struct ConeSolution {
    pub status: ConeStatus,
    pub primal: Vec<f64>,
    /// Positive where the lower side binds, negative where the upper side does. Never of the sign of
    /// an infinite side.
    pub row_duals: Vec<f64>,
    /// The same for the bounds of the columns.
    pub column_duals: Vec<f64>,
    /// For each cone a vector that lies in the cone, up to rounding.
    pub cone_duals: Vec<Vec<f64>>,
}

impl ConeProgram {
    /// Makes each column stand for its distance from `origin`.
    pub fn move_origin(&mut self, origin: &[f64]) {
        let at = |terms: &[(usize, f64)]| terms.iter().map(|&(j, c)| c * origin[j]).sum::<f64>();
        let slopes =
            self.objective.products.iter().flat_map(|&(i, j, c)| [(i, c * origin[j]), (j, c * origin[i])]);
        self.objective.linear.extend(slopes);
        for (j, shift) in origin.iter().enumerate() {
            self.domain.lower[j] -= shift;
            self.domain.upper[j] -= shift;
        }
        for row in &mut self.rows {
            let shift = at(&row.terms);
            (row.lower, row.upper) = (row.lower - shift, row.upper - shift);
        }
        self.cones.iter_mut().flatten().for_each(|entry| entry.constant += at(&entry.terms));
    }

    /// Solves to Clarabel's usual accuracy.
    pub fn solve(&self, iteration_limit: u32, stop: &StopSignal) -> ConeSolution {
        self.solve_to(1e-8, iteration_limit, stop)
    }

    /// Solves until the residuals and the gap, in relative terms, are below `accuracy`.
    pub fn solve_to(&self, accuracy: f64, iteration_limit: u32, stop: &StopSignal) -> ConeSolution {
        let settings = DefaultSettings {
            verbose: false,
            presolve_enable: false,
            max_iter: iteration_limit,
            tol_gap_abs: accuracy,
            tol_gap_rel: accuracy,
            tol_feas: accuracy,
            ..DefaultSettings::default()
        };
        let mut solution = ConeSolution {
            status: ConeStatus::Unfinished,
            primal: vec![0.0; self.domain.len()],
            row_duals: vec![0.0; self.rows.len()],
            column_duals: vec![0.0; self.domain.len()],
            cone_duals: self.cones.iter().map(|cone| vec![0.0; cone.len()]).collect(),
        };
        let Some(_memory) = size::reserve_for_data(self) else { return solution };
        let Some(form) = StandardForm::of(self).filter(|_| !stop.has_fired()) else { return solution };
        if let Ok(Some(solver)) = catch_unwind(AssertUnwindSafe(|| run(&form, settings, stop))) {
            solution.status = status_of(solver.solution.status);
            form.read(&solver.solution.x, &solver.solution.z, &mut solution);
        }
        solution
    }
}

fn run(form: &StandardForm, settings: DefaultSettings<f64>, stop: &StopSignal) -> Option<DefaultSolver> {
    let (hessian, matrix) = form.matrices();
    let _factor = size::reserve_for_factor(&hessian, &matrix, &form.cones, stop)?;
    let mut solver =
        DefaultSolver::new(&hessian, &form.costs, &matrix, &form.sides, &form.cones, settings).ok()?;
    let (stop, order) = (stop.clone(), (form.costs.len() + form.sides.len()).max(1));
    solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
        // A factorisation and a few solves.
        let entries = info.linsolver.nnzL;
        turns::tick(150 * order + entries.saturating_mul(20 + entries / order));
        stop.has_fired()
    });
    solver.solve();
    Some(solver)
}

fn status_of(status: SolverStatus) -> ConeStatus {
    match status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => ConeStatus::Solved,
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => ConeStatus::Infeasible,
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => ConeStatus::Unbounded,
        _ => ConeStatus::Unfinished,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INFINITY: f64 = f64::INFINITY;

    fn assert_close(values: &[f64], expected: &[f64]) {
        assert_eq!(values.len(), expected.len());
        assert!(values.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{values:?}");
    }

    fn plane(objective: Quadratic) -> ConeProgram {
        let domain = Domain { lower: vec![-INFINITY; 2], upper: vec![INFINITY; 2] };
        ConeProgram { objective, domain, ..ConeProgram::default() }
    }

    #[test]
    fn multipliers_carry_the_sign_of_the_binding_side() {
        let squares = Quadratic::new().plus_product(1.0, 0, 0).plus_product(1.0, 1, 1);
        let mut program = plane(squares.plus_product(1.0, 1, 0));
        program.domain.upper[0] = 1.0;
        for upper in [4.0, 9.0] {
            program.rows = vec![LinearRow { lower: 4.0, terms: vec![(1, 1.0), (0, 1.0)], upper }];
            let solution = program.solve(50, &StopSignal::default());
            assert_eq!(solution.status, ConeStatus::Solved);
            assert_close(&solution.primal, &[1.0, 3.0]);
            assert_close(&solution.row_duals, &[7.0]);
            assert_close(&solution.column_duals, &[-2.0, 0.0]);
        }
    }

    #[test]
    fn a_cone_bounds_a_linear_objective() {
        let mut program = plane(Quadratic::new().plus(3.0, 0).plus(4.0, 1));
        let column = |j| Affine { terms: vec![(j, 1.0)], constant: 0.0 };
        program.cones.push(vec![Affine { terms: Vec::new(), constant: 5.0 }, column(0), column(1)]);
        let solution = program.solve(50, &StopSignal::default());
        assert_close(&solution.primal, &[-3.0, -4.0]);
        assert_close(&solution.cone_duals[0], &[5.0, 3.0, 4.0]);
    }

    #[test]
    fn failures_have_a_status_and_finite_values() {
        let stop = StopSignal::default();
        let mut program = plane(Quadratic::new().plus(1.0, 0));
        program.domain.upper[0] = 0.0;
        assert_eq!(program.solve(50, &stop).status, ConeStatus::Unbounded);
        program.rows.push(LinearRow { lower: 1.0, terms: vec![(0, 1.0)], upper: 2.0 });
        assert_eq!(program.solve(50, &stop).status, ConeStatus::Infeasible);
        program.rows[0].terms = vec![(0, f64::NAN), (7, 1.0)];
        let solution = program.solve(50, &stop);
        assert_eq!((solution.status, solution.primal), (ConeStatus::Unfinished, vec![0.0; 2]));
    }
}
