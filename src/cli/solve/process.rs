//! The end of the process.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io::Write;

// SAFETY: this is the C library's declaration, and the call has no precondition.
unsafe extern "C" {
    safe fn _exit(status: c_int) -> !;
}

/// Ends the process without running the C++ destructors, which a worker inside HiGHS may still need.
pub(super) fn exit(code: u8) -> ! {
    let _ = std::io::stdout().flush();
    _exit(code.into())
}
