//! What Clarabel will allocate. It never asks, and it cannot be stopped within a factorisation.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT;

use super::ConeProgram;
use crate::linalg::{FactorSize, Symmetric, affordable_work};
use crate::memory::{self, Reservation};
use crate::stop::StopSignal;

/// Its copies of the data, and its iterates.
const BYTES_PER_ENTRY: usize = 120;
const BYTES_PER_LINE: usize = 360;
/// A value and an index, and a quarter more because its ordering is not quite ours.
const BYTES_PER_FACTOR_ENTRY: usize = 20;
/// The columns that a second-order cone adds to the system, at most. Each meets all of the cone's rows.
const COLUMNS_PER_CONE: usize = 2;

pub(super) fn reserve_for_data(program: &ConeProgram) -> Option<Reservation> {
    let ConeProgram { objective, domain, rows, cones } = program;
    let lengths =
        rows.iter().map(|row| row.terms.len()).chain(cones.iter().flatten().map(|it| it.terms.len()));
    let of_rows: usize = lengths.map(|length| BYTES_PER_LINE + BYTES_PER_ENTRY * length).sum();
    // Each bound becomes a row.
    let of_columns = (3 * BYTES_PER_LINE + 2 * BYTES_PER_ENTRY) * domain.len();
    memory::reserve(BYTES_PER_ENTRY * objective.products.len() + of_rows + of_columns)
}

/// `None` if the factor does not fit into memory, or could not be found before the time limit.
pub(super) fn reserve_for_factor(
    hessian: &CscMatrix<f64>,
    matrix: &CscMatrix<f64>,
    cones: &[SupportedConeT<f64>],
    stop: &StopSignal,
) -> Option<Reservation> {
    let bytes = |entries: usize| entries.saturating_mul(BYTES_PER_FACTOR_ENTRY);
    let most = bytes(FactorSize::most_entries(matrix.n + matrix.m + COLUMNS_PER_CONE * cones.len()));
    if memory::is_ample(most) {
        return memory::reserve(most);
    }
    let size = FactorSize::of(&system(hessian, matrix, cones))?;
    (size.cost <= affordable_work(stop)).then(|| memory::reserve(bytes(size.entries)))?
}

/// The pattern of the system that it factorises: the columns, the rows, and what the cones add.
fn system(hessian: &CscMatrix<f64>, matrix: &CscMatrix<f64>, cones: &[SupportedConeT<f64>]) -> Symmetric {
    let (mut of_cones, mut row, mut order) = (Vec::new(), matrix.n, matrix.n + matrix.m);
    for cone in cones {
        match *cone {
            SupportedConeT::SecondOrderConeT(length) => {
                for column in order..order + COLUMNS_PER_CONE {
                    of_cones.extend((row..row + length).map(|i| (i, column)));
                }
                (row, order) = (row + length, order + COLUMNS_PER_CONE);
            }
            SupportedConeT::ZeroConeT(length) | SupportedConeT::NonnegativeConeT(length) => row += length,
            _ => unreachable!("the standard form has no other cone"),
        }
    }
    let of_rows = places(matrix).map(|(i, j)| (j, matrix.n + i));
    let all = places(hessian).chain(of_rows).chain(of_cones.iter().copied());
    Symmetric::new(order, all.map(|(i, j)| (i, j, 0.0)))
}

fn places(matrix: &CscMatrix<f64>) -> impl Iterator<Item = (usize, usize)> + Clone {
    let column =
        |j: usize| matrix.rowval[matrix.colptr[j]..matrix.colptr[j + 1]].iter().map(move |&i| (i, j));
    (0..matrix.n).flat_map(column)
}

#[cfg(test)]
mod tests {
    use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver};
    use rand::{Rng, SeedableRng};

    use super::super::{Affine, ConeStatus, LinearRow, StandardForm};
    use super::*;
    use crate::model::Domain;

    /// Random sparsity, so that its factor fills in.
    fn scattered(count: usize) -> ConeProgram {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut terms =
            |length| (0..length).map(|_| (random.random_range(0..count), 1.0)).collect::<Vec<_>>();
        let domain = Domain { lower: vec![-5.0; count], upper: vec![5.0; count] };
        let mut program = ConeProgram { domain, ..ConeProgram::default() };
        for j in 0..count {
            program.objective.products.extend([(j, j, 10.0), (j, terms(1)[0].0, 0.5)]);
            program.rows.push(LinearRow { lower: 1.0, terms: terms(3), upper: f64::INFINITY });
        }
        for length in [3, 4, 9, 40] {
            let entry = |k| Affine { terms: terms(2), constant: if k == 0 { 100.0 } else { 0.0 } };
            program.cones.push((0..length).map(entry).collect());
        }
        program
    }

    #[test]
    fn the_forecast_is_near_the_factor_that_clarabel_makes() {
        let form = StandardForm::of(&scattered(600)).unwrap();
        let (hessian, matrix) = form.matrices();
        let forecast = FactorSize::of(&system(&hessian, &matrix, &form.cones)).unwrap().entries as f64;
        let settings = DefaultSettings { verbose: false, max_iter: 1, ..DefaultSettings::default() };
        let mut solver =
            DefaultSolver::new(&hessian, &form.costs, &matrix, &form.sides, &form.cones, settings).unwrap();
        solver.solve();
        let ratio = forecast / solver.info.linsolver.nnzL as f64;
        assert!((0.9..1.2).contains(&ratio), "{ratio}");
    }

    #[test]
    fn a_program_that_does_not_fit_is_left_unfinished() {
        let (program, stop) = (scattered(300), StopSignal::default());
        let refused = memory::within(Some(1 << 20), &stop, || scattered(1200).solve(50, &stop));
        assert_eq!((refused.status, refused.primal), (ConeStatus::Unfinished, vec![0.0; 1200]));
        assert!(stop.was_short_of_memory());
        assert_eq!(program.solve(50, &stop).status, ConeStatus::Solved);
    }
}
