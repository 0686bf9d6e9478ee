//! The checker's opinion of a few steps, for a solver that is unsure of it.

use super::model::Model;
use super::node::{Node, Work};
use crate::model::{Domain, Problem};
use crate::proof::format::Step;

pub(crate) struct Examiner(Model);

impl Examiner {
    pub fn new(problem: &Problem) -> Self {
        Self(Model::new(problem))
    }

    pub fn accepts(&self, domain: &Domain, steps: impl IntoIterator<Item = Step>) -> bool {
        let mut work = Work::new(&self.0, Node::on(domain.clone()));
        steps.into_iter().all(|step| work.apply(step).is_ok())
    }
}
