//! A *link* sets one variable to a curve of another. Sums and products around it are rows.

use super::{Curve, Domain, Expression, Interval, Operator};

/// `result = f(argument)`. With a scale it is the perspective `result = scale * f(argument / scale)`, and the
/// scale is positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub curve: Curve,
    pub result: usize,
    pub argument: usize,
    pub scale: Option<usize>,
    /// Whether the model would gain from a result that is too low, and from one that is too high. A bound may use
    /// both sides of the equation, but a point needs to keep only these.
    pub resists: [bool; 2],
}

impl Link {
    /// The scale comes last, if there is one.
    pub fn variables(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        [self.result].into_iter().chain(self.inputs())
    }

    pub fn inputs(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        [self.argument].into_iter().chain(self.scale)
    }

    /// The same between other variables.
    pub fn renumbered(self, place: impl Fn(usize) -> usize) -> Self {
        Self {
            result: place(self.result),
            argument: place(self.argument),
            scale: self.scale.map(place),
            ..self
        }
    }

    /// The signs `s` for which it must hold `s * result` up.
    pub fn signs(&self) -> impl Iterator<Item = f64> + use<> {
        [1.0, -1.0].into_iter().zip(self.resists).filter(|side| side.1).map(|side| side.0)
    }

    /// The range of the scale, which is 1 if there is none. `None` if it cannot be positive.
    pub fn scales(&self, domain: &Domain) -> Option<Interval> {
        let range = self.scale.map_or(Interval::point(1.0), |j| domain.interval(j));
        (range.hi > 0.0).then(|| range.max(Interval::ZERO))
    }

    /// What the curve is taken of on a box, within its domain. `None` if the link cannot hold there.
    pub fn arguments(&self, domain: &Domain) -> Option<Interval> {
        let own = domain.interval(self.argument);
        self.curve.restricted(if self.scale.is_some() {
            own.over_positive(self.scales(domain)?)
        } else {
            own
        })
    }

    /// The scale at a point, kept off zero, and what the curve is taken of.
    pub fn at(&self, point: &[f64]) -> (f64, f64) {
        let scale = self.scale.map_or(1.0, |j| point[j].max(1e-100));
        (scale, point[self.argument] / scale)
    }

    /// What the result should be, in plain floating point.
    pub fn value(&self, point: &[f64]) -> f64 {
        let (scale, x) = self.at(point);
        scale * self.curve.value(x)
    }

    /// By how much a point misses it.
    pub fn excess(&self, point: &[f64]) -> f64 {
        let ((scale, x), lack) = (self.at(point), self.value(point) - point[self.result]);
        let outside = scale * (x - self.curve.domain().clamp(x)).abs();
        if lack.is_finite() {
            self.signs().map(|sign| sign * lack).fold(outside, f64::max)
        } else {
            f64::INFINITY
        }
    }

    /// What is zero where it holds.
    pub fn expression(&self) -> Expression {
        let (variable, curve) =
            (Expression::variable, |x| Expression::apply(Operator::Curve(self.curve), [x]));
        let value = match self.scale {
            Some(scale) => variable(scale) * curve(variable(self.argument) / variable(scale)),
            None => curve(variable(self.argument)),
        };
        variable(self.result) - value
    }
}
