//! Expressions and models as Python would write them. What is too long for a reader ends in `...`.

use std::f64::consts::E;

use crate::model::{Exponent, Expression, Kind, Node, Operator, Problem, Quadratic, Rule, Sense};

const LONGEST_LINE: usize = 1000;
const MOST_LINES: usize = 200;
const DEEPEST: usize = 100;

/// How tightly each kind of operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

type Names<'a> = &'a dyn Fn(usize) -> &'a str;

pub(super) fn number(value: f64) -> String {
    format!("{:?}", value + 0.0).trim_end_matches(".0").to_owned()
}

pub(super) fn expression<'a>(expression: &'a Expression, names: Names<'a>) -> String {
    let mut printer = Printer { expression, names, text: String::new(), depth: 0, is_cut: false };
    printer.node(expression.nodes.len() - 1, Level::Sum);
    printer.text
}

struct Printer<'a> {
    expression: &'a Expression,
    names: Names<'a>,
    text: String,
    depth: usize,
    is_cut: bool,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) {
        if !self.is_cut {
            self.text.push_str(text);
        }
    }

    /// In brackets, if it binds less tightly than `least`.
    fn node(&mut self, place: usize, least: Level) {
        if self.is_cut || self.text.len() > LONGEST_LINE || self.depth > DEEPEST {
            self.put("...");
            self.is_cut |= self.text.len() > LONGEST_LINE;
            return;
        }
        let node = &self.expression.nodes[place];
        let level = match node {
            Node::Constant(..0.0) | Node::Apply(Operator::Negation, _) => Level::Sign,
            Node::Apply(Operator::Sum, _) => Level::Sum,
            Node::Apply(Operator::Product | Operator::Quotient, _) => Level::Product,
            Node::Apply(Operator::Power(_) | Operator::Raise, _) => Level::Power,
            Node::Apply(Operator::Curve(curve), _) if matches!(curve.kind, Kind::Power | Kind::Exp) => {
                if curve.kind == Kind::Exp && curve.parameter() == E {
                    Level::Atom
                } else {
                    Level::Power
                }
            }
            _ => Level::Atom,
        };
        self.put(if level < least { "(" } else { "" });
        self.depth += 1;
        match node {
            Node::Constant(value) => self.put(&number(*value)),
            Node::Variable(j) => self.put((self.names)(*j)),
            Node::Apply(operator, operands) => self.operation(operator, operands),
        }
        self.depth -= 1;
        self.put(if level < least { ")" } else { "" });
    }

    fn operation(&mut self, operator: &Operator, operands: &[usize]) {
        match (operator, operands) {
            (Operator::Sum, []) => self.put("0"),
            (Operator::Sum, _) => {
                operands.iter().enumerate().for_each(|(k, &term)| self.summand(term, k == 0))
            }
            (Operator::Negation, &[a]) => {
                self.put("-");
                self.node(a, Level::Product);
            }
            (Operator::Product, &[a, b]) => self.infix((a, Level::Product), "*", (b, Level::Product)),
            (Operator::Quotient, &[a, b]) => self.infix((a, Level::Product), "/", (b, Level::Sign)),
            (Operator::Raise, &[a, b]) => self.infix((a, Level::Atom), "**", (b, Level::Power)),
            (&Operator::Power(exponent @ Exponent { numerator, denominator }), &[a]) => {
                let (decimal, fraction) = (number(exponent.value()), format!("({numerator}/{denominator})"));
                self.node(a, Level::Atom);
                self.put(&format!("**{}", if decimal.len() <= fraction.len() { decimal } else { fraction }));
            }
            (Operator::Curve(curve), &[a]) => match (curve.kind, curve.parameter()) {
                (Kind::Power, p) => {
                    self.node(a, Level::Atom);
                    self.put(&format!("**{}", number(p)));
                }
                (Kind::Exp | Kind::Log, E) | (_, 0.0) => self.call(curve.kind.name(), operands, ""),
                (Kind::Exp, base) => {
                    self.put(&format!("{}**", number(base)));
                    self.node(a, Level::Power);
                }
                (Kind::SignedPower, p) => self.call("signed_power", operands, &format!(", {}", number(p))),
                (kind, p) => self.call(kind.name(), operands, &format!(", {}", number(p))),
            },
            (Operator::If, &[test, ref branches @ ..]) => {
                self.put("if_then_else(");
                self.node(test, Level::Sum);
                self.put(" > 0, ");
                self.list(branches);
                self.put(")");
            }
            (Operator::Piecewise(points), _) => {
                let points = points.iter().map(|&(x, y)| format!("({}, {})", number(x), number(y)));
                self.call("piecewise", operands, &format!(", [{}]", joined(points)));
            }
            _ => self.call(&format!("{operator:?}").to_lowercase(), operands, ""),
        }
    }

    /// The sign of a product's first factor becomes the sum's own.
    fn summand(&mut self, place: usize, is_first: bool) {
        let start = self.text.len();
        self.put(if is_first { "" } else { " + " });
        self.node(place, Level::Sum);
        if !is_first && self.text[start..].starts_with(" + -") {
            self.text.replace_range(start..start + 4, " - ");
        }
    }

    fn infix(&mut self, first: (usize, Level), sign: &str, second: (usize, Level)) {
        if sign == "*" && self.expression.nodes[first.0] == Node::Constant(-1.0) {
            self.put("-");
        } else {
            self.node(first.0, first.1);
            self.put(sign);
        }
        self.node(second.0, second.1);
    }

    fn call(&mut self, name: &str, operands: &[usize], rest: &str) {
        self.put(&format!("{name}("));
        self.list(operands);
        self.put(&format!("{rest})"));
    }

    fn list(&mut self, operands: &[usize]) {
        for (k, &operand) in operands.iter().enumerate() {
            self.put(if k == 0 { "" } else { ", " });
            self.node(operand, Level::Sum);
        }
    }
}

