//! What every call goes through: its code, its message, and the end of any panic.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::environment;
use crate::SolveError;
use crate::stop::StopReason;

/// Success. A solve that finds no point, or ends at a limit, is a success with that status.
pub const SB_OK: c_int = 0;
/// A null pointer, a bad index, count or option, a NaN, or a model that makes no sense.
pub const SB_ERROR_ARGUMENT: c_int = 1;
/// A file cannot be read, understood or written.
pub const SB_ERROR_FILE: c_int = 2;
/// The options, the format or the function cannot take this model or row.
pub const SB_ERROR_UNSUPPORTED: c_int = 3;
/// What was asked for does not exist, such as duals where there is no point.
pub const SB_ERROR_UNAVAILABLE: c_int = 4;
/// The proof does not hold.
pub const SB_ERROR_REJECTED: c_int = 5;
/// Another call is using the model: on another thread, or the solve that runs this callback.
pub const SB_ERROR_BUSY: c_int = 6;
/// A bug in Saddlebound. Free the model, and please report the message.
pub const SB_ERROR_INTERNAL: c_int = 7;

#[derive(Clone)]
pub(super) struct Failure {
    code: c_int,
    message: String,
}

pub(super) type Fallible<T = ()> = Result<T, Failure>;

pub(super) fn failure(code: c_int, message: impl ToString) -> Failure {
    Failure { code, message: message.to_string() }
}

pub(super) fn invalid(message: impl ToString) -> Failure {
    failure(SB_ERROR_ARGUMENT, message)
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        let code = match error {
            SolveError::InvalidModel(_) | SolveError::InvalidOption(_) => SB_ERROR_ARGUMENT,
            SolveError::Unsupported(_) => SB_ERROR_UNSUPPORTED,
            SolveError::File(_) => SB_ERROR_FILE,
        };
        failure(code, error)
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

pub(super) fn caught<T>(work: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let (status, reason) = StopReason::panicked("the call", &*panic).into_status();
        Err(failure(SB_ERROR_INTERNAL, reason.unwrap_or_else(|| status.to_string())))
    })
}

/// The body of an exported function.
pub(super) fn call(work: impl FnOnce() -> Fallible) -> c_int {
    let Err(Failure { code, message }) = environment::in_default(|| caught(work)) else { return SB_OK };
    // A destructor may call after the thread's storage is gone.
    let _ = MESSAGE.try_with(|kept| kept.replace(c_string(&message)));
    code
}

/// The library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn sb_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Why the last call that failed on this thread did so, or "". It lasts until another one fails there.
#[unsafe(no_mangle)]
pub extern "C" fn sb_last_error() -> *const c_char {
    MESSAGE.try_with(|kept| kept.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_a_message() {
        assert_eq!(call(|| panic!("out of\0order")), SB_ERROR_INTERNAL);
        // SAFETY: no call fails while it is read.
        let message = unsafe { CStr::from_ptr(sb_last_error()) };
        assert_eq!(message.to_str(), Ok("the call failed: out of\u{fffd}order"));
    }
}
