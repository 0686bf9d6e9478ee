//! Expressions as a file gives them, node by node. Parts without variables are worked out at once.

mod conditions;
mod functions;
mod powers;

use super::error::Quoted;
use crate::model::{Curve, Exponent, Expression, Interval, Kind, Node, Operator};
pub(super) use conditions::Relation;
pub(super) use functions::Inverse;

/// Why a function is refused.
pub(super) fn unsupported(function: &str) -> String {
    format!("{} is not supported", Quoted(function))
}

/// Nodes are named by their place.
#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// Whether the next nodes are in a branch that need not be taken, and so need no value.
    pub is_optional: bool,
    /// The exponents that were taken for a fraction nearby.
    guessed: Vec<(f64, Exponent)>,
}

impl Graph {
    pub fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn number(&mut self, value: f64) -> usize {
        self.push(Node::Constant(value))
    }

    pub fn constant(&self, place: usize) -> Option<f64> {
        if let Node::Constant(value) = self.nodes[place] { Some(value) } else { None }
    }

    /// The result of a calculation with constants. Where it may lack a value, 1/0 stands for that.
    fn worked_out(&mut self, value: f64, cause: impl FnOnce() -> String) -> Result<usize, String> {
        if value.is_finite() {
            return Ok(self.number(value));
        }
        if !self.is_optional {
            return Err(cause());
        }
        let operands = vec![self.number(1.0), self.number(0.0)];
        Ok(self.push(Node::Apply(Operator::Quotient, operands)))
    }

    pub fn apply(&mut self, operator: Operator, operands: Vec<usize>) -> Result<usize, String> {
        match (&operator, &operands[..]) {
            (Operator::Quotient, &[_, divisor]) if self.constant(divisor) == Some(0.0) => {
                return self.worked_out(f64::NAN, || "division by zero".to_owned());
            }
            (Operator::Min | Operator::Max, []) => return Err("`min` or `max` of nothing".to_owned()),
            (Operator::If, &[condition, then, otherwise]) => {
                if let Some(value) = self.constant(condition) {
                    return Ok(if value > 0.0 { then } else { otherwise });
                }
            }
            _ => {}
        }
        let constants: Option<Vec<f64>> = operands.iter().map(|&place| self.constant(place)).collect();
        let value = match (&operator, constants.as_deref()) {
            (_, None) => return Ok(self.push(Node::Apply(operator, operands))),
            (Operator::Sum, Some(terms)) => terms.iter().sum(),
            (Operator::Product, Some(factors)) => factors.iter().product(),
            (Operator::Quotient, Some(&[a, b])) => a / b,
            (&Operator::Curve(curve), Some(&[x])) => return self.curve_at(curve, x),
            (_, Some(constants)) => Expression::apply(operator, constants.iter().map(|&c| c.into()))
                .value(&[])
                .unwrap_or(f64::NAN),
        };
        self.worked_out(value, || "a coefficient overflows".to_owned())
    }

    fn curve_at(&mut self, curve: Curve, x: f64) -> Result<usize, String> {
        let value = match (curve.kind, curve.parameter()) {
            _ if !curve.is_defined_on(Interval::point(x)) => f64::NAN,
            // A quotient of logarithms would miss the whole numbers.
            (Kind::Log, 10.0) => libm::log10(x),
            (Kind::Log, 2.0) => libm::log2(x),
            _ => curve.value(x),
        };
        self.worked_out(value, || no_value(curve.kind.name(), x))
    }

    pub fn negation(&mut self, place: usize) -> Result<usize, String> {
        self.apply(Operator::Negation, vec![place])
    }

    pub fn difference(&mut self, first: usize, second: usize) -> Result<usize, String> {
        let negated = self.negation(second)?;
        self.apply(Operator::Sum, vec![first, negated])
    }

    fn shifted(&mut self, place: usize, shift: f64) -> Result<usize, String> {
        let shift = self.number(shift);
        self.apply(Operator::Sum, vec![place, shift])
    }

    pub fn term(&mut self, coefficient: f64, place: usize) -> Result<usize, String> {
        let coefficient = self.number(coefficient);
        self.apply(Operator::Product, vec![coefficient, place])
    }

    /// The node with all that it uses.
    pub fn expression(&self, root: usize) -> Expression {
        Expression::extracted(&self.nodes, root)
    }
}

fn no_value(function: &str, argument: f64) -> String {
    format!("`{function}` of {argument} is not a finite number")
}
