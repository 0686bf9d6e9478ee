//! Each better point of the whole problem, kept from the worker that finds it until the caller takes it.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::heuristics::Candidate;

/// It keeps nothing until it is opened.
#[derive(Default)]
pub(in crate::solve) struct Journal(OnceLock<Mutex<Entries>>);

struct Entries {
    least: f64,
    unread: Vec<Candidate>,
}

impl Journal {
    pub fn open(&self) {
        self.0.get_or_init(|| Mutex::new(Entries { least: f64::INFINITY, unread: Vec::new() }));
    }

    pub fn is_open(&self) -> bool {
        self.0.get().is_some()
    }

    fn entries(&self) -> Option<MutexGuard<'_, Entries>> {
        self.0.get().map(|entries| entries.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Keeps a feasible point if it is the best so far.
    pub fn note(&self, value: f64, point: &[f64]) {
        if let Some(mut entries) = self.entries().filter(|entries| value.is_finite() && value < entries.least)
        {
            entries.least = value;
            entries.unread.push(Candidate { value, point: point.to_vec() });
        }
    }

    pub fn least(&self) -> f64 {
        self.entries().map_or(f64::INFINITY, |entries| entries.least)
    }

    pub fn take(&self) -> Vec<Candidate> {
        self.entries().map_or_else(Vec::new, |mut entries| std::mem::take(&mut entries.unread))
    }
}
