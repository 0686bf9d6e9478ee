//! Goldfarb and Idnani's dual active-set method, for the nodes of a small, strictly convex problem with linear
//! rows. It only proposes a point and multipliers.

use nalgebra::{DMatrix, DVector};

use crate::backends::clarabel::{ConeProgram, ConeSolution, ConeStatus};

/// Its matrices are dense, so beyond this a sparse interior-point method is quicker.
const MOST_VARIABLES: usize = 150;
/// A pivot of the Hessian keeps this share of its diagonal entry.
const LEAST_PIVOT: f64 = 1e-8;
const TOLERANCE: f64 = 1e-10;

/// What no box changes.
pub(crate) struct ActiveSet {
    /// `L^-T`, for the Hessian `LL'`.
    inverse_factor: DMatrix<f64>,
    /// The minimiser without constraints.
    centre: DVector<f64>,
}

/// A side of a column or a row, which are numbered in that order, with its multiplier.
#[derive(Clone, Copy)]
struct Side {
    index: usize,
    /// 1 for the lower side, and -1 for the upper.
    sign: f64,
    multiplier: f64,
}

/// With the active normals `N`, `J'N` is `R` above zeros, and `JJ'` is the Hessian's inverse.
struct Factors {
    j: DMatrix<f64>,
    r: DMatrix<f64>,
    active: Vec<Side>,
}

impl ActiveSet {
    /// `None` unless the method suits the programme.
    pub fn new(program: &ConeProgram) -> Option<Self> {
        let order = program.domain.len();
        (order <= MOST_VARIABLES && program.cones.is_empty()).then_some(())?;
        let (mut hessian, mut costs) = (DMatrix::zeros(order, order), DVector::zeros(order));
        for &(i, j, c) in &program.objective.products {
            hessian[(i, j)] += c;
            hessian[(j, i)] += c;
        }
        program.objective.linear.iter().for_each(|&(j, c)| costs[j] -= c);
        let (diagonal, factor) = (hessian.diagonal(), hessian.cholesky()?);
        let lower = factor.l();
        (0..order).all(|j| f64::powi(lower[(j, j)], 2) >= LEAST_PIVOT * diagonal[j]).then_some(())?;
        let inverse_factor = lower.tr_solve_lower_triangular(&DMatrix::identity(order, order))?;
        Some(Self { inverse_factor, centre: factor.solve(&costs) })
    }

    /// Also gives the number of its steps. `None` if it has not ended in time.
    pub fn solve(&self, program: &ConeProgram) -> Option<(ConeSolution, usize)> {
        let (order, mut x) = (self.centre.len(), self.centre.clone());
        let mut factors =
            Factors { j: self.inverse_factor.clone(), r: DMatrix::zeros(order, order), active: Vec::new() };
        let mut entering = None;
        for steps in 0..20 * order + 20 {
            let Some((mut side, violation)) = entering.take().or_else(|| most_violated(program, &x)) else {
                return Some((solution(program, ConeStatus::Solved, &x, &factors.active)?, steps));
            };
            let (count, unit) = (factors.active.len(), [(side.index, 1.0)]);
            let terms = side.index.checked_sub(order).map_or(&unit[..], |row| &program.rows[row].terms);
            let image = DVector::from_fn(order, |k, _| {
                side.sign * terms.iter().map(|&(i, a)| a * factors.j[(i, k)]).sum::<f64>()
            });
            let shares =
                factors.r.view((0, 0), (count, count)).solve_upper_triangular(&image.rows(0, count))?;
            let free = image.rows(count, order - count);
            let (direction, rate) = (factors.j.columns(count, order - count) * free, free.norm_squared());
            let full = if rate > 1e-20 * image.norm_squared() { violation / rate } else { f64::INFINITY };
            let ratios = (0..count)
                .filter(|&k| shares[k] > 0.0)
                .map(|k| (factors.active[k].multiplier / shares[k], k));
            let blocker = ratios.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < full);
            let step = blocker.map_or(full, |it| it.0);
            if step == f64::INFINITY {
                factors.active.iter_mut().zip(&shares).for_each(|(side, share)| side.multiplier = -share);
                factors.active.push(Side { multiplier: 1.0, ..side });
                return Some((solution(program, ConeStatus::Infeasible, &x, &factors.active)?, steps));
            }
            factors.active.iter_mut().zip(&shares).for_each(|(side, share)| side.multiplier -= step * share);
            side.multiplier += step;
            let length = if full.is_finite() { step } else { 0.0 };
            x.axpy(length, &direction, 1.0);
            match blocker {
                None => factors.add(side, image, direction),
                Some((_, place)) => {
                    factors.remove(place);
                    entering = Some((side, violation - length * rate));
                }
            }
        }
        None
    }
}

