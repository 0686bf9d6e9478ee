//! Quadratic rows and objectives as they were written.
//!
//! The terms of a [`Problem`](super::Problem) are multiplied out and added up in doubles. Where that may have
//! changed the function, the problem also keeps its *source*: the expression itself. The source is what counts.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::problem::widened;
use super::{Domain, Exponent, Expression, Interval, Node, Operator, Quadratic};

/// Rounded terms may stand for a source if they change no value in the box by more than this.
pub(crate) const NEGLIGIBLE: f64 = 1e-8;
/// A term without bounds has no such limit. Its constant factors may be rounded by this much, relative.
pub(crate) const FACTOR_ROUNDING: f64 = 1e-12;

/// The row `lower <= expression <= upper`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    pub lower: f64,
    pub expression: Arc<Expression>,
    pub upper: f64,
}

impl Source {
    pub fn new(lower: f64, expression: Expression, upper: f64) -> Self {
        Self { lower: widened(lower), expression: Arc::new(expression), upper: widened(upper) }
    }
}

/// A quadratic whose coefficients are known to lie in intervals. A term has up to two variables, in rising order.
#[derive(Default)]
pub(crate) struct Enclosure {
    terms: FxHashMap<[Option<usize>; 2], Interval>,
    /// Whether a sum was multiplied by a sum. Rounding the result can take away its convexity.
    multiplies_sums: bool,
}

impl Enclosure {
    pub fn add(&mut self, [i, j]: [Option<usize>; 2], coefficient: Interval) {
        *self.terms.entry([i.min(j), i.max(j)]).or_default() += coefficient;
    }

    pub fn constant(&self) -> Interval {
        self.terms.get(&[None; 2]).copied().unwrap_or_default()
    }

    /// The terms with variables, each with the middle of its interval.
    pub fn rounded(&self) -> Quadratic {
        let add = |sum: Quadratic, (term, c): (&[Option<usize>; 2], &Interval)| match *term {
            [Some(i), Some(j)] => sum.plus_product(c.middle(), i, j),
            [_, Some(j)] => sum.plus(c.middle(), j),
            _ => sum,
        };
        self.terms.iter().fold(Quadratic::new(), add).normalized()
    }

    /// What the terms with variables exceed those of `rounded` by, on the box. `None` unless that is negligible.
    pub fn excess_over(&self, rounded: &Quadratic, domain: &Domain) -> Option<Interval> {
        let linear = rounded.linear.iter().map(|&(j, c)| ([None, Some(j)], c));
        let products = rounded.products.iter().map(|&(i, j, c)| ([Some(i), Some(j)], c));
        let mut given: FxHashMap<_, f64> = linear.chain(products).collect();
        let mut excess = Interval::ZERO;
        for (term, &exact) in self.terms.iter().filter(|(term, _)| term[1].is_some()) {
            let c = given.remove(term).unwrap_or_default();
            if term.iter().flatten().all(|&j| domain.is_bounded(j)) {
                excess += term.iter().flatten().fold(exact - c, |error, &j| error * domain.interval(j));
            } else {
                let allowed = if self.multiplies_sums { 0.0 } else { 0.5 * FACTOR_ROUNDING * c.abs() };
                (exact.reach_from(c) <= allowed).then_some(())?;
            }
        }
        // Even an exact constant is rounded once it meets the other terms, which it may have to cancel.
        let hidden = if self.multiplies_sums { f64::EPSILON * self.constant().magnitude() } else { 0.0 };
        (given.is_empty() && excess.magnitude() + hidden <= 0.5 * NEGLIGIBLE).then_some(excess)
    }
}

impl Expression {
    /// The node as a constant times another node.
    pub(crate) fn as_multiple(&self, place: usize) -> Option<(Interval, usize)> {
        let Node::Apply(operator, operands) = &self.nodes[place] else { return None };
        let constant = |k: usize| match self.nodes[k] {
            Node::Constant(value) => Some(Interval::point(value)),
            _ => None,
        };
        match (operator, &operands[..]) {
            (Operator::Negation, &[k]) => Some((Interval::point(-1.0), k)),
            (Operator::Power(Exponent { numerator: 1, denominator: 1 }), &[k]) => Some((1.0.into(), k)),
            (Operator::Product, &[a, b]) => constant(a).map(|c| (c, b)).or(constant(b).map(|c| (c, a))),
            (Operator::Quotient, &[a, b]) => constant(b).map(|c| (Interval::point(1.0) / c, a)),
            _ => None,
        }
    }

