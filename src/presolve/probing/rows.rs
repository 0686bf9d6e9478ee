//! The rows that the two cases of a binary give: tighter coefficients, and switches of on/off variables.

use super::case::Case;
use crate::analysis::propagate::Shrinkable;
use crate::memory::Footprint;
use crate::model::{Formulation, Interval, Quadratic};
use crate::presolve::editor::Editor;
use crate::proof::format::{CaseRow, Term, Terms};
use crate::structure::switches;

/// A coefficient is tightened if it loses at least this share of its size.
const LEAST_GAIN: f64 = 0.02;
/// A tightened row keeps this share of the slack that it had, for the checker's rounding.
const SPARE: f64 = 1e-9;
/// Each tightening copies its row.
const LONGEST_ROW: usize = 200;

pub(super) struct Rows {
    /// For each variable, the rows in which it has a linear term.
    of_variable: Vec<Vec<usize>>,
    /// For each row of the first problem, its latest version.
    latest: Vec<usize>,
    superseded: Vec<usize>,
    /// The continuous variables that would gain from a switch, and have none so far.
    lacks_switch: Vec<bool>,
    /// The terms that it has visited.
    pub work: usize,
}

impl Rows {
    pub fn new(problem: &Formulation) -> Self {
        Footprint { variable: 88, row: 8, linear_term: 4, product: 0 }.require(problem);
        let (mut of_variable, mut lacks_switch) =
            (vec![Vec::new(); problem.variables.len()], vec![false; problem.variables.len()]);
        for (index, row) in problem.rows.iter().enumerate() {
            row.expression.linear.iter().for_each(|&(j, _)| of_variable[j].push(index));
        }
        for (i, j, c) in
            problem.sides().chain([(1.0, &problem.objective, 0.0)]).flat_map(|(sign, expression, _)| {
                expression.products.iter().map(move |&(i, j, c)| (i, j, sign * c))
            })
        {
            lacks_switch[j] |= i == j && c > 0.0 && !problem.variables[j].integer;
        }
        // In the perspective form of a cone, a variable is multiplied both by its binary and by another.
        for products in
            problem.rows.iter().map(|row| &row.expression.products).filter(|products| products.len() <= 3)
        {
            let is_integer = |j: usize| problem.variables[j].integer;
            for &(i, j, _) in products.iter().filter(|&&(i, j, _)| !is_integer(i) && !is_integer(j)) {
                for own in [i, j] {
                    lacks_switch[own] |= products
                        .iter()
                        .any(|&(k, l, _)| (k == own && is_integer(l)) || (l == own && is_integer(k)));
                }
            }
        }
        switches(problem).iter().for_each(|switch| lacks_switch[switch.variable] = false);
        Self {
            of_variable,
            latest: (0..problem.rows.len()).collect(),
            superseded: Vec::new(),
            lacks_switch,
            work: 0,
        }
    }

    pub fn count_of(&self, variable: usize) -> usize {
        self.of_variable[variable].len()
    }

    pub fn superseded(mut self) -> Vec<usize> {
        self.superseded.sort_unstable();
        self.superseded
    }

    /// The caller must append them to the problem. Neither case is empty.
    pub fn derive(&mut self, editor: &Editor, cases: &[Case; 2], binary: usize) -> Vec<CaseRow> {
        let mut found = Vec::new();
        for &first in &self.of_variable[binary] {
            let index = self.latest[first];
            self.work += editor.problem().rows[index].expression.term_count().min(LONGEST_ROW);
            if let Some(row) = tightened(editor, cases, binary, index) {
                self.superseded.push(index);
                self.latest[first] = editor.problem().rows.len() + found.len();
                found.push(row);
            }
        }
        for (off, case) in cases.iter().enumerate() {
            for &j in case.changed.iter().filter(|&&j| case.domain.is_fixed(j)) {
                if self.lacks_switch[j]
                    && let Some(row) =
                        switch(editor, &cases[1 - off], (binary, off), (j, case.domain.lower[j]))
                {
                    self.lacks_switch[j] = false;
                    found.push(row);
                }
            }
        }
        found
    }
}

/// An inequality that has slack in one case loses that slack.
fn tightened(editor: &Editor, cases: &[Case; 2], binary: usize, index: usize) -> Option<CaseRow> {
    let row = &editor.problem().rows[index];
    (row.lower.is_finite() != row.upper.is_finite() && row.expression.term_count() <= LONGEST_ROW)
        .then_some(())?;
    let (sign, upper) = if row.upper.is_finite() { (1.0, row.upper) } else { (-1.0, -row.lower) };
    let coefficient = sign * row.expression.coefficient(binary)?;
    let slack_case = usize::from(coefficient < 0.0);
    let slack = (Interval::point(upper) - row.expression.range(&cases[slack_case].domain) * sign).lo;
    // What the row's other terms reach must not be lost in the rounding of a large coefficient.
    let spare =
        if slack.fract() == 0.0 && coefficient.fract() == 0.0 { 0.0 } else { SPARE * slack.max(upper.abs()) };
    let gain = (slack - spare).min(coefficient.abs());
    (gain >= LEAST_GAIN * coefficient.abs()).then_some(())?;
    let new = coefficient - coefficient.signum() * gain;
    // The row stays as it was in the other case.
    let upper = if slack_case == 1 { upper } else { (Interval::point(upper) - coefficient + new).hi };
    let mut expression = row.expression.scaled(sign);
    expression.linear.iter_mut().filter(|term| term.0 == binary).for_each(|term| term.1 = new);
    let expression = Quadratic { constant: 0.0, ..expression.normalized() };
    (expression.range(&cases[slack_case].domain).hi <= upper).then_some(())?;
    let mut terms: [Terms; 2] = Default::default();
    terms[1 - slack_case] = editor.reason(|problem| vec![Term::of_row(problem, -sign, index)]);
    Some(CaseRow { expression, upper: upper + 0.0, terms })
}

/// The row by which a variable rests at a bound while the binary is `off`.
fn switch(
    editor: &Editor,
    on: &Case,
    (binary, off): (usize, usize),
    (variable, rest): (usize, f64),
) -> Option<CaseRow> {
    let range = editor.domain().interval(variable);
    let direction = [(range.lo, 1.0), (range.hi, -1.0)].into_iter().find(|end| end.0 == rest)?.1;
    let reach = ((on.domain.interval(variable) - rest) * direction).hi;
    (reach.is_finite() && reach > 0.0).then_some(())?;
    let (weight, upper) = if off == 0 {
        (-reach, direction * rest)
    } else {
        (reach, (Interval::point(direction * rest) + reach).hi)
    };
    let expression = Quadratic::new().plus(direction, variable).plus(weight, binary).normalized();
    Some(CaseRow { expression, upper: upper + 0.0, terms: Default::default() })
}
