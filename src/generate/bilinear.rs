//! Fampa and Lee's problem: minimise `x'Qx + x'Ay + y'Ry` on a box, with `Q` and `R` semidefinite.

use rand::Rng;
use rand::seq::index;
use rand_chacha::ChaCha8Rng;

use super::random::{random_source, share};
use crate::model::{Problem, Quadratic, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bilinear {
    pub n: usize,
    pub m: usize,
    /// The percentage of the entries of `A` that are not zero.
    pub density: u8,
    /// The rank of `Q` and of `R`, as a percentage of full rank.
    pub rank: u8,
}

impl Bilinear {
    /// The 64 shapes of the paper's experiments.
    pub fn paper_design() -> impl Iterator<Item = Self> {
        let sizes = [(20, 4), (20, 8), (20, 16), (20, 20), (100, 4), (100, 20), (100, 40), (100, 80)];
        let kinds = [50, 100].into_iter().flat_map(|density| [25, 50, 75, 100].map(|rank| (density, rank)));
        sizes
            .into_iter()
            .flat_map(move |(n, m)| kinds.clone().map(move |(density, rank)| Self { n, m, density, rank }))
    }

    pub fn name(&self) -> String {
        format!("n{:03}-m{:02}-d{:03}-r{:03}", self.n, self.m, self.density, self.rank)
    }

    pub fn draw(&self, seed: u64) -> Problem {
        let Self { n, m, density, rank } = *self;
        let mut random = random_source(seed, &self.name());
        let mut problem = Problem { name: self.name(), ..Problem::new() };
        for name in (1..=n).map(|i| format!("x{i}")).chain((1..=m).map(|j| format!("y{j}"))) {
            problem.add_variable(name, -hundredths(&mut random), hundredths(&mut random));
        }
        let mut objective = Quadratic::new();
        for entry in index::sample(&mut random, n * m, share(n * m, density)) {
            let sign = if random.random() { 1.0 } else { -1.0 };
            objective.products.push((entry / m, n + entry % m, sign * hundredths(&mut random)));
        }
        for (first, size) in [(0, n), (n, m)] {
            let columns = share(size, rank).max(usize::from(rank > 0));
            let terms = gram_terms(size, columns, &mut random);
            objective.products.extend(terms.into_iter().map(|(i, j, c)| (first + i, first + j, c)));
        }
        problem.set_objective(Sense::Minimize, objective);
        problem
    }
}

fn hundredths(random: &mut ChaCha8Rng) -> f64 {
    f64::from(random.random_range(1..=100)) / 100.0
}

/// The terms of `x'BB'x / 2500`, for a `B` of integers from -10 to 10.
fn gram_terms(size: usize, columns: usize, random: &mut ChaCha8Rng) -> Vec<(usize, usize, f64)> {
    let factor: Vec<Vec<i32>> =
        (0..size).map(|_| (0..columns).map(|_| random.random_range(-10..=10)).collect()).collect();
    let term = |(i, j): (usize, usize)| {
        let entry: i32 = factor[i].iter().zip(&factor[j]).map(|(a, b)| a * b).sum();
        (i, j, f64::from(if i == j { entry } else { 2 * entry }) / 2500.0)
    };
    (0..size).flat_map(|i| (i..size).map(move |j| (i, j))).map(term).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::blocks::ProductGraph;

    #[test]
    fn a_draw_has_its_density_and_rank_and_repeats_with_its_seed() {
        let shape = Bilinear { n: 12, m: 8, density: 50, rank: 25 };
        let problem = shape.draw(1);
        let terms = &problem.objective.products;
        assert_eq!(terms.iter().filter(|term| term.0 < 12 && term.1 >= 12).count(), 48);
        let graph = ProductGraph::new(terms.iter().copied());
        let rank = |side: std::ops::Range<usize>| graph.matrix(&side.collect::<Vec<_>>()).rank(1e-9);
        assert_eq!((rank(0..12), rank(12..20)), (3, 2));
        assert_eq!(problem, shape.draw(1));
        assert_ne!(problem, shape.draw(2));
        assert_eq!(Bilinear::paper_design().count(), 64);
    }
}
