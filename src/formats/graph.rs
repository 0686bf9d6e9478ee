//! Expressions as a file gives them, node by node. Parts without variables are worked out at once.

use rustc_hash::FxHashMap;

use super::error::{Quoted, Warnings};
use crate::model::{Exponent, Expression, Node, Operator};

/// An exponent this near to a fraction with a small denominator is a decimal that was cut short.
const CUT_SHORT: f64 = 1e-9;
const SMALL_DENOMINATOR: u32 = 100;

/// Why a function is refused.
pub(super) fn unsupported(function: &str) -> String {
    let function = Quoted(function);
    format!("{function} is not supported, only sums, products, quotients, powers, `abs`, `min` and `max`")
}

/// Nodes are named by their place.
#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// The exponents that were taken for a fraction nearby.
    guessed: Vec<(f64, Exponent)>,
}

impl Graph {
    pub fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn constant(&self, place: usize) -> Option<f64> {
        if let Node::Constant(value) = self.nodes[place] { Some(value) } else { None }
    }

    pub fn apply(&mut self, operator: Operator, operands: Vec<usize>) -> Result<usize, String> {
        match (&operator, &operands[..]) {
            (Operator::Quotient, &[_, divisor]) if self.constant(divisor) == Some(0.0) => {
                return Err("division by zero".to_owned());
            }
            (Operator::Min | Operator::Max, []) => return Err("`min` or `max` of nothing".to_owned()),
            _ => {}
        }
        let constants: Option<Vec<f64>> = operands.iter().map(|&place| self.constant(place)).collect();
        let value = match (&operator, constants.as_deref()) {
            (_, None) => return Ok(self.push(Node::Apply(operator, operands))),
            (Operator::Sum, Some(terms)) => terms.iter().sum(),
            (Operator::Product, Some(factors)) => factors.iter().product(),
            (Operator::Quotient, Some(&[a, b])) => a / b,
            (_, Some(constants)) => Expression::apply(operator, constants.iter().map(|&c| c.into()))
                .value(&[])
                .unwrap_or(f64::NAN),
        };
        if value.is_finite() {
            Ok(self.push(Node::Constant(value)))
        } else {
            Err("a coefficient overflows".to_owned())
        }
    }

    pub fn difference(&mut self, first: usize, second: usize) -> Result<usize, String> {
        let negated = self.apply(Operator::Negation, vec![second])?;
        self.apply(Operator::Sum, vec![first, negated])
    }

    pub fn term(&mut self, coefficient: f64, place: usize) -> Result<usize, String> {
        let coefficient = self.push(Node::Constant(coefficient));
        self.apply(Operator::Product, vec![coefficient, place])
    }

    pub fn power(&mut self, base: usize, exponent: usize) -> Result<usize, String> {
        let exponent = self.constant(exponent).ok_or("a variable in an exponent is not supported")?;
        self.raised(base, exponent)
    }

    pub fn raised(&mut self, base: usize, exponent: f64) -> Result<usize, String> {
        if let Some(base) = self.constant(base) {
            let value = Some(base.powf(exponent)).filter(|value| value.is_finite());
            let value =
                value.ok_or_else(|| format!("{base} to the power {exponent} is not a finite number"))?;
            return Ok(self.push(Node::Constant(value)));
        }
        let fraction = Exponent::of(exponent).or_else(|| self.guess(exponent)).ok_or_else(|| {
            format!(
                "the exponent {exponent} is no fraction of whole numbers up to {}: round it",
                Exponent::LARGEST
            )
        })?;
        self.apply(Operator::Power(fraction), vec![base])
    }

    fn guess(&mut self, exponent: f64) -> Option<Exponent> {
        let nearest =
            |denominator: u32| Exponent::new((exponent * f64::from(denominator)).round() as i32, denominator);
        let is_near = |near: &Exponent| {
            near.is_valid() && (near.value() - exponent).abs() <= CUT_SHORT * exponent.abs()
        };
        (1..=SMALL_DENOMINATOR)
            .map(nearest)
            .find(is_near)
            .inspect(|&near| self.guessed.push((exponent, near)))
    }

    pub fn warn(&mut self, warnings: &mut Warnings) {
        for (written, Exponent { numerator, denominator }) in self.guessed.drain(..) {
            warnings.of_file(format_args!("the exponent {written} is read as {numerator}/{denominator}"));
        }
    }

    /// The node with all that it uses.
    pub fn expression(&self, root: usize) -> Expression {
        let (mut used, mut places, mut next) = (vec![root], FxHashMap::default(), 0);
        while let Some(&place) = used.get(next) {
            if let Node::Apply(_, operands) = &self.nodes[place] {
                used.extend(operands.iter().filter(|&&operand| places.insert(operand, 0).is_none()));
            }
            next += 1;
        }
        used.sort_unstable();
        places.extend(used.iter().copied().zip(0..));
        let moved = |&place: &usize| match &self.nodes[place] {
            Node::Apply(operator, operands) => {
                Node::Apply(operator.clone(), operands.iter().map(|k| places[k]).collect())
            }
            leaf => leaf.clone(),
        };
        Expression { nodes: used.iter().map(moved).collect() }
    }
}
