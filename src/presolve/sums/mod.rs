//! A variable for each sum that the rows multiply as a whole.
//!
//! In `(x - x')^2 + (y - y')^2 >= 1`, a split on a difference does what many splits on its ends would. And
//! `d (c - the sum of the flows) >= 1` shows that it is a cone once the flows are one variable.

mod shapes;

use std::collections::BTreeSet;

use shapes::{Shape, Sum, shapes};

use super::editor::Editor;
use super::tighten;
use crate::analysis::propagate::Source;
use crate::model::{Domain, Formulation, Interval, Quadratic};
use crate::proof::format::{Edit, Factor, Quantity, Term, Terms};

/// Beyond this many new variables, the local solver would lose more than the tree can gain.
const MOST_SUMS: usize = 400;

pub(super) fn run(editor: &mut Editor) {
    let is_single = single_factors(editor.problem());
    let sums = wanted_sums(editor.problem(), &editor.stage.domain, &is_single);
    if sums.is_empty() || sums.len() > MOST_SUMS {
        return;
    }
    let names = Names { sums, first_variable: is_single.len(), first_row: editor.problem().rows.len() };
    names.sums.iter().for_each(|sum| introduce(editor, sum));
    for index in 0..names.first_row {
        let (new, difference) = names.rewritten(&editor.problem().rows[index].expression, &is_single);
        if !difference.is_empty() {
            editor.rewrite_row(index, new, Interval::ZERO, &difference);
        }
    }
    // If that shows the problem infeasible, the root will too.
    let _ = tighten::run(editor, 0.0);
}

/// For each variable, whether it is in exactly one product, and that with another.
fn single_factors(problem: &Formulation) -> Vec<bool> {
    let mut counts = vec![0_usize; problem.variables.len()];
    for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
        expression.products.iter().flat_map(|&(i, j, _)| [i, j]).for_each(|j| counts[j] += 1);
    }
    counts.into_iter().map(|count| count == 1).collect()
}

/// In order, the sums that a row holds away from zero, and the multiplied ones that a linear row holds too.
///
/// One with a variable that is also squared elsewhere is left out, as the relaxations gain from the products
/// that the two squares share.
fn wanted_sums(problem: &Formulation, domain: &Domain, is_single: &[bool]) -> Vec<Sum> {
    let mut is_barred: Vec<bool> =
        (0..domain.len()).map(|j| problem.variables[j].integer || !domain.is_bounded(j)).collect();
    problem.objective.products.iter().for_each(|&(i, j, _)| is_barred[j] |= i == j);
    let (mut sums, mut multiplied) = (BTreeSet::new(), BTreeSet::new());
    for row in problem.rows.iter().filter(|row| !row.expression.is_linear()) {
        let mut rest = row.expression.products.clone();
        for Shape { weight, sum, factor, places } in shapes(&row.expression, is_single) {
            places.into_iter().for_each(|place| rest[place].2 = 0.0);
            if factor.is_some() {
                multiplied.insert(sum);
            } else if (if weight > 0.0 { row.lower } else { row.upper }).is_finite() {
                sums.insert(sum);
            }
        }
        rest.into_iter().for_each(|(i, j, c)| is_barred[j] |= i == j && c != 0.0);
    }
    let multiplied: Vec<Sum> = multiplied.into_iter().collect();
    for row in problem.rows.iter().filter(|row| row.expression.is_linear() && !multiplied.is_empty()) {
        sums.extend(linear_parts(&multiplied, &row.expression).map(|(number, _)| multiplied[number].clone()));
    }
    sums.into_iter().filter(|sum| sum.terms().all(|term| !is_barred[term.0])).collect()
}

/// The places of those of the sorted `sums` that the linear terms hold a multiple of, each with that multiple.
fn linear_parts<'a>(sums: &'a [Sum], expression: &'a Quadratic) -> impl Iterator<Item = (usize, f64)> + 'a {
    let led_by = |&(j, _): &(usize, f64)| {
        sums.partition_point(|sum| sum.first() < j)..sums.partition_point(|sum| sum.first() <= j)
    };
    expression
        .linear
        .iter()
        .flat_map(led_by)
        .filter_map(|number| Some((number, sums[number].slope_in(expression)?)))
}

/// Adds the variable with its row, and gives it the sum's range.
fn introduce(editor: &mut Editor, sum: &Sum) {
    let (variable, row) = (editor.stage.domain.len(), editor.problem().rows.len());
    let sum = Quadratic { linear: sum.terms().collect(), ..Quadratic::new() };
    let range = sum.range(&editor.stage.domain);
    editor.apply(Edit::Introduce(sum));
    for limit in editor.inner_limits(variable, editor.checkable(variable, range, Source::Row(row))) {
        let terms = editor.terms_of(Source::Side { row, is_upper: !limit.is_upper });
        editor.apply(Edit::Narrow(terms, vec![limit]));
    }
}

/// The sums in order, and where their variables and rows begin.
struct Names {
    sums: Vec<Sum>,
    first_variable: usize,
    first_row: usize,
}

impl Names {
    /// A sum's variable, and by how much the sum exceeds that.
    fn of(&self, number: usize) -> (usize, Factor) {
        (self.first_variable + number, Factor(Quantity::Row(self.first_row + number), 0.0))
    }

    /// The expression in the new variables, and the old one less that.
    fn rewritten(&self, old: &Quadratic, is_single: &[bool]) -> (Quadratic, Terms) {
        let (mut new, mut difference) = (old.clone(), Vec::new());
        let times = |excess, j| Term::Product(excess, Factor(Quantity::Variable(j), 0.0));
        for Shape { weight, sum, factor, places } in shapes(old, is_single) {
            let Ok((variable, excess)) = self.sums.binary_search(&sum).map(|number| self.of(number)) else {
                continue;
            };
            places.into_iter().for_each(|place| new.products[place].2 = 0.0);
            new.products.push((factor.unwrap_or(variable), variable, weight));
            difference.push((weight, times(excess, factor.unwrap_or(variable))));
            if factor.is_none() {
                difference
                    .extend([(weight, times(excess, variable)), (weight, Term::Product(excess, excess))]);
            }
        }
        let mut linear = Vec::new();
        for (number, _) in linear_parts(&self.sums, old) {
            // An earlier sum may have taken some of its terms.
            let (sum, (variable, excess)) = (&self.sums[number], self.of(number));
            let Some(slope) = sum.slope_in(&new) else { continue };
            new.linear.retain(|term| !sum.holds(term.0));
            linear.push((variable, slope));
            difference.push((slope, Term::Single(excess)));
        }
        new.linear.extend(linear);
        (new.normalized(), difference)
    }
}
