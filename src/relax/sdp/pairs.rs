//! `(1 + s_i)(1 + s_j) >= 0` for all pairs of columns at once, and with equality inside a partition.
//!
//! Where most binaries are 0, as under assignment rows, most of these are active. A dense pass over them
//! is then far cheaper than as many triangles.

use super::kernels::{add_scaled, blend, dot, vectorized};
use super::matrix::{LANES, Matrix, Real};
use super::multipliers::pair;

/// All matrices hold a lower triangle without column 0, and zero elsewhere.
#[derive(Default)]
pub(super) struct Pairs<T> {
    order: usize,
    weight: f64,
    /// The least value of each multiplier.
    floor: Matrix<T>,
    /// The greatest: infinite, but for the places that hold no pair.
    ceiling: Matrix<T>,
    multipliers: Matrix<T>,
    updated: Matrix<T>,
    averaged: Matrix<T>,
    /// For each column, the sum of its updated multipliers.
    sums: Vec<T>,
}

impl<T: Real> Pairs<T> {
    pub fn new(order: usize, partitions: &[Vec<usize>]) -> Self {
        let [mut floor, mut ceiling, multipliers, updated, averaged] =
            std::array::from_fn(|_| Matrix::<T>::zeros(order, order));
        (2..order).for_each(|i| ceiling.row_mut(i)[1..i].fill(T::of(f64::INFINITY)));
        for members in partitions {
            for (place, &i) in members.iter().enumerate() {
                members[..place].iter().for_each(|&j| floor[(i, j)] = T::of(f64::NEG_INFINITY));
            }
        }
        let sums = vec![T::ZERO; floor.stride()];
        Self { order, weight: 1.0, floor, ceiling, multipliers, updated, averaged, sums }
    }

    pub fn load(&mut self, multipliers: &[f32], weight: f64) {
        self.weight = weight;
        for i in 2..self.order {
            let row = self.multipliers.row_mut(i)[1..i].iter_mut().zip(&multipliers[pair(i, 1)..]);
            row.for_each(|(own, &multiplier)| *own = T::of(multiplier.into()));
        }
    }

    /// Adds the pairs' part of the slope, and returns their part of the value.
    pub fn evaluate(&mut self, gram: &Matrix<T>, point: &[T], slope: &mut Matrix<T>) -> f64 {
        let (weight, mut squares) = (T::of(self.weight), 0.0);
        self.sums.fill(T::ZERO);
        for i in 2..self.order {
            let (width, own) = (i.next_multiple_of(LANES), T::ONE + point[i]);
            let [gram, point, floor, ceiling, multipliers] =
                [gram.row(i), point, self.floor.row(i), self.ceiling.row(i), self.multipliers.row(i)]
                    .map(|row| &row[..width]);
            let (updated, slope) = (&mut self.updated.row_mut(i)[..width], &mut slope.row_mut(i)[..width]);
            let sums = &mut self.sums[..width];
            let mut lanes = [T::ZERO; LANES];
            vectorized!({
                for j in 0..width {
                    let wanted = (multipliers[j] - weight * (own + point[j] + gram[j])).at_least(floor[j]);
                    updated[j] = if wanted < ceiling[j] { wanted } else { ceiling[j] };
                }
                for j in 0..width {
                    slope[j] -= updated[j];
                    sums[j] += updated[j];
                }
                for chunk in updated.as_chunks::<LANES>().0 {
                    (0..LANES).for_each(|k| lanes[k] += chunk[k]);
                }
            });
            squares += dot(updated, updated).wide();
            self.sums[i] += lanes.into_iter().fold(T::ZERO, |sum, lane| sum + lane);
        }
        (1..self.order).for_each(|i| slope[(i, 0)] -= self.sums[i]);
        squares / (2.0 * self.weight)
    }

    /// Each pair bends a column as much as the other one is far from its lower end.
    pub fn add_curvature(&self, gram: &Matrix<T>, curvatures: &mut [f64]) {
        let distances: f64 = (1..self.order).map(|j| (2.0 + 2.0 * gram[(j, 0)].wide()).max(0.0)).sum();
        let amount = 0.03 * self.weight * distances;
        curvatures.iter_mut().for_each(|curvature| *curvature += amount);
    }

    pub fn average(&mut self, share: f64) {
        for i in 2..self.order {
            let width = i.next_multiple_of(LANES);
            blend(&mut self.averaged.row_mut(i)[..width], T::of(share), self.updated.row(i));
        }
    }

    pub fn step(&mut self) {
        self.multipliers.convert_from(&self.averaged);
    }

    /// Writes the averaged multipliers, and returns the sum of the violations times those.
    pub fn export(&self, multipliers: &mut [f32]) -> f64 {
        let (mut violation, mut change) = (0.0, vec![T::ZERO; self.floor.stride()]);
        for i in 2..self.order {
            let row = multipliers[pair(i, 1)..].iter_mut().zip(&self.averaged.row(i)[1..i]);
            row.for_each(|(multiplier, own)| *multiplier = own.wide() as f32);
            change.copy_from_slice(self.updated.row(i));
            add_scaled(&mut change, -T::ONE, self.multipliers.row(i));
            violation += dot(&change, self.averaged.row(i)).wide();
        }
        violation / self.weight
    }
}