fn joined(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = (items.len() > MOST_LINES).then(|| "...".to_owned());
    Vec::from_iter(items.take(MOST_LINES).chain(more)).join(", ")
}

fn between(lower: f64, body: String, upper: f64) -> String {
    match (lower > f64::NEG_INFINITY, upper < f64::INFINITY) {
        _ if lower == upper => format!("{body} == {}", number(upper)),
        (true, true) => format!("{} <= {body} <= {}", number(lower), number(upper)),
        (true, false) => format!("{body} >= {}", number(lower)),
        (false, true) => format!("{body} <= {}", number(upper)),
        (false, false) => format!("{body} free"),
    }
}

pub(super) fn model(problem: &Problem) -> String {
    let name = |j: usize| problem.variables[j].name.as_str();
    let formula = |it: &Expression| expression(it, &|j| name(j));
    // A line has no room for more terms than it has letters.
    let terms = |Quadratic { constant, linear, products }: &Quadratic| {
        let linear = linear.iter().copied().take(LONGEST_LINE).collect();
        let products = products.iter().copied().take(LONGEST_LINE).collect();
        formula(&Quadratic { constant: *constant, linear, products }.into())
    };
    let objective = match (&problem.objective_source, &problem.constructs.objective) {
        (Some(source), _) => formula(source),
        (_, Some(rest)) if problem.objective == Quadratic::new() => formula(rest),
        (_, Some(rest)) => format!("{} + {}", formula(rest), terms(&problem.objective)),
        _ => terms(&problem.objective),
    };
    let rows = problem.rows.iter().map(|row| match &row.source {
        Some(source) => (&row.name, between(source.lower, formula(&source.expression), source.upper)),
        None => (&row.name, between(row.lower, terms(&row.expression), row.upper)),
    });
    let rule = |rule: &Rule| match rule {
        Rule::Sos(_, members) => {
            format!("{}({})", rule.label(), joined(members.iter().map(|it| name(it.0).to_owned())))
        }
        Rule::Indicator { binary, value, lower, expression, upper } => {
            format!(
                "{} if {} == {}",
                between(*lower, terms(expression), *upper),
                name(*binary),
                u8::from(*value)
            )
        }
        Rule::Complementarity { body, lower, partner, upper } => {
            format!("{} complements {}", formula(body), between(*lower, formula(partner), *upper))
        }
        Rule::Function { result, function } => {
            format!("{} == {}", name(*result), formula(&function.expression()))
        }
        Rule::Nonlinear { lower, expression, upper } => between(*lower, formula(expression), *upper),
    };
    let others = problem.constructs.constraints.iter().map(|it| (&it.name, rule(&it.rule)));
    let variables = problem.variables.iter().enumerate().map(|(j, x)| {
        let or_zero = if problem.is_semicontinuous(j) { ", or 0" } else { "" };
        format!(
            "{}{or_zero}{}",
            between(x.lower, x.name.clone(), x.upper),
            if x.integer { ", integer" } else { "" }
        )
    });
    let mut text =
        format!("{}\n  {objective}", if problem.sense == Sense::Minimize { "minimize" } else { "maximize" });
    let count = problem.rows.len() + problem.constructs.constraints.len();
    section(&mut text, "subject to", count, rows.chain(others).map(|(name, row)| format!("{name}: {row}")));
    section(&mut text, "variables", problem.variables.len(), variables);
    text
}

fn section(text: &mut String, title: &str, count: usize, lines: impl Iterator<Item = String>) {
    text.extend((count > 0).then(|| format!("\n{title}")));
    let more = (count > MOST_LINES).then(|| format!("... and {} more", count - MOST_LINES));
    text.extend(lines.take(MOST_LINES).chain(more).map(|line| format!("\n  {line}")));
}
