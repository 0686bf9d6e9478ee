//! From the parts that a file gives to the constructs of its problem.

use super::tree::curve_named;
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::graph::{Graph, unsupported};
use crate::formats::origin::Origin;
use crate::model::{Expression, Function, Kind, Node, Norm, Operator, Problem, Rule, Sense};

pub(in crate::formats) type Point = (f64, f64);

fn pairs(numbers: &[f64]) -> Option<Vec<Point>> {
    let (pairs, rest) = numbers.as_chunks();
    rest.is_empty().then(|| pairs.iter().map(|&[x, y]| (x, y)).collect())
}

pub(super) fn has_jump(points: &[Point]) -> bool {
    points.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
}

/// Xpress shares Gurobi's spelling of `PWL`, but not its meaning at a jump.
fn piecewise(x: usize, points: Vec<Point>, origin: Origin, line: usize, warnings: &mut Warnings) -> Function {
    match origin {
        _ if !has_jump(&points) => Function::PiecewiseLinear(x, points),
        Origin::Xpress => Function::PiecewiseLinear(x, points),
        Origin::Gurobi | Origin::Saddlebound => Function::PiecewiseLinearWithGaps(x, points),
        Origin::EarlierSaddlebound => {
            let reason = "as the earlier Saddlebound that wrote this file meant; Gurobi allows only the ends";
            warnings.at(line, format_args!("a jump of `PWL` allows all the values that it spans, {reason}"));
            Function::PiecewiseLinear(x, points)
        }
        _ => {
            let others = "Xpress, and CPLEX's section `Pwl`, allow all the values between them";
            warnings.at(line, format_args!("a jump of `PWL` allows only its ends, as for Gurobi; {others}"));
            Function::PiecewiseLinearWithGaps(x, points)
        }
    }
}

/// Of the general constraints, but for `NL`.
pub(in crate::formats) const KEYWORDS: [&str; 17] = [
    "ABS", "MIN", "MAX", "AND", "OR", "NORM", "PWL", "POW", "POLY", "EXP", "EXPA", "LOG", "LOGA", "LOGISTIC",
    "SIN", "COS", "TAN",
];

/// The function of a general constraint. `numbers` are the constant of `MIN` or `MAX`, the order of `NORM`,
/// the exponent of `POW`, the base of `EXPA` or `LOGA`, the points of `PWL`, or each power and coefficient of `POLY`.
pub(in crate::formats) fn function(
    keyword: &str,
    variables: Vec<usize>,
    numbers: &[f64],
    origin: Origin,
    line: usize,
    warnings: &mut Warnings,
) -> Result<Function, String> {
    let keyword = keyword.to_ascii_uppercase();
    let malformed = || format!("`{keyword}` does not have the operands that it needs");
    let mut polynomial = |x: usize, terms: &[Point]| {
        let mut graph = Graph::default();
        let x = graph.push(Node::Variable(x));
        let term = |&(power, c): &Point| graph.raised(x, power).and_then(|power| graph.term(c, power));
        let terms = terms.iter().map(term).collect::<Result<_, _>>()?;
        let sum = graph.apply(Operator::Sum, terms)?;
        graph.warn(warnings);
        Ok::<_, String>(Function::Expression(graph.expression(sum)))
    };
    let through =
        |curve, x| Function::Expression(Expression::apply(Operator::Curve(curve), [Expression::variable(x)]));
    let finite = |bound: Option<f64>| bound.filter(|bound| bound.is_finite());
    Ok(match (keyword.as_str(), &variables[..], numbers) {
        ("ABS", &[x], []) => Function::Abs(x),
        ("MIN", ..) if !numbers.contains(&f64::NEG_INFINITY) => {
            Function::Min(variables, finite(numbers.iter().copied().reduce(f64::min)))
        }
        ("MAX", ..) if !numbers.contains(&f64::INFINITY) => {
            Function::Max(variables, finite(numbers.iter().copied().reduce(f64::max)))
        }
        ("AND", _, []) => Function::And(variables),
        ("OR", _, []) => Function::Or(variables),
        ("NORM", _, [1.0]) => Function::Norm(Norm::One, variables),
        ("NORM", _, [2.0]) => Function::Norm(Norm::Two, variables),
        ("NORM", _, [f64::INFINITY]) => Function::Norm(Norm::Infinity, variables),
        ("NORM", _, [order]) => {
            return Err(format!("a norm of order {order} is not supported, only 1, 2 and infinity"));
        }
        ("PWL", &[x], _) => piecewise(x, pairs(numbers).ok_or_else(malformed)?, origin, line, warnings),
        ("POW", &[x], &[power]) => polynomial(x, &[(power, 1.0)])?,
        ("POLY", &[x], _) => polynomial(x, &pairs(numbers).ok_or_else(malformed)?)?,
        ("EXPA", &[x], &[base]) if base > 0.0 && base.is_finite() => {
            Function::Expression(Expression::from(base).raised_to(Expression::variable(x)))
        }
        ("LOGA", &[x], &[base]) => through(Kind::Log.with(base), x),
        ("EXPA", [_], [base]) => return Err(format!("`EXPA` needs a positive base, not {base}")),
        ("EXP" | "LOG" | "LOGISTIC" | "SIN" | "COS" | "TAN", &[x], []) => {
            through(curve_named(&keyword).ok_or_else(malformed)?, x)
        }
        _ if KEYWORDS.contains(&&*keyword) => return Err(malformed()),
        _ => return Err(unsupported(&keyword.to_lowercase())),
    })
}

