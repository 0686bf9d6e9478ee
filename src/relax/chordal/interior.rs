//! Mehrotra's predictor and corrector, with the direction of Helmberg, Kojima and Monteiro for the blocks.
//!
//! The blocks are positive definite at every iterate. The lines hold only in the limit.

use super::block::{Square, longest_step, symmetrized};
use super::newton::Newton;
use super::program::{Line, Program};
use crate::linalg::{dot, largest};

/// The share of the way to the boundary that a step takes.
const DAMPING: f64 = 0.95;

/// A point or a change of one.
#[derive(Clone)]
pub(super) struct Iterate {
    pub values: Vec<f64>,
    /// For each line. An equality's stays zero.
    slacks: Vec<f64>,
    pub of_lines: Vec<f64>,
    /// For each block, its matrix and its multiplier.
    matrices: Vec<Square>,
    pub of_blocks: Vec<Square>,
}

/// In the costs' scale.
pub(super) struct Standing {
    pub primal: f64,
    /// About what the multipliers prove, once their residuals are paid for.
    pub dual: f64,
    pub violation: f64,
}

impl Iterate {
    /// The centre of the anchor's neighbourhood, with equal products of slacks and multipliers.
    pub fn first(program: &Program) -> Self {
        let mut values = vec![0.0; program.costs.len()];
        let squares =
            program.blocks.iter().flat_map(|block| &block.entries).filter(|entry| entry.0 == entry.1);
        squares.for_each(|entry| values[entry.2] = 0.5);
        let slack =
            |line: &Line| if line.is_equality { 0.0 } else { (line.value(&values) - line.side).max(1.0) };
        let slacks: Vec<f64> = program.lines.iter().map(slack).collect();
        Self {
            of_lines: slacks.iter().map(|&slack| if slack > 0.0 { 1.0 / slack } else { 0.0 }).collect(),
            slacks,
            matrices: program.blocks.iter().map(|block| block.matrix(&values, 1.0)).collect(),
            of_blocks: program
                .blocks
                .iter()
                .map(|block| Square::identity(block.order(), block.order()))
                .collect(),
            values,
        }
    }

    /// The multipliers' sum less the costs, for each unknown.
    fn residuals(&self, program: &Program) -> Vec<f64> {
        let mut sums: Vec<f64> = program.costs.iter().map(|cost| -cost).collect();
        for (line, multiplier) in program.lines.iter().zip(&self.of_lines) {
            line.terms.iter().for_each(|&(unknown, c)| sums[unknown] += multiplier * c);
        }
        program.blocks.iter().zip(&self.of_blocks).for_each(|(block, it)| block.add_adjoint(it, &mut sums));
        sums
    }

    /// What each line lacks of its side and its slack.
    fn shortfalls(&self, program: &Program) -> Vec<f64> {
        program
            .lines
            .iter()
            .zip(&self.slacks)
            .map(|(line, slack)| line.side + slack - line.value(&self.values))
            .collect()
    }

    pub fn standing(&self, program: &Program) -> Standing {
        let of_lines: f64 = program.lines.iter().zip(&self.of_lines).map(|(line, it)| line.side * it).sum();
        let of_blocks: f64 = self.of_blocks.iter().map(|multiplier| multiplier[(0, 0)]).sum();
        let of_residuals: f64 = self.residuals(program).iter().map(|residual| residual.abs()).sum();
        Standing {
            primal: dot(&program.costs, &self.values),
            dual: of_lines - of_blocks - of_residuals,
            violation: largest(self.shortfalls(program)),
        }
    }

    fn complementarity(&self) -> f64 {
        dot(&self.slacks, &self.of_lines)
            + self.matrices.iter().zip(&self.of_blocks).map(|(s, z)| s.dot(z)).sum::<f64>()
    }

