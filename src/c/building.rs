//! Variables, rows and the objective. Each function checks all its arguments before it changes anything.

use std::ffi::{c_char, c_int};
use std::ptr;

use super::arguments::{
    array, finite, index_below, length, name_or, null, optional_array, pairs, range, sparse,
};
use super::call::{Fallible, SB_ERROR_UNSUPPORTED, call, failure, invalid};
use super::expression::{expression, sb_token};
use super::model::{Contents, Entry, sb_model};
use crate::model::{Member, Rule};
use crate::{Problem, Quadratic, Sense, SosKind};

/// The types of a variable. A binary is an integer from 0 to 1.
pub const SB_CONTINUOUS: c_int = 0;
pub const SB_INTEGER: c_int = 1;
/// Zero, or between its bounds.
pub const SB_SEMICONTINUOUS: c_int = 2;
/// Zero, or an integer between its bounds.
pub const SB_SEMIINTEGER: c_int = 3;

/// The senses of an objective.
pub const SB_MINIMIZE: c_int = 1;
pub const SB_MAXIMIZE: c_int = -1;

pub(super) fn type_of(problem: &Problem, j: usize) -> c_int {
    match (problem.is_semicontinuous(j), problem.variables()[j].integer) {
        (false, false) => SB_CONTINUOUS,
        (false, true) => SB_INTEGER,
        (true, false) => SB_SEMICONTINUOUS,
        (true, true) => SB_SEMIINTEGER,
    }
}

fn sense_of(sense: c_int) -> Fallible<Sense> {
    match sense {
        SB_MINIMIZE => Ok(Sense::Minimize),
        SB_MAXIMIZE => Ok(Sense::Maximize),
        _ => Err(invalid(format!("`sense` is {sense}, and neither SB_MINIMIZE nor SB_MAXIMIZE"))),
    }
}

pub(super) fn linear(terms: Vec<(usize, f64)>) -> Quadratic {
    terms.into_iter().fold(Quadratic::new(), |sum, (j, c)| sum.plus(c, j))
}

unsafe fn quadratic(
    (count, indices, values): (c_int, *const c_int, *const f64),
    (products, first, second, factors): (c_int, *const c_int, *const c_int, *const f64),
    variables: usize,
) -> Fallible<Quadratic> {
    // SAFETY: the caller's promise.
    let (terms, first, second, factors) = unsafe {
        (
            sparse(count, indices, values, variables)?,
            array(first, products, "first")?,
            array(second, products, "second")?,
            array(factors, products, "factors")?,
        )
    };
    let variable = |j| index_below(j, variables, "variable");
    first.iter().zip(second).zip(factors).try_fold(linear(terms), |sum, ((&i, &j), &c)| {
        Ok(sum.plus_product(finite(c, "factors")?, variable(i)?, variable(j)?))
    })
}

/// The names of `count` new variables or rows, of which the first gets the index `next`.
unsafe fn names_or(
    names: *const *const c_char,
    count: usize,
    prefix: char,
    next: usize,
) -> Fallible<Vec<String>> {
    // SAFETY: the caller's promise.
    unsafe {
        let given = optional_array(names, count);
        (0..count).map(|k| name_or(given.map_or(ptr::null(), |given| given[k]), prefix, next + k)).collect()
    }
}

unsafe fn next_row_name(model: &Contents, name: *const c_char) -> Fallible<String> {
    model.has_room(1)?;
    // SAFETY: the caller's promise.
    unsafe { name_or(name, 'c', model.rows.len()) }
}

