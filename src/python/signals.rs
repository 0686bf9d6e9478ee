//! Python runs its signal handlers only when asked, so work without the GIL has to ask now and then.

use pyo3::prelude::*;

use crate::CancelToken;

/// Cancels a run at the first exception, and keeps that.
pub(super) struct Interruption {
    cancel: CancelToken,
    pub raised: Option<PyErr>,
}

impl Interruption {
    pub fn of(cancel: &CancelToken) -> Self {
        Self { cancel: cancel.clone(), raised: None }
    }

    /// Runs the signal handlers, and then `wants_to_stop`, with the GIL.
    pub fn poll(&mut self, wants_to_stop: impl FnOnce(Python<'_>) -> PyResult<bool>) {
        if self.cancel.is_cancelled() {
            return;
        }
        let asked = Python::try_attach(|python| python.check_signals().and_then(|()| wants_to_stop(python)));
        // An interpreter that is shutting down cannot be entered, and wants no answer.
        match asked.unwrap_or(Ok(true)) {
            Ok(false) => return,
            Ok(true) => {}
            Err(error) => self.raised = Some(error),
        }
        self.cancel.cancel();
    }
}
