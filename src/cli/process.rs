//! The process's signals, and its end.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io::Write;
use std::sync::OnceLock;

use crate::stop::CancelToken;

#[cfg(unix)]
const STOP_SIGNALS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
#[cfg(not(unix))]
const STOP_SIGNALS: [c_int; 2] = [libc::SIGINT, libc::SIGTERM];

static CANCEL: OnceLock<CancelToken> = OnceLock::new();

extern "C" fn cancel(_signal: c_int) {
    if let Some(token) = CANCEL.get() {
        token.cancel();
    }
}

/// Makes Ctrl-C, SIGTERM and SIGHUP cancel the returned token. A signal that the process was started to
/// ignore stays ignored: that is how `nohup`, and a shell's `&`, protect a run.
pub(super) fn cancel_on_signal() -> CancelToken {
    let token = CANCEL.get_or_init(CancelToken::default).clone();
    for signal in STOP_SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
        // SAFETY: the handler only loads and stores atomics, which is allowed at any moment.
        unsafe { libc::signal(signal, cancel as extern "C" fn(c_int) as libc::sighandler_t) };
    }
    token
}

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_signal: c_int) -> bool {
    false
}

/// Makes a write past the limit on file size fail, where it would end the process and lose the result.
pub(super) fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Ends the process without running the C++ destructors, which a worker inside HiGHS may still need.
pub(super) fn exit(code: u8) -> ! {
    let _ = std::io::stdout().flush();
    // SAFETY: the call has no precondition.
    unsafe { libc::_exit(code.into()) }
}
