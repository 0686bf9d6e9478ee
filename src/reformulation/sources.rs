//! Quadratic rows and objectives that were not written multiplied out.
//!
//! The search likes plain terms best, so three ways are tried in turn:
//!
//! 1. The multiplied-out terms, if their rounding is negligible on the box.
//! 2. A variable for each sum that is a factor, if rounding the weights of their products is negligible.
//! 3. The translation of any other expression, which rounds nothing.

use super::builder::Builder;
use super::form::{Form, degree, exact};
use crate::model::{Enclosure, Expression, Interval, NEGLIGIBLE, Quadratic, Sense, Source};
use crate::proof::format::{Fact, Hint, RowForm};

/// An expression as terms without a constant, and a rest.
struct Rounded {
    terms: Quadratic,
    constant: f64,
    /// The expression less the terms, on the box.
    rest: Interval,
}

impl Builder<'_> {
    pub fn source_row(&mut self, index: usize, Source { lower, expression, upper }: &Source) {
        let (fact, slack) = (Fact::Source(index), self.slack.of_expression(*lower, expression, *upper));
        let sides = |Rounded { constant, rest, .. }: &Rounded| {
            let [least, most] = [lower, upper].map(|&side| Interval::point(side) - *rest);
            // Only a bounded row pays for the rounding. Any other keeps its equality, on which bounds may rest.
            let sides =
                if slack.is_some() { [least.lo, most.hi] } else { [lower - constant, upper - constant] };
            let is_near = |(side, exact): (&f64, Interval)| exact.reach_from(*side) <= NEGLIGIBLE;
            let mut finite =
                sides.iter().zip([least, most]).zip([lower, upper]).filter(|it| it.1.is_finite());
            let given = |k: usize, side: f64| if side.is_finite() { sides[k] } else { side };
            finite.all(|it| is_near(it.0)).then(|| [given(0, *lower), given(1, *upper)])
        };
        let rounded = self.rounded(expression, &self.written.rows[index].expression);
        let row = match rounded.and_then(|rounded| Some((sides(&rounded)?, rounded.terms))) {
            Some(([least, most], terms)) => {
                self.press(&terms, most.is_finite(), least.is_finite());
                self.keep_hints();
                let row = self.add_row(fact, least, terms, most);
                (row.form, row.is_loosened_equality) = (RowForm::Rounded, lower == upper && least < most);
                row
            }
            None => {
                self.hints.clear();
                let form = self.form(expression);
                self.row(fact, *lower, form, *upper)
            }
        };
        row.loosen(slack.unwrap_or_default());
    }

    /// The constant pays for any rounding. `None` if that would cost too much.
    pub fn rounded_objective(&mut self, source: &Expression) -> Option<Quadratic> {
        let rounded =
            self.rounded(source, &self.written.objective).filter(|it| it.rest.magnitude().is_finite());
        let Some(Rounded { terms, rest, .. }) = rounded else {
            self.hints.clear();
            return None;
        };
        self.keep_hints();
        Some(terms.plus_constant(if self.written.sense == Sense::Minimize { rest.lo } else { rest.hi }))
    }

    fn rounded(&mut self, source: &Expression, terms: &Quadratic) -> Option<Rounded> {
        if let Some(exact) = source.multiplied_out_unless(|j| !self.declared.is_bounded(j))
            && let Some(rounded) = self.if_near(&exact, Quadratic { constant: 0.0, ..terms.clone() })
        {
            return Some(rounded);
        }
        let exact = self.with_named_sums(source)?;
        self.if_near(&exact, exact.rounded())
    }

    fn if_near(&self, exact: &Enclosure, terms: Quadratic) -> Option<Rounded> {
        let rest = exact.excess_over(&terms, &self.declared)? + exact.constant();
        let constant = exact.constant().middle();
        terms.has_finite_coefficients().then_some(Rounded { terms, constant, rest })
    }

    /// Each factor becomes a multiple of one variable. Multiples of one sum share that, so that a convex form stays one.
    fn with_named_sums(&mut self, source: &Expression) -> Option<Enclosure> {
        let (mut sum, mut products) = (Enclosure::default(), Vec::new());
        for (place, weight) in source.summands(source.nodes.len() - 1) {
            match source.as_leaf(place) {
                Some((j, c)) => sum.add([None, j], weight * c),
                None => products.push((place, weight, source.as_product(place)?.map(|k| peeled(source, k)))),
            }
        }
        products.reverse();
        let wanted: Vec<usize> =
            products.iter().flat_map(|product| product.2.map(|factor| factor.1)).collect();
        let mut forms = self.forms(source, &wanted).into_iter();
        for (place, weight, factors) in products {
            let mut terms = Vec::new();
            for ((multiple, _), form) in factors.into_iter().zip(&mut forms) {
                let form = self.merged(form);
                let named = if form.0.len() > 1 { Form(vec![self.single(form)]) } else { form };
                terms.push(self.scaled(named, multiple));
            }
            let term = |form: &Form| match &form.0[..] {
                [] => Some((None, 0.0)),
                [(monomial, c)] if degree(monomial) <= 1 => {
                    Some((monomial.first().map(|factor| factor.0), *c))
                }
                _ => None,
            };
            let ((i, a), (j, b)) = (term(&terms[0])?, term(&terms[1])?);
            sum.add([i, j], Interval::point(a) * b * weight);
            terms.truncate(source.operands(place).len());
            self.hints.push((place, Hint::Operands(terms.into_iter().map(|form| form.0).collect())));
        }
        Some(sum)
    }
}

/// The node as a constant times another, as far as that constant is a double.
fn peeled(source: &Expression, mut place: usize) -> (f64, usize) {
    let mut multiple = 1.0;
    while let Some((factor, k)) = source.as_multiple(place)
        && let Some(product) = exact(factor * multiple)
    {
        (multiple, place) = (product, k);
    }
    (multiple, place)
}
