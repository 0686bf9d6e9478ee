//! A variable and an equality for each square that was kept.

use super::builder::Step;
use crate::model::{Place, Problem, Quadratic, Row};

/// They follow the problem's own variables and rows.
pub(super) fn lift(problem: &mut Problem) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for (place, sum) in std::mem::take(&mut problem.frozen.squares) {
        let owner = match place {
            Place::Objective => "the objective".to_owned(),
            Place::Row(i, ..) => format!("row {}", problem.rows[i].name),
        };
        let mut expression = sum.rest;
        for (count, (weight, form)) in sum.squares.into_iter().enumerate() {
            let name = format!("square {} of {owner}", count + 1);
            let base = problem.add_variable(name.clone(), f64::NEG_INFINITY, f64::INFINITY);
            let (constant, terms) = (form.constant, Quadratic { constant: 0.0, ..form.clone() });
            // Not through `add_row`, which would take a huge constant for infinity.
            problem.rows.push(Row::plain(name, -constant, terms.plus(-1.0, base), -constant));
            expression.products.push((base, base, weight));
            steps.push(Box::new(move |point| point[base] = form.value(point)));
        }
        match place {
            Place::Objective => problem.set_objective(problem.sense, expression),
            Place::Row(i, lower, upper) => {
                problem.add_row(problem.rows[i].name.clone(), lower, expression, upper);
                problem.rows.swap_remove(i);
            }
        }
    }
    steps
}
