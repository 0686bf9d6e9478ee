//! Linear rows without a column of their own. Each acts through cuts: itself, and its products.

use super::column::{ABSENT, Column};
use super::form::{Form, rounding};
use crate::model::{Domain, Formulation, Interval};
use crate::proof::format::{Factor, Quantity};

/// A longer row's product with itself has too many entries.
const LONGEST_SQUARED: usize = 40;
/// The Frobenius norm of a triangle inequality, which every cut is given.
const TRIANGLE_NORM: f64 = 1.224_744_871_391_589;

/// `sides[0] <= offset + terms <= sides[1]` on the cube.
pub(super) struct Inequality {
    pub index: usize,
    pub terms: Vec<(usize, f64)>,
    offset: f64,
    /// The row's own, or the ends of its range on the box where those are tighter.
    sides: [f64; 2],
    /// Whether the box alone would let the row pass each side.
    pub binds: [bool; 2],
    /// The row has no value between its sides.
    is_two_valued: bool,
    error: f64,
}

/// What a side of a row is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Partner {
    One,
    /// The product is zero, as the row takes only the values of its sides.
    OtherSide,
    /// The distance of the variable with this index from one of its bounds.
    Bound {
        id: u32,
        is_upper: bool,
    },
}

/// The distance of a row from a side, times a partner, is nonnegative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RowCut {
    pub row: u32,
    pub is_upper: bool,
    pub partner: Partner,
}

impl RowCut {
    pub fn is_equality(&self) -> bool {
        self.partner == Partner::OtherSide
    }
}

/// 1 for a lower side or bound and -1 for an upper: what turns the difference from it into a distance.
pub(super) fn sign(is_upper: bool) -> f64 {
    if is_upper { -1.0 } else { 1.0 }
}

impl Inequality {
    /// `None` if the row holds on the whole box, or has no variable left to move.
    pub fn new(problem: &Formulation, index: usize, domain: &Domain, position: &[usize]) -> Option<Self> {
        let row = &problem.rows[index];
        let (linear, range) = (&row.expression.linear, row.expression.range(domain));
        let binds = [range.lo < row.lower, range.hi > row.upper];
        let sides = [range.lo.max(row.lower), range.hi.min(row.upper)];
        let free = linear.iter().filter(|term| position[term.0] != ABSENT);
        let terms: Vec<_> = free.map(|&(j, c)| (position[j], c * 0.5 * domain.width(j))).collect();
        (binds != [false; 2] && !terms.is_empty()).then_some(())?;
        let is_whole = linear.iter().all(|&(j, c)| problem.variables[j].integer && c.fract() == 0.0);
        let is_one_apart = sides[0].fract() == 0.0 && Interval::point(sides[1]) - sides[0] == 1.0.into();
        let magnitude: f64 = linear.iter().map(|&(j, c)| c.abs() * domain.interval(j).magnitude()).sum();
        Some(Self {
            index,
            offset: linear.iter().map(|&(j, c)| c * 0.5 * (domain.lower[j] + domain.upper[j])).sum(),
            sides,
            binds,
            is_two_valued: (sides[0] == sides[1] || is_whole && is_one_apart)
                && terms.len() <= LONGEST_SQUARED,
            error: rounding(linear.len(), magnitude + sides[0].abs().max(sides[1].abs())),
            terms,
        })
    }

    /// The equality that the row implies, if it has one.
    pub fn equality(&self) -> Option<RowCut> {
        let cut = RowCut { row: self.index as u32, is_upper: false, partner: Partner::OtherSide };
        self.is_two_valued.then_some(cut)
    }

    /// The row less a side, at the centre of the cube.
    pub fn excess(&self, is_upper: bool) -> f64 {
        self.offset - self.sides[usize::from(is_upper)]
    }

    /// Writes a cut of this row into `form`, at the size of a triangle. False if it does not hold on this node.
    pub fn expand(&self, cut: RowCut, columns: &[Column], position: &[usize], form: &mut Form) -> bool {
        let own_sign = sign(cut.is_upper);
        let bound;
        let (other_sign, other_constant, other_terms, other_error) = match cut.partner {
            Partner::One => (1.0, 1.0, &[][..], 0.0),
            Partner::OtherSide if self.is_two_valued => {
                (-own_sign, self.excess(!cut.is_upper), &self.terms[..], self.error)
            }
            Partner::Bound { id, is_upper } if position[id as usize] != ABSENT => {
                bound = [(position[id as usize], sign(is_upper))];
                (1.0, 1.0, &bound[..], 0.0)
            }
            _ => return false,
        };
        form.clear();
        let (sign, constant) = (own_sign * other_sign, self.excess(cut.is_upper));
        form.constant = sign * constant * other_constant;
        let mut add = |i: usize, j: usize, c: f64| {
            if i == j && columns[i].two_valued {
                form.constant += sign * c
            } else {
                form.push(i, j, sign * c)
            }
        };
        if cut.is_equality() {
            for (place, &(i, a)) in self.terms.iter().enumerate() {
                add(i, 0, a * (constant + other_constant));
                add(i, i, a * a);
                self.terms[..place].iter().for_each(|&(j, b)| add(i, j, 2.0 * a * b));
            }
        } else {
            for &(i, a) in &self.terms {
                add(i, 0, a * other_constant);
                other_terms.iter().for_each(|&(j, b)| add(i, j, a * b));
            }
            other_terms.iter().for_each(|&(j, b)| add(j, 0, constant * b));
        }
        let size = |constant: f64, terms: &[(usize, f64)], error: f64| {
            terms.iter().fold(constant.abs() + error, |sum, term| sum + term.1.abs())
        };
        let (own, other) =
            (size(constant, &self.terms, self.error), size(other_constant, other_terms, other_error));
        form.error = self.error * other + other_error * own + rounding(self.terms.len(), own * other);
        form.divide(form.norm() / TRIANGLE_NORM);
        form.size > 0.0
    }

    /// The cut before it was scaled, as a weight and the factors that a proof names. A lone factor has no second.
    pub fn factors(
        &self,
        cut: RowCut,
        columns: &[Column],
        position: &[usize],
    ) -> (f64, Factor, Option<Factor>) {
        let side = |is_upper: bool| Factor(Quantity::Row(self.index), self.sides[usize::from(is_upper)]);
        let (weight, second) = match cut.partner {
            Partner::One => (1.0, None),
            Partner::OtherSide => (sign(!cut.is_upper), Some(side(!cut.is_upper))),
            Partner::Bound { id, is_upper } => {
                let column = &columns[position[id as usize]];
                let end = if is_upper { column.upper } else { column.lower };
                (sign(is_upper) / column.half(), Some(Factor(Quantity::Variable(column.id), end)))
            }
        };
        (sign(cut.is_upper) * weight, side(cut.is_upper), second)
    }
}
