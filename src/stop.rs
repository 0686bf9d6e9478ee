//! The one signal that every long loop polls.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::outcome::Status;

/// Stops a running solve from any thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// Asks the solve to return its best point and a valid bound at once.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum StopReason {
    TimeLimit,
    NodeLimit,
    MemoryLimit,
    Interrupted,
    /// An internal failure, with its description.
    Failure(String),
}

/// What a thread unwinds with when it may not have the memory that it needs, or has been stopped.
pub(crate) struct Abandoned(pub StopReason);

impl StopReason {
    pub fn panicked(culprit: &str, panic: &(dyn Any + Send)) -> Self {
        if let Some(Abandoned(reason)) = panic.downcast_ref() {
            return reason.clone();
        }
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let message = owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Self::Failure(format!("{culprit} failed: {message}"))
    }

    /// The status of a solve that stopped for this, with the reason that `unproven` carries.
    pub fn into_status(self) -> (Status, Option<String>) {
        match self {
            Self::TimeLimit => (Status::TimeLimit, None),
            Self::NodeLimit => (Status::NodeLimit, None),
            Self::MemoryLimit => (Status::MemoryLimit, None),
            Self::Interrupted => (Status::Interrupted, None),
            Self::Failure(reason) => (Status::Unproven, Some(reason)),
        }
    }
}

/// Fires at the deadline, on cancellation or on request, and keeps the first reason. Clones share it.
#[derive(Clone, Debug, Default)]
pub(crate) struct StopSignal {
    cancel: CancelToken,
    deadline: Option<Instant>,
    reason: Arc<OnceLock<StopReason>>,
    /// That of a signal which fires this one too.
    outer_reason: Option<Arc<OnceLock<StopReason>>>,
    /// Some work was left undone for lack of memory. Detached signals share this too.
    shortage: Arc<AtomicBool>,
}

impl StopSignal {
    pub fn new(cancel: CancelToken, time_limit: Option<Duration>) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { cancel, deadline, reason: Arc::default(), outer_reason: None, shortage: Arc::default() }
    }

    /// A signal with the same deadline and cancellation, which is fired apart from this one.
    pub fn detached(&self) -> Self {
        Self { reason: Arc::default(), ..self.clone() }
    }

    /// As [`detached`](Self::detached), but it also fires when this one does.
    pub fn inner(&self) -> Self {
        Self { outer_reason: Some(Arc::clone(&self.reason)), ..self.detached() }
    }

    pub fn fire(&self, reason: StopReason) {
        self.reason.get_or_init(|| reason);
    }

    pub fn reason(&self) -> Option<&StopReason> {
        if self.cancel.is_cancelled() {
            self.fire(StopReason::Interrupted);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.fire(StopReason::TimeLimit);
        }
        self.reason.get().or_else(|| self.outer_reason.as_ref()?.get())
    }

    pub fn has_fired(&self) -> bool {
        self.reason().is_some()
    }

    pub fn note_shortage(&self) {
        self.shortage.store(true, Ordering::Relaxed);
    }

    pub fn was_short_of_memory(&self) -> bool {
        self.shortage.load(Ordering::Relaxed)
    }

    /// The time left until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}
