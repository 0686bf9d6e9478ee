//! The exact value of a row at a point, for rows so large that rounding would pass for a violation.

use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive, Zero};

use super::expression::{Exponent, Node, Operator};
use super::{Expression, Interval, Problem, Quadratic, Row, Rule};

/// A value with more binary digits is given up.
const MOST_BITS: u64 = 20_000;
const MOST_NODES: usize = 1000;

#[derive(Clone, Copy)]
enum Body<'a> {
    Terms(&'a Quadratic),
    Tree(&'a Expression),
}

/// A row of any degree, as it was written.
#[derive(Clone, Copy)]
pub(crate) struct WrittenRow<'a> {
    pub sides: Interval,
    body: Body<'a>,
}

impl<'a> WrittenRow<'a> {
    pub(super) fn of_terms(lower: f64, expression: &'a Quadratic, upper: f64) -> Self {
        Self { sides: Interval::new(lower, upper), body: Body::Terms(expression) }
    }

    pub(super) fn of_tree(lower: f64, expression: &'a Expression, upper: f64) -> Self {
        Self { sides: Interval::new(lower, upper), body: Body::Tree(expression) }
    }

    /// A variable may come more than once.
    pub fn variables(&self) -> Vec<usize> {
        match self.body {
            Body::Terms(terms) => terms.variables().collect(),
            Body::Tree(tree) => tree.variables().collect(),
        }
    }

    pub fn enclose(&self, point: &[f64]) -> Interval {
        match self.body {
            Body::Terms(terms) => terms.enclose(point),
            Body::Tree(tree) => tree.evaluate(point).value,
        }
    }

    /// The value less `origin`, to 13 digits. `None` for a long tree, and for a function that leaves the rational numbers.
    pub fn offset(&self, point: &[f64], origin: f64) -> Option<f64> {
        match self.body {
            Body::Terms(terms) => Some(terms.offset(point, origin)),
            Body::Tree(tree) if tree.nodes.len() > MOST_NODES => None,
            Body::Tree(tree) => (value_of_tree(tree, point)? - BigRational::from_float(origin)?).to_f64(),
        }
    }

    /// How far the value lies beyond the sides, rounded up.
    pub(super) fn excess(&self, point: &[f64]) -> Option<f64> {
        let beyond = |side: f64, sign: f64| match side.is_finite() {
            true => self.offset(point, side).map(|offset| sign * offset + 2e-13 * offset.abs().max(1.0)),
            false => Some(-sign * side),
        };
        Some(beyond(self.sides.lo, -1.0)?.max(beyond(self.sides.hi, 1.0)?).max(0.0))
    }
}

impl Problem {
    /// The quadratic rows and the nonlinear ones.
    pub(crate) fn written_rows(&self) -> impl Iterator<Item = WrittenRow<'_>> {
        let plain = self.rows.iter().map(|Row { lower, expression, upper, source, .. }| match source {
            Some(source) => WrittenRow::of_tree(source.lower, &source.expression, source.upper),
            None => WrittenRow::of_terms(*lower, expression, *upper),
        });
        plain.chain(self.constructs.constraints.iter().filter_map(|constraint| match &constraint.rule {
            Rule::Nonlinear { lower, expression, upper } => {
                Some(WrittenRow::of_tree(*lower, expression, *upper))
            }
            _ => None,
        }))
    }
}

fn value_of_tree(tree: &Expression, point: &[f64]) -> Option<BigRational> {
    let bits = |value: &BigRational| value.numer().bits() + value.denom().bits();
    let mut values = Vec::<BigRational>::with_capacity(tree.nodes.len());
    for node in &tree.nodes {
        let value = match node {
            Node::Constant(value) => BigRational::from_float(*value)?,
            Node::Variable(j) => BigRational::from_float(point[*j])?,
            Node::Apply(operator, operands) => {
                let mut all = operands.iter().map(|&k| &values[k]);
                match *operator {
                    Operator::Sum => all.sum(),
                    Operator::Negation => -all.next()?,
                    Operator::Product if all.clone().map(bits).sum::<u64>() <= MOST_BITS => all.product(),
                    Operator::Quotient => all.next()? / all.next().filter(|divisor| !divisor.is_zero())?,
                    Operator::Power(Exponent { numerator, denominator: 1 }) => {
                        let is_short = |base: &&BigRational| {
                            bits(base) * u64::from(numerator.unsigned_abs()) <= MOST_BITS
                        };
                        Pow::pow(
                            all.next().filter(is_short).filter(|base| numerator > 0 || !base.is_zero())?,
                            numerator,
                        )
                    }
                    Operator::Abs => all.next()?.abs(),
                    Operator::Min => all.min()?.clone(),
                    Operator::Max => all.max()?.clone(),
                    _ => return None,
                }
            }
        };
        values.push(Some(value).filter(|value| bits(value) <= MOST_BITS)?);
    }
    values.pop()
}
