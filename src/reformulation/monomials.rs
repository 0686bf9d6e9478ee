//! A monomial of any degree as the product of two variables.

use super::builder::{Builder, Key};
use super::form::{Form, degree};
use crate::proof::format::Monomial;

impl Builder<'_> {
    /// Merged, and with no degree above 2.
    pub fn flattened(&mut self, form: Form) -> Form {
        let form = self.merged(form);
        let form = self.with_curves(form);
        if form.0.iter().all(|term| degree(&term.0) <= 2) {
            return form;
        }
        let mut form = self.with_parities(form);
        let mut high: Vec<usize> = (0..form.0.len()).filter(|&k| degree(&form.0[k].0) > 2).collect();
        // The factors of low degrees are there for the higher ones to share.
        high.sort_by_key(|&k| degree(&form.0[k].0));
        for k in high {
            let [i, j] = self.halves(&form.0[k].0).map(|half| self.variable_of(half));
            form.0[k].0 = if i == j { vec![(j, 2)] } else { vec![(i.min(j), 1), (i.max(j), 1)] };
        }
        // A square that has a variable becomes that, so that propagation sees `u^2 - u` in `x^4 - x^2`.
        for (monomial, _) in &mut form.0 {
            if let Some(j) = self.known_variable(monomial).filter(|_| monomial.len() == 1) {
                *monomial = vec![(j, 1)];
            }
        }
        self.merged(form)
    }

    fn known_variable(&self, monomial: &Monomial) -> Option<usize> {
        self.known.get(&Key::Value(vec![(monomial.clone(), 1_f64.to_bits())])).copied()
    }

    fn variable_of(&mut self, monomial: Monomial) -> usize {
        if degree(&monomial) == 1 {
            return monomial[0].0;
        }
        let form = Form(vec![(monomial, 1.0)]);
        self.shared(Key::Value(form.key()), |builder| builder.variable(form))
    }

    /// A square stays a square, and the powers of one variable stay together. Otherwise the halves are those
    /// that need the fewest new variables, and then the most even ones.
    fn halves(&self, monomial: &Monomial) -> [Monomial; 2] {
        match monomial[..] {
            // The sign of an odd power would be lost on the way.
            [(j, power)] if power % 4 == 2 && self.domain.lower[j] < 0.0 && self.domain.upper[j] > 0.0 => {
                return [vec![(j, power - 2)], vec![(j, 2)]];
            }
            [(j, power)] if power % 2 == 1 => return [vec![(j, power - 1)], vec![(j, 1)]],
            _ => {}
        }
        if monomial.iter().all(|factor| factor.1 % 2 == 0) {
            let root: Monomial = monomial.iter().map(|&(j, power)| (j, power / 2)).collect();
            return [root.clone(), root];
        }
        let cuts = (1..monomial.len()).rev().map(|k| [monomial[..k].to_vec(), monomial[k..].to_vec()]);
        let inner = (1..monomial.len() - 1)
            .map(|k| [[&monomial[..k], &monomial[k + 1..]].concat(), vec![monomial[k]]]);
        let cost = |half: &Monomial| if self.known_variable(half).is_some() { 0 } else { degree(half) - 1 };
        let merit = |[a, b]: &[Monomial; 2]| (cost(a) + cost(b), a.len().abs_diff(b.len()));
        cuts.chain(inner).min_by_key(merit).unwrap_or_default()
    }
}
