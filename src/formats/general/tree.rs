//! Gurobi's expression trees: a list of entries, each with its operator, its datum and its parent's place.

use std::borrow::Cow;

use crate::formats::error::{Quoted, Warnings};
use crate::formats::graph::{Graph, unsupported};
use crate::formats::limits::MOST_EXPANDED_TERMS;
use crate::formats::number;
use crate::model::{Expression, Node, Operator};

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
        let entry = match OPERATORS.iter().find(|known| known.0.eq_ignore_ascii_case(operator)) {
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
    if count == 0
        || OPERATORS.iter().any(|known| known.0 == name && known.1.is_some_and(|wanted| wanted != count))
    {
        return Err(format!("`{name}` cannot have {count} operand(s)"));
    }
    let first = operands[0];
    match name {
        "PLUS" => graph.apply(Operator::Sum, operands),
        "MULTIPLY" => operands[1..]
            .iter()
            .try_fold(first, |so_far, &next| graph.apply(Operator::Product, vec![so_far, next])),
        "MINUS" => graph.difference(first, operands[1]),
        "DIVIDE" => graph.apply(Operator::Quotient, operands),
        "POW" => graph.power(first, operands[1]),
        "UMINUS" => graph.apply(Operator::Negation, operands),
        "SQUARE" => graph.raised(first, 2.0),
        "SQRT" => graph.raised(first, 0.5),
        _ => {
            // sign(x) |x|^a is the power of the positive part less that of the negative part.
            let (zero, negated) =
                (graph.push(Node::Constant(0.0)), graph.apply(Operator::Negation, vec![first])?);
            let [above, below] = [first, negated].map(|part| {
                graph.apply(Operator::Max, vec![part, zero]).and_then(|part| graph.power(part, operands[1]))
            });
            graph.difference(above?, below?)
        }
    }
}

/// The base and the exponent, if the terms are what [`apply`] makes of `SIGNPOW`.
fn signed_power(nodes: &[Node], terms: &[usize]) -> Option<(usize, f64)> {
    let negated = |place: usize| {
        if let Node::Apply(Operator::Negation, it) = &nodes[place] { Some(it[0]) } else { None }
    };
    let of_positive_part = |place: usize| {
        let Node::Apply(Operator::Power(exponent), part) = &nodes[place] else { return None };
        let Node::Apply(Operator::Max, operands) = &nodes[part[0]] else { return None };
        matches!(operands[..], [_, zero] if nodes[zero] == Node::Constant(0.0))
            .then(|| (operands[0], exponent.value()))
    };
    let &[above, below] = terms else { return None };
    let (above, below) = (of_positive_part(above)?, of_positive_part(negated(below)?)?);
    ((negated(below.0)?, below.1) == above).then_some(above)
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
                Ok(Node::Apply(Operator::Sum, terms)) if signed_power(&expression.nodes, terms).is_some() => {
                    let operands = signed_power(&expression.nodes, terms).into_iter();
                    waiting.extend(
                        operands.flat_map(|(base, exponent)| [(Err(exponent), here), (Ok(base), here)]),
                    );
                    Entry::Operator("SIGNPOW")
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
                        _ => {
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
