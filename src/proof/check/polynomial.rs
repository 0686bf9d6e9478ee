//! A quadratic on a box, and a test of its sign.
//!
//! It is expanded in `y = x - anchor`, where the anchor is the box's point nearest to zero. Each product of
//! two variables is charged to the slope of one of them, which leaves one parabola for each variable and
//! direction from the anchor.

use rustc_hash::FxHashMap;

use super::number::Number;
use super::semidefinite::is_semidefinite;
use crate::model::{Domain, Quadratic};
use crate::proof::format::{Column, Pivot};

/// Up from the anchor, and down from it.
const DIRECTIONS: [f64; 2] = [1.0, -1.0];

/// A linear form in `x`, less a number.
pub(super) type Affine<'a> = (&'a [(usize, f64)], f64);

/// What has to be shown of a polynomial on the whole box.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// Positive, and not just nonnegative.
    pub strict: bool,
    /// The variable that is charged first.
    pub focus: Option<usize>,
    /// An end of the focus that does not belong to the box.
    pub open_end: Option<f64>,
}

pub(super) struct Polynomial<'a, T> {
    domain: &'a Domain,
    pub constant: T,
    linear: FxHashMap<usize, T>,
    products: FxHashMap<(usize, usize), T>,
}

/// `square t^2 + slopes[d] t`, at the distance `t` from the anchor in direction `d`.
struct Parabolas<T> {
    square: T,
    slopes: [T; 2],
}

impl<'a, T: Number> Polynomial<'a, T> {
    /// Zero, on a box that is not empty.
    pub fn new(domain: &'a Domain) -> Self {
        Self { domain, constant: T::of(0.0), linear: FxHashMap::default(), products: FxHashMap::default() }
    }