/// CPLEX gives the slopes before the first point and after the last.
pub(in crate::formats) fn with_slopes(before: f64, points: Vec<Point>, after: f64) -> Vec<Point> {
    let onwards = |&(x, y): &Point, direction: f64, slope: f64| {
        let step = direction * x.abs().max(1.0);
        (x + step, y + slope * step)
    };
    let (first, last) =
        (points.first().map(|it| onwards(it, -1.0, before)), points.last().map(|it| onwards(it, 1.0, after)));
    first.into_iter().chain(points).chain(last).collect()
}

/// The constructs of a file with their lines, until all its variables are declared.
#[derive(Default)]
pub(in crate::formats) struct Collected {
    constraints: Vec<(usize, String, Rule)>,
    objectives: Vec<(usize, Expression)>,
    costs: Vec<(usize, usize, Vec<Point>)>,
}

impl Collected {
    pub fn add(&mut self, line: usize, name: Option<&str>, mut rule: Rule) {
        if let Rule::Sos(_, members) = &mut rule {
            members.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        let name = name.map_or_else(|| format!("GC{}", self.constraints.len() + 1), str::to_owned);
        self.constraints.push((line, name, rule));
    }

    pub fn add_to_objective(&mut self, line: usize, expression: Expression) {
        self.objectives.push((line, expression));
    }

    /// Gives a variable a piecewise-linear cost.
    pub fn add_cost(&mut self, line: usize, variable: usize, points: Vec<Point>) {
        self.costs.push((line, variable, points));
    }

    pub fn move_into(mut self, problem: &mut Problem, origin: Origin, warnings: &mut Warnings) -> Parsed<()> {
        for (line, name, rule) in self.constraints {
            // Gurobi makes these binary, whatever the file declares.
            for &j in rule.binaries() {
                let variable = &mut problem.variables[j];
                if variable.is_binary() {
                    continue;
                }
                (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
                variable.integer = true;
                if origin != Origin::Gurobi {
                    let (variable, label, name) = (Quoted(&variable.name), rule.label(), Quoted(&name));
                    warnings.at(
                        line,
                        format_args!(
                            "{variable} is made binary for {label} constraint {name}, as Gurobi makes it"
                        ),
                    );
                }
            }
            if let Some(fault) = problem.rule_fault(&rule) {
                return Err(Fault::at(
                    line,
                    format!("{} constraint {} {fault}", rule.label(), Quoted(&name)),
                ));
            }
            problem.add_constraint(name, rule);
        }
        for (line, j, points) in self.costs {
            if problem.objective.linear.binary_search_by_key(&j, |term| term.0).is_ok() {
                let name = Quoted(&problem.variables[j].name);
                return Err(Fault::at(line, format!("{name} has both a linear and a piecewise-linear cost")));
            }
            // At a jump, the better value counts.
            let signed = points.into_iter().map(|(x, y)| (x, problem.sense.sign() * y)).collect();
            let cost = Expression::apply(Operator::Piecewise(signed), [Expression::variable(j)]);
            self.objectives.push((line, if problem.sense == Sense::Minimize { cost } else { -cost }));
        }
        for (line, expression) in &self.objectives {
            if let Some(fault) = problem.expression_fault(expression) {
                return Err(Fault::at(*line, format!("the objective {fault}")));
            }
        }
        let mut terms: Vec<_> = self.objectives.into_iter().map(|objective| objective.1).collect();
        problem.constructs.objective =
            if terms.len() > 1 { Some(Expression::sum(terms)) } else { terms.pop() };
        Ok(())
    }
}
