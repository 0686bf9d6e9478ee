//! Points of a large bilinear model from LPs: one factor of each product is fixed, and then the other.

use crate::heuristics::clearly_below;
use crate::model::{Domain, Formulation};
use crate::node::{NodeState, Step};
use crate::relax::{Minimum, Reoptimizer};

/// With fewer products, a local solve is cheap and gives better points.
const LEAST_PRODUCTS: usize = 500;
const MOST_TURNS: usize = 12;
/// A turn must gain this share of the objective.
const LEAST_GAIN: f64 = 1e-3;

/// The two sets of factors of products that are linked through their variables.
type Sides = [Vec<usize>; 2];

pub(super) struct Alternation {
    first: Sides,
    /// Those of the products that only state again what a product of `first` has defined, as a pool's flows are by
    /// their sources and by their targets. They are fixed in a second step, since fixing both would leave no freedom.
    second: Sides,
}

impl Alternation {
    /// `None` unless the model is continuous, and its products are many and each join one side to the other.
    pub fn new(problem: &Formulation) -> Option<Self> {
        let count = problem.variables.len();
        let products = || problem.expressions().flat_map(|it| &it.products);
        let is_continuous = problem.links.is_empty() && problem.variables.iter().all(|it| !it.integer);
        (is_continuous && products().count() >= LEAST_PRODUCTS).then_some(())?;
        let _memory = crate::memory::reserve(64 * (count + products().count()))?;
        let (mut partners, mut results) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        products().for_each(|&(i, j, _)| [(i, j), (j, i)].into_iter().for_each(|(a, b)| partners[a].push(b)));
        definitions(problem).for_each(|(_, (result, _), (factor, ..))| results[factor].push(result));
        let (mut sides, mut is_defined) = (vec![None; count], vec![false; count]);
        let mut all = Self { first: Sides::default(), second: Sides::default() };
        for start in (0..count).filter(|&j| !partners[j].is_empty()) {
            let (mut members, mut waiting) = (Vec::new(), vec![(start, sides[start].unwrap_or(0))]);
            while let Some((j, side)) = waiting.pop() {
                match sides[j].replace(side) {
                    Some(known) => (known == side).then_some(())?,
                    None => {
                        members.push((j, side));
                        waiting.extend(partners[j].iter().map(|&k| (k, 1 - side)));
                    }
                }
            }
            let defined = || members.iter().flat_map(|&(j, _)| &results[j]);
            let group = if defined().any(|&j| is_defined[j]) { &mut all.second } else { &mut all.first };
            defined().for_each(|&j| is_defined[j] = true);
            members.iter().for_each(|&(j, side)| group[side].push(j));
        }
        Some(all)
    }

    /// Alternates from `start`, once with each side fixed first. The LP is left without its cuts.
    pub fn run(&self, lp: &mut dyn Reoptimizer, state: &mut NodeState, start: &[f64]) -> Step {
        for first_side in 0..2 {
            let mut best = Minimum { x: start.to_vec(), estimate: f64::INFINITY };
            for turn in 0..MOST_TURNS {
                state.check()?;
                let Some(next) = self.turn(lp, state, &best.x, (first_side + turn) % 2) else { break };
                log::debug!("alternation from side {first_side}: {}", next.estimate);
                let before = std::mem::replace(&mut best, next).estimate;
                if clearly_below(best.estimate, state.cutoff()) {
                    state.offer(&best.x);
                }
                if before - best.estimate < LEAST_GAIN * best.estimate.abs() {
                    break;
                }
            }
        }
        state.check()
    }

    fn turn(
        &self,
        lp: &mut dyn Reoptimizer,
        state: &NodeState,
        point: &[f64],
        side: usize,
    ) -> Option<Minimum> {
        let mut solve = |domain: &Domain| {
            lp.reload(domain, false);
            lp.descend(domain, f64::INFINITY, None, state.stop())
        };
        let problem = &state.model().problem;
        let domain = with_fixed(state.domain(), &self.first[side], &fitted(problem, point));
        let found = solve(&domain)?;
        if self.second[0].is_empty() {
            return Some(found);
        }
        let point = fitted(problem, &found.x);
        let completed = self.second.iter().filter_map(|fixed| solve(&with_fixed(&domain, fixed, &point)));
        completed.min_by(|a, b| a.estimate.total_cmp(&b.estimate))
    }
}

/// The rows that set a variable to a product: each side, with the linear term and the product.
fn definitions(problem: &Formulation) -> impl Iterator<Item = (f64, (usize, f64), (usize, usize, f64))> {
    problem.rows.iter().filter(|row| row.is_equality()).filter_map(|row| {
        match (&row.expression.linear[..], &row.expression.products[..]) {
            (&[result], &[product]) => Some((row.target().0, result, product)),
            _ => None,
        }
    })
}

/// For each factor, the value that best explains the results of its products by its partners. A relaxation's
/// flows say more about a blend than its shares do.
fn fitted(problem: &Formulation, point: &[f64]) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); point.len()];
    for (side, (result, a), (i, j, c)) in definitions(problem) {
        let product = (side - a * point[result]) / c;
        for (own, partner) in [(i, point[j]), (j, point[i])] {
            sums[own] = (sums[own].0 + product * partner, sums[own].1 + partner * partner);
        }
    }
    sums.into_iter()
        .zip(point)
        .map(|((sum, weight), &old)| if weight > 1e-10 { sum / weight } else { old })
        .collect()
}

fn with_fixed(domain: &Domain, variables: &[usize], point: &[f64]) -> Domain {
    let mut fixed = domain.clone();
    variables.iter().for_each(|&j| fixed.fix(j, point[j]));
    fixed
}