    pub fn domain(&self) -> &'a Domain {
        self.domain
    }

    pub fn coefficients(self) -> impl Iterator<Item = (Column, T)> {
        let products = self.products.into_iter().map(|((i, j), c)| ((i, Some(j)), c));
        self.linear.into_iter().map(|(j, c)| ((j, None), c)).chain(products)
    }

    pub fn coefficient(&self, (i, partner): Column) -> T {
        let known = partner.map_or(self.linear.get(&i), |j| self.products.get(&(i, j)));
        known.cloned().unwrap_or_else(|| T::of(0.0))
    }

    pub fn remove(&mut self, (i, partner): Column) {
        match partner {
            None => self.linear.remove(&i),
            Some(j) => self.products.remove(&(i, j)),
        };
    }

    fn anchor(&self, j: usize) -> f64 {
        self.domain.clamp(j, 0.0)
    }

    fn add_linear(&mut self, j: usize, c: T) {
        if !self.domain.is_fixed(j) {
            *self.linear.entry(j).or_insert_with(|| T::of(0.0)) += c;
        }
    }

    fn add_pair(&mut self, i: usize, j: usize, c: T) {
        if !self.domain.is_fixed(i) && !self.domain.is_fixed(j) {
            *self.products.entry((i.min(j), i.max(j))).or_insert_with(|| T::of(0.0)) += c;
        }
    }

    fn at_anchor(&self, (form, less): Affine) -> T {
        form.iter().fold(T::of(-less), |sum, &(j, a)| sum + T::of(a).times(self.anchor(j)))
    }

    pub fn add_affine(&mut self, weight: &T, affine: Affine) {
        self.constant += weight.clone() * self.at_anchor(affine);
        affine.0.iter().for_each(|&(j, a)| self.add_linear(j, weight.times(a)));
    }

    pub fn add_product(&mut self, weight: &T, first: Affine, second: Affine) {
        self.add_affine(&(weight.clone() * self.at_anchor(first)), second);
        let offset = self.at_anchor(second);
        for &(i, a) in first.0 {
            let weight = weight.times(a);
            self.add_linear(i, weight.clone() * offset.clone());
            second.0.iter().for_each(|&(j, b)| self.add_pair(i, j, weight.times(b)));
        }
    }

    /// Adds `weight * (expression - less)`.
    pub fn add_quadratic(&mut self, weight: &T, expression: &Quadratic, less: f64) {
        self.constant += weight.times(expression.constant);
        self.add_affine(weight, (&expression.linear, less));
        for &(i, j, c) in &expression.products {
            let (c, at_i, at_j) = (weight.times(c), self.anchor(i), self.anchor(j));
            self.constant += c.times(at_i).times(at_j);
            self.add_linear(i, c.times(at_j));
            self.add_linear(j, c.times(at_i));
            self.add_pair(i, j, c);
        }
    }

    /// Replaces the products among the pivots by their tangent and the pivots' squares. `None` unless that
    /// is shown to raise the polynomial nowhere.
    pub fn take_tangent(&mut self, pivots: &[Pivot]) -> Option<()> {
        let pivots: Vec<_> = pivots.iter().filter(|pivot| !self.domain.is_fixed(pivot.variable)).collect();
        let place: FxHashMap<_, _> =
            pivots.iter().enumerate().map(|(k, pivot)| (pivot.variable, k)).collect();
        (place.len() == pivots.len()).then_some(())?;
        let offsets: Vec<T> = pivots.iter().map(|p| T::of(p.at) - T::of(self.anchor(p.variable))).collect();
        let mut squares: Vec<T> = pivots.iter().map(|pivot| T::of(-pivot.curvature)).collect();
        let mut crossings = Vec::new();
        let taken: Vec<_> =
            self.products.extract_if(|(i, j), _| place.contains_key(i) && place.contains_key(j)).collect();
        for ((i, j), c) in taken {
            let (a, b) = (place[&i], place[&j]);
            self.add_linear(i, c.clone() * offsets[b].clone());
            self.add_linear(j, c.clone() * offsets[a].clone());
            self.constant += -(c.clone() * offsets[a].clone() * offsets[b].clone());
            if a == b {
                squares[a] += c;
            } else {
                crossings.push((a.max(b), a.min(b), c.enclosure()));
            }
        }
        for pivot in pivots {
            let step: Affine = (&[(pivot.variable, 1.0)], pivot.at);
            self.add_product(&T::of(pivot.curvature), step, step);
        }
        is_semidefinite(&squares.iter().map(T::enclosure).collect::<Vec<_>>(), &crossings).then_some(())
    }

    /// Values that it is at least on the box, one for each way to charge its products.
    pub fn floors(&self) -> impl Iterator<Item = T> {
        [false, true].into_iter().filter_map(|squares_first| self.least(self.separate(None, squares_first)))
    }

    fn least(&self, parts: FxHashMap<usize, Parabolas<T>>) -> Option<T> {
        parts.into_iter().try_fold(self.constant.clone(), |sum, (j, part)| {
            let [up, down] = [0, 1].map(|d| self.parabola(j, &part, d)?.least());
            Some(sum + up?.lesser(down?))
        })
    }

    /// True only if the goal holds.
    pub fn meets(&self, goal: Goal) -> bool {
        [false, true].into_iter().any(|squares_first| self.try_to_meet(goal, squares_first) == Some(true))
    }

    /// Here and below, `None` stands for minus infinity.
    fn try_to_meet(&self, goal: Goal, squares_first: bool) -> Option<bool> {
        let mut parts = self.separate(goal.focus, squares_first);
        let focus = goal.focus.filter(|_| goal.strict).and_then(|j| parts.remove_entry(&j));
        let rest = self.least(parts)?;
        let Some((j, part)) = focus else {
            return Some(if goal.strict { rest.is_above_zero() } else { rest.is_at_least_zero() });
        };
        let is_open = |value: f64| goal.open_end == Some(value);
        let stays_above = |d| {
            let parabola = self.parabola(j, &part, d)?;
            Some(parabola.stays_above(&rest, is_open(self.anchor(j)), is_open(self.end(j, d))))
        };
        Some(stays_above(0)? && stays_above(1)?)
    }

    /// Parabolas whose sum is at most the polynomial less its constant. With `squares_first`, a product
    /// of two unbounded variables that can be negative is charged to their squares, and not to a slope.
    fn separate(&self, focus: Option<usize>, squares_first: bool) -> FxHashMap<usize, Parabolas<T>> {
        let mut parts: FxHashMap<usize, Parabolas<T>> = FxHashMap::default();
        let mut add = |j: usize, square: T, [up, down]: [T; 2]| {
            let blank = || Parabolas { square: T::of(0.0), slopes: DIRECTIONS.map(|_| T::of(0.0)) };
            let part = parts.entry(j).or_insert_with(blank);
            part.square += square;
            part.slopes[0] += up;
            part.slopes[1] += down;
        };
        let flat = || DIRECTIONS.map(|_| T::of(0.0));
        for (&j, c) in &self.linear {
            add(j, T::of(0.0), DIRECTIONS.map(|sign| c.times(sign)));
        }
        for (&(i, j), c) in &self.products {
            let precedence = |k: usize| (focus == Some(k), self.domain.width(k));
            let (i, j) = if precedence(i) >= precedence(j) { (i, j) } else { (j, i) };
            let to_squares = squares_first && !self.domain.is_bounded(i) && !self.domain.is_bounded(j);
            let is_wanted = |slopes: &[T; 2]| !to_squares || slopes.iter().all(T::is_at_least_zero);
            if i == j {
                add(i, c.clone(), flat());
            } else if let Some(slopes) = self.charge(i, j, c).filter(is_wanted) {
                add(i, T::of(0.0), slopes);
            } else if let Some(slopes) = self.charge(j, i, c).filter(is_wanted) {
                add(j, T::of(0.0), slopes);
            } else {
                // |y y'| <= (y^2 + y'^2) / 2
                let loss = c.clone().lesser(-c.clone()).times(0.5);
                add(i, loss.clone(), flat());
                add(j, loss, flat());
            }
        }
        parts
    }

    /// The least slope of `c y_i y_j` along `y_i`, in each direction in which that can move.
    fn charge(&self, i: usize, j: usize, c: &T) -> Option<[T; 2]> {
        let [up, down] = [0, 1].map(|d| {
            if self.end(i, d) == self.anchor(i) {
                return Some(T::of(0.0));
            }
            let slopes = DIRECTIONS.map(|sign| c.times(sign * DIRECTIONS[d]));
            let line = Parabolas { square: T::of(0.0), slopes };
            Some(self.parabola(j, &line, 0)?.least()?.lesser(self.parabola(j, &line, 1)?.least()?))
        });
        Some([up?, down?])
    }

    fn end(&self, j: usize, direction: usize) -> f64 {
        if direction == 0 { self.domain.upper[j] } else { self.domain.lower[j] }
    }

    fn parabola(&self, j: usize, part: &Parabolas<T>, direction: usize) -> Option<Parabola<T>> {
        let (end, anchor) = (self.end(j, direction), self.anchor(j));
        if end == anchor {
            return Some(Parabola::Point);
        }
        let (a, b) = (part.square.clone().floor()?, part.slopes[direction].clone().floor()?);
        if end.is_infinite() {
            return Some(Parabola::Ray { a, b });
        }
        let reach = -(T::of(anchor) - T::of(end)).times(DIRECTIONS[direction]).floor()?;
        Some(Parabola::Arc { a, b, reach })
    }
}

