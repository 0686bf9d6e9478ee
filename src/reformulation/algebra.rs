//! Sums, products and whole powers. Where a coefficient would be rounded, a variable takes the operand's place.

use super::builder::{Builder, Key};
use super::form::{Form, degree, exact};
use crate::model::{Interval, NEGLIGIBLE};
use crate::proof::format::{Definition, Monomial};

/// A product of sums is multiplied out up to this many terms, from factors up to this degree.
const MOST_EXPANDED: usize = 6;
const HIGHEST_EXPANDED: u64 = 8;
/// A monomial beyond this degree becomes a variable before it grows further.
const HIGHEST_DEGREE: u64 = 64;

impl Builder<'_> {
    /// With its terms in order, distinct and nonzero.
    pub fn merged(&mut self, Form(mut terms): Form) -> Form {
        loop {
            let mut apart = Vec::new();
            terms.sort_by(|a, b| a.0.cmp(&b.0));
            terms.dedup_by(|next, kept| {
                let is_repeat = next.0 == kept.0;
                match exact(Interval::point(kept.1) + next.1) {
                    _ if !is_repeat => {}
                    Some(sum) => kept.1 = sum,
                    None => apart.push(std::mem::take(next)),
                }
                is_repeat
            });
            terms.retain(|term| term.1 != 0.0);
            if apart.is_empty() {
                return Form(terms);
            }
            for (monomial, c) in apart {
                let single = self.flattened(Form(vec![(monomial, 1.0)]));
                terms.push((vec![(self.new_variable(single), 1)], c));
            }
        }
    }

    /// The variable that equals the form.
    pub fn variable(&mut self, form: Form) -> usize {
        let form = self.flattened(form);
        match &form.0[..] {
            [(monomial, 1.0)] if degree(monomial) == 1 => monomial[0].0,
            _ => self.shared(Key::Value(form.key()), |builder| builder.new_variable(form)),
        }
    }

    /// For a flattened form.
    fn new_variable(&mut self, form: Form) -> usize {
        let (range, definition) = (self.range(&form), Definition::Value(form.quadratic()));
        if form.as_constant().is_some() {
            return self.add_variable(range, definition);
        }
        let j = self.define(range, definition);
        if let [(monomial, 1.0)] = &form.0[..]
            && degree(monomial) == 2
            && monomial.iter().all(|factor| self.is_binary(factor.0))
        {
            self.make_binary(j);
        }
        j
    }

    /// The form as one term. A form and its negative share a variable.
    pub fn single(&mut self, form: Form) -> (Monomial, f64) {
        match &form.0[..] {
            [term] if degree(&term.0) <= HIGHEST_DEGREE => term.clone(),
            [.., (_, ..0.0)] => (vec![(self.variable(-form), 1)], -1.0),
            _ => (vec![(self.variable(form), 1)], 1.0),
        }
    }

    /// The form as a multiple of one variable plus a constant.
    pub fn affine(&mut self, form: Form) -> Form {
        let form = self.merged(form);
        match form.varying() {
            [] => form,
            [(monomial, c)] => {
                let j = self.variable(Form(vec![(monomial.clone(), 1.0)]));
                Form(form.0[..form.0.len() - 1].to_vec()) + Form::term(*c, j)
            }
            _ => Form(vec![self.single(form)]),
        }
    }

    pub fn scaled(&mut self, form: Form, factor: f64) -> Form {
        form.mapped(|c| c * factor).unwrap_or_else(|| Form::term(factor, self.variable(form)))
    }

    /// Two merged factors as they are multiplied: each is one term, unless their product is multiplied out.
    pub fn factors(&mut self, first: Form, second: Form) -> (Form, Form) {
        let (first, second) = (self.merged(first), self.merged(second));
        if first.as_constant().or(second.as_constant()).is_some() {
            return (first, second);
        } else if first == second {
            let base = self.base(first, 2);
            return (base.clone(), base);
        }
        let (has_single, count) = (first.0.len().min(second.0.len()) == 1, first.0.len() * second.0.len());
        let is_short = if first.is_linear() && second.is_linear() {
            has_single || count <= MOST_EXPANDED
        } else {
            let is_low = |term: &(Monomial, f64)| degree(&term.0) <= HIGHEST_EXPANDED;
            has_single && count <= MOST_EXPANDED && first.0.iter().chain(&second.0).all(is_low)
        };
        if is_short && !self.would_cancel(&first, &second) && self.expanded(&first, &second).is_some() {
            return (first, second);
        }
        (Form(vec![self.single(first)]), Form(vec![self.single(second)]))
    }

    pub fn times(&mut self, first: Form, second: Form) -> Form {
        let (first, second) = self.factors(first, second);
        match (first.as_constant(), second.as_constant()) {
            (Some(factor), _) => self.scaled(second, factor),
            (_, Some(factor)) => self.scaled(first, factor),
            _ => self.expanded(&first, &second).unwrap_or_else(|| {
                let ((first, a), (second, b)) = (&first.0[0], &second.0[0]);
                self.scaled(Form(vec![(self.product(first, second), *a)]), *b)
            }),
        }
    }

    /// Whether the terms of the product would be so much larger than their sum that doubles lose it, as those of
    /// `(x - 1e8) (y - 1e8)` are on a small box. Terms without bounds are left out.
    fn would_cancel(&self, first: &Form, second: &Form) -> bool {
        let sizes = |form: &Form| {
            let range = |(monomial, c): &(Monomial, f64)| {
                monomial.iter().fold(Interval::point(*c), |range, &(j, power)| {
                    range * self.domain.interval(j).whole_power(power)
                })
            };
            let ranges = || form.0.iter().map(range);
            let finite =
                |range: Interval| Some(range.magnitude()).filter(|size| size.is_finite()).unwrap_or_default();
            (ranges().map(finite).sum::<f64>(), finite(ranges().sum()))
        };
        let ((first_terms, first_sum), (second_terms, second_sum)) = (sizes(first), sizes(second));
        f64::EPSILON * first_terms * second_terms > NEGLIGIBLE * (first_sum * second_sum).max(1.0)
    }

    fn expanded(&self, first: &Form, second: &Form) -> Option<Form> {
        let pairs = first.0.iter().flat_map(|a| second.0.iter().map(move |b| (a, b)));
        let terms = pairs.map(|(a, b)| Some((self.product(&a.0, &b.0), exact(Interval::point(a.1) * b.1)?)));
        terms.collect::<Option<_>>().map(Form)
    }

    pub fn product(&self, first: &Monomial, second: &Monomial) -> Monomial {
        let mut product = [&first[..], second].concat();
        product.sort_unstable();
        product.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        self.reduced(product)
    }

    /// A binary is its own square.
    fn reduced(&self, mut monomial: Monomial) -> Monomial {
        monomial.iter_mut().filter(|factor| self.is_binary(factor.0)).for_each(|factor| factor.1 = 1);
        monomial
    }

    /// A merged base as it is raised to a power: one term whose power is not rounded, if the exponent is above 1.
    pub fn base(&mut self, base: Form, exponent: u32) -> Form {
        let base = self.merged(base);
        if exponent <= 1 {
            return base;
        }
        let (monomial, c) = self.single(base);
        let is_exact = exact(Interval::point(c).whole_power(exponent)).is_some();
        let term = Form(vec![(monomial, c)]);
        if is_exact { term } else { Form::variable(self.variable(term)) }
    }

    pub fn whole_power(&mut self, base: Form, exponent: u32) -> Form {
        let base = self.base(base, exponent);
        match exponent {
            0 => Form::constant(1.0),
            1 => base,
            _ => {
                let (monomial, c) = &base.0[0];
                let raised = self.reduced(monomial.iter().map(|&(j, power)| (j, power * exponent)).collect());
                Form(vec![(raised, Interval::point(*c).whole_power(exponent).lo)])
            }
        }
    }
}
