//! The best feasible point, shared by all workers.

use std::sync::{Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;

/// Checks a point of the searched problem in the user's model. If it is feasible there, gives its
/// objective, in the searched problem's terms.
pub(crate) type Judge = Box<dyn Fn(&[f64]) -> Option<f64> + Send + Sync>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub value: f64,
    pub point: Vec<f64>,
}

pub(crate) struct Incumbent {
    judge: Judge,
    /// A copy of the best value that is read without the lock.
    value: AtomicCell<f64>,
    best: Mutex<Option<Candidate>>,
}

impl Incumbent {
    pub fn new(judge: Judge) -> Self {
        Self { judge, value: AtomicCell::new(f64::INFINITY), best: Mutex::new(None) }
    }

    /// The best value, or infinity.
    pub fn value(&self) -> f64 {
        self.value.load()
    }

    pub fn best(&self) -> Option<Candidate> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Keeps `point` if it is feasible and the best so far. True means feasible.
    pub fn offer(&self, point: &[f64]) -> bool {
        let Some(value) = (self.judge)(point).filter(|value| value.is_finite()) else { return false };
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if value < self.value() {
            *best = Some(Candidate { value, point: point.to_vec() });
            self.value.store(value);
        }
        true
    }
}
