//! A cut that holds on both sides of a gap between whole numbers.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::AtomicBool;

use super::expansion::Coordinates;
use super::{Expansion, Lifting, Origin, anchor_of};
use crate::model::{Domain, Formulation, Interval, Quadratic};

/// The share of the size of its terms that a cut gives up, so that any sound calculation confirms it.
const SLIVER: f64 = 1e-11;
/// Up to this size, the next whole number is exact.
const LARGEST_FLOOR: f64 = 1e15;

/// `form <= floor` or `form >= floor + 1`.
#[derive(Debug)]
pub(crate) struct Split {
    /// Whole multiples of integers.
    pub form: Quadratic,
    pub floor: f64,
    /// For each case in that order, the multipliers of its own inequality and of origins.
    pub cases: [(f64, Vec<(Origin, f64)>); 2],
}

/// `expression >= 0`, on the box that it was made for.
#[derive(Debug)]
pub(crate) struct SplitCut {
    /// Its name in a proof.
    pub label: u64,
    pub expression: Quadratic,
    pub split: Split,
    /// Whether the node that made it has put it into the proof.
    pub is_recorded: AtomicBool,
}

impl PartialEq for SplitCut {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// The safe calculation for split cuts on one box.
pub(crate) struct SplitProver<'a> {
    problem: &'a Formulation,
    lifting: &'a Lifting,
    domain: &'a Domain,
    anchor: Vec<f64>,
    rest: Expansion<Interval>,
}

impl<'a> SplitProver<'a> {
    pub fn new(problem: &'a Formulation, lifting: &'a Lifting, domain: &'a Domain) -> Self {
        Self { problem, lifting, domain, anchor: anchor_of(domain), rest: Expansion::new(lifting.len()) }
    }

    /// Gives `expression` the constant that both cases support, whatever their multipliers are.
    pub fn prove(&mut self, mut expression: Quadratic, split: Split) -> Option<SplitCut> {
        let is_whole = |&(j, a): &(usize, f64)| self.problem.variables[j].integer && a.fract() == 0.0;
        let Split { form, floor, cases: [down, up] } = &split;
        let is_split = form.is_linear() && form.constant == 0.0 && form.linear.iter().all(is_whole);
        (is_split && floor.fract() == 0.0 && floor.abs() < LARGEST_FLOOR).then_some(())?;
        (down.0 >= 0.0 && up.0 >= 0.0 && expression.has_finite_coefficients()).then_some(())?;
        expression.constant = 0.0;
        let below = self.least(&expression, (form, *floor, -down.0), &down.1)?;
        let above = self.least(&expression, (form, floor + 1.0, up.0), &up.1)?;
        expression.constant = -below.min(above);
        let mut hasher = DefaultHasher::new();
        expression.constant.to_bits().hash(&mut hasher);
        expression.linear.iter().for_each(|&(j, c)| (j, c.to_bits()).hash(&mut hasher));
        expression.products.iter().for_each(|&(i, j, c)| (i, j, c.to_bits()).hash(&mut hasher));
        Some(SplitCut { label: hasher.finish(), expression, split, is_recorded: false.into() })
    }

    /// What the expression is at least, where `weight * (form - end)` is nonnegative.
    fn least(
        &mut self,
        expression: &Quadratic,
        (form, end, weight): (&Quadratic, f64, f64),
        multipliers: &[(Origin, f64)],
    ) -> Option<f64> {
        let Self { problem, lifting, domain, ref anchor, ref mut rest } = *self;
        let coordinates = Coordinates { problem, lifting, anchor };
        rest.clear();
        rest.add_quadratic(1.0.into(), expression, coordinates);
        rest.add_quadratic((-weight).into(), form, coordinates);
        rest.constant += Interval::point(end) * weight;
        for (origin, multiplier) in multipliers {
            rest.subtract(*multiplier, origin, coordinates).then_some(())?;
        }
        let range = |j: usize| domain.interval(j) - anchor[j];
        let product = |(i, j): (usize, usize)| if i == j { range(j).square() } else { range(i) * range(j) };
        let of_column = |(column, c)| lifting.pair(column).map_or_else(|| range(column), product) * c;
        let charges =
            rest.terms().map(of_column).chain(rest.strays.iter().map(|(&pair, &c)| product(pair) * c));
        let (sum, size) = charges
            .fold((rest.constant, rest.constant.magnitude()), |(sum, size), charge: Interval| {
                (sum + charge.lo, size + charge.lo.abs())
            });
        // What the constant's doubt shows of the terms that cancelled.
        let doubt = rest.constant.hi - rest.constant.lo;
        Some((sum - (SLIVER * (size + 1.0) + 10.0 * doubt)).lo).filter(|least| least.is_finite())
    }
}
