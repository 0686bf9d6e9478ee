//! What the tests of all modules build formulations with.

use super::{Formulation, Problem};

impl Formulation {
    pub fn add_integer(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> usize {
        let index = self.add_variable(name, lower, upper);
        self.variables[index].integer = true;
        index
    }

    pub fn minimized(&self) -> Self {
        self.clone().into_minimized()
    }
}

impl Problem {
    /// The minimised formulation of a plain model, without any slack.
    pub(crate) fn minimized(&self) -> Formulation {
        assert!(self.is_plain());
        self.quadratic_part().into_minimized()
    }
}
