//! A node's relaxation: linear rows on the scaled moments, and a block for each clique.

use std::sync::Arc;

use super::block::{Block, Square};
use crate::lifted::{Coordinates, Direction, Expansion, Factor, Lifting, Origin, anchor_of};
use crate::linalg::power_of_two_near;
use crate::model::{Domain, Interval};
use crate::structure::{Chordal, Model};

/// `terms >= side`, or `terms = side`.
pub(super) struct Line {
    pub terms: Vec<(usize, f64)>,
    pub side: f64,
    pub is_equality: bool,
    /// With the factor that it was multiplied by. A variable's bound has none, as a certificate uses the box itself.
    origin: Option<(Origin, f64)>,
}

impl Line {
    pub fn value(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(unknown, c)| c * values[unknown]).sum()
    }
}

/// An unknown is a column of the lifting about the box's anchor, divided by its scale.
pub(super) struct Program {
    pub anchor: Vec<f64>,
    /// For each column of the lifting. Zero where a variable is fixed.
    pub scales: Vec<f64>,
    /// For each column that has a scale.
    unknowns: Vec<usize>,
    pub costs: Vec<f64>,
    cost_scale: f64,
    cost_offset: f64,
    pub lines: Vec<Line>,
    pub blocks: Vec<Block>,
}

/// A column for each square and product within a clique.
pub(super) fn lifting(model: &Model, chordal: &Chordal) -> Lifting {
    let mut lifting = Lifting::new(model.variable_count());
    for (j, later) in &chordal.elimination {
        later.iter().chain([j]).for_each(|&k| _ = lifting.add(*j, k));
    }
    lifting
}

impl Program {
    /// The box must be bounded.
    pub fn new(model: &Model, chordal: &Chordal, lifting: &Lifting, domain: &Domain) -> Self {
        let anchor = anchor_of(domain);
        let reach = |j: usize| (domain.interval(j) - anchor[j]).magnitude();
        let mut scales: Vec<f64> = (0..domain.len())
            .map(|j| if domain.is_fixed(j) { 0.0 } else { power_of_two_near(reach(j)) })
            .collect();
        lifting.products().for_each(|(_, i, j)| scales.push(scales[i] * scales[j]));
        let mut count = 0;
        let number = |&scale: &f64| {
            count += usize::from(scale > 0.0);
            count.wrapping_sub(1)
        };
        let unknowns: Vec<usize> = scales.iter().map(number).collect();
        let (costs, lines, blocks) = (vec![0.0; count], Vec::new(), Vec::new());
        let mut program =
            Self { anchor, scales, unknowns, costs, cost_scale: 1.0, cost_offset: 0.0, lines, blocks };
        program.add_lines(model, lifting, domain);
        chordal.cliques.iter().for_each(|clique| program.add_block(clique, lifting));
        program
    }

    fn add_lines(&mut self, model: &Model, lifting: &Lifting, domain: &Domain) {
        let (problem, anchor) = (&*model.problem, self.anchor.clone());
        let mut sum = Expansion::<f64>::new(lifting.len());
        let mut expand = |program: &Self, origin: &Origin| {
            sum.clear();
            sum.add(1.0, origin, Coordinates { problem, lifting, anchor: &anchor });
            let terms = sum.terms().map(|(column, c)| (program.unknowns[column], c * program.scales[column]));
            let terms: Vec<_> = terms.filter(|term| term.1 != 0.0).collect();
            let size = terms.iter().fold(0.0, |most, term| term.1.abs().max(most));
            (terms, sum.constant, if size > 0.0 { power_of_two_near(size) } else { 1.0 })
        };
        let costs;
        (costs, self.cost_offset, self.cost_scale) = expand(self, &Origin::Cutoff(0.0));
        costs.into_iter().for_each(|(unknown, c)| self.costs[unknown] = c / self.cost_scale);
        for origin in (0..problem.rows.len()).map(Origin::Row).chain(envelopes(model, domain)) {
            let ((terms, constant, size), sides) = (expand(self, &origin), origin.sides(problem));
            self.add_sides(&terms, sides - constant, size, Some(origin));
        }
        for j in
            (0..domain.len()).filter(|j| !domain.is_fixed(*j) && model.nonlinear.binary_search(j).is_err())
        {
            let (scale, sides) = (self.scales[j], domain.interval(j) - self.anchor[j]);
            self.add_sides(&[(self.unknowns[j], scale)], sides, scale, None);
        }
    }

