//! Gurobi's expression trees: a list of entries, each with its operator, its datum and its parent's place.

use std::borrow::Cow;

use crate::formats::equivalents;
use crate::formats::error::{Quoted, Warnings};
use crate::formats::graph::{Graph, unsupported};
use crate::formats::limits::MOST_EXPANDED_TERMS;
use crate::formats::number;
use crate::model::{Curve, Expression, Kind, Node, Operator};

/// Each operator's name, and how many operands it takes unless that may be any number.
const OPERATORS: [(&str, Option<usize>); 9] = [
    ("PLUS", None),
    ("MULTIPLY", None),
    ("MINUS", Some(2)),
    ("DIVIDE", Some(2)),
    ("POW", Some(2)),
    ("SIGNPOW", Some(2)),
    ("UMINUS", Some(1)),
    ("SQUARE", Some(1)),
    ("SQRT", Some(1)),
];

/// The operators that are a curve of their one operand.
const CURVES: [(&str, Curve); 9] = [
    ("EXP", Curve::EXP),
    ("LOG", Curve::LOG),
    ("LOG2", Kind::Log.with(2.0)),
    ("LOG10", Kind::Log.with(10.0)),
    ("LOGISTIC", Kind::Logistic.with(0.0)),
    ("SIN", Kind::Sin.with(0.0)),
    ("COS", Kind::Cos.with(0.0)),
    ("TAN", Kind::Tan.with(0.0)),
    ("TANH", Kind::Tanh.with(0.0)),
];

pub(super) fn curve_named(name: &str) -> Option<Curve> {
    CURVES.iter().find(|known| known.0 == name).map(|known| known.1)
}

/// Gurobi takes no signed power whose exponent is below 1.
fn name_of(curve: Curve) -> Option<&'static str> {
    let signed = (curve.kind == Kind::SignedPower && curve.parameter() >= 1.0).then_some("SIGNPOW");
    CURVES.iter().find(|known| known.1 == curve).map(|known| known.0).or(signed)
}

fn operators() -> impl Iterator<Item = (&'static str, Option<usize>)> {
    OPERATORS.into_iter().chain(CURVES.map(|known| (known.0, Some(1))))
}

#[derive(Clone, Copy)]
enum Entry {
    Constant(f64),
    Variable(usize),
    Operator(&'static str),
}

/// Each entry has its parent's place, which comes before it. The first has none.
#[derive(Default)]
pub(in crate::formats) struct Tree(Vec<(Entry, Option<usize>)>);

impl Tree {
    /// An entry that is refused changes nothing.
    pub fn add(
        &mut self,
        [operator, datum, parent]: [&str; 3],
        variable: impl FnOnce() -> Result<usize, String>,
    ) -> Result<(), String> {
        let entries = &mut self.0;
        let place = parent.parse::<usize>().ok();
        let has_parent = matches!(place.and_then(|k| entries.get(k)), Some((Entry::Operator(_), _)));
        if !(has_parent || entries.is_empty() && parent == "-1") {
            return Err(format!("the parent {} is no operator before this entry", Quoted(parent)));
        }
        let entry = match operators().find(|known| known.0.eq_ignore_ascii_case(operator)) {
            Some(known) => Entry::Operator(known.0),
            None if operator.eq_ignore_ascii_case("CONSTANT") => Entry::Constant(number::finite(datum)?),
            None if operator.eq_ignore_ascii_case("VARIABLE") => Entry::Variable(variable()?),
            None => return Err(unsupported(&operator.to_lowercase())),
        };
        entries.push((entry, place));
        Ok(())
    }