/// Adds `count` variables. With `types` NULL they are continuous.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_add_variables(
    model: *mut sb_model,
    count: c_int,
    lower: *const f64,
    upper: *const f64,
    types: *const c_int,
    names: *const *const c_char,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let (mut model, lower, upper) =
            unsafe { (sb_model::edit(model)?, array(lower, count, "lower")?, array(upper, count, "upper")?) };
        model.has_room(lower.len())?;
        // SAFETY: the caller's promise.
        let (types, names) = unsafe {
            (optional_array(types, lower.len()), names_or(names, lower.len(), 'x', model.variable_count())?)
        };
        lower.iter().zip(upper).try_for_each(|(&lower, &upper)| range(lower, upper))?;
        if let Some(odd) =
            types.into_iter().flatten().find(|it| !(SB_CONTINUOUS..=SB_SEMIINTEGER).contains(it))
        {
            return Err(invalid(format!("`types` holds {odd}, which is no type of a variable")));
        }
        model.extend(false, |problem| {
            for (k, name) in names.into_iter().enumerate() {
                let kind = types.map_or(SB_CONTINUOUS, |types| types[k]);
                let j = match kind {
                    SB_INTEGER | SB_SEMIINTEGER => problem.add_integer(name, lower[k], upper[k]),
                    _ => problem.add_variable(name, lower[k], upper[k]),
                };
                if matches!(kind, SB_SEMICONTINUOUS | SB_SEMIINTEGER) {
                    problem.set_semicontinuous(j);
                }
            }
        });
        Ok(())
    })
}

/// Adds `count` rows `lower[i] <= sum of values[k] * x[indices[k]] <= upper[i]`, where k runs from `starts[i]` to
/// `starts[i + 1] - 1`. So `starts` has `count + 1` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_add_linear_rows(
    model: *mut sb_model,
    count: c_int,
    lower: *const f64,
    upper: *const f64,
    starts: *const c_int,
    indices: *const c_int,
    values: *const f64,
    names: *const *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        let (lower, upper) = (array(lower, count, "lower")?, array(upper, count, "upper")?);
        let count = length(count, "lower")?;
        if count == 0 {
            return Ok(());
        }
        model.has_room(count)?;
        let starts = optional_array(starts, count + 1).ok_or_else(|| null("starts"))?;
        if starts[0] < 0 || !starts.is_sorted() {
            return Err(invalid("`starts` must not be negative or decrease"));
        }
        let (indices, values) =
            (array(indices, starts[count], "indices")?, array(values, starts[count], "values")?);
        let names = names_or(names, count, 'c', model.rows.len())?;
        let row = |i: usize| {
            let span = starts[i] as usize..starts[i + 1] as usize;
            range(lower[i], upper[i])?;
            pairs(&indices[span.clone()], &values[span], model.variable_count()).map(linear)
        };
        let rows = (0..count).map(row).collect::<Fallible<Vec<_>>>()?;
        model.extend(false, |problem| {
            for (i, (name, terms)) in names.into_iter().zip(rows).enumerate() {
                problem.add_row(name, lower[i], terms, upper[i]);
            }
        });
        Ok(())
    })
}

/// Adds the row `lower <= f(x) <= upper`, where f is the sum of `count` terms `values[k] * x[indices[k]]` and of
/// `products` terms `factors[k] * x[first[k]] * x[second[k]]`. Nothing is halved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_add_quadratic_row(
    model: *mut sb_model,
    lower: f64,
    upper: f64,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
    products: c_int,
    first: *const c_int,
    second: *const c_int,
    factors: *const f64,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        range(lower, upper)?;
        let terms =
            quadratic((count, indices, values), (products, first, second, factors), model.variable_count())?;
        let name = next_row_name(&model, name)?;
        model.extend(false, |problem| problem.add_row(name, lower, terms, upper));
        Ok(())
    })
}

/// Adds the row `lower <= f(x) <= upper`, where f is `count` tokens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_add_nonlinear_row(
    model: *mut sb_model,
    lower: f64,
    upper: f64,
    count: c_int,
    tokens: *const sb_token,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        range(lower, upper)?;
        let body = expression(array(tokens, count, "tokens")?, &model.problem)?;
        let name = next_row_name(&model, name)?;
        model.extend(true, |problem| problem.add(name, body.between(lower, upper)));
        Ok(())
    })
}

