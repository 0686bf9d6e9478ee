//! A problem as the sections of Gurobi's LP and MPS files hold it.

use std::borrow::Cow;
use std::io;

use super::reading::Point;
use super::tree::Tree;
use crate::formats::builder::RANGE_SUFFIXES;
use crate::formats::error::Quoted;
use crate::formats::invalid_input;
use crate::formats::names::{self, Renamings};
use crate::formats::sides::{self, Comparison, Side, as_single};
use crate::model::{
    Constraint, Expression, Function, Node, Norm, Operator, Problem, Quadratic, Rule, SosKind,
};

/// The right side of a general constraint.
pub(in crate::formats) enum Call<'a> {
    /// With its keyword, its variables and its constant.
    Listed(&'static str, &'a [usize], Option<f64>),
    /// With its order.
    Norm(&'static str, &'a [usize]),
    Piecewise(usize, &'a [Point]),
    Tree(Tree),
}

/// Pairs of variable and weight.
type Members = [(usize, f64)];

#[derive(Default)]
pub(in crate::formats) struct Plan<'a> {
    /// Of the variables.
    pub names: Vec<Cow<'a, str>>,
    pub renamings: Renamings,
    /// With the indicators.
    pub rows: Vec<Side<'a>>,
    pub sets: Vec<(Cow<'a, str>, SosKind, &'a Members)>,
    /// Each with its result.
    pub functions: Vec<(Cow<'a, str>, usize, Call<'a>)>,
    pub nonlinear_rows: Vec<(String, Tree, Comparison, f64)>,
    pub objective: Option<Tree>,
    /// Each piecewise-linear cost with its variable.
    pub costs: Vec<(usize, Vec<Point>)>,
}

/// The nonlinear objective as piecewise-linear costs of distinct variables that have no linear one.
fn costs(problem: &Problem) -> Option<Vec<(usize, Vec<Point>)>> {
    let nodes = &problem.constructs.objective.as_ref()?.nodes;
    let cost = |&place: &usize| {
        let (sign, place) = if let Node::Apply(Operator::Negation, inner) = &nodes[place] {
            (-1.0, inner[0])
        } else {
            (1.0, place)
        };
        let Node::Apply(Operator::Piecewise(points), argument) = &nodes[place] else { return None };
        let Node::Variable(j) = nodes[argument[0]] else { return None };
        Some((j, points.iter().map(|&(x, y)| (x, sign * y)).collect()))
    };
    let costs: Vec<_> = match nodes.last()? {
        Node::Apply(Operator::Sum, terms) => terms.iter().map(cost).collect::<Option<_>>()?,
        _ => vec![cost(&(nodes.len() - 1))?],
    };
    let mut priced: Vec<usize> = costs.iter().map(|cost| cost.0).collect();
    priced.extend(problem.objective.linear.iter().map(|term| term.0));
    priced.sort_unstable();
    priced.is_sorted_by(|a, b| a < b).then_some(costs)
}

/// Gurobi's nonlinear objective takes the place of any other, so the quadratic part moves into it.
pub(in crate::formats) fn with_one_objective(problem: &Problem) -> Cow<'_, Problem> {
    match &problem.constructs.objective {
        Some(nonlinear) if problem.objective != Quadratic::new() && costs(problem).is_none() => {
            let mut changed = problem.clone();
            changed.set_nonlinear_objective(problem.sense, nonlinear.clone() + &problem.objective);
            Cow::Owned(changed)
        }
        _ => Cow::Borrowed(problem),
    }
}

fn call(function: &Function) -> Result<Call<'_>, String> {
    Ok(match function {
        Function::Abs(x) => Call::Listed("ABS", std::slice::from_ref(x), None),
        Function::Min(all, constant) => Call::Listed("MIN", all, *constant),
        Function::Max(all, constant) => Call::Listed("MAX", all, *constant),
        Function::And(all) => Call::Listed("AND", all, None),
        Function::Or(all) => Call::Listed("OR", all, None),
        Function::Norm(Norm::One, all) => Call::Norm("1", all),
        Function::Norm(Norm::Two, all) => Call::Norm("2", all),
        Function::Norm(Norm::Infinity, all) => Call::Norm("INF", all),
        // A jump that holds all that it spans is in disguise by now.
        Function::PiecewiseLinear(x, points) | Function::PiecewiseLinearWithGaps(x, points) => {
            Call::Piecewise(*x, points)
        }
        _ => Call::Tree(Tree::of(&function.expression())?),
    })
}

impl<'a> Plan<'a> {
    /// The names are distinct, and made legal by `mend`. The error names what the formats cannot hold.
    pub fn of(problem: &'a Problem, with_ranges: bool, mend: fn(&str) -> Option<String>) -> io::Result<Self> {
        let refusal = |owner: &str, fault: String| {
            invalid_input(format!("{owner} {fault}, which LP and MPS files cannot hold"))
        };
        let mut plan = Self { costs: costs(problem).unwrap_or_default(), ..Self::default() };
        plan.names = names::of_variables(problem, mend, &mut plan.renamings);
        plan.rows = sides::of(problem, with_ranges, mend, &mut plan.renamings);
        if let Some(objective) = problem.constructs.objective.as_ref().filter(|_| plan.costs.is_empty()) {
            plan.objective = Some(Tree::of(objective).map_err(|fault| refusal("the objective", fault))?);
        }
        let constraints =
            || problem.constructs.constraints.iter().filter(|it| !matches!(it.rule, Rule::Indicator { .. }));
        let names = constraints().map(|it| it.name.as_str());
        let names = names::distinct(names, "constraint", mend, &mut plan.renamings);
        for (Constraint { name: own, rule }, name) in constraints().zip(names) {
            plan.add(name, rule).map_err(|fault| refusal(&format!("constraint {}", Quoted(own)), fault))?;
        }
        Ok(plan)
    }

    fn add(&mut self, name: Cow<'a, str>, rule: &'a Rule) -> Result<(), String> {
        match rule {
            Rule::Sos(kind, members) => self.sets.push((name, *kind, members)),
            Rule::Function { result, function } => self.functions.push((name, *result, call(function)?)),
            Rule::Nonlinear { lower, expression, upper } => {
                self.add_row(&name, *lower, expression, *upper)?
            }
            _ => return Err("is a complementarity".to_owned()),
        }
        Ok(())
    }

    fn add_row(&mut self, name: &str, lower: f64, expression: &Expression, upper: f64) -> Result<(), String> {
        let [left, right] = RANGE_SUFFIXES;
        let sides = match as_single(lower, upper, false) {
            Some((comparison, side, _)) => vec![("", comparison, side)],
            None => vec![(left, Comparison::AtLeast, lower), (right, Comparison::AtMost, upper)],
        };
        for (suffix, comparison, side) in sides {
            self.nonlinear_rows.push((format!("{name}{suffix}"), Tree::of(expression)?, comparison, side));
        }
        Ok(())
    }
}
