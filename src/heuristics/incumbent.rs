//! The best feasible point, shared by all workers.

use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;

/// Checks a point of the searched problem in the user's model. If it is feasible there, gives its
/// objective, in the searched problem's terms. It must have no other effect, as workers call it in any order.
pub(crate) type Judge = Box<dyn Fn(&[f64]) -> Option<f64> + Send + Sync>;

type Listener = Box<dyn Fn(&Candidate) + Send + Sync>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub value: f64,
    pub point: Vec<f64>,
}

pub(crate) struct Incumbent {
    judge: Arc<Judge>,
    listener: Option<Listener>,
    /// A copy of the best value that is read without the lock.
    value: AtomicCell<f64>,
    best: Mutex<Option<Candidate>>,
}

impl Incumbent {
    pub fn new(judge: Judge) -> Self {
        Self::judged_by(Arc::new(judge))
    }

    fn judged_by(judge: Arc<Judge>) -> Self {
        Self { judge, listener: None, value: AtomicCell::new(f64::INFINITY), best: Mutex::new(None) }
    }

    /// `listener` sees each point that becomes the best.
    pub fn telling(self, listener: impl Fn(&Candidate) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// One with the same judge, but no point and no listener.
    pub fn fork(&self) -> Self {
        Self::judged_by(Arc::clone(&self.judge))
    }

    /// Leaves this and a fork of it with the better of their points.
    pub fn exchange(&self, other: &Self) {
        let (better, worse) = if self.value() < other.value() { (self, other) } else { (other, self) };
        if better.value() < worse.value() {
            better.best().into_iter().for_each(|best| worse.keep(best.value, &best.point));
        }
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
        self.keep(value, point);
        true
    }

    fn keep(&self, value: f64, point: &[f64]) {
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if value < self.value() {
            let best = best.insert(Candidate { value, point: point.to_vec() });
            self.listener.iter().for_each(|listener| listener(best));
            self.value.store(value);
        }
    }
}