    /// The two factors of a product or a square.
    pub(crate) fn as_product(&self, place: usize) -> Option<[usize; 2]> {
        match &self.nodes[place] {
            Node::Apply(Operator::Product, operands) => operands[..].try_into().ok(),
            Node::Apply(Operator::Power(Exponent { numerator: 2, denominator: 1 }), base) => {
                Some([base[0]; 2])
            }
            _ => None,
        }
    }

    /// The node as a weighted sum of nodes that are neither sums nor multiples, the last of them first.
    pub(crate) fn summands(&self, root: usize) -> Vec<(usize, Interval)> {
        if self.as_leaf(root).is_some() {
            return vec![(root, Interval::point(1.0))];
        }
        let (mut waiting, mut summands) = (BTreeMap::from([(root, Interval::point(1.0))]), Vec::new());
        while let Some((place, weight)) = waiting.pop_last() {
            match (self.as_multiple(place), &self.nodes[place]) {
                (Some((factor, k)), _) => *waiting.entry(k).or_default() += weight * factor,
                (_, Node::Apply(Operator::Sum, terms)) => {
                    terms.iter().for_each(|&k| *waiting.entry(k).or_default() += weight);
                }
                _ => summands.push((place, weight)),
            }
        }
        summands
    }

    /// A constant or a variable, as a term.
    pub(crate) fn as_leaf(&self, place: usize) -> Option<(Option<usize>, f64)> {
        match self.nodes[place] {
            Node::Constant(value) => Some((None, value)),
            Node::Variable(j) => Some((Some(j), 1.0)),
            Node::Apply(..) => None,
        }
    }

    /// `None` unless it is a sum of multiples of leaves and of products of two affine factors.
    pub(crate) fn multiplied_out(&self) -> Option<Enclosure> {
        self.multiplied_out_unless(|_| false)
    }

    /// As [`multiplied_out`](Self::multiplied_out), but it gives up once a sum times a sum is rounded in a term
    /// with a variable that `is_open`. No rounded terms can then stand for it.
    pub(crate) fn multiplied_out_unless(&self, is_open: impl Fn(usize) -> bool) -> Option<Enclosure> {
        let affine = |root: usize| -> Option<Vec<_>> {
            let term = |(k, weight): (usize, Interval)| self.as_leaf(k).map(|(j, c)| (j, weight * c));
            self.summands(root).into_iter().map(term).collect()
        };
        let mut sum = Enclosure::default();
        for (place, weight) in self.summands(self.nodes.len() - 1) {
            if let Some((j, c)) = self.as_leaf(place) {
                sum.add([None, j], weight * c);
                continue;
            }
            let [first, second] = self.as_product(place)?.map(affine);
            let (first, second) = (first?, second?);
            sum.multiplies_sums |= first.len().min(second.len()) > 1;
            for &(i, a) in &first {
                for &(j, b) in &second {
                    let c = a * b * weight;
                    let is_hopeless =
                        sum.multiplies_sums && c.lo < c.hi && [i, j].into_iter().flatten().any(&is_open);
                    (!is_hopeless).then(|| sum.add([i, j], c))?;
                }
            }
        }
        Some(sum)
    }

    /// Whether `rounded`, which this was multiplied out to, can stand for it on the box.
    pub(crate) fn is_close_to(&self, rounded: &Quadratic, domain: &Domain) -> bool {
        self.multiplied_out().is_some_and(|exact| exact.excess_over(rounded, domain).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_matters_only_on_a_wide_box() {
        for (a, size, is_close) in [(0.5, f64::INFINITY, true), (0.1, 1e2, true), (0.1, 1e6, false)] {
            let square = (Expression::variable(0) * a - 1.0).pow(2, 1);
            let rounded = Quadratic::new().plus_product(a * a, 0, 0).plus(-2.0 * a, 0);
            let domain = Domain { lower: vec![-size], upper: vec![size] };
            assert_eq!(square.is_close_to(&rounded, &domain), is_close, "{a} on {size}");
        }
    }

    #[test]
    fn constant_factors_may_be_rounded_on_any_box() {
        let x = || Expression::variable(0);
        let domain = Domain { lower: vec![f64::NEG_INFINITY], upper: vec![f64::INFINITY] };
        let term = |c: f64| Quadratic::new().plus_product(c, 0, 0);
        assert!((x() * x() * 0.7 * 0.3).is_close_to(&term(0.7 * 0.3), &domain));
        assert!(!(x() * x() * 0.7 * 0.3).is_close_to(&term(0.210_000_001), &domain));
    }
}