/// With its violation.
fn most_violated(program: &ConeProgram, x: &DVector<f64>) -> Option<(Side, f64)> {
    let columns =
        (0..x.len()).map(|j| (program.domain.lower[j], x[j], program.domain.upper[j], 1.0, x[j].abs()));
    let rows = program.rows.iter().map(|row| {
        let add = |sums: [f64; 3], &(j, a): &(usize, f64)| {
            [sums[0] + a * x[j], sums[1] + a * a, sums[2] + (a * x[j]).abs()]
        };
        let [value, squares, size] = row.terms.iter().fold([0.0; 3], add);
        (row.lower, value, row.upper, squares.sqrt(), size)
    });
    let violated =
        columns.chain(rows).enumerate().filter_map(|(index, (lower, value, upper, norm, size))| {
            let (sign, violation) = if value < lower { (1.0, lower - value) } else { (-1.0, value - upper) };
            let side = Side { index, sign, multiplier: 0.0 };
            (violation > TOLERANCE * size.max(1.0)).then_some((violation / norm, side, violation))
        });
    violated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| (it.1, it.2))
}

fn solution(
    program: &ConeProgram,
    status: ConeStatus,
    x: &DVector<f64>,
    active: &[Side],
) -> Option<ConeSolution> {
    let mut duals = vec![0.0; x.len() + program.rows.len()];
    active.iter().for_each(|side| duals[side.index] += side.sign * side.multiplier.max(0.0));
    x.iter().chain(&duals).all(|number| number.is_finite()).then_some(())?;
    let row_duals = duals.split_off(x.len());
    Some(ConeSolution {
        status,
        primal: x.as_slice().to_vec(),
        row_duals,
        column_duals: duals,
        cone_duals: Vec::new(),
    })
}

impl Factors {
    /// Reflects the free columns of `J`, so that only the first is not orthogonal to the new normal.
    /// `image` is `J'` times that normal, and `direction` is the free columns times their part of it.
    fn add(&mut self, side: Side, mut image: DVector<f64>, mut direction: DVector<f64>) {
        let (count, free) = (self.active.len(), image.len() - self.active.len());
        let pivot = -image.rows(count, free).norm().copysign(image[count]);
        direction.axpy(-pivot, &self.j.column(count), 1.0);
        image[count] -= pivot;
        self.j.columns_mut(count, free).ger(
            (pivot * image[count]).recip(),
            &direction,
            &image.rows(count, free),
            1.0,
        );
        image[count] = pivot;
        self.r.view_mut((0, count), (count + 1, 1)).copy_from(&image.rows(0, count + 1));
        self.active.push(side);
    }

    /// Rotations make `R` triangular again.
    fn remove(&mut self, place: usize) {
        self.active.remove(place);
        let count = self.active.len();
        (place..count).for_each(|column| self.r.swap_columns(column, column + 1));
        for k in place..count {
            let length = self.r[(k, k)].hypot(self.r[(k + 1, k)]);
            let (cosine, sine) = (self.r[(k, k)] / length, self.r[(k + 1, k)] / length);
            let rotated = |a: f64, b: f64| (cosine * a + sine * b, cosine * b - sine * a);
            for column in k..count {
                (self.r[(k, column)], self.r[(k + 1, column)]) =
                    rotated(self.r[(k, column)], self.r[(k + 1, column)]);
            }
            for row in 0..self.j.nrows() {
                (self.j[(row, k)], self.j[(row, k + 1)]) = rotated(self.j[(row, k)], self.j[(row, k + 1)]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::backends::clarabel::LinearRow;
    use crate::stop::StopSignal;

    #[test]
    fn it_agrees_with_clarabel() {
        let (mut random, mut seen) = (rand_chacha::ChaCha8Rng::seed_from_u64(2), Vec::new());
        let mut whole = |most: i32| f64::from(random.random_range(-most..=most));
        for order in (1..9).cycle().take(200) {
            let mut program = ConeProgram::default();
            for j in 0..order {
                program.objective.products.extend((0..j).map(|i| (i, j, whole(2))).chain([(j, j, 9.0)]));
                program.objective.linear.push((j, whole(40)));
                program.domain.lower.push(whole(1) - 1.0);
                program.domain.upper.push(program.domain.lower[j] + whole(3).abs());
            }
            for _ in 0..order / 2 {
                let (lower, terms) = (whole(3), (0..order).map(|j| (j, whole(2))).collect());
                program.rows.push(LinearRow { lower, terms, upper: lower + 2.0 * whole(1).abs() });
            }
            let (ours, _) = ActiveSet::new(&program).unwrap().solve(&program).unwrap();
            let theirs = program.solve(100, &StopSignal::default());
            assert_eq!(ours.status, theirs.status);
            let values = [&ours, &theirs].map(|solution| program.objective.value(&solution.primal));
            assert!(
                ours.status == ConeStatus::Infeasible || (values[0] - values[1]).abs() < 1e-4,
                "{values:?}"
            );
            seen.push(ours.status);
        }
        assert!(seen.contains(&ConeStatus::Solved) && seen.contains(&ConeStatus::Infeasible));
    }
}
