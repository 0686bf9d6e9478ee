//! Expressions beyond the quadratic, as they were written.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rustc_hash::FxHashMap;

use super::{Curve, Quadratic};

/// One operation. Its operands are earlier nodes, named by their place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Constant(f64),
    Variable(usize),
    /// With its operands.
    Apply(Operator, Vec<usize>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operator {
    Sum,
    Negation,
    Product,
    Quotient,
    Power(Exponent),
    Abs,
    Min,
    Max,
    /// Through these points. At a jump it takes the least value.
    Piecewise(Vec<(f64, f64)>),
    Curve(Curve),
    /// The first operand, which may not be negative, to the power of the second.
    Raise,
    /// The second operand where the first is positive, and else the third. Only the one that is taken needs a value.
    If,
}

/// A fraction in its lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Exponent {
    pub numerator: i32,
    pub denominator: u32,
}

impl Exponent {
    /// Of the numerator's size, and of the denominator.
    pub const LARGEST: u32 = 100_000;

    pub fn new(numerator: i32, denominator: u32) -> Self {
        let (mut divisor, mut rest) = (numerator.unsigned_abs(), denominator);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let divisor = divisor.max(1);
        Self {
            numerator: (i64::from(numerator) / i64::from(divisor)) as i32,
            denominator: denominator / divisor,
        }
    }

    /// The simplest fraction whose nearest double is `value`.
    pub fn of(value: f64) -> Option<Self> {
        (1..=Self::LARGEST)
            .map(|denominator| ((value * f64::from(denominator)).round(), denominator))
            .take_while(|(numerator, _)| numerator.abs() <= f64::from(Self::LARGEST))
            .map(|(numerator, denominator)| Self { numerator: numerator as i32, denominator })
            .find(|exponent| exponent.value() == value)
    }

    pub fn value(self) -> f64 {
        f64::from(self.numerator) / f64::from(self.denominator)
    }

    pub fn is_valid(self) -> bool {
        (1..=Self::LARGEST).contains(&self.denominator) && self.numerator.unsigned_abs() <= Self::LARGEST
    }
}

/// Any formula: `+`, `-`, `*`, `/`, powers, `abs`, `min`, `max`, and functions such as [`exp`](Self::exp).
///
/// ```
/// use saddlebound::Expression;
///
/// let (x, y) = (Expression::variable(0), Expression::variable(1));
/// let f = x.clone().pow(3, 1) / y.sqrt() - (x - 3.0).abs();
/// assert_eq!(f.value(&[2.0, 16.0]), Some(1.0));
/// assert_eq!(f.value(&[2.0, 0.0]), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    /// The last is the whole, and every other is a part of it.
    pub(crate) nodes: Vec<Node>,
}

impl Expression {
    /// The variable with this index.
    pub fn variable(index: usize) -> Self {
        Self { nodes: vec![Node::Variable(index)] }
    }

    /// This to the power `numerator / denominator`. Unless that is whole, the base may not be negative.
    #[must_use]
    pub fn pow(self, numerator: i32, denominator: u32) -> Self {
        Self::apply(Operator::Power(Exponent::new(numerator, denominator)), [self])
    }

    /// The square root.
    #[must_use]
    pub fn sqrt(self) -> Self {
        self.pow(1, 2)
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(self) -> Self {
        Self::apply(Operator::Abs, [self])
    }

    /// The sum of any number of terms.
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::apply(Operator::Sum, terms)
    }

    /// The least of one or more values.
    pub fn min(values: impl IntoIterator<Item = Self>) -> Self {
        Self::apply(Operator::Min, values)
    }

    /// The greatest of one or more values.
    pub fn max(values: impl IntoIterator<Item = Self>) -> Self {
        Self::apply(Operator::Max, values)
    }