/// `a t^2 + b t` from `t = 0` on. The signs of `a` and `b` are known.
enum Parabola<T> {
    Point,
    Arc { a: T, b: T, reach: T },
    Ray { a: T, b: T },
}

impl<T: Number> Parabola<T> {
    /// The value at the vertex, if that may be a minimum strictly between the ends.
    fn dip(&self) -> Option<T> {
        let (a, b) = match self {
            Self::Point => return None,
            Self::Arc { a, b, .. } | Self::Ray { a, b } => (a, b),
        };
        let falls_to_its_end = || matches!(self, Self::Arc { reach, .. } if (a.times(-2.0) * reach.clone() - b.clone()).is_at_least_zero());
        (a.is_above_zero() && !b.is_at_least_zero() && !falls_to_its_end())
            .then(|| b.clone() * b.clone() / a.times(-4.0))
    }

    /// The value at the far end. For a ray that does not fall for ever, zero.
    fn last(&self) -> Option<T> {
        match self {
            Self::Point => Some(T::of(0.0)),
            Self::Arc { a, b, reach } => Some((a.clone() * reach.clone() + b.clone()) * reach.clone()),
            Self::Ray { a, b } => {
                (a.is_above_zero() || (a.is_at_least_zero() && b.is_at_least_zero())).then(|| T::of(0.0))
            }
        }
    }

    fn least(&self) -> Option<T> {
        self.dip().or_else(|| Some(self.last()?.lesser(T::of(0.0))))
    }

    /// Whether it stays above `-rest`, but perhaps for touching it at an open end.
    fn stays_above(&self, rest: &T, start_is_open: bool, end_is_open: bool) -> bool {
        let clears = |value: T, is_open: bool| {
            let sum = rest.clone() + value;
            sum.is_above_zero() || (is_open && sum.is_at_least_zero())
        };
        let may_touch = match self {
            Self::Ray { a, b } => a.is_above_zero() || b.is_above_zero(),
            _ => end_is_open,
        };
        clears(T::of(0.0), start_is_open)
            && self.last().is_some_and(|value| clears(value, may_touch))
            && self.dip().is_none_or(|value| clears(value, false))
    }
}
