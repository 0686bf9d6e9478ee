//! Annealing for models in which every variable has two values, and every row is linear.

mod chains;
mod sweeps;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::analysis::Locks;
use crate::memory::Footprint;
use crate::model::{Domain, Formulation};

/// The last temperature, as a share of the mean cost of a move from a local minimum. It is lower
/// where a run would not cool by `LEAST_COOLING`.
const COLDEST: f64 = 0.04;
const LEAST_COOLING: f64 = 0.17;
/// Random numbers are drawn once, and each sweep reads them from another place.
const SPARE_DRAWS: usize = 1024;

/// Lists of weighted indices, end to end.
#[derive(Default)]
struct Lists {
    starts: Vec<usize>,
    items: Vec<(u32, f64)>,
}

impl Lists {
    /// From `(list, index, weight)`. Each list keeps the order in which they come.
    fn new(count: usize, mut entries: Vec<(usize, usize, f64)>) -> Self {
        entries.sort_by_key(|entry| entry.0);
        let starts = (0..=count).map(|list| entries.partition_point(|entry| entry.0 < list)).collect();
        Self { starts, items: entries.into_iter().map(|(_, index, weight)| (index as u32, weight)).collect() }
    }

    #[inline]
    fn of(&self, list: usize) -> &[(u32, f64)] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

/// The problem in variables t that are 0 at the lower end and 1 at the upper.
pub(super) struct Flips {
    domain: Domain,
    linear: Vec<f64>,
    /// For each variable, in rising order.
    partners: Lists,
    /// Each row is divided by its largest coefficient.
    rows: Lists,
    columns: Lists,
    sides: Domain,
}

/// A point, with the objective's slope in each variable.
#[derive(Clone)]
struct Corner {
    /// The step that a flip takes: 1 or -1.
    steps: Vec<f64>,
    slopes: Vec<f64>,
}

impl Flips {
    pub fn suit(problem: &Formulation) -> bool {
        let (domain, locks) = (problem.domain(), Locks::of(problem));
        let mut is_at_an_end: Vec<bool> =
            (0..domain.len()).map(|j| locks.is_loose(j) && domain.is_bounded(j)).collect();
        problem.objective.products.iter().for_each(|&(i, j, c)| is_at_an_end[j] &= i != j || c < 0.0);
        let is_binary = |j: usize| domain.width(j) <= f64::from(problem.variables[j].integer);
        (0..domain.len()).all(|j| is_at_an_end[j] || is_binary(j))
            && problem.rows.iter().all(|row| row.expression.is_linear())
    }

    /// The problem must [`suit`](Self::suit).
    pub fn new(problem: &Formulation) -> Self {
        Footprint { variable: 48, row: 24, linear_term: 80, product: 112 }.require(problem);
        let domain = problem.domain();
        let (mut linear, mut pairs) = (vec![0.0; domain.len()], Vec::new());
        problem.objective.linear.iter().for_each(|&(j, c)| linear[j] = c * domain.width(j));
        for &(i, j, c) in &problem.objective.products {
            linear[i] += c * domain.width(i) * domain.lower[j];
            linear[j] += c * domain.width(j) * domain.lower[i];
            let weight = c * domain.width(i) * domain.width(j);
            if i == j { linear[i] += weight } else { pairs.extend([(i, j, weight), (j, i, weight)]) }
        }
        let (mut entries, mut sides) = (Vec::new(), Domain::default());
        for (index, row) in problem.rows.iter().enumerate() {
            let terms = || row.expression.linear.iter().filter(|term| !domain.is_fixed(term.0));
            let (size, offset) = (
                terms().fold(f64::MIN_POSITIVE, |most, term| term.1.abs().max(most)),
                row.expression.value(&domain.lower),
            );
            entries.extend(terms().map(|&(j, c)| (index, j, c / size)));
            sides.lower.push((row.lower - offset) / size);
            sides.upper.push((row.upper - offset) / size);
        }
        Self {
            linear,
            partners: Lists::new(domain.len(), pairs),
            columns: Lists::new(domain.len(), entries.iter().map(|&(row, j, c)| (j, row, c)).collect()),
            rows: Lists::new(problem.rows.len(), entries),
            sides,
            domain,
        }
    }

    /// The nearest one.
    fn corner(&self, point: &[f64]) -> Corner {
        let mut corner = Corner { steps: vec![1.0; point.len()], slopes: self.linear.clone() };
        (0..point.len())
            .filter(|&j| point[j] > self.domain.centre(j))
            .for_each(|j| self.flip(&mut corner, j));
        corner
    }

    fn point(&self, steps: &[f64]) -> Vec<f64> {
        (0..steps.len())
            .map(|j| if steps[j] > 0.0 { self.domain.lower[j] } else { self.domain.upper[j] })
            .collect()
    }

    #[inline]
    fn flip(&self, corner: &mut Corner, j: usize) {
        let step = corner.steps[j];
        corner.steps[j] = -step;
        self.partners.of(j).iter().for_each(|&(k, c)| corner.slopes[k as usize] += c * step);
    }
}

impl Corner {
    /// What a flip adds to the objective.
    #[inline]
    fn cost(&self, j: usize) -> f64 {
        self.steps[j] * self.slopes[j]
    }
}

/// For Metropolis' rule: the most that a move may cost, in temperatures.
struct Allowances(Vec<f64>);

impl Allowances {
    fn new(count: usize, random: &mut ChaCha8Rng) -> Self {
        Self((0..2 * count + SPARE_DRAWS).map(|_| -(1.0 - random.random::<f64>()).ln()).collect())
    }

    fn draw(&self, count: usize, random: &mut ChaCha8Rng) -> &[f64] {
        &self.0[random.random_range(0..self.0.len() - count)..][..count]
    }
}

/// The temperature at this share of a run that began with `heat`, as a share of the mean cost of a move.
fn temperature(heat: f64, progress: f64) -> f64 {
    heat * (COLDEST / heat).min(LEAST_COOLING).powf(progress)
}
