//! The box that propagation leaves when an integer is held to a part of its interval.

use crate::analysis::propagate::{Empty, Propagator, Shrinkable, Source};
use crate::model::{Domain, Interval};
use crate::presolve::editor::{Editor, inner_limits};
use crate::proof::format::{Limit, Terms};

pub(super) struct Case {
    pub domain: Domain,
    pub is_empty: bool,
    /// The variables in which it differs from the problem's box, with repeats.
    pub changed: Vec<usize>,
    /// Only for a proof.
    pub steps: Vec<(Terms, Option<Limit>)>,
    /// The terms that all its propagations have visited.
    pub work: usize,
}

struct Target<'a, 'b> {
    case: &'a mut Case,
    editor: &'a Editor<'b>,
}

impl Case {
    pub fn new(domain: &Domain) -> Self {
        Self { domain: domain.clone(), is_empty: false, changed: Vec::new(), steps: Vec::new(), work: 0 }
    }

    pub fn assume(&mut self, editor: &Editor, propagator: &Propagator, variable: usize, part: Interval) {
        (self.domain.lower[variable], self.domain.upper[variable]) = (part.lo, part.hi);
        self.changed.push(variable);
        let outcome =
            propagator.run_from([variable], &mut Target { case: self, editor }, f64::INFINITY, editor.stop);
        self.is_empty = outcome.is_err();
        if let (Err(Empty { source, variable }), true) = (outcome, editor.is_recorded()) {
            let limit = variable.map(|variable| Limit { variable, is_upper: false, value: f64::INFINITY });
            self.steps.push((editor.terms_of(source), limit));
        }
    }

    /// Becomes `domain` again, which differs from it only in its own changes and in `others`.
    pub fn reset(&mut self, domain: &Domain, others: &[usize]) {
        for j in self.changed.drain(..).chain(others.iter().copied()) {
            (self.domain.lower[j], self.domain.upper[j]) = (domain.lower[j], domain.upper[j]);
        }
        self.steps.clear();
    }
}

impl Shrinkable for Target<'_, '_> {
    fn domain(&self) -> &Domain {
        &self.case.domain
    }

    fn is_recorded(&self) -> bool {
        self.editor.is_recorded()
    }

    fn note_visit(&mut self, terms: usize) {
        self.case.work += terms + 4;
    }

    fn shrink(&mut self, variable: usize, range: Interval, source: Source) {
        let Case { domain, changed, steps, .. } = &mut *self.case;
        changed.push(variable);
        for limit in
            inner_limits(variable, domain.interval(variable), self.editor.checkable(variable, range, source))
        {
            *if limit.is_upper { &mut domain.upper[variable] } else { &mut domain.lower[variable] } =
                limit.value;
            if self.editor.is_recorded() {
                steps.push((self.editor.terms_of(source), Some(limit)));
            }
        }
    }
}
