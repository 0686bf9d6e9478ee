//! A polynomial in binaries, written in their signs s = 1 - 2x.
//!
//! A product of signs is the sign of a parity. Where the polynomial does not change when all binaries are
//! flipped, this form may have far fewer terms, and so far less that a relaxation can gain from.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::form::{Form, exact};
use crate::model::Interval;
use crate::proof::format::Monomial;

/// A monomial of this degree has 64 terms in the signs.
const HIGHEST_DEGREE: usize = 6;

/// The coefficient of each product of signs. `None` if one would be rounded.
fn in_signs(terms: &[&(Monomial, f64)]) -> Option<BTreeMap<Vec<usize>, f64>> {
    let mut sums = BTreeMap::<Vec<usize>, Interval>::new();
    for (monomial, c) in terms {
        for subset in 0..1_u32 << monomial.len() {
            let members = (0..monomial.len()).filter(|k| subset >> k & 1 == 1).map(|k| monomial[k].0);
            let sign = if subset.count_ones() % 2 == 0 { 1.0 } else { -1.0 };
            *sums.entry(members.collect()).or_default() +=
                Interval::point(sign * c) / f64::from(1 << monomial.len());
        }
    }
    sums.into_iter()
        .filter(|sum| sum.1 != Interval::ZERO)
        .map(|(set, sum)| Some((set, exact(sum)?)))
        .collect()
}

impl Builder<'_> {
    /// The same merged form. Its part in binaries is in parities, if that halves the terms beyond the quadratic.
    pub fn with_parities(&mut self, form: Form) -> Form {
        let is_taken = |term: &&(Monomial, f64)| {
            term.0.len() <= HIGHEST_DEGREE && term.0.iter().all(|&(j, power)| power == 1 && self.is_binary(j))
        };
        let (taken, rest): (Vec<_>, Vec<_>) = form.0.iter().partition(is_taken);
        let high = taken.iter().filter(|term| term.0.len() > 2).count();
        let is_sparser =
            |signs: &BTreeMap<Vec<usize>, f64>| 2 * signs.keys().filter(|set| set.len() > 2).count() <= high;
        let Some(signs) = (high > 0).then(|| in_signs(&taken)).flatten().filter(is_sparser) else {
            return form;
        };
        let mut sum = Form(rest.into_iter().cloned().collect());
        for (set, c) in signs {
            let product = self.sign_product(&set);
            sum = sum + self.scaled(product, c);
        }
        self.merged(sum)
    }

    /// The product of the binaries' signs, as a quadratic.
    fn sign_product(&mut self, set: &[usize]) -> Form {
        let (first, second) = set.split_at(set.len() / 2);
        let [first, second] = [first, second].map(|half| match half {
            [] => Form::constant(1.0),
            _ => Form::constant(1.0) + Form::term(-2.0, self.parity(half)),
        });
        self.times(first, second)
    }

    /// The binary that is 1 where an odd number of these are.
    fn parity(&mut self, set: &[usize]) -> usize {
        if let &[j] = set {
            return j;
        }
        let twice = Form::constant(1.0) - self.sign_product(set);
        let parity = self.scaled(twice, 0.5);
        let j = self.variable(parity);
        self.make_binary(j);
        j
    }
}
