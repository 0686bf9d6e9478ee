//! Why a model is infeasible.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_int};

use super::arguments::{create, destroy};
use super::call::{Fallible, c_string, call};
use super::model::{Contents, sb_model};
use super::result::{SB_STATUS_FEASIBLE, SB_STATUS_INFEASIBLE, first, status_code};
use super::solving::Cancelling;
use crate::model::Member;
use crate::{Change, Feasibility, Side};

/// The kinds of a member. A whole row.
pub const SB_MEMBER_ROW: c_int = 1;
/// A side of a row.
pub const SB_MEMBER_ROW_LOWER: c_int = 2;
pub const SB_MEMBER_ROW_UPPER: c_int = 3;
/// A bound of a variable.
pub const SB_MEMBER_VARIABLE_LOWER: c_int = 4;
pub const SB_MEMBER_VARIABLE_UPPER: c_int = 5;
/// That the objective must have a value, as log(x) has only for a positive x. Its index is 0.
pub const SB_MEMBER_OBJECTIVE: c_int = 6;

/// A part of a conflict or of a repair.
#[repr(C)]
pub struct sb_member {
    /// One of SB_MEMBER_*.
    pub kind: c_int,
    /// Of the row or the variable.
    pub index: c_int,
    /// What a repair adds to the side or bound. 0 in a conflict.
    pub change: f64,
}

/// What sb_explain found.
#[repr(C)]
pub struct sb_conflict {
    /// SB_STATUS_INFEASIBLE, SB_STATUS_FEASIBLE, or what ended the search before either was known.
    pub status: c_int,
    /// 1 if each member was shown to be needed.
    pub is_irreducible: c_int,
    /// 1 if the sum of the repair's changes, without their signs, is proved to be the least.
    pub is_repair_least: c_int,
    /// Rows and bounds that are proved to conflict. Integers stay whole without being listed.
    pub member_count: c_int,
    pub members: *const sb_member,
    /// Changes that give the model a point, if any were found.
    pub repair_count: c_int,
    pub repair: *const sb_member,
    /// All of this as the command prints it.
    pub text: *const c_char,
}

/// A conflict, followed by what it points to.
#[repr(C)]
struct Explained {
    shown: sb_conflict,
    members: Vec<sb_member>,
    repair: Vec<sb_member>,
    text: CString,
}

fn explain(handle: &sb_model, model: &Contents) -> Fallible<Explained> {
    let (problem, options) = (&model.problem, model.settings.options()?);
    let found = Cancelling::of(handle, &options).during(|| crate::explain(problem, &options))?;
    let rows: BTreeMap<Member, usize> = model.rows.iter().map(|row| row.member).zip(0..).collect();
    let listed = |member: Member, side: Option<Side>, change: f64| {
        let (kind, index) = match (member, side) {
            (Member::Objective, _) => (SB_MEMBER_OBJECTIVE, 0),
            (Member::Bound(j, Side::Lower), _) => (SB_MEMBER_VARIABLE_LOWER, j),
            (Member::Bound(j, Side::Upper), _) => (SB_MEMBER_VARIABLE_UPPER, j),
            (row, None) => (SB_MEMBER_ROW, rows[&row]),
            (row, Some(Side::Lower)) => (SB_MEMBER_ROW_LOWER, rows[&row]),
            (row, Some(Side::Upper)) => (SB_MEMBER_ROW_UPPER, rows[&row]),
        };
        sb_member { kind, index: index as c_int, change }
    };
    let mut members: Vec<_> = found.members.iter().map(|&member| listed(member, None, 0.0)).collect();
    members.sort_by_key(|member| (member.kind != SB_MEMBER_ROW, member.index));
    let step = |step: &Change| listed(step.member, Some(step.side), step.change);
    let repair: Vec<_> = found.repair.iter().flatten().map(step).collect();
    let text = c_string(&found.to_string());
    let shown = sb_conflict {
        status: match found.status {
            Feasibility::Feasible => SB_STATUS_FEASIBLE,
            Feasibility::Infeasible => SB_STATUS_INFEASIBLE,
            Feasibility::Unknown(status) => status_code(status),
        },
        is_irreducible: found.irreducible.into(),
        is_repair_least: found.repair_is_least.into(),
        member_count: members.len() as c_int,
        members: first(&members),
        repair_count: repair.len() as c_int,
        repair: first(&repair),
        text: text.as_ptr(),
    };
    Ok(Explained { shown, members, repair, text })
}

/// Finds rows and bounds that conflict, and the least change that gives a point. At a limit, it gives the smallest
/// conflict so far. It calls no progress or lazy callback. Free the conflict with sb_conflict_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_explain(model: *const sb_model, conflict: *mut *mut sb_conflict) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        create(conflict, "conflict", || explain(sb_model::at(model)?, &*sb_model::view(model)?))
    })
}

/// Frees a conflict and all that it points to. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_conflict_free(conflict: *mut sb_conflict) {
    // SAFETY: the caller's promise, and each conflict is the start of an `Explained`.
    unsafe { destroy(conflict.cast::<Explained>()) }
}
