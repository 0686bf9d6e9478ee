//! The checker's opinion of a few steps, for a solver that is unsure of it.

use std::rc::Rc;

use super::model::Model;
use super::node::{Node, Work};
use super::terms;
use crate::model::{Domain, Formulation, Quadratic};
use crate::proof::format::{Step, Term};

pub(crate) struct Examiner(Model);

impl Examiner {
    pub fn new(problem: &Formulation) -> Self {
        Self(Model::new(problem))
    }

    pub fn accepts(&self, domain: &Domain, steps: impl IntoIterator<Item = Step>) -> bool {
        let mut work = self.work(domain);
        steps.into_iter().all(|step| work.apply(step).is_ok())
    }

    /// The same for steps of a node, which has derived these lemmas.
    pub fn accepts_in_node<'a>(
        &self,
        domain: &Domain,
        lemmas: impl Iterator<Item = (u64, &'a Quadratic)>,
        steps: Vec<Step>,
    ) -> bool {
        let mut work = self.work(domain);
        work.node.lemmas = Rc::new(lemmas.map(|(label, lemma)| (label, Rc::new(lemma.clone()))).collect());
        // On a bounded box they seldom save a step, and with a dense tangent they cost more than the search.
        work.uses_fractions = !(0..domain.len()).all(|j| domain.is_bounded(j));
        steps.into_iter().all(|step| work.apply(step).is_ok())
    }

    /// What the checker finds `weight * objective - less - terms` to be at least on a box that is not empty.
    pub fn floor(&self, domain: &Domain, weight: f64, less: &Quadratic, terms: &[(f64, Term)]) -> f64 {
        if terms::check_signs(&self.0, domain, &terms::Lemmas::new(), terms).is_err() {
            return f64::NEG_INFINITY;
        }
        let leads = [(weight, &self.0.problem.objective, 0.0), (-1.0, less, 0.0)];
        let is_bounded = (0..domain.len()).all(|j| domain.is_bounded(j));
        let enough = if is_bounded { f64::MIN } else { f64::INFINITY };
        self.work(domain).floor(&leads[usize::from(weight == 0.0)..], terms, enough)
    }

    fn work(&self, domain: &Domain) -> Work<'_> {
        Work::new(&self.0, Node::on(domain.clone(), false))
    }
}
