//! Curves in terms of others, for the formats that lack them.

use std::borrow::Cow;
use std::f64::consts::E;

use crate::model::{Curve, Expression, Kind, Node, Operator};

/// The curve of variable 0.
fn equivalent(curve: Curve) -> Option<Expression> {
    let (x, p) = (|| Expression::variable(0), curve.parameter());
    let power = |base: Expression, exponent: Expression| Expression::apply(Operator::Raise, [base, exponent]);
    Some(match curve.kind {
        Kind::Exp if p != E => power(p.into(), x()),
        Kind::Log if p != E => x().ln() / Expression::from(p).ln(),
        Kind::XLogX => x() * x().ln(),
        Kind::Power => power(x(), p.into()),
        Kind::AbsPower if p % 2.0 == 0.0 => power(x(), p.into()),
        Kind::AbsPower => power(x().abs(), p.into()),
        Kind::SignedPower if p >= 1.0 => {
            let denominator = f64::from(curve.denominator);
            x() * power(x().abs(), ((curve.numerator - denominator) / denominator).into())
        }
        Kind::Sinh => (x().exp() - (-x()).exp()) / 2.0,
        Kind::Cosh => (x().exp() + (-x()).exp()) / 2.0,
        Kind::Logistic => Expression::from(1.0) / ((-x()).exp() + 1.0),
        Kind::Step => x().if_positive(1.0, 0.0),
        _ => return None,
    })
}

/// The expression with an equivalent for each curve that a format does not hold, where there is one.
pub(super) fn substituted(expression: &Expression, holds: fn(Curve) -> bool) -> Cow<'_, Expression> {
    let replacement = |operator: &Operator| match *operator {
        Operator::Curve(curve) if !holds(curve) => equivalent(curve),
        _ => None,
    };
    if expression.operators().all(|it| replacement(it.0).is_none()) {
        return Cow::Borrowed(expression);
    }
    let (mut nodes, mut places) = (Vec::new(), Vec::new());
    for node in &expression.nodes {
        if let Node::Apply(operator, operands) = node
            && let Some(template) = replacement(operator)
        {
            let mut inner = Vec::new();
            for part in &template.nodes {
                let is_argument = matches!(part, Node::Variable(_));
                inner.push(if is_argument { places[operands[0]] } else { copy(part, &inner, &mut nodes) });
            }
            places.extend(inner.pop());
        } else {
            places.push(copy(node, &places, &mut nodes));
        }
    }
    Cow::Owned(Expression { nodes })
}

/// Appends a node whose operands have moved to `places`, and returns its own place.
fn copy(node: &Node, places: &[usize], nodes: &mut Vec<Node>) -> usize {
    nodes.push(match node {
        Node::Apply(operator, operands) => {
            Node::Apply(operator.clone(), operands.iter().map(|&k| places[k]).collect())
        }
        leaf => leaf.clone(),
    });
    nodes.len() - 1
}
