//! Expressions as text, in prefix order. A part that is used twice becomes a defined variable.

use rustc_hash::FxHashMap;

use crate::formats::equivalents;
use crate::formats::general::Point;
use crate::formats::nl::opcodes::CURVES;
use crate::formats::number::Exact;
use crate::model::{Curve, Exponent, Expression, Interval, Kind, Node, Operator, piecewise_range};

/// How many operators take each node.
pub(super) fn uses(expression: &Expression) -> Vec<usize> {
    let mut uses = vec![0; expression.nodes.len()];
    expression.operators().flat_map(|it| it.1).for_each(|&place| uses[place] += 1);
    uses
}

/// Few readers know the signed power, so it is kept only where a product cannot stand for it.
fn code(curve: Curve) -> Option<usize> {
    match (curve.kind, curve.parameter()) {
        (Kind::Log, 10.0) => Some(42),
        (Kind::SignedPower, ..1.0) => Some(80),
        _ => CURVES.iter().find(|known| curve == known.1.into()).map(|known| known.0),
    }
}

fn constant(value: f64) -> String {
    format!("n{}\n", Exact(value))
}

/// What follows an operator.
enum Operand {
    Node(usize),
    Constant(f64),
}

pub(super) struct Prefix<'a> {
    /// Of the variables in the file.
    places: &'a [usize],
    /// The segments of the defined variables, and their number.
    pub definitions: String,
    pub defined: usize,
}

impl<'a> Prefix<'a> {
    pub fn new(places: &'a [usize]) -> Self {
        Self { places, definitions: String::new(), defined: 0 }
    }

    /// The error is the end of a sentence about the expression's owner.
    pub fn of(&mut self, expression: &Expression) -> Result<String, String> {
        let expression = equivalents::substituted(expression, |curve| code(curve).is_some());
        let (nodes, mut uses) = (&expression.nodes, uses(&expression));
        // The argument of a piecewise-linear term must be a variable.
        let arguments = expression.operators().filter(|it| matches!(it.0, Operator::Piecewise(_)));
        arguments.for_each(|(_, argument)| uses[argument[0]] += 1);
        let mut indices = FxHashMap::default();
        for (place, node) in nodes.iter().enumerate() {
            match node {
                Node::Variable(j) => _ = indices.insert(place, self.places[*j]),
                _ if uses[place] > 1 => {
                    let index = self.places.len() + self.defined;
                    self.definitions += &format!("V{index} 0 0\n{}", text(nodes, place, &indices)?);
                    self.defined += 1;
                    indices.insert(place, index);
                }
                _ => {}
            }
        }
        text(nodes, nodes.len() - 1, &indices)
    }
}

/// `indices` has the nodes that are variables of the file.
fn text(nodes: &[Node], root: usize, indices: &FxHashMap<usize, usize>) -> Result<String, String> {
    let (mut text, mut waiting) = (String::new(), vec![Operand::Node(root)]);
    while let Some(next) = waiting.pop() {
        text += &match next {
            Operand::Constant(value) => constant(value),
            Operand::Node(place) => match &nodes[place] {
                Node::Constant(value) if !indices.contains_key(&place) => constant(*value),
                Node::Apply(operator, operands) if !indices.contains_key(&place) => {
                    let mut operands: Vec<_> = operands.iter().copied().map(Operand::Node).collect();
                    let head = head(operator, &mut operands)?;
                    waiting.extend(operands.into_iter().rev());
                    head
                }
                _ => format!("v{}\n", indices[&place]),
            },
        };
    }
    Ok(text)
}

/// The lines before an operator's operands, to which it may add a constant.
fn head(operator: &Operator, operands: &mut Vec<Operand>) -> Result<String, String> {
    let count = operands.len();
    let code = match operator {
        Operator::Sum if count == 0 => return Ok(constant(0.0)),
        Operator::Sum if count > 2 => return Ok(format!("o54\n{count}\n")),
        Operator::Sum => return Ok("o0\n".repeat(count - 1)),
        Operator::Product => return Ok("o2\n".repeat(count - 1)),
        Operator::Min => return Ok(format!("o11\n{count}\n")),
        Operator::Max => return Ok(format!("o12\n{count}\n")),
        Operator::Piecewise(points) => return line(points),
        Operator::If => {
            operands.insert(1, Operand::Constant(0.0));
            return Ok("o35\no29\n".to_owned());
        }
        Operator::Quotient => 3,
        Operator::Raise => 5,
        Operator::Abs => 15,
        Operator::Negation => 16,
        Operator::Power(Exponent { numerator: 1, denominator: 2 }) => 39,
        Operator::Power(exponent) => {
            operands.push(Operand::Constant(exponent.value()));
            5
        }
        &Operator::Curve(curve) => {
            operands.extend((curve.kind == Kind::SignedPower).then(|| Operand::Constant(curve.parameter())));
            code(curve).ok_or_else(|| format!("has `{}`", curve.kind.name()))?
        }
    };
    Ok(format!("o{code}\n"))
}

/// AMPL's piecewise-linear term has slopes, at least one breakpoint, and the value zero at zero.
fn line(points: &[Point]) -> Result<String, String> {
    let slope = |pair: &[Point]| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0);
    let pieces: Vec<_> = points.windows(2).map(|pair| (pair[0].0, slope(pair))).collect();
    let at_zero = piecewise_range(points, Interval::ZERO).middle();
    if !at_zero.is_finite() || pieces.iter().any(|piece| !piece.1.is_finite()) {
        return Err("has a piecewise-linear function with a jump".to_owned());
    }
    let later = &pieces[usize::from(pieces.len() > 1)..];
    let shift = if at_zero == 0.0 { String::new() } else { format!("o0\n{}", constant(at_zero)) };
    let numbers: String = later.iter().flat_map(|&(x, slope)| [x, slope].map(constant)).collect();
    Ok(format!("{shift}o64\n{}\n{}{numbers}", later.len() + 1, constant(pieces[0].1)))
}
