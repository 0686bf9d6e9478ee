//! The safe calculation: from any multipliers on origins to a bound on the node's box.
//!
//! The goal less the multiples of the origins is expanded about the point of the box nearest to zero.
//! Each product of two variables is charged against the box, and each variable's own terms are then
//! minimised together.

use std::sync::Arc;

use super::row_sum::RowSum;
use super::{Coordinates, Expansion, Lifting, Origin, SafeBound, Tangent};
use crate::analysis::propagate::{quadratic_range, solutions};
use crate::model::{Domain, Formulation, Interval};
use crate::proof::format::Column;
use crate::turns;

/// The function that a certificate bounds from below.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    Objective,
    /// `sign * x`, where the sign is 1 or -1.
    Variable {
        variable: usize,
        sign: f64,
    },
    /// Zero, so that a positive bound proves the box empty.
    Infeasibility,
}

impl Goal {
    /// The function, or with a `tangent` one that is nowhere above the objective.
    pub(super) fn expanded(self, tangent: Option<&Tangent>, coordinates: Coordinates) -> Expansion<Interval> {
        let mut sum = Expansion::new(coordinates.lifting.len());
        match (self, tangent) {
            (Self::Objective, Some(tangent)) => tangent.add_to(&mut sum, coordinates),
            (Self::Objective, None) => {
                sum.add_quadratic(1.0.into(), &coordinates.problem.objective, coordinates)
            }
            (Self::Variable { variable, sign }, _) => {
                sum.add_to(variable, sign.into());
                sum.constant += sign * coordinates.anchor[variable];
            }
            (Self::Infeasibility, _) => {}
        }
        sum
    }
}

/// What is left in one variable: at least `square * y^2 + slope * y` for `y` in `range`.
#[derive(Clone, Copy, Default)]
struct Residual {
    square: f64,
    slope: Interval,
    range: Interval,
}

impl Residual {
    fn least(&self) -> f64 {
        let Self { square, slope, range } = *self;
        if square == 0.0 && slope.lo.is_finite() && slope.hi.is_finite() {
            let half = |slope: f64, reach: f64| {
                if slope < 0.0 && reach > 0.0 { (Interval::point(slope) * reach).lo } else { 0.0 }
            };
            return half(slope.lo, range.hi).min(half(-slope.hi, -range.lo));
        }
        let half = |slope: f64, reach: f64| match (reach > 0.0, slope.is_finite() && square.is_finite()) {
            (false, _) => 0.0,
            (true, false) => f64::NEG_INFINITY,
            (true, true) => quadratic_range(square, slope, Interval::new(0.0, reach)).lo,
        };
        half(slope.lo, range.hi).min(half(-slope.hi, -range.lo))
    }

    fn lose_curvature(&mut self, amount: f64) {
        self.square = (Interval::point(self.square) - amount).lo;
    }
}

pub(crate) struct Certificate {
    pub goal: Goal,
    /// Positive for an origin's lower side, negative for its upper side. `None` where the rows were not
    /// origins.
    pub multipliers: Option<Vec<(Origin, f64)>>,
    /// What stands in for the objective's convex part.
    pub tangent: Option<Arc<Tangent>>,
    /// The columns of which multipliers near these leave exactly zero.
    pub cancelled: Vec<Column>,
    /// One of its products has a factor without a finite bound.
    has_open_product: bool,
    /// At most the goal at each feasible point of the box.
    pub bound: f64,
    anchor: Vec<f64>,
    /// With the residuals it makes a function that is at most the goal.
    constant: f64,
    residuals: Vec<Residual>,
    /// The bound without the variables whose residual has no finite minimum.
    finite_part: f64,
    /// Those variables, which are called *leaks*. One is enough to make the bound infinite.
    pub leaks: Vec<usize>,
}

/// The point of the box nearest to zero.
pub(crate) fn anchor_of(domain: &Domain) -> Vec<f64> {
    (0..domain.len()).map(|j| domain.clamp(j, 0.0)).collect()
}

impl Certificate {
    /// A multiplier that is not finite, or whose side is not, is dropped.
    pub fn new(
        goal: Goal,
        multipliers: Vec<(Origin, f64)>,
        problem: &Formulation,
        lifting: &Lifting,
        domain: &Domain,
    ) -> Self {
        Self::with_tangent(goal, None, multipliers, problem, lifting, domain)
    }

