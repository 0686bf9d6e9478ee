//! The value of an expression, enclosed so that rounding cannot hide a violation.

use super::expression::{Exponent, Expression, Node, Operator};
use super::{Curve, Domain, Interval, piecewise};

/// An expression at one point.
pub(crate) struct Evaluation {
    pub value: Interval,
    /// How far an argument lies outside its domain, where it counts as the nearest end. Infinite if the function has
    /// no value there, as for a zero denominator.
    pub outside: f64,
}

impl Expression {
    /// The value at `point`. `None` if it divides by zero, leaves the domain of a function, or overflows.
    ///
    /// # Panics
    /// If `point` is too short to hold one of the expression's variables.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let Evaluation { value, outside } = self.evaluate(point);
        Some(value.middle()).filter(|value| value.is_finite() && outside == 0.0)
    }

    pub(crate) fn evaluate(&self, point: &[f64]) -> Evaluation {
        let mut parts = Vec::<Evaluation>::with_capacity(self.nodes.len());
        for node in &self.nodes {
            parts.push(match node {
                Node::Constant(value) => Evaluation { value: Interval::point(*value), outside: 0.0 },
                Node::Variable(j) => Evaluation { value: Interval::point(point[*j]) + 0.0, outside: 0.0 },
                Node::Apply(operator, operands) => {
                    let value =
                        |place: usize| operands.get(place).map_or(Interval::ZERO, |&k| parts[k].value);
                    let is_skipped = |place: usize| {
                        *operator == Operator::If
                            && (place == 1 && value(0).hi <= 0.0 || place == 2 && value(0).lo > 0.0)
                    };
                    let needed = (0..operands.len()).filter(|&place| !is_skipped(place));
                    let own = operator.outside(value(0), value(1));
                    Evaluation {
                        value: operator.range((0..operands.len()).map(value)),
                        outside: needed.map(|place| parts[operands[place]].outside).fold(own, f64::max),
                    }
                }
            });
        }
        parts.pop().unwrap_or(Evaluation { value: Interval::ZERO, outside: 0.0 })
    }

    /// For each node, the values that it takes on the box.
    pub(crate) fn ranges(&self, domain: &Domain) -> Vec<Interval> {
        let mut ranges = Vec::<Interval>::with_capacity(self.nodes.len());
        for node in &self.nodes {
            ranges.push(match node {
                Node::Constant(value) => Interval::point(*value),
                Node::Variable(j) => domain.interval(*j),
                Node::Apply(operator, operands) => operator.range(operands.iter().map(|&k| ranges[k])),
            });
        }
        ranges
    }
}

impl Operator {
    /// How far the operands lie outside the domain.
    fn outside(&self, first: Interval, second: Interval) -> f64 {
        match self {
            Self::Quotient if second.contains(0.0) => f64::INFINITY,
            Self::Power(Exponent { numerator: ..0, .. }) if first.contains(0.0) => f64::INFINITY,
            Self::Power(Exponent { numerator: ..0, denominator: 2.. }) if first.lo < 0.0 => f64::INFINITY,
            Self::Raise if first.lo <= 0.0 && second.lo < 0.0 => f64::INFINITY,
            Self::Power(Exponent { denominator: 2.., .. }) | Self::Raise => (-first.lo).max(0.0),
            Self::Curve(curve) => {
                let domain = curve.domain();
                let nearest = Interval::new(domain.clamp(first.lo), domain.clamp(first.hi));
                let distance = (domain.lo - first.lo).max(first.hi - domain.hi).max(0.0);
                if curve.is_defined_on(nearest) { distance } else { f64::INFINITY }
            }
            _ => 0.0,
        }
    }