/// Adds a linear row that must hold only where the variable `binary` equals `value`, which is 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_add_indicator(
    model: *mut sb_model,
    binary: c_int,
    value: c_int,
    lower: f64,
    upper: f64,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        let binary = index_below(binary, model.variable_count(), "variable")?;
        let switch = &model.problem.variables()[binary];
        if !switch.is_binary() {
            return Err(invalid(format!("an indicator needs `{}` to be binary", switch.name)));
        }
        if !(0..=1).contains(&value) {
            return Err(invalid(format!("`value` is {value}, and neither 0 nor 1")));
        }
        range(lower, upper)?;
        let terms = linear(sparse(count, indices, values, model.variable_count())?);
        let name = next_row_name(&model, name)?;
        model.extend(false, |problem| problem.add_indicator(name, binary, value == 1, lower, terms, upper));
        Ok(())
    })
}

/// Adds a special ordered set as a row. Of type 1, at most one of the variables is nonzero. Of type 2, at most two
/// are, which are neighbours in the order of their weights in `values`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_add_sos(
    model: *mut sb_model,
    r#type: c_int,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        let kind = match r#type {
            1 => SosKind::One,
            2 => SosKind::Two,
            other => return Err(invalid(format!("`type` is {other}, and neither 1 nor 2"))),
        };
        let members = sparse(count, indices, values, model.variable_count())?;
        if let Some(fault) = model.problem.rule_fault(&Rule::Sos(kind, members.clone())) {
            return Err(invalid(format!("the set {fault}")));
        }
        let name = next_row_name(&model, name)?;
        model.extend(false, |problem| problem.add_sos(name, kind, &members));
        Ok(())
    })
}

/// Replaces the objective with `constant` plus terms as in sb_add_quadratic_row. Nothing is halved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_objective(
    model: *mut sb_model,
    sense: c_int,
    constant: f64,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
    products: c_int,
    first: *const c_int,
    second: *const c_int,
    factors: *const f64,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let mut model = sb_model::edit(model)?;
        let terms =
            quadratic((count, indices, values), (products, first, second, factors), model.variable_count())?;
        model.problem.set_objective(sense_of(sense)?, terms.plus_constant(finite(constant, "constant")?));
        Ok(())
    })
}

/// Replaces the objective with `count` tokens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_nonlinear_objective(
    model: *mut sb_model,
    sense: c_int,
    count: c_int,
    tokens: *const sb_token,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let (mut model, tokens) = unsafe { (sb_model::edit(model)?, array(tokens, count, "tokens")?) };
        let objective = expression(tokens, &model.problem)?;
        model.problem.set_written_objective(sense_of(sense)?, objective);
        Ok(())
    })
}

/// Replaces a variable's bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_bounds(
    model: *mut sb_model,
    variable: c_int,
    lower: f64,
    upper: f64,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let mut model = unsafe { sb_model::edit(model) }?;
        let j = index_below(variable, model.variable_count(), "variable")?;
        range(lower, upper).map(|()| model.problem.set_bounds(j, lower, upper))
    })
}

/// Replaces the sides of a linear or quadratic row from arrays or from a file. They limit its terms, without any
/// constant that the file had among those. Other rows give SB_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_sides(model: *mut sb_model, row: c_int, lower: f64, upper: f64) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let mut model = unsafe { sb_model::edit(model) }?;
        range(lower, upper)?;
        let Entry { member: Member::Row(i), is_from_tokens: false, .. } =
            model.rows[index_below(row, model.rows.len(), "row")?]
        else {
            let message = format!("row {row} is no linear or quadratic row from arrays or from a file");
            return Err(failure(SB_ERROR_UNSUPPORTED, message));
        };
        model.problem.set_sides(i, lower, upper);
        Ok(())
    })
}
