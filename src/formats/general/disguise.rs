//! Constructs that solvers read differently. Each is written in a *disguise*, a form with the same meaning
//! for all of them, and gets its own form back when we read the file.
//!
//! - A jump that holds all the values that it spans becomes two functions without a jump, which give x and y
//!   from a new variable that counts the points. Gurobi would allow only the ends of a jump.
//! - A semicontinuous variable whose bounds hold zero becomes an ordinary one, which a comment names. SCIP and
//!   Xpress would give it the threshold 1.

use std::borrow::Cow;
use std::io::{self, Write};

use super::reading::{Point, has_jump};
use crate::formats::origin::OWN_MARK;
use crate::model::{Constraint, Function, Problem, Rule, Variable};

const SEMICONTINUOUS: &str = "Semicontinuous, with zero in its bounds: ";

fn holds_zero(variable: &Variable) -> bool {
    variable.lower <= 0.0 && 0.0 <= variable.upper
}

/// The variables that a file must declare semicontinuous.
pub(in crate::formats) fn has_threshold(problem: &Problem, j: usize) -> bool {
    problem.is_semicontinuous(j) && !holds_zero(&problem.variables[j])
}

/// The result, the argument and the points of a function whose jumps hold all that they span.
fn as_line(constraint: &Constraint) -> Option<(usize, usize, &[Point])> {
    match &constraint.rule {
        Rule::Function { result, function: Function::PiecewiseLinear(x, points) } => {
            Some((*result, *x, points))
        }
        _ => None,
    }
}

/// With a flat piece beyond a jump at either end, so that the way along the points goes on as the function does.
fn with_flat_ends(points: &[Point]) -> Vec<Point> {
    let beyond = |(x, y): Point, inner: Point, direction: f64| {
        (x == inner.0).then(|| (x + direction * x.abs().max(1.0), y))
    };
    let last = points.len() - 1;
    let (before, after) = (beyond(points[0], points[1], -1.0), beyond(points[last], points[last - 1], 1.0));
    before.into_iter().chain(points.iter().copied()).chain(after).collect()
}

pub(in crate::formats) fn without_spanned_jumps(problem: &Problem) -> Cow<'_, Problem> {
    let spanning = |constraint| as_line(constraint).filter(|line| has_jump(line.2));
    if problem.constructs.constraints.iter().all(|constraint| spanning(constraint).is_none()) {
        return Cow::Borrowed(problem);
    }
    let mut changed = problem.clone();
    changed.constructs.constraints.clear();
    for constraint in &problem.constructs.constraints {
        let Some((y, x, points)) = spanning(constraint) else {
            changed.constructs.constraints.push(constraint.clone());
            continue;
        };
        let name = &constraint.name;
        let count = changed.add_variable(format!("{name}_point"), f64::NEG_INFINITY, f64::INFINITY);
        let (xs, ys): (Vec<f64>, Vec<f64>) = with_flat_ends(points).into_iter().unzip();
        for (name, result, values) in [(format!("{name}_x"), x, xs), (name.clone(), y, ys)] {
            let points = (0..).map(f64::from).zip(values).collect();
            changed.add_function(name, result, Function::PiecewiseLinear(count, points));
        }
    }
    Cow::Owned(changed)
}

/// The comments that [`remove`] needs, each after the format's `mark`.
pub(in crate::formats) fn write_comments(
    problem: &Problem,
    names: &[Cow<'_, str>],
    mark: char,
    out: &mut dyn Write,
) -> io::Result<()> {
    if problem.has_constructs() {
        writeln!(out, "{mark} {OWN_MARK}")?;
    }
    let mut hidden = problem.constructs.semicontinuous.iter().filter(|&&j| !has_threshold(problem, j));
    hidden.try_for_each(|&j| writeln!(out, "{mark} {SEMICONTINUOUS}{}", names[j]))
}

/// For a file with our mark. A disguise that an edit has changed stays, so the meaning is always the file's.
pub(in crate::formats) fn remove(text: &str, mark: char, problem: &mut Problem) {
    let comments = text.lines().map_while(|line| line.strip_prefix(mark));
    let names: rustc_hash::FxHashSet<&str> =
        comments.filter_map(|comment| comment.trim().strip_prefix(SEMICONTINUOUS)).collect();
    join_lines(problem);
    let variables = problem.variables.iter().enumerate();
    let hidden = variables.filter(|(_, variable)| holds_zero(variable) && names.contains(&*variable.name));
    problem.constructs.semicontinuous.extend(hidden.map(|(j, _)| j));
}

/// Undoes [`without_spanned_jumps`], from the last variable down.
fn join_lines(problem: &mut Problem) {
    let mut uses = vec![0; problem.variables.len()];
    let expressions = problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]);
    expressions
        .flat_map(|it| it.variables())
        .chain(problem.constructs.variables())
        .for_each(|j| uses[j] += 1);
    let mut waiting = std::mem::take(&mut problem.constructs.constraints);
    while let Some(mut constraint) = waiting.pop() {
        if let [.., last] = &problem.variables[..]
            && (last.lower, last.upper, last.integer) == (f64::NEG_INFINITY, f64::INFINITY, false)
            && let count = problem.variables.len() - 1
            && uses[count] == 2
            && let Some(rule) = waiting.last().and_then(|first| joined(first, &constraint, count))
        {
            constraint.rule = rule;
            waiting.pop();
            problem.variables.pop();
            problem.constructs.semicontinuous.remove(&count);
        }
        problem.constructs.constraints.push(constraint);
    }
    problem.constructs.constraints.reverse();
}

/// The function whose x and y these two give from the variable `count`.
fn joined(first: &Constraint, second: &Constraint, count: usize) -> Option<Rule> {
    let ((x, first_argument, xs), (result, second_argument, ys)) = (as_line(first)?, as_line(second)?);
    let points: Vec<Point> = xs.iter().zip(ys).map(|(x, y)| (x.1, y.1)).collect();
    let is_count = |points: &[Point]| points.iter().map(|it| it.0).eq((0..).map(f64::from).take(xs.len()));
    let fits = [first_argument, second_argument] == [count; 2]
        && is_count(xs)
        && is_count(ys)
        && points.is_sorted_by_key(|point| point.0)
        && has_jump(&points)
        && with_flat_ends(&points) == points;
    fits.then_some(Rule::Function { result, function: Function::PiecewiseLinear(x, points) })
}