    pub fn with_tangent(
        goal: Goal,
        tangent: Option<Arc<Tangent>>,
        mut multipliers: Vec<(Origin, f64)>,
        problem: &Formulation,
        lifting: &Lifting,
        domain: &Domain,
    ) -> Self {
        let anchor = anchor_of(domain);
        let coordinates = Coordinates { problem, lifting, anchor: &anchor };
        let mut rest = goal.expanded(tangent.as_deref(), coordinates);
        let mut long_rows = RowSum::default();
        multipliers.retain(|(origin, multiplier)| {
            long_rows.takes(*multiplier, origin, problem, domain, &mut rest, &anchor)
                || rest.subtract(*multiplier, origin, coordinates)
        });
        long_rows.add_to(&mut rest, &anchor);
        turns::tick(200 * multipliers.len() + 50 * lifting.len());
        Self { multipliers: Some(multipliers), tangent, ..Self::of_rest(goal, &rest, lifting, domain) }
    }

    /// The objective's certificate from what multipliers on plain rows have left of it.
    pub fn of_residuals(safe: &SafeBound, lifting: &Lifting, domain: &Domain) -> Self {
        let mut rest = Expansion::<Interval>::new(lifting.len());
        rest.constant = safe.constant;
        for (j, at) in anchor_of(domain).into_iter().enumerate() {
            rest.add_to(j, safe.residuals[j]);
            rest.constant += safe.residuals[j] * at;
        }
        for (column, i, j) in lifting.products() {
            rest.constant += domain.product(i, j) * safe.residuals[column];
        }
        Self::of_rest(Goal::Objective, &rest, lifting, domain)
    }

    /// `rest` is at most the goal at each feasible point, and is expanded about the box's anchor.
    pub(super) fn of_rest(
        goal: Goal,
        rest: &Expansion<Interval>,
        lifting: &Lifting,
        domain: &Domain,
    ) -> Self {
        let anchor = anchor_of(domain);
        let (mut sum, residuals) = separate_variables(rest, lifting, domain, &anchor);
        let constant = sum.lo;
        let pairs = rest.terms().filter_map(|term| lifting.pair(term.0));
        let has_open_product = (0..domain.len()).any(|j| !domain.is_bounded(j))
            && pairs
                .chain(rest.strays.keys().copied())
                .any(|(i, j)| !(domain.is_bounded(i) && domain.is_bounded(j)));
        let mut leaks = Vec::new();
        for (j, residual) in residuals.iter().enumerate() {
            match residual.least() {
                0.0 => {}
                least if least.is_finite() => sum += least,
                _ => leaks.push(j),
            }
        }
        let bound = if leaks.is_empty() { sum.lo } else { f64::NEG_INFINITY };
        Self {
            goal,
            multipliers: None,
            tangent: None,
            cancelled: Vec::new(),
            has_open_product,
            bound,
            anchor,
            constant,
            residuals,
            finite_part: sum.lo,
            leaks,
        }
    }

    /// What its residuals prove on a box inside its own, if they are linear. The multipliers are left out.
    pub fn on_part(&self, domain: &Domain) -> Option<Self> {
        let (anchor, mut residuals) = (anchor_of(domain), self.residuals.clone());
        let (mut constant, mut least) = (Interval::point(self.constant), Interval::ZERO);
        for (j, residual) in residuals.iter_mut().enumerate() {
            (residual.square == 0.0).then_some(())?;
            residual.range = offsets(domain, &anchor, j);
            if residual.slope != Interval::ZERO {
                if anchor[j] != self.anchor[j] {
                    constant += residual.slope * (Interval::point(anchor[j]) - self.anchor[j]);
                }
                least += residual.least();
            }
        }
        let (goal, constant, bound) = (self.goal, constant.lo, (constant + least).lo);
        bound.is_finite().then(|| Self {
            goal,
            multipliers: None,
            tangent: None,
            cancelled: Vec::new(),
            has_open_product: false,
            bound,
            anchor,
            constant,
            residuals,
            finite_part: bound,
            leaks: Vec::new(),
        })
    }

    /// Whether the proof's checker, which calculates in its own way, may get less from it.
    pub fn needs_second_opinion(&self) -> bool {
        self.has_open_product || self.tangent.is_some() || !self.cancelled.is_empty()
    }

