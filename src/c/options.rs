//! All that a model keeps for its solves.

use std::collections::BTreeMap;
use std::ffi::{OsString, c_char, c_int};

use super::arguments::{sparse, system_text, text};
use super::call::{Fallible, call, invalid};
use super::model::sb_model;
use super::solving::Callbacks;
use crate::Options;
use crate::options::{Form, Setting, kinds};

/// The one option that is for programs alone, and so is not in the table.
const POINTS: &str = "points";

#[derive(Clone, Default)]
pub(super) struct Settings {
    /// By the option's name in the table.
    texts: BTreeMap<&'static str, OsString>,
    start: Vec<(usize, f64)>,
    priorities: Vec<(usize, f64)>,
    pub callbacks: Callbacks,
}

fn apply(options: &mut Options, name: &str, text: &OsString) -> Fallible {
    let done = match (Setting::named(name), kinds::whole(text)) {
        (Some(setting), _) => setting.set(options, text),
        (None, Ok(count @ 1..)) => {
            options.points = count;
            Ok(())
        }
        (None, _) => Err("expected a whole number, at least 1".to_owned()),
    };
    done.map_err(|cause| invalid(format!("option `{name}`: {cause}")))
}

impl Settings {
    /// With a cancel token of their own.
    pub fn options(&self) -> Fallible<Options> {
        let mut options =
            Options { start: self.start.clone(), priorities: self.priorities.clone(), ..Options::default() };
        self.texts.iter().try_for_each(|(name, text)| apply(&mut options, name, text))?;
        Ok(options)
    }

    fn set(&mut self, name: &str, text: Option<OsString>) -> Fallible {
        let known = Setting::named(name).map(|setting| setting.name).or((name == POINTS).then_some(POINTS));
        let name = known.ok_or_else(|| invalid(format!("`{name}` is not an option")))?;
        if let Some(text) = text {
            apply(&mut Options::default(), name, &text)?;
            self.texts.insert(name, text);
        } else {
            self.texts.remove(name);
        }
        Ok(())
    }
}

/// Sets an option by the name of the command's flag, with - or _ inside: "time-limit", "gap", "threads", "proof" and so
/// on. A switch takes "1" or "0". "points" is how many good and distinct points to look for. With `value` NULL, the
/// option gets its default back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_option(
    model: *mut sb_model,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let value = (!value.is_null()).then(|| system_text(value, "value")).transpose()?;
        sb_model::edit(model)?.settings.set(text(name, "name")?, value)
    })
}

/// As sb_set_option, for a number or a switch.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_option_number(
    model: *mut sb_model,
    name: *const c_char,
    value: f64,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let (mut model, name) = unsafe { (sb_model::edit(model)?, text(name, "name")?) };
        if Setting::named(name).is_some_and(|setting| matches!(setting.form(), Form::File(_))) {
            return Err(invalid(format!("option `{name}`: expected a file's name")));
        }
        model.settings.set(name, Some(value.to_string().into()))
    })
}

/// Replaces the starting point with the values of `count` variables. It may be partial or infeasible.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_start(
    model: *mut sb_model,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        model.settings.start = sparse(count, indices, values, model.variable_count())?;
        Ok(())
    })
}

/// Replaces the branching priorities. Variables with a higher one are split first, and those left out have 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_priorities(
    model: *mut sb_model,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        model.settings.priorities = sparse(count, indices, values, model.variable_count())?;
        Ok(())
    })
}
