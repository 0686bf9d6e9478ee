//! Boxes about the best point, in which all but a few integers keep their values.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::memory::Footprint;
use crate::model::{Domain, Formulation};

/// Which integers are the first to be set free.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Vicinity {
    /// Those on which a relaxed point disagrees with the best one (RINS).
    Disputed,
    /// Those that the fewest rows part from one variable.
    Linked,
    /// Those that share a row with any of a few variables.
    Clustered,
}

pub(crate) struct Vicinities {
    problem: Arc<Formulation>,
    integers: Vec<usize>,
    rows_of: Vec<Vec<usize>>,
    random: ChaCha8Rng,
}

impl Vicinities {
    pub fn new(problem: &Arc<Formulation>, seed: u64) -> Self {
        Footprint { variable: 80, row: 0, linear_term: 8, product: 16 }.require(problem);
        let mut rows_of = vec![Vec::new(); problem.variables.len()];
        for (index, row) in problem.rows.iter().enumerate() {
            row.expression.variables().for_each(|j| rows_of[j].push(index));
        }
        // The rows of a link's result are next to those of its argument.
        for link in &problem.links {
            let (own, others) = (rows_of[link.result].clone(), rows_of[link.argument].clone());
            rows_of[link.argument].extend(own);
            rows_of[link.result].extend(others);
        }
        let integers = (0..rows_of.len()).filter(|&j| problem.variables[j].integer).collect();
        Self { problem: Arc::clone(problem), integers, rows_of, random: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// A box in which this share of the integers is free.
    pub fn draw(&mut self, kind: Vicinity, free_share: f64, best: &[f64], relaxed: &[f64]) -> Domain {
        let count = (free_share * self.integers.len() as f64).ceil() as usize;
        self.integers.shuffle(&mut self.random);
        let mut is_free = vec![false; best.len()];
        match kind {
            Vicinity::Disputed => {
                self.integers.sort_by_key(|&j| (best[j] - relaxed[j]).abs() <= 0.01);
                self.integers.iter().take(count).for_each(|&j| is_free[j] = true);
            }
            Vicinity::Linked => self.spread(count, count, &mut is_free),
            Vicinity::Clustered => {
                let size = count.div_ceil(self.random.random_range(2..=4));
                self.spread(count, size, &mut is_free);
            }
        }
        let mut domain = self.problem.domain();
        self.integers.iter().filter(|&&j| !is_free[j]).for_each(|&j| domain.fix(j, best[j].round()));
        domain
    }

    /// Frees `count` integers by breadth-first searches through the rows, each of which ends after `size`.
    fn spread(&mut self, mut count: usize, size: usize, is_free: &mut [bool]) {
        let Formulation { variables, rows, .. } = &*self.problem;
        let (mut is_visited, mut members) = (vec![false; rows.len()], Vec::new());
        for &integer in &self.integers {
            let own_rows = &self.rows_of[integer];
            let first = own_rows.get(self.random.random_range(0..own_rows.len().max(1)));
            members.clear();
            members.extend(first.into_iter().flat_map(|&row| rows[row].expression.variables()));
            members.shuffle(&mut self.random);
            let start = members.first().copied().unwrap_or(integer);
            let (mut waiting, goal) = (VecDeque::from([start]), count.saturating_sub(size));
            while let Some(j) = waiting.pop_front().filter(|_| count > goal) {
                if std::mem::replace(&mut is_free[j], true) {
                    continue;
                }
                count -= usize::from(variables[j].integer);
                members.clear();
                for &row in
                    self.rows_of[j].iter().filter(|&&row| !std::mem::replace(&mut is_visited[row], true))
                {
                    members.extend(rows[row].expression.variables());
                }
                members.shuffle(&mut self.random);
                members.sort_by_key(|&k| !variables[k].integer);
                waiting.extend(&members);
            }
            if count == 0 {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Quadratic;

    /// The free ones among 40 binaries in a line, each in a row with the next.
    fn free_ones(kind: Vicinity, seed: u64) -> Vec<usize> {
        let mut problem = Formulation::new();
        (0..40).for_each(|j| _ = problem.add_integer(format!("b{j}"), 0.0, 1.0));
        (1..40).for_each(|j| problem.add_row("", 0.0, Quadratic::new().plus(1.0, j - 1).plus(1.0, j), 1.0));
        let best: Vec<f64> = (0..40).map(|j| f64::from(j % 2)).collect();
        let mut relaxed = best.clone();
        (relaxed[3], relaxed[30]) = (0.5, 0.5);
        let domain = Vicinities::new(&Arc::new(problem), seed).draw(kind, 0.25, &best, &relaxed);
        assert!((0..40).all(|j| domain.interval(j).contains(best[j])));
        (0..40).filter(|&j| !domain.is_fixed(j)).collect()
    }

    #[test]
    fn each_kind_frees_its_share_and_keeps_the_best_point() {
        for seed in 0..20 {
            let [disputed, linked, clustered] =
                [Vicinity::Disputed, Vicinity::Linked, Vicinity::Clustered].map(|kind| free_ones(kind, seed));
            assert_eq!([disputed.len(), linked.len(), clustered.len()], [10; 3]);
            assert!(disputed.contains(&3) && disputed.contains(&30));
            assert_eq!(linked[9] - linked[0], 9, "{linked:?}");
        }
    }
}
