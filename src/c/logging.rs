//! The library's log, passed to the caller's function.

use std::ffi::{c_char, c_int, c_void};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};

use super::call::{SB_ERROR_UNSUPPORTED, c_string, call, failure};

/// The levels of the log. A warning, such as for a doubtful line of a file.
pub const SB_LOG_WARNING: c_int = 1;
/// A line of the command's progress log.
pub const SB_LOG_INFO: c_int = 2;

/// Gets a line without its line break. It runs on any thread, one call at a time, and must not call the library.
pub type sb_log_callback = Option<unsafe extern "C" fn(level: c_int, line: *const c_char, data: *mut c_void)>;

struct Listener(sb_log_callback, *mut c_void);

// SAFETY: the header says that the callback gets its data on any thread.
unsafe impl Send for Listener {}

struct Relay(Mutex<Listener>);

static RELAY: Relay = Relay(Mutex::new(Listener(None, std::ptr::null_mut())));

fn listener() -> MutexGuard<'static, Listener> {
    RELAY.0.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Log for Relay {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        let level = if record.level() <= Level::Warn { SB_LOG_WARNING } else { SB_LOG_INFO };
        let (line, listener) = (c_string(&record.args().to_string()), listener());
        if let Listener(Some(callback), data) = *listener {
            // SAFETY: the caller's promise, and the line outlives the call.
            unsafe { callback(level, line.as_ptr(), data) };
        }
    }

    fn flush(&self) {}
}

/// Sets the log callback of the whole process, or removes it with NULL. Without one, the library logs nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_log_callback(callback: sb_log_callback, data: *mut c_void) -> c_int {
    static IS_OURS: LazyLock<bool> = LazyLock::new(|| log::set_logger(&RELAY).is_ok());
    call(|| {
        if !*IS_OURS {
            return Err(failure(SB_ERROR_UNSUPPORTED, "the program has installed a Rust logger of its own"));
        }
        let mut listener = listener();
        *listener = Listener(callback, data);
        log::set_max_level(if callback.is_some() { LevelFilter::Info } else { LevelFilter::Off });
        Ok(())
    })
}
