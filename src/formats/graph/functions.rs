//! Functions that a file spells otherwise than a model holds them.

use rustc_hash::FxHashSet;

use super::{Graph, no_value};
use crate::model::{Curve, Kind, Node, Operator};

/// A product is searched for x log x among this many factors.
const MOST_FACTORS: usize = 8;

/// Of a hyperbolic function.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum Inverse {
    Sinh,
    Cosh,
    Tanh,
}

impl Graph {
    pub fn curve(&mut self, curve: impl Into<Curve>, argument: usize) -> Result<usize, String> {
        self.apply(Operator::Curve(curve.into()), vec![argument])
    }

    pub fn ceil(&mut self, argument: usize) -> Result<usize, String> {
        let negated = self.negation(argument)?;
        let floor = self.curve(Kind::Floor, negated)?;
        self.negation(floor)
    }

    /// How far the first is above the second, if it is.
    pub fn excess(&mut self, first: usize, second: usize) -> Result<usize, String> {
        let operands = vec![self.difference(first, second)?, self.number(0.0)];
        self.apply(Operator::Max, operands)
    }

    pub fn inverse(&mut self, function: Inverse, x: usize) -> Result<usize, String> {
        if let Some(x) = self.constant(x) {
            let (name, value) = match function {
                Inverse::Sinh => ("asinh", libm::asinh(x)),
                Inverse::Cosh => ("acosh", libm::acosh(x)),
                Inverse::Tanh => ("atanh", libm::atanh(x)),
            };
            return self.worked_out(value, || no_value(name, x));
        }
        let root = match function {
            Inverse::Sinh => {
                let square = self.raised(x, 2.0)?;
                self.shifted(square, 1.0).and_then(|sum| self.raised(sum, 0.5))?
            }
            Inverse::Cosh => {
                let [below, above] =
                    [-1.0, 1.0].map(|shift| self.shifted(x, shift).and_then(|sum| self.raised(sum, 0.5)));
                self.apply(Operator::Product, vec![below?, above?])?
            }
            Inverse::Tanh => {
                let [rising, falling] = [x, self.negation(x)?]
                    .map(|x| self.shifted(x, 1.0).and_then(|sum| self.curve(Kind::Log, sum)));
                return self.difference(rising?, falling?).and_then(|twice| self.term(0.5, twice));
            }
        };
        self.apply(Operator::Sum, vec![x, root]).and_then(|sum| self.curve(Kind::Log, sum))
    }

    /// No format has x log x, so a factor and its logarithm stand for that, which has a value at 0 too.
    pub fn product(&mut self, first: usize, second: usize) -> Result<usize, String> {
        let (mut factors, is_negated) = self.factors(first, second);
        let pair = factors.iter().enumerate().find_map(|(k, &factor)| match &self.nodes[factor] {
            Node::Apply(Operator::Curve(Curve::LOG), argument) => {
                factors.iter().position(|&other| self.are_same(other, argument[0])).map(|other| (k, other))
            }
            _ => None,
        });
        let Some((logarithm, argument)) = pair else {
            return self.apply(Operator::Product, vec![first, second]);
        };
        let mut whole = self.curve(Kind::XLogX, factors[argument])?;
        factors.remove(logarithm.max(argument));
        factors.remove(logarithm.min(argument));
        for factor in factors {
            whole = self.apply(Operator::Product, vec![factor, whole])?;
        }
        if is_negated { self.negation(whole) } else { Ok(whole) }
    }

    /// With whether their sign is changed. A factor is taken apart unless its logarithm is among the others.
    fn factors(&self, first: usize, second: usize) -> (Vec<usize>, bool) {
        let (mut factors, mut is_negated, mut next) = (vec![first, second], false, 0);
        for _ in 0..2 * MOST_FACTORS {
            let Some(&factor) = factors.get(next) else { break };
            let is_its_logarithm = |&other: &usize| matches!(&self.nodes[other], Node::Apply(Operator::Curve(Curve::LOG), it) if self.are_same(it[0], factor));
            match &self.nodes[factor] {
                Node::Apply(operator @ (Operator::Product | Operator::Negation), inner)
                    if !factors.iter().any(is_its_logarithm) =>
                {
                    is_negated ^= *operator == Operator::Negation;
                    factors.splice(next..=next, inner.iter().copied());
                }
                _ => next += 1,
            }
        }
        (factors, is_negated)
    }

    /// Whether the two were written alike.
    fn are_same(&self, first: usize, second: usize) -> bool {
        let (mut waiting, mut seen) = (vec![(first, second)], FxHashSet::default());
        while let Some((a, b)) = waiting.pop() {
            match (&self.nodes[a], &self.nodes[b]) {
                (a, b) if a == b => {}
                (Node::Apply(f, left), Node::Apply(g, right)) if f == g && left.len() == right.len() => {
                    let pairs = left.iter().copied().zip(right.iter().copied());
                    waiting.extend(pairs.filter(|&pair| seen.insert(pair)));
                }
                _ => return false,
            }
        }
        true
    }
}