    fn add_sides(&mut self, terms: &[(usize, f64)], sides: Interval, size: f64, origin: Option<Origin>) {
        let is_equality = sides.hi - sides.lo <= 1e-12 * size;
        for (side, factor) in
            [(sides.lo, 1.0 / size), (sides.hi, -1.0 / size)].into_iter().take(2 - usize::from(is_equality))
        {
            if side.is_finite() && !terms.is_empty() {
                let terms = terms.iter().map(|&(unknown, c)| (unknown, c * factor)).collect();
                let origin = origin.clone().map(|origin| (origin, factor));
                self.lines.push(Line { terms, side: side * factor, is_equality, origin });
            }
        }
    }

    fn add_block(&mut self, clique: &[usize], lifting: &Lifting) {
        let members: Vec<usize> = clique.iter().copied().filter(|&j| self.scales[j] > 0.0).collect();
        let mut entries = Vec::new();
        for (a, &i) in (1..).zip(&members) {
            let columns = [i].into_iter().chain(members[..a].iter().filter_map(|&j| lifting.column(i, j)));
            entries.extend(columns.enumerate().map(|(b, column)| (a, b, self.unknowns[column])));
        }
        if !members.is_empty() {
            self.blocks.push(Block { members, entries });
        }
    }

    /// The objective, for its value in the costs' scale.
    pub fn unscaled(&self, value: f64) -> f64 {
        self.cost_offset + self.cost_scale * value
    }

    /// Each column of the lifting, about the anchor.
    pub fn columns(&self, values: &[f64]) -> Vec<f64> {
        let value =
            |(&scale, &unknown): (&f64, &usize)| if scale > 0.0 { scale * values[unknown] } else { 0.0 };
        self.scales.iter().zip(&self.unknowns).map(value).collect()
    }

    /// The multipliers as origins. Each column of a block's Cholesky factor is the root of a square.
    pub fn origins(&self, of_lines: &[f64], of_blocks: &[Square]) -> Vec<(Origin, f64)> {
        let of_line = |(line, &multiplier): (&Line, &f64)| {
            line.origin.clone().map(|(origin, factor)| (origin, multiplier * factor * self.cost_scale))
        };
        let mut origins: Vec<_> = self.lines.iter().zip(of_lines).filter_map(of_line).collect();
        for (block, multiplier) in self.blocks.iter().zip(of_blocks) {
            let Some(factor) = multiplier.clone().cholesky().map(|it| it.unpack()) else { continue };
            for root in factor.column_iter() {
                let terms =
                    block.members.iter().zip(root.iter().skip(1)).map(|(&j, c)| (j, c / self.scales[j]));
                let terms: Vec<_> = terms.filter(|term| term.1 != 0.0).collect();
                let at = terms.iter().map(|&(j, c)| c * self.anchor[j]).sum::<f64>() - root[0];
                let direction = Arc::new(Direction { terms, column: None });
                origins.push((Origin::Square { direction, at }, self.cost_scale));
            }
        }
        origins
    }
}

/// Each factor's secant, and McCormick's rows for the model's own products. Beside squares, the blocks make
/// those nearly needless unless a factor's interval lies to one side of zero.
fn envelopes(model: &Model, domain: &Domain) -> Vec<Origin> {
    let problem = &model.problem;
    let expressions = problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]);
    let mut pairs: Vec<_> = expressions.flat_map(|it| &it.products).map(|&(i, j, _)| (i, j)).collect();
    let has_sign = |j: usize| domain.lower[j] >= 0.0 || domain.upper[j] <= 0.0;
    pairs.retain(|&(i, j)| {
        i != j && (has_sign(i) || has_sign(j)) && !domain.is_fixed(i) && !domain.is_fixed(j)
    });
    pairs.sort_unstable();
    pairs.dedup();
    let mut origins = Vec::new();
    for &variable in model.nonlinear.iter().filter(|&&j| !domain.is_fixed(j)) {
        let Interval { lo, hi } = domain.interval(variable);
        origins.push(Origin::Product(
            Factor::Lower { variable, value: lo },
            Factor::Upper { variable, value: hi },
        ));
    }
    for (i, j) in pairs {
        for first in Factor::of_bounds(i, domain) {
            origins.extend(Factor::of_bounds(j, domain).map(|second| Origin::Product(first, second)));
        }
    }
    origins
}