    pub fn finish(self, warnings: &mut Warnings) -> Result<Expression, String> {
        let (entries, mut graph) = (self.0, Graph::default());
        let (mut children, mut root) = (vec![Vec::new(); entries.len()], None);
        for (place, (entry, parent)) in entries.into_iter().enumerate().rev() {
            let mut operands = std::mem::take(&mut children[place]);
            operands.reverse();
            let node = match entry {
                Entry::Constant(value) => graph.push(Node::Constant(value)),
                Entry::Variable(j) => graph.push(Node::Variable(j)),
                Entry::Operator(name) => apply(&mut graph, name, operands)?,
            };
            parent.into_iter().for_each(|parent| children[parent].push(node));
            root = Some(node);
        }
        graph.warn(warnings);
        root.map(|root| graph.expression(root)).ok_or_else(|| "the expression is empty".to_owned())
    }
}

fn apply(graph: &mut Graph, name: &str, operands: Vec<usize>) -> Result<usize, String> {
    let count = operands.len();
    if count == 0 || operators().any(|known| known.0 == name && known.1.is_some_and(|wanted| wanted != count))
    {
        return Err(format!("`{name}` cannot have {count} operand(s)"));
    }
    let first = operands[0];
    match name {
        "PLUS" => graph.apply(Operator::Sum, operands),
        "MULTIPLY" => operands[1..].iter().try_fold(first, |so_far, &next| graph.product(so_far, next)),
        "MINUS" => graph.difference(first, operands[1]),
        "DIVIDE" => graph.apply(Operator::Quotient, operands),
        "POW" => graph.power(first, operands[1]),
        "UMINUS" => graph.apply(Operator::Negation, operands),
        "SQUARE" => graph.raised(first, 2.0),
        "SQRT" => graph.raised(first, 0.5),
        "SIGNPOW" => graph.signed_power(first, operands[1]),
        _ => graph.curve(curve_named(name).ok_or_else(|| unsupported(name))?, first),
    }
}

impl Tree {
    /// Each entry's operator, datum and parent.
    pub fn fields(&self, names: &[Cow<'_, str>]) -> impl Iterator<Item = [String; 3]> {
        self.0.iter().map(|&(entry, parent)| {
            let (operator, datum) = match entry {
                Entry::Constant(value) => ("CONSTANT", number::Exact(value).to_string()),
                Entry::Variable(j) => ("VARIABLE", names[j].to_string()),
                Entry::Operator(name) => (name, "-1".to_owned()),
            };
            [operator.to_owned(), datum, parent.map_or(-1, |place| place as i64).to_string()]
        })
    }

    /// The error is the end of a sentence about the expression's owner.
    pub fn of(expression: &Expression) -> Result<Self, String> {
        let expression = equivalents::substituted(expression, |curve| name_of(curve).is_some());
        let (mut entries, mut waiting) = (Vec::new(), vec![(Ok(expression.nodes.len() - 1), None)]);
        while let Some((next, parent)) = waiting.pop() {
            let here = Some(entries.len());
            let entry = match next.map(|place| &expression.nodes[place]) {
                Err(value) | Ok(&Node::Constant(value)) => Entry::Constant(value),
                Ok(&Node::Variable(j)) => Entry::Variable(j),
                Ok(Node::Apply(Operator::Sum, terms)) if terms.len() < 2 => {
                    waiting.push((terms.first().copied().ok_or(0.0), parent));
                    continue;
                }
                Ok(Node::Apply(operator, operands)) => {
                    let name = match operator {
                        Operator::Sum => "PLUS",
                        Operator::Negation => "UMINUS",
                        Operator::Product => "MULTIPLY",
                        Operator::Quotient => "DIVIDE",
                        Operator::Power(exponent) => {
                            waiting.push((Err(exponent.value()), here));
                            "POW"
                        }
                        Operator::Raise => "POW",
                        &Operator::Curve(curve) => {
                            let is_signed = curve.kind == Kind::SignedPower;
                            waiting.extend(is_signed.then(|| (Err(curve.parameter()), here)));
                            let detail = if is_signed { " with an exponent below 1" } else { "" };
                            name_of(curve).ok_or_else(|| format!("has `{}`{detail}", curve.kind.name()))?
                        }
                        Operator::If => return Err("has an if-then-else".to_owned()),
                        Operator::Abs | Operator::Min | Operator::Max | Operator::Piecewise(_) => {
                            return Err(
                                "has `abs`, `min`, `max` or a piecewise-linear term inside an expression"
                                    .to_owned(),
                            );
                        }
                    };
                    waiting.extend(operands.iter().rev().map(|&place| (Ok(place), here)));
                    Entry::Operator(name)
                }
            };
            entries.push((entry, parent));
            if entries.len() > MOST_EXPANDED_TERMS {
                return Err(format!(
                    "has more than {MOST_EXPANDED_TERMS} terms once its shared parts are repeated"
                ));
            }
        }
        Ok(Self(entries))
    }
}
