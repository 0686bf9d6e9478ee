//! A problem as a `.nl` file holds it: rows of one kind, the nonlinear ones first, and sets as suffixes.

use std::collections::BTreeMap;
use std::io;

use super::prefix::uses;
use super::{constraint_refusal, refusal};
use crate::formats::error::Quoted;
use crate::model::{
    Constraint, Expression, Interval, Node, Operator, Problem, Quadratic, Rule, SosKind, Variable,
};

/// The sum of `linear` and `rest`.
pub(super) struct Body {
    /// By variable. Those of `rest` are among them, if only with a zero.
    pub linear: BTreeMap<usize, f64>,
    pub rest: Expression,
}

impl Body {
    fn new(mut linear: BTreeMap<usize, f64>, rest: Expression) -> Self {
        rest.variables().for_each(|j| _ = linear.entry(j).or_default());
        Self { linear, rest }
    }

    fn quadratic(terms: &Quadratic) -> Self {
        let rest =
            Quadratic { linear: Vec::new(), products: terms.products.clone(), constant: terms.constant };
        Self::new(terms.linear.iter().copied().collect(), rest.into())
    }

    /// A linear term leaves the sum unless its variable has one already, as adding the two would round.
    fn of(expression: &Expression) -> Self {
        let (nodes, uses) = (&expression.nodes, uses(expression));
        let (mut waiting, mut linear, mut terms) = (vec![nodes.len() - 1], BTreeMap::new(), Vec::new());
        while let Some(place) = waiting.pop() {
            let (mut factor, mut inner) = (Interval::point(1.0), place);
            while let Some((next, operand)) = expression.as_multiple(inner).filter(|_| uses[inner] <= 1) {
                (factor, inner) = (factor * next, operand);
            }
            match (&nodes[place], &nodes[inner]) {
                (Node::Apply(Operator::Sum, parts), _) if uses[place] <= 1 => {
                    waiting.extend(parts.iter().rev())
                }
                (_, &Node::Variable(j)) if factor.lo == factor.hi && !linear.contains_key(&j) => {
                    linear.insert(j, factor.lo);
                }
                _ => terms.push(place),
            }
        }
        let mut nodes = nodes.clone();
        nodes.push(Node::Apply(Operator::Sum, terms));
        Self::new(linear, Expression::extracted(&nodes, nodes.len() - 1))
    }

    pub fn is_linear(&self) -> bool {
        self.rest.variables().next().is_none()
    }
}

#[derive(Clone, Copy)]
pub(super) enum Sides {
    Between(f64, f64),
    /// Of this variable, at its own bounds.
    Complement(usize),
}

pub(super) struct Row {
    pub name: String,
    pub sides: Sides,
    pub body: Body,
}

pub(super) struct Model {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    pub objective: Body,
    /// By variable: the number of its set, which is negative for SOS2, and its weight.
    pub members: BTreeMap<usize, [f64; 2]>,
}

impl Model {
    /// A source is written in place of the terms that it was multiplied out to.
    pub fn of(problem: &Problem) -> io::Result<Self> {
        if let Some(&j) = problem.constructs.semicontinuous.first() {
            return Err(refusal(
                &format!("variable {}", Quoted(&problem.variables[j].name)),
                "is semicontinuous",
            ));
        }
        let objective = match (problem.objective_source.as_deref(), problem.constructs.objective.clone()) {
            (None, None) => Body::quadratic(&problem.objective),
            (source, nonlinear) => {
                let terms = (problem.objective != Quadratic::new()).then(|| (&problem.objective).into());
                Body::of(&Expression::sum(nonlinear.into_iter().chain(source.cloned().or(terms))))
            }
        };
        let mut model = Self {
            variables: problem.variables.clone(),
            rows: Vec::new(),
            objective,
            members: BTreeMap::new(),
        };
        for row in &problem.rows {
            match &row.source {
                Some(it) => {
                    model.add_row(&row.name, Sides::Between(it.lower, it.upper), Body::of(&it.expression))
                }
                None => model.add_row(
                    &row.name,
                    Sides::Between(row.lower, row.upper),
                    Body::quadratic(&row.expression),
                ),
            }
        }
        for (number, Constraint { name, rule }) in (1..).zip(&problem.constructs.constraints) {
            model.add(name, number, rule).map_err(|fault| constraint_refusal(name, &fault))?;
        }
        model.rows.sort_by_cached_key(|row| row.body.is_linear());
        Ok(model)
    }

    fn add_row(&mut self, name: &str, sides: Sides, body: Body) {
        self.rows.push(Row { name: name.to_owned(), sides, body });
    }

    fn define(&mut self, name: &str, result: usize, expression: Expression) {
        self.add_row(name, Sides::Between(0.0, 0.0), Body::of(&(expression - Expression::variable(result))));
    }

    fn add(&mut self, name: &str, number: u32, rule: &Rule) -> Result<(), String> {
        match rule {
            Rule::Nonlinear { lower, expression, upper } => {
                self.add_row(name, Sides::Between(*lower, *upper), Body::of(expression));
            }
            Rule::Function { result, function } => self.define(name, *result, function.expression()),
            Rule::Complementarity { body, lower, partner, upper } => {
                let fits = |it: &Variable| (it.lower, it.upper) == (*lower, *upper);
                let j = match partner.nodes[..] {
                    [Node::Variable(j)] if fits(&self.variables[j]) => j,
                    _ => {
                        let name = format!("{name}_partner");
                        self.define(&name, self.variables.len(), partner.clone());
                        self.variables.push(Variable::continuous(name, *lower, *upper));
                        self.variables.len() - 1
                    }
                };
                self.add_row(name, Sides::Complement(j), Body::of(body));
            }
            Rule::Sos(kind, members) => {
                let number = f64::from(number) * if *kind == SosKind::One { 1.0 } else { -1.0 };
                // The file keeps no order among equal weights.
                let has_ties = !members.is_sorted_by(|a, b| a.1 < b.1);
                for (rank, &(j, weight)) in (1..).zip(members) {
                    if self.members.insert(j, [number, if has_ties { rank.into() } else { weight }]).is_some()
                    {
                        return Err(format!("shares {} with another set", Quoted(&self.variables[j].name)));
                    }
                }
            }
            Rule::Indicator { .. } => return Err("is an indicator".to_owned()),
        }
        Ok(())
    }
}
