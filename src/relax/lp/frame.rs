//! The LP's coordinates. A column is `(x - anchor) / scale`, or a product of two such, so that every
//! box looks like the unit box to HiGHS, however small or far out it is.

use crate::lifted::{Expansion, Origin, anchor_of};
use crate::model::{Domain, Interval};
use crate::structure::Structure;

/// A scale does not follow a shrinking interval below this share of its first width or of its values.
const LEAST_SCALE: f64 = 1e-5;
/// A variable in no product is scaled by its width up to this size. Beyond it, its rows decide.
const PLAIN_WIDTH: f64 = 1024.0;
/// How many times wider than the node's a convex square's interval may be.
const MOST_LAG: f64 = 16.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Scaling {
    /// By the widths of the box.
    #[default]
    Box,
    /// Wide intervals are left to HiGHS. For a second try, when the solution is tiny beside the box.
    Plain,
}

#[derive(Default)]
pub(super) struct Frame {
    /// The box of the bound factors. For variables in products it holds the node's box.
    pub domain: Domain,
    pub anchor: Vec<f64>,
    /// A power of two for each column.
    pub scale: Vec<f64>,
    pub scaling: Scaling,
}

/// The least power of two that is at least `size`, within safe limits.
pub(super) fn power_of_two(size: f64) -> f64 {
    const MANTISSA: u64 = (1 << 52) - 1;
    if size > 0.0 {
        f64::from_bits((size.clamp(1e-100, 1e100).to_bits() + MANTISSA) & !MANTISSA)
    } else {
        1.0
    }
}

/// The interval for a variable's bound factors. A binary or an end-point variable that is fixed keeps its
/// first one, whose rows are already exact, so that the LP need not be built again.
fn factor_interval(structure: &Structure, domain: &Domain, j: usize) -> Interval {
    let (now, first) = (domain.interval(j), structure.model.root.interval(j));
    let two_valued =
        structure.model.end_point[j] || (structure.model.is_integer(j) && first.hi - first.lo == 1.0);
    let keeps = two_valued
        && now.lo == now.hi
        && (now.lo == first.lo || now.lo == first.hi)
        && structure.model.root.is_bounded(j)
        && !structure.is_linked[j]
        && structure.partners[j].iter().all(|&(k, _)| domain.is_bounded(k));
    if keeps { first } else { now }
}

impl Frame {
    pub fn new(structure: &Structure, node: &Domain, scaling: Scaling) -> Self {
        let mut domain = node.clone();
        for j in (0..node.len()).filter(|&j| structure.is_lifted(j)) {
            Interval { lo: domain.lower[j], hi: domain.upper[j] } = factor_interval(structure, node, j);
        }
        let mut frame = Self { anchor: anchor_of(&domain), domain, scale: Vec::new(), scaling };
        let mut scale: Vec<f64> = (0..node.len()).map(|j| frame.scale_by_width(structure, j)).collect();
        for (_, i, j) in structure.lifting.products() {
            scale.push(scale[i] * scale[j]);
        }
        for direction in structure.directions() {
            scale.push(power_of_two(direction.terms.iter().map(|&(j, a)| (a * scale[j]).powi(2)).sum()));
        }
        frame.scale = scale;
        frame.scale_wide_linear_variables(structure);
        frame
    }

    fn scale_by_width(&self, structure: &Structure, j: usize) -> f64 {
        let size = self.anchor[j].abs().max(1.0);
        let reach = (self.domain.interval(j) - self.anchor[j]).magnitude();
        let first = structure.model.root.width(j);
        let least = if structure.model.is_integer(j) {
            1.0
        } else {
            LEAST_SCALE * if first > 0.0 { size.min(first) } else { size }
        };
        let most = match (reach.is_finite(), structure.is_lifted(j), self.scaling) {
            (true, true, Scaling::Box) => f64::INFINITY,
            (true, false, Scaling::Box) => PLAIN_WIDTH,
            (false, true, _) => size,
            _ => 1.0,
        };
        power_of_two(reach.min(most).max(least))
    }

    /// Such a variable may stand for a huge quadratic, beside which it must not vanish.
    fn scale_wide_linear_variables(&mut self, structure: &Structure) {
        let problem = &structure.model.problem;
        for form in &structure.forms {
            let Some(row) = form.row else { continue };
            let sizes = form.terms.iter().map(|term| term.coefficient.abs() * self.scale[term.column]);
            let largest = sizes.fold(0.0, f64::max);
            for &(j, a) in
                problem.rows[row].expression.linear.iter().filter(|term| !structure.is_lifted(term.0))
            {
                let wanted = (largest / a.abs() / PLAIN_WIDTH).min(self.domain.width(j));
                if wanted > self.scale[j] {
                    self.scale[j] = power_of_two(wanted);
                }
            }
        }
    }

    /// Whether a frame for `node` would have the same bound factors, or ones that are of no more use.
    pub fn fits(&self, structure: &Structure, node: &Domain) -> bool {
        let same = |j: usize| {
            let (own, now) = (self.domain.interval(j), node.interval(j));
            // A convex square needs only tangents, so its frame may lag until the scale suffers.
            let may_lag = || {
                structure.needs_only_tangents
                    && matches!(structure.partners[j][..], [(other, _)] if other == j)
                    && own.lo <= now.lo
                    && now.hi <= own.hi
                    && (node.is_fixed(j) || MOST_LAG * node.width(j) >= self.domain.width(j))
            };
            if structure.is_lifted(j) {
                own == factor_interval(structure, node, j) || may_lag()
            } else {
                !structure.is_linked[j]
                    || node.width(j) < LEAST_SCALE
                    || MOST_LAG * node.width(j) >= self.scale[j]
                    || structure.model.is_integer(j)
            }
        };
        self.domain.len() == node.len() && (0..node.len()).all(same)
    }

    /// The bounds of a variable's column for this interval.
    pub fn variable_bounds(&self, j: usize, range: Interval) -> Interval {
        let mapped = |end: f64| (end - self.anchor[j]) / self.scale[j];
        Interval::new(mapped(range.lo), mapped(range.hi))
    }

    /// The bounds of any column, for the frame's own box.
    pub fn bounds(&self, structure: &Structure, column: usize) -> Interval {
        let of = |j: usize| self.variable_bounds(j, self.domain.interval(j));
        if column >= structure.lifting.len() {
            return Interval::WHOLE;
        }
        match structure.lifting.pair(column) {
            None => of(column),
            Some((i, j)) if i == j => of(j).square(),
            Some((i, j)) => of(i) * of(j),
        }
    }

    /// Expands an origin on the LP's columns, before scaling.
    pub fn expand(&self, structure: &Structure, origin: &Origin, sum: &mut Expansion<f64>) {
        sum.clear();
        match origin {
            Origin::Definition(block) => {
                let block = &structure.blocks[*block];
                block.terms.iter().for_each(|&(column, c)| sum.add_to(column, c));
                block.directions.iter().filter_map(|d| d.column).for_each(|column| sum.add_to(column, -1.0));
            }
            Origin::Square { direction, at } if direction.column.is_some() => {
                let offset = direction.terms.iter().map(|&(j, a)| a * self.anchor[j]).sum::<f64>() - at;
                sum.constant = offset * offset;
                direction.terms.iter().for_each(|&(j, a)| sum.add_to(j, 2.0 * offset * a));
                direction.column.into_iter().for_each(|column| sum.add_to(column, 1.0));
            }
            _ => sum.add(1.0, origin, structure.coordinates(&self.anchor)),
        }
    }
}
