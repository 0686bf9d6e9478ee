//! What an if-then-else, a variable exponent and a tangent across its poles mean, in the other operators.
//!
//! This is part of what a model means, and of version 3 of proofs and checkpoints. It may not change.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Curve, Domain, Exponent, Expression, Interval, Kind, Node, Operator};

/// Nodes that are named by their place. Some end up as no part of the whole.
#[derive(Default)]
struct Lowered {
    nodes: Vec<Node>,
    /// For each, whether it or a part of it may have no value.
    is_partial: Vec<bool>,
}

impl Operator {
    /// Whether its last operand has values at which it has none. 1 is never among those.
    fn is_partial(&self) -> bool {
        match self {
            Self::Quotient => true,
            Self::Power(Exponent { numerator, denominator }) => *numerator < 0 || *denominator > 1,
            Self::Curve(curve) => curve.domain() != Interval::WHOLE,
            _ => false,
        }
    }
}

impl Expression {
    /// The same function with the same domain on the box, without `If` and `Raise`.
    pub(crate) fn lowered(&self, domain: &Domain) -> Cow<'_, Self> {
        let is_high = |operator: &Operator| {
            matches!(
                operator,
                Operator::If | Operator::Raise | Operator::Curve(Curve { kind: Kind::Tan, .. })
            )
        };
        if !self.operators().any(|it| is_high(it.0)) {
            return Cow::Borrowed(self);
        }
        let (ranges, mut low, mut places) = (self.ranges(domain), Lowered::default(), Vec::<usize>::new());
        for (place, node) in self.nodes.iter().enumerate() {
            let Node::Apply(operator, old) = node else {
                places.push(low.push(node.clone()));
                continue;
            };
            let operands: Vec<usize> = old.iter().map(|&k| places[k]).collect();
            places.push(match (operator, &operands[..]) {
                (Operator::If, &[condition, then, otherwise]) => low.choice(condition, then, otherwise),
                (Operator::Raise, &[base, exponent]) if low.nodes[base] == low.nodes[exponent] => {
                    let exponent = low.curve(Kind::XLogX, base);
                    low.curve(Kind::Exp, exponent)
                }
                (Operator::Raise, &[base, exponent]) if ranges[old[0]].lo > 0.0 => low.power(base, exponent),
                (Operator::Raise, &[base, exponent]) => low.power_from_zero(base, exponent),
                (_, &[angle]) if is_high(operator) && ranges[place] == Interval::WHOLE => {
                    let parts = [Kind::Sin, Kind::Cos].map(|kind| low.curve(kind, angle));
                    low.apply(Operator::Quotient, parts)
                }
                _ => low.apply(operator.clone(), operands),
            });
        }
        Cow::Owned(Self::extracted(&low.nodes, places[places.len() - 1]))
    }
}

impl Lowered {
    fn push(&mut self, node: Node) -> usize {
        self.is_partial.push(match &node {
            Node::Apply(operator, operands) => {
                operator.is_partial() || operands.iter().any(|&k| self.is_partial[k])
            }
            _ => false,
        });
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn apply(&mut self, operator: Operator, operands: impl Into<Vec<usize>>) -> usize {
        self.push(Node::Apply(operator, operands.into()))
    }

    fn curve(&mut self, kind: Kind, argument: usize) -> usize {
        self.apply(Operator::Curve(kind.into()), [argument])
    }

    /// 1 where the node is positive and else 0, and 1 less that.
    fn switches(&mut self, condition: usize) -> [usize; 2] {
        let (on, one) = (self.curve(Kind::Step, condition), self.push(Node::Constant(1.0)));
        let negated = self.apply(Operator::Negation, [on]);
        [on, self.apply(Operator::Sum, [one, negated])]
    }

    fn choice(&mut self, condition: usize, then: usize, otherwise: usize) -> usize {
        let [on, off] = self.switches(condition);
        let terms = [(then, on, off), (otherwise, off, on)].map(|(branch, on, off)| {
            let branch = self.guarded(branch, on, off);
            self.apply(Operator::Product, [on, branch])
        });
        self.apply(Operator::Sum, terms)
    }

    /// A copy of a branch that has a value while it is off, as each operand that could lack one is then 1.
    fn guarded(&mut self, branch: usize, on: usize, off: usize) -> usize {
        let (mut waiting, mut copies) = (vec![branch], FxHashMap::default());
        while let Some(place) = waiting.pop() {
            if let Node::Apply(_, operands) = &self.nodes[place]
                && self.is_partial[place]
                && copies.insert(place, place).is_none()
            {
                waiting.extend(operands);
            }
        }
        let mut order: Vec<usize> = copies.keys().copied().collect();
        order.sort_unstable();
        for place in order {
            let Node::Apply(operator, mut operands) = self.nodes[place].clone() else { continue };
            operands.iter_mut().for_each(|k| *k = copies.get(k).copied().unwrap_or(*k));
            let is_number = |k: usize| matches!(self.nodes[k], Node::Constant(value) if value > 0.0 && operator == Operator::Quotient);
            if let Some(last) = operands.last_mut().filter(|last| operator.is_partial() && !is_number(**last))
            {
                let switched = self.apply(Operator::Product, [on, *last]);
                *last = self.apply(Operator::Sum, [switched, off]);
            }
            copies.insert(place, self.apply(operator, operands));
        }
        copies.get(&branch).copied().unwrap_or(branch)
    }

    /// For a positive base.
    fn power(&mut self, base: usize, exponent: usize) -> usize {
        let logarithm = self.curve(Kind::Log, base);
        let product = self.apply(Operator::Product, [exponent, logarithm]);
        self.curve(Kind::Exp, product)
    }

    /// Two roots that count for nothing keep the base from being negative, and the exponent where the base is 0.
    fn power_from_zero(&mut self, base: usize, exponent: usize) -> usize {
        let ([on, off], [_, of_zero]) = (self.switches(base), self.switches(exponent));
        let positive = self.apply(Operator::Sum, [base, off]);
        let (power, zero) = (self.power(positive, exponent), self.push(Node::Constant(0.0)));
        let at_zero = self.apply(Operator::Product, [off, exponent]);
        let [first, second] =
            [base, at_zero].map(|it| self.apply(Operator::Power(Exponent::new(1, 2)), [it]));
        let terms = [[on, power], [off, of_zero], [zero, first], [zero, second]];
        let terms = terms.map(|factors| self.apply(Operator::Product, factors));
        self.apply(Operator::Sum, terms)
    }
}
