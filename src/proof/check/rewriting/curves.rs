//! The curves of a rewriting: which the model takes, which monomials they equal, and why their links hold.

use super::Knowledge;
use super::algebra::Polynomial;
use crate::model::{Curve, Expression, Interval, Kind, Node, Operator};
use crate::proof::check::number::Number;
use crate::proof::check::range::End;
use crate::proof::check::{Checked, curve, require};
use crate::proof::format::{Definition, Monomial, Multiples};

impl Knowledge<'_> {
    /// A variable that the model takes the logarithm or a fractional power of is not negative.
    pub(super) fn confine_arguments(&mut self, expression: &Expression) {
        for (operator, operands) in expression.operators() {
            let confines = match *operator {
                Operator::Curve(own) => curve::domain(own).lo == 0.0,
                Operator::Power(exponent) => {
                    exponent.denominator > 2 || exponent.denominator == 2 && exponent.numerator != 1
                }
                _ => false,
            };
            if confines
                && let Node::Variable(j) = expression.nodes[operands[0]]
                && self.ranges[j].hi >= End::of(0.0)
            {
                self.ranges[j].lo = self.ranges[j].lo.clone().max(End::of(0.0));
            }
        }
    }

    /// A variable's range. Its ends are doubles.
    pub(super) fn interval(&self, j: usize) -> Interval {
        let end = |end: &End<_>| match end {
            End::Below => Interval::point(f64::NEG_INFINITY),
            End::At(value) => Number::enclosure(value),
            End::Above => Interval::point(f64::INFINITY),
        };
        Interval::new(end(&self.ranges[j].lo).lo, end(&self.ranges[j].hi).hi)
    }

    /// The argument, if the variable is this curve of one.
    pub(super) fn argument_of(&self, j: usize, wanted: Curve) -> Option<usize> {
        match self.definition(j).ok()? {
            &Definition::Curve { curve, argument, .. } if curve == wanted => Some(argument),
            _ => None,
        }
    }

    /// That `value` is the curve of the operand. The sine is odd, and the cosine is even.
    pub(super) fn curve(
        &mut self,
        curve: Curve,
        operand: Polynomial,
        value: Polynomial,
    ) -> Checked<Polynomial> {
        let ways = [(1.0, 1.0), (-1.0, if curve.kind == Kind::Sin { -1.0 } else { 1.0 })];
        for (inner, outer) in
            ways.into_iter().take(if matches!(curve.kind, Kind::Sin | Kind::Cos) { 2 } else { 1 })
        {
            if let Some(j) = value.clone().scaled(&Number::of(outer)).as_variable()
                && let Some(argument) = self.argument_of(j, curve)
                && self
                    .are_equal(Polynomial::variable(argument).scaled(&Number::of(inner)), operand.clone())?
            {
                self.taken.insert(j);
                return Ok(value);
            }
        }
        Err(format!("a variable is not the `{}` that it is said to be", curve.kind.name()))
    }

    /// Whether the curve of the argument equals the monomial at each point of the box.
    pub(super) fn is_identity(&self, curve: Curve, argument: usize, monomial: &Monomial) -> Checked<bool> {
        let variable = Polynomial::variable;
        Ok(match (curve.kind, &monomial[..]) {
            // At zero both are zero, whatever value the logarithm's variable has there.
            (Kind::XLogX, &[(x, 1), (log, 1)]) => {
                x == argument && self.argument_of(log, Curve::LOG) == Some(x) && self.interval(x).lo >= 0.0
            }
            (Kind::Logistic, &[(j, 1)]) => {
                let Definition::Quotient(numerator, denominator) = self.definition(j)? else {
                    return Ok(false);
                };
                let power = (Polynomial::from(denominator) - Polynomial::constant(1.0)).as_variable();
                let Some(x) = power.and_then(|power| self.argument_of(power, Curve::EXP)) else {
                    return Ok(false);
                };
                Polynomial::from(numerator) == Polynomial::constant(1.0)
                    && self.are_equal(-variable(x), variable(argument))?
            }
            _ => self.is_product_of_powers(curve, argument, monomial),
        })
    }

    /// A polynomial that is zero at each feasible point.
    pub(super) fn zero(&self, multiples: &Multiples) -> Checked<Polynomial> {
        multiples.iter().map(|(j, factor)| self.equation(*j)?.times(&factor.into())).sum()
    }

    /// A link says that its curve has a value, and that its scale is positive.
    pub(super) fn check_link(&self, j: usize) -> Checked {
        let (of, scaling) = match self.definition(j)? {
            Definition::Perspective { of, scale, argument, multiples } => {
                (*of, Some((*scale, *argument, multiples)))
            }
            _ => (j, None),
        };
        let &Definition::Curve { curve, argument: x, .. } = self.definition(of)? else {
            return Err("a link ties a variable that is no curve".to_owned());
        };
        let is_defined = curve.kind != Kind::Tan && curve::is_defined_on(curve, self.interval(x));
        require!(self.taken.contains(&of) || is_defined, "the curve of a link may have no value")?;
        let Some((scale, argument, multiples)) = scaling else { return Ok(()) };
        let (product, own) =
            (Polynomial::variable(scale).times(&Polynomial::variable(x))?, Polynomial::variable(scale));
        let holds = self.are_equal(product, Polynomial::variable(argument) + self.zero(multiples)?)?;
        require!(holds, "a perspective has another argument")?;
        let is_nonzero = match multiples.first().map(|it| self.definition(it.0)).transpose()? {
            Some(Definition::Quotient(_, below)) => {
                self.nonzero.contains(&below.into()) && self.are_equal(own, below.into())?
            }
            _ => false,
        };
        let least = self.interval(scale).lo;
        require!(least > 0.0 || least == 0.0 && is_nonzero, "the scale of a perspective may not be positive")
    }
}
