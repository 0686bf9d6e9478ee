//! A monomial of any degree as the product of two variables.

use super::builder::{Builder, Key};
use super::form::{Form, Monomial, degree};

impl Builder {
    /// Merged, and with no degree above 2.
    pub fn flattened(&mut self, form: Form) -> Form {
        let mut form = self.merged(form);
        let mut high: Vec<usize> = (0..form.0.len()).filter(|&k| degree(&form.0[k].0) > 2).collect();
        if high.is_empty() {
            return form;
        }
        // The factors of low degrees are there for the higher ones to share.
        high.sort_by_key(|&k| degree(&form.0[k].0));
        for k in high {
            let [i, j] = self.halves(&form.0[k].0).map(|half| self.variable_of(half));
            form.0[k].0 = if i == j { vec![(j, 2)] } else { vec![(i.min(j), 1), (i.max(j), 1)] };
        }
        self.merged(form)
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
        let cost = |half: &Monomial| {
            let is_known = self.known.contains_key(&Key::Value(vec![(half.clone(), 1_f64.to_bits())]));
            if is_known { 0 } else { degree(half) - 1 }
        };
        let merit = |[a, b]: &[Monomial; 2]| (cost(a) + cost(b), a.len().abs_diff(b.len()));
        cuts.chain(inner).min_by_key(merit).unwrap_or_default()
    }
}