    /// The bound that it gives the objective.
    pub fn objective_bound(&self) -> f64 {
        match self.goal {
            Goal::Objective => self.bound,
            Goal::Infeasibility if self.bound > 0.0 => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        }
    }

    /// A quick test of whether [`range_within`](Self::range_within) can remove anything.
    #[inline]
    pub fn may_narrow(&self, variable: usize, limit: f64) -> bool {
        let Residual { square, slope, range } = self.residuals[variable];
        square != 0.0 || slope.magnitude() * (range.hi - range.lo) > limit - self.bound
    }

    /// An interval outside which the variable takes the goal above `limit`.
    pub fn range_within(&self, variable: usize, limit: f64) -> Option<Interval> {
        let residual = self.residuals[variable];
        let room = (Interval::point(limit) - self.bound + residual.least()).hi;
        let values = Interval::new(f64::NEG_INFINITY, room);
        let offsets = solutions(residual.square, residual.slope, values, residual.range, false)?;
        Some(offsets + self.anchor[variable])
    }

    /// A constant and slopes that estimate its bound on any box inside its own.
    pub fn linear_part(&self) -> (f64, Vec<(usize, f64)>) {
        let (mut constant, mut slopes) = (self.bound, Vec::new());
        for (j, residual) in self.residuals.iter().enumerate() {
            let slope = residual.slope.middle();
            if residual.square == 0.0 && slope.abs() * (residual.range.hi - residual.range.lo) > 1e-9 {
                constant -= residual.least() + slope * self.anchor[j];
                slopes.push((j, slope));
            }
        }
        (constant, slopes)
    }

    /// `(b, e)` such that the goal is at least `b - e M`, where `M` is the largest `|x|` among the leaks.
    pub fn leaky_bound(&self) -> Option<(f64, f64)> {
        let (mut bound, mut rate) = (Interval::point(self.finite_part), Interval::ZERO);
        for &j in &self.leaks {
            // The anchor lies between zero and x, so |y| <= |x|.
            rate += self.residuals[j].slope.magnitude();
            if self.residuals[j].square < 0.0 {
                bound = Interval::WHOLE;
            }
        }
        (bound.lo.is_finite() && rate.hi.is_finite()).then_some((bound.lo, rate.hi))
    }

    pub fn bytes(&self) -> usize {
        self.multipliers.as_deref().map_or(0, size_of_val)
            + size_of_val(&self.residuals[..])
            + size_of_val(&self.anchor[..])
    }

    /// Whether a leak's own square has a negative coefficient.
    pub fn is_concave_in(&self, variable: usize) -> bool {
        self.residuals[variable].square < 0.0
    }
}

#[inline]
fn offsets(domain: &Domain, anchor: &[f64], j: usize) -> Interval {
    if anchor[j] == 0.0 { domain.interval(j) } else { domain.interval(j) - anchor[j] }
}

/// A constant and a residual for each variable that together are at most `rest` on the box.
fn separate_variables(
    rest: &Expansion<Interval>,
    lifting: &Lifting,
    domain: &Domain,
    anchor: &[f64],
) -> (Interval, Vec<Residual>) {
    let blank = |j: usize| Residual { range: offsets(domain, anchor, j), ..Residual::default() };
    let mut residuals: Vec<Residual> = (0..domain.len()).map(blank).collect();
    let mut products: Vec<_> = rest.strays.iter().map(|(&pair, &c)| (pair, c)).collect();
    for (column, c) in rest.terms() {
        match lifting.pair(column) {
            Some(pair) => products.push((pair, c)),
            None => residuals[column].slope = c,
        }
    }
    let mut constant = rest.constant;
    for ((i, j), c) in products {
        if i == j {
            residuals[j].lose_curvature(-c.lo);
            continue;
        }
        let (first, second) = (residuals[i].range, residuals[j].range);
        let charge = (first * second * c).lo;
        if charge.is_finite() {
            constant += charge;
        } else if second.magnitude().is_finite() {
            residuals[i].slope += second * c;
        } else if first.magnitude().is_finite() {
            residuals[j].slope += first * c;
        } else {
            // |y y'| <= (y^2 + y'^2) / 2
            let half = (Interval::point(c.magnitude()) * 0.5).hi;
            residuals[i].lose_curvature(half);
            residuals[j].lose_curvature(half);
        }
    }
    (constant, residuals)
}