    pub(super) fn range(&self, mut operands: impl Iterator<Item = Interval>) -> Interval {
        let first = operands.next().unwrap_or_default();
        match self {
            Self::Sum => operands.fold(first, |a, b| a + b),
            Self::Negation => -first,
            Self::Product => operands.fold(first, |a, b| a * b),
            Self::Quotient => operands.fold(first, |a, b| a / b),
            Self::Power(exponent) => first.power(*exponent),
            Self::Abs => first.abs(),
            Self::Min => -operands.fold(-first, |a, b| a.max(-b)),
            Self::Max => operands.fold(first, Interval::max),
            Self::Piecewise(points) => {
                let range = piecewise::range(points, first);
                let jump = piecewise::jumps(points).filter(|jump| Interval::point(jump.0) == first);
                jump.map(|jump| jump.1.lo).reduce(f64::min).map_or(range, Interval::point)
            }
            Self::Curve(curve) => curve.enclose(first),
            Self::Raise => match operands.next().unwrap_or_default() {
                exponent if first.hi <= 0.0 && exponent.lo > 0.0 => Interval::ZERO,
                exponent => Curve::EXP.enclose(exponent * Curve::LOG.enclose(first)),
            },
            Self::If => match [operands.next(), operands.next()].map(Option::unwrap_or_default) {
                [then, _] if first.lo > 0.0 => then,
                [_, otherwise] if first.hi <= 0.0 => otherwise,
                [then, otherwise] => then.hull(otherwise),
            },
        }
    }
}

impl Interval {
    /// The range of the greater of two values.
    pub fn max(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.max(other.hi))
    }

    pub fn abs(self) -> Self {
        self.max(-self).max(Self::ZERO)
    }

    /// How far it reaches beyond `lower` and `upper`. Infinite if it is not finite.
    pub fn excess(self, lower: f64, upper: f64) -> f64 {
        if self.magnitude().is_finite() { (lower - self.lo).max(self.hi - upper) } else { f64::INFINITY }
    }

    /// Of the nonnegative part, unless the exponent is whole.
    pub fn power(self, Exponent { numerator, denominator }: Exponent) -> Self {
        let power = self.root(denominator).whole_power(numerator.unsigned_abs());
        if numerator < 0 { Self::point(1.0) / power } else { power }
    }

    pub fn whole_power(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::point(1.0),
            1 => self,
            _ if exponent.is_multiple_of(2) => self.square().whole_power(exponent / 2),
            _ => {
                let rest = |end: f64| Self::point(end).square().whole_power(exponent / 2) * end;
                Self::new(rest(self.lo).lo, rest(self.hi).hi)
            }
        }
    }

    /// By bisection, which gives the same digits on every machine.
    fn root(self, degree: u32) -> Self {
        let last = |near: f64, holds: &dyn Fn(Self) -> bool| {
            let holds_at = |bits: u64| holds(Self::point(f64::from_bits(bits)).whole_power(degree));
            let (guess, end) =
                (libm::pow(near.max(0.0), 1.0 / f64::from(degree)).to_bits(), f64::INFINITY.to_bits());
            // A guess only saves steps, as the test turns false just once.
            let mut low = Some(guess.saturating_sub(4)).filter(|&bits| holds_at(bits)).unwrap_or(0);
            let mut high = Some(guess + 4).filter(|&bits| bits < end && !holds_at(bits)).unwrap_or(end);
            while high - low > 1 {
                let middle = low + (high - low) / 2;
                *(if holds_at(middle) { &mut low } else { &mut high }) = middle;
            }
            f64::from_bits(low)
        };
        match degree {
            0 | 1 => self,
            2 => self.sqrt(),
            _ if self.hi <= 0.0 => Self::ZERO,
            _ => Self::new(
                last(self.lo, &|power| power.hi <= self.lo),
                last(self.hi, &|power| power.lo < self.hi).next_up(),
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_are_exact_where_they_can_be_and_enclosed_elsewhere() {
        let power = |lo, hi, p, q| Interval::new(lo, hi).power(Exponent::new(p, q));
        assert_eq!(power(-2.0, 3.0, 3, 1), Interval::new(-8.0, 27.0));
        assert_eq!(power(-2.0, 1.0, 4, 1), Interval::new(0.0, 16.0));
        assert_eq!(power(-1.0, 27.0, 2, 3), Interval::new(0.0, 9.0));
        assert_eq!(power(16.0, f64::INFINITY, -1, 4), Interval::new(0.0, 0.5));
        let near = power(3.0, 3.0, 463, 250);
        assert!(near.contains(3f64.powf(1.852)) && near.hi - near.lo < 1e-11);
    }

    #[test]
    fn a_factor_of_zero_does_not_excuse_a_zero_denominator() {
        let x = || Expression::variable(0);
        assert_eq!((x() * (x() / x())).value(&[0.0]), None);
        assert_eq!(x().pow(-2, 1).pow(0, 1).value(&[0.0]), None);
        assert_eq!(x().sqrt().evaluate(&[-0.25]).outside, 0.25);
    }
}
