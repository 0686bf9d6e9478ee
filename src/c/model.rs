//! A model's life, its files, and what can be asked of it.

use std::ffi::{CString, c_char, c_int};
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult};

use super::arguments::{create, destroy, give, index_below, null, system_text};
use super::building::type_of;
use super::call::{
    Fallible, SB_ERROR_BUSY, SB_ERROR_FILE, SB_ERROR_INTERNAL, SB_ERROR_UNSUPPORTED, c_string, call, failure,
    invalid,
};
use super::options::Settings;
use crate::Problem;
use crate::model::Member;

/// A problem with its options and callbacks. Its constraints of every kind are its rows, numbered from 0 in the order
/// in which they were added. Of a file's, the linear and quadratic ones come first.
pub struct sb_model {
    /// Nobody waits for this lock. It turns a change during a solve into an error.
    contents: RwLock<Contents>,
    pub(super) is_cancelled: AtomicBool,
}

#[derive(Clone, Default)]
pub(super) struct Contents {
    pub problem: Problem,
    pub settings: Settings,
    /// The file that it was read from, which no output may replace.
    pub file: Option<PathBuf>,
    /// In the caller's order.
    pub rows: Vec<Entry>,
    variable_names: Vec<CString>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub member: Member,
    /// The problem may have moved a constant of such a row to its sides.
    pub is_from_tokens: bool,
    name: CString,
}

impl Contents {
    pub fn variable_count(&self) -> usize {
        self.problem.variables().len()
    }

    /// Refuses to grow beyond what an `int` can count.
    pub fn has_room(&self, more: usize) -> Fallible {
        let most = self.variable_count().max(self.rows.len()) + more;
        c_int::try_from(most).map(drop).map_err(|_| failure(SB_ERROR_UNSUPPORTED, "the model is too large"))
    }

    /// Makes a change, and lists the variables and rows that it adds.
    pub fn extend(&mut self, is_from_tokens: bool, change: impl FnOnce(&mut Problem)) {
        let counts = |problem: &Problem| (problem.rows.len(), problem.constructs.constraints.len());
        let before = counts(&self.problem);
        change(&mut self.problem);
        let (problem, after) = (&self.problem, counts(&self.problem));
        let members = (before.0..after.0).map(Member::Row).chain((before.1..after.1).map(Member::Constraint));
        let name = |member| c_string(problem.name_of(member).unwrap_or_default());
        self.rows.extend(members.map(|member| Entry { member, is_from_tokens, name: name(member) }));
        let new = &problem.variables()[self.variable_names.len()..];
        self.variable_names.extend(new.iter().map(|variable| c_string(&variable.name)));
    }
}

fn locked<Guard>(attempt: TryLockResult<Guard>) -> Fallible<Guard> {
    attempt.map_err(|error| match error {
        TryLockError::WouldBlock => failure(SB_ERROR_BUSY, "another call is using the model"),
        TryLockError::Poisoned(_) => {
            failure(SB_ERROR_INTERNAL, "an earlier failure left the model half changed")
        }
    })
}

impl sb_model {
    fn of(contents: Contents) -> Self {
        Self { contents: RwLock::new(contents), is_cancelled: AtomicBool::new(false) }
    }

    pub(super) unsafe fn at<'a>(model: *const Self) -> Fallible<&'a Self> {
        // SAFETY: the caller's promise.
        unsafe { model.as_ref() }.ok_or_else(|| null("model"))
    }

    pub(super) unsafe fn view<'a>(model: *const Self) -> Fallible<RwLockReadGuard<'a, Contents>> {
        // SAFETY: the caller's promise.
        locked(unsafe { Self::at(model) }?.contents.try_read())
    }

    pub(super) unsafe fn edit<'a>(model: *mut Self) -> Fallible<RwLockWriteGuard<'a, Contents>> {
        // SAFETY: the caller's promise.
        locked(unsafe { Self::at(model) }?.contents.try_write())
    }
}

/// Makes a model with no variables, no rows, the objective 0 and the default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_model_new(model: *mut *mut sb_model) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe { create(model, "model", || Ok(sb_model::of(Contents::default()))) })
}

/// Makes a model from an LP, MPS, QPLIB, .nl or BoxQP file, which may be packed with gzip, bzip2 or xz.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_model_read(path: *const c_char, model: *mut *mut sb_model) -> c_int {
    let read = |path: PathBuf| {
        let read = Problem::read(&path).map_err(|error| failure(SB_ERROR_FILE, error))?;
        let mut contents = Contents { file: std::path::absolute(path).ok(), ..Contents::default() };
        contents.extend(false, |problem| *problem = read);
        contents.has_room(0).map(|()| sb_model::of(contents))
    };
    // SAFETY: the caller's promise.
    call(|| unsafe { create(model, "model", || read(system_text(path, "path")?.into())) })
}

/// Makes a model of its own with the same problem, options and callbacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_model_copy(model: *const sb_model, copy: *mut *mut sb_model) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe { create(copy, "copy", || Ok(sb_model::of(sb_model::view(model)?.clone()))) })
}

/// Writes an .lp, .mps, .qplib or .nl file, as the extension says, packed if .gz, .bz2 or .xz follows it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_model_write(model: *const sb_model, path: *const c_char) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let (model, path) = unsafe { (sb_model::view(model)?, PathBuf::from(system_text(path, "path")?)) };
        model.problem.validate().map_err(invalid)?;
        model.problem.write(&path).map_err(|cause| {
            let code =
                if cause.kind() == ErrorKind::InvalidInput { SB_ERROR_UNSUPPORTED } else { SB_ERROR_FILE };
            failure(code, format!("cannot write {}: {cause}", path.display()))
        })
    })
}

/// Frees a model that no call is using. NULL is allowed. Its results and conflicts outlive it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_model_free(model: *mut sb_model) {
    // SAFETY: the caller's promise.
    unsafe { destroy(model) }
}

/// The numbers of variables and of rows, which are also the next indices. Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_size(
    model: *const sb_model,
    variables: *mut c_int,
    rows: *mut c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let model = sb_model::view(model)?;
        give(variables, model.variable_count() as c_int);
        give(rows, model.rows.len() as c_int);
        Ok(())
    })
}

/// A variable's bounds, type and name. Any output may be NULL. The name lasts as long as the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_variable(
    model: *const sb_model,
    variable: c_int,
    lower: *mut f64,
    upper: *mut f64,
    r#type: *mut c_int,
    name: *mut *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let model = sb_model::view(model)?;
        let j = index_below(variable, model.variable_count(), "variable")?;
        give(lower, model.problem.variables()[j].lower);
        give(upper, model.problem.variables()[j].upper);
        give(r#type, type_of(&model.problem, j));
        give(name, model.variable_names[j].as_ptr());
        Ok(())
    })
}

/// A row's name, which lasts as long as the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_row_name(
    model: *const sb_model,
    row: c_int,
    name: *mut *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let model = sb_model::view(model)?;
        give(name, model.rows[index_below(row, model.rows.len(), "row")?].name.as_ptr());
        Ok(())
    })
}
