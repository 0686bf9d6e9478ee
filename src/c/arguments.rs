//! From a caller's pointers and numbers to checked values. `what` is the argument's name in the header.

use std::ffi::{CStr, OsString, c_char, c_int};
use std::{ptr, slice};

use super::call::{Failure, Fallible, invalid};

pub(super) fn null(what: &str) -> Failure {
    invalid(format!("`{what}` is null"))
}

pub(super) fn length(count: c_int, what: &str) -> Fallible<usize> {
    usize::try_from(count).map_err(|_| invalid(format!("the length of `{what}` is {count}")))
}

/// `None` for a null pointer.
pub(super) unsafe fn optional_array<'a, T>(first: *const T, length: usize) -> Option<&'a [T]> {
    // SAFETY: the caller's promise.
    (!first.is_null()).then(|| unsafe { slice::from_raw_parts(first, length) })
}

/// An empty one may be null.
pub(super) unsafe fn array<'a, T>(first: *const T, count: c_int, what: &str) -> Fallible<&'a [T]> {
    match length(count, what)? {
        0 => Ok(&[]),
        // SAFETY: the caller's promise.
        length => unsafe { optional_array(first, length) }.ok_or_else(|| null(what)),
    }
}

pub(super) unsafe fn text<'a>(start: *const c_char, what: &str) -> Fallible<&'a str> {
    if start.is_null() {
        return Err(null(what));
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(start) }.to_str().map_err(|_| invalid(format!("`{what}` is not UTF-8")))
}

/// As [`text`], but any bytes where a path may hold them.
pub(super) unsafe fn system_text(start: *const c_char, what: &str) -> Fallible<OsString> {
    #[cfg(unix)]
    if !start.is_null() {
        // SAFETY: the caller's promise.
        let bytes = unsafe { CStr::from_ptr(start) }.to_bytes();
        return Ok(std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec()));
    }
    // SAFETY: the caller's promise.
    unsafe { text(start, what) }.map(OsString::from)
}

/// A null or empty name becomes `prefix` and `index`.
pub(super) unsafe fn name_or(name: *const c_char, prefix: char, index: usize) -> Fallible<String> {
    // SAFETY: the caller's promise.
    let given = if name.is_null() { "" } else { unsafe { text(name, "name") }? };
    Ok(if given.is_empty() { format!("{prefix}{index}") } else { given.to_owned() })
}

/// `kind` is "variable" or "row".
pub(super) fn index_below(index: c_int, count: usize, kind: &str) -> Fallible<usize> {
    let found = usize::try_from(index).ok().filter(|&index| index < count);
    found.ok_or_else(|| invalid(format!("there is no {kind} {index}: the model has {count}")))
}

pub(super) fn finite(value: f64, what: &str) -> Fallible<f64> {
    if value.is_finite() { Ok(value) } else { Err(invalid(format!("`{what}` holds {value}"))) }
}

pub(super) fn range(lower: f64, upper: f64) -> Fallible {
    let odd = [(lower, "lower"), (upper, "upper")].into_iter().find(|side| side.0.is_nan());
    odd.map_or(Ok(()), |(_, what)| Err(invalid(format!("`{what}` holds NaN"))))
}

/// Pairs of an existing variable and a finite number.
pub(super) fn pairs(indices: &[c_int], values: &[f64], variables: usize) -> Fallible<Vec<(usize, f64)>> {
    let pair = |(&j, &value)| Ok((index_below(j, variables, "variable")?, finite(value, "values")?));
    indices.iter().zip(values).map(pair).collect()
}

/// [`pairs`] from the caller's arrays.
pub(super) unsafe fn sparse(
    count: c_int,
    indices: *const c_int,
    values: *const f64,
    variables: usize,
) -> Fallible<Vec<(usize, f64)>> {
    // SAFETY: the caller's promise.
    unsafe { pairs(array(indices, count, "indices")?, array(values, count, "values")?, variables) }
}

/// Writes an output, unless the caller does not want it.
pub(super) unsafe fn give<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write(value) };
    }
}

/// Hands the caller what `make` returns, as a `T` that it starts with, or null if that fails.
pub(super) unsafe fn create<T, Whole>(
    place: *mut *mut T,
    what: &str,
    make: impl FnOnce() -> Fallible<Whole>,
) -> Fallible {
    if place.is_null() {
        return Err(null(what));
    }
    // SAFETY: the caller's promise.
    unsafe {
        place.write(ptr::null_mut());
        place.write(Box::into_raw(Box::new(make()?)).cast());
    }
    Ok(())
}

/// Undoes [`create`].
pub(super) unsafe fn destroy<Whole>(made: *mut Whole) {
    if !made.is_null() {
        // SAFETY: the caller's promise, and `create` has made it.
        drop(unsafe { Box::from_raw(made) });
    }
}
