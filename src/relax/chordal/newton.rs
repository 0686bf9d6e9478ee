//! The quasi-definite system `[H A'; A -D]` of an interior-point step.

use super::block::Square;
use super::program::Program;
use crate::linalg::{QuasiDefinite, Refinement, Symmetric};

/// What keeps every pivot away from zero. Refinement takes it out again.
const REGULARIZATION: f64 = 1e-9;

pub(super) struct Newton {
    system: QuasiDefinite,
    /// The values with no block's part in them.
    plain: Vec<f64>,
    /// Where each of the blocks' curvatures goes among the values, in their order.
    places: Vec<u32>,
}

impl Newton {
    /// `None` if the factor is too large.
    pub fn new(program: &Program) -> Option<Self> {
        let count = program.costs.len();
        let pairs = || {
            program.blocks.iter().flat_map(|block| {
                block.entries.iter().enumerate().flat_map(|(place, first)| {
                    block.entries[..=place]
                        .iter()
                        .map(|second| (first.2.min(second.2), first.2.max(second.2)))
                })
            })
        };
        let mut distinct: Vec<_> = pairs().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let of_lines = (count..)
            .zip(&program.lines)
            .flat_map(|(k, line)| line.terms.iter().map(move |&(j, c)| (j, k, c)));
        let entries = distinct.iter().map(|&(i, j)| (i, j, 0.0)).chain(of_lines);
        let mut matrix = Symmetric::new(count + program.lines.len(), entries);
        Some(Self {
            plain: matrix.values_mut().to_vec(),
            places: pairs().map(|(i, j)| matrix.place(i, j) as u32).collect(),
            system: QuasiDefinite::new(matrix, count)?,
        })
    }

    /// The operations of one iteration.
    pub fn effort(&self) -> f64 {
        self.system.factors.effort() + 40.0 * self.plain.len() as f64
    }

    /// Takes each block's multiplier with its matrix's inverse, and each line's slack over its multiplier.
    pub fn factor(
        &mut self,
        program: &Program,
        blocks: [&[Square]; 2],
        mut ratios: impl Iterator<Item = f64>,
    ) -> bool {
        let (values, mut places) = (self.system.matrix.values_mut(), self.places.iter());
        values.copy_from_slice(&self.plain);
        for (block, (multiplier, inverse)) in program.blocks.iter().zip(blocks[0].iter().zip(blocks[1])) {
            block.for_each_curvature(multiplier, inverse, |curvature| {
                places.next().into_iter().for_each(|&place| values[place as usize] += curvature);
            });
        }
        let diagonal = |_, sign: f64, entry: f64| {
            let entry = if sign > 0.0 { entry } else { -ratios.next().unwrap_or_default() };
            [entry, entry * (1.0 + 1e-14) + REGULARIZATION * sign]
        };
        self.system.factor(diagonal, Some(1e-13))
    }

    /// Replaces the right-hand side by the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.system.solve(vector, Refinement { accuracy: 1e-11, most_steps: 6, is_weighted: false });
    }
}