    /// The largest operand keeps its nodes in place, so that a long chain is built in little time.
    pub(crate) fn apply(operator: Operator, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Vec<Node>> = operands.into_iter().map(|operand| operand.nodes).collect();
        let largest = (0..parts.len()).rev().max_by_key(|&k| parts[k].len());
        let mut nodes = largest.map(|k| std::mem::take(&mut parts[k])).unwrap_or_default();
        let (kept, mut roots) = (nodes.len(), Vec::with_capacity(parts.len()));
        for part in parts {
            let shift = nodes.len();
            roots.push(if part.is_empty() { kept - 1 } else { shift + part.len() - 1 });
            nodes.extend(part.into_iter().map(|mut node| {
                if let Node::Apply(_, operands) = &mut node {
                    operands.iter_mut().for_each(|operand| *operand += shift);
                }
                node
            }));
        }
        nodes.push(Node::Apply(operator, roots));
        Self { nodes }
    }

    /// The node at `root` with all that it uses, among nodes of which some are no part of it.
    pub(crate) fn extracted(nodes: &[Node], root: usize) -> Self {
        let (mut used, mut places, mut next) = (vec![root], FxHashMap::default(), 0);
        while let Some(&place) = used.get(next) {
            if let Node::Apply(_, operands) = &nodes[place] {
                used.extend(operands.iter().filter(|&&operand| places.insert(operand, 0).is_none()));
            }
            next += 1;
        }
        used.sort_unstable();
        places.extend(used.iter().copied().zip(0..));
        let moved = |&place: &usize| match &nodes[place] {
            Node::Apply(operator, operands) => {
                Node::Apply(operator.clone(), operands.iter().map(|k| places[k]).collect())
            }
            leaf => leaf.clone(),
        };
        Self { nodes: used.iter().map(moved).collect() }
    }

    /// Every variable, with repeats.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.nodes.iter().filter_map(|node| if let Node::Variable(j) = node { Some(*j) } else { None })
    }

    /// None for a leaf.
    pub(crate) fn operands(&self, place: usize) -> &[usize] {
        if let Node::Apply(_, operands) = &self.nodes[place] { operands } else { &[] }
    }

    pub(crate) fn operators(&self) -> impl Iterator<Item = (&Operator, &[usize])> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Apply(operator, operands) => Some((operator, &operands[..])),
            _ => None,
        })
    }
}

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self { nodes: vec![Node::Constant(value)] }
    }
}

impl From<&Quadratic> for Expression {
    fn from(Quadratic { constant, linear, products }: &Quadratic) -> Self {
        let times = |c: f64, term: Self| if c == 1.0 { term } else { Self::from(c) * term };
        let product =
            |i, j| if i == j { Self::variable(i).pow(2, 1) } else { Self::variable(i) * Self::variable(j) };
        let mut terms: Vec<Self> = linear.iter().map(|&(j, c)| times(c, Self::variable(j))).collect();
        terms.extend(products.iter().map(|&(i, j, c)| times(c, product(i, j))));
        terms.extend((*constant != 0.0 || terms.is_empty()).then(|| Self::from(*constant)));
        if terms.len() == 1 { terms.remove(0) } else { Self::sum(terms) }
    }
}

impl From<Quadratic> for Expression {
    fn from(quadratic: Quadratic) -> Self {
        Self::from(&quadratic)
    }
}

impl Neg for Expression {
    type Output = Self;
    fn neg(self) -> Self {
        Self::apply(Operator::Negation, [self])
    }
}

impl<T: Into<Expression>> Add<T> for Expression {
    type Output = Self;
    fn add(self, other: T) -> Self {
        Self::sum([self, other.into()])
    }
}

impl<T: Into<Expression>> Sub<T> for Expression {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        Self::sum([self, -other.into()])
    }
}

impl<T: Into<Expression>> Mul<T> for Expression {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        Self::apply(Operator::Product, [self, other.into()])
    }
}

impl<T: Into<Expression>> Div<T> for Expression {
    type Output = Self;
    fn div(self, other: T) -> Self {
        Self::apply(Operator::Quotient, [self, other.into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_exponent_is_its_simplest_fraction() {
        for (value, fraction) in [(1.0 / 3.0, (1, 3)), (1.852, (463, 250)), (-0.5, (-1, 2)), (7.0, (7, 1))] {
            assert_eq!(Exponent::of(value), Some(Exponent::new(2 * fraction.0, 2 * fraction.1)));
        }
        assert_eq!([std::f64::consts::PI, 1e6, f64::NAN].map(Exponent::of), [None; 3]);
    }
}