    /// False if it can go no further.
    pub fn improve(&mut self, program: &Program, newton: &mut Newton) -> bool {
        let inverses = self.matrices.iter().map(|matrix| Some(matrix.clone().cholesky()?.inverse()));
        let Some(inverses) = inverses.collect::<Option<Vec<_>>>() else { return false };
        let ratios = self.slacks.iter().zip(&self.of_lines).map(|(&s, z)| if s > 0.0 { s / z } else { 0.0 });
        if !newton.factor(program, [&self.of_blocks, &inverses], ratios) {
            return false;
        }
        let predictor = self.direction(program, newton, &inverses, 0.0, None);
        let mut predicted = self.clone();
        predicted.advance(&predictor, self.steps(&predictor, 1.0));
        let pairs = self.slacks.iter().filter(|&&slack| slack > 0.0).count()
            + program.blocks.iter().map(|block| block.order()).sum::<usize>();
        let now = self.complementarity();
        let centring = (predicted.complementarity() / now).powi(2).clamp(0.02, 1.0);
        let corrector =
            self.direction(program, newton, &inverses, centring * now / pairs as f64, Some(&predictor));
        let steps = self.steps(&corrector, 1.0 / DAMPING).map(|step| DAMPING * step);
        let moves = steps[0] + steps[1] > 1e-3 && dot(&corrector.values, &corrector.values).is_finite();
        if moves {
            self.advance(&corrector, steps);
        }
        moves
    }

    /// Towards products of `target`, allowing for the second-order part of `predictor`.
    fn direction(
        &self,
        program: &Program,
        newton: &mut Newton,
        inverses: &[Square],
        target: f64,
        predictor: Option<&Self>,
    ) -> Self {
        let mut vector = self.residuals(program);
        let pull = |k: usize| {
            let plain = &inverses[k] * target - &self.of_blocks[k];
            let second_order =
                predictor.map(|it| symmetrized(&it.of_blocks[k] * &it.matrices[k] * &inverses[k]));
            second_order.into_iter().fold(plain, |sum, part| sum - part)
        };
        let pulls: Vec<Square> = (0..inverses.len()).map(pull).collect();
        program.blocks.iter().zip(&pulls).for_each(|(block, pull)| block.add_adjoint(pull, &mut vector));
        let growth = |k: usize| {
            let second_order = predictor.map_or(0.0, |it| it.slacks[k] * it.of_lines[k]);
            if self.slacks[k] > 0.0 {
                (target - second_order) / self.of_lines[k] - self.slacks[k]
            } else {
                0.0
            }
        };
        vector.extend(
            self.shortfalls(program).into_iter().enumerate().map(|(k, shortfall)| shortfall + growth(k)),
        );
        newton.solve(&mut vector);

        let of_lines: Vec<f64> = vector.drain(self.values.len()..).map(|change| -change).collect();
        let slack = |k: usize| {
            if self.slacks[k] > 0.0 {
                growth(k) - self.slacks[k] / self.of_lines[k] * of_lines[k]
            } else {
                0.0
            }
        };
        let matrices: Vec<Square> = program.blocks.iter().map(|block| block.matrix(&vector, 0.0)).collect();
        let of_block =
            |(k, pull): (usize, Square)| pull - symmetrized(&self.of_blocks[k] * &matrices[k] * &inverses[k]);
        let of_blocks = pulls.into_iter().enumerate().map(of_block).collect();
        Self {
            slacks: (0..of_lines.len()).map(slack).collect(),
            values: vector,
            of_lines,
            matrices,
            of_blocks,
        }
    }

    /// The longest primal and dual steps that stay inside the cones, up to `limit`.
    fn steps(&self, change: &Self, limit: f64) -> [f64; 2] {
        let primal = (&self.slacks, &change.slacks, &self.matrices, &change.matrices);
        let dual = (&self.of_lines, &change.of_lines, &self.of_blocks, &change.of_blocks);
        [primal, dual].map(|(numbers, rates, matrices, changes)| {
            let falling = (0..numbers.len()).filter(|&k| self.slacks[k] > 0.0 && rates[k] < 0.0);
            let step = falling.fold(limit, |step, k| step.min(-numbers[k] / rates[k]));
            matrices
                .iter()
                .zip(changes)
                .fold(step, |step, (matrix, change)| longest_step(matrix, change, step))
        })
    }

    fn advance(&mut self, change: &Self, [primal, dual]: [f64; 2]) {
        let add = |sums: &mut [f64], step: f64, rates: &[f64]| {
            sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += step * rate)
        };
        add(&mut self.values, primal, &change.values);
        add(&mut self.slacks, primal, &change.slacks);
        add(&mut self.of_lines, dual, &change.of_lines);
        self.matrices.iter_mut().zip(&change.matrices).for_each(|(matrix, rate)| *matrix += rate * primal);
        self.of_blocks.iter_mut().zip(&change.of_blocks).for_each(|(matrix, rate)| *matrix += rate * dual);
    }
}
