//! A persistent linear programme, minimised by HiGHS's simplex method.
//!
//! Nothing here panics or is trusted: a refused change makes later solves report `Failed` until the
//! next [`Lp::load`], and every number that comes back is only a proposal.

#![allow(unsafe_code)]

mod edit;
mod solve;
#[cfg(test)]
mod tests;

use std::ffi::{CStr, c_void};

use highs_sys::{self as sys, HighsInt};

use super::data::int;
use super::{Basis, BasisStatus, Columns, LpSolution, LpStatus, Rows};

/// HiGHS ignores matrix entries up to this size.
pub(crate) const SMALLEST_ENTRY: f64 = 1e-12;

/// One HiGHS model. It keeps its basis from one solve to the next, and stays on its thread.
pub(crate) struct Lp {
    /// Live from `new` until `drop`.
    handle: *mut c_void,
    /// HiGHS refused a change, so its model is not the caller's.
    damaged: bool,
    iterations: u64,
}

impl Lp {
    /// A model with no columns and no rows.
    pub fn new() -> Self {
        // SAFETY: the call has no preconditions.
        let mut lp = Self { handle: unsafe { sys::Highs_create() }, damaged: false, iterations: 0 };
        // SAFETY: the handle is live and the names end in a zero byte.
        unsafe {
            sys::Highs_setBoolOptionValue(lp.handle, c"output_flag".as_ptr(), 0);
            // Presolve would lose the basis and the rays.
            sys::Highs_setStringOptionValue(lp.handle, c"presolve".as_ptr(), c"off".as_ptr());
            sys::Highs_setStringOptionValue(lp.handle, c"solver".as_ptr(), c"simplex".as_ptr());
        }
        lp.set_integer(c"threads", 1);
        lp.set_real(c"small_matrix_value", SMALLEST_ENTRY);
        lp
    }

    pub fn column_count(&self) -> usize {
        // SAFETY: the handle is live.
        unsafe { sys::Highs_getNumCol(self.handle) as usize }
    }

    pub fn row_count(&self) -> usize {
        // SAFETY: the handle is live.
        unsafe { sys::Highs_getNumRow(self.handle) as usize }
    }

    /// The simplex iterations of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The primal and dual feasibility tolerance: 1e-7 at first, and at least 1e-10.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.set_real(c"primal_feasibility_tolerance", tolerance);
        self.set_real(c"dual_feasibility_tolerance", tolerance);
    }

    /// Whether HiGHS scales the model itself, as it does at first.
    pub fn set_scaling(&mut self, scale: bool) {
        self.set_integer(c"simplex_scale_strategy", if scale { 2 } else { 0 });
    }

    /// The primal simplex method suits a change of costs. The dual one is used at first.
    pub fn set_primal_simplex(&mut self, primal: bool) {
        self.set_integer(c"simplex_strategy", if primal { 4 } else { 1 });
    }

    /// Devex pricing needs no set-up for a new basis, which pays when solves are short.
    pub fn set_devex_pricing(&mut self, devex: bool) {
        self.set_integer(c"simplex_dual_edge_weight_strategy", if devex { 1 } else { -1 });
    }

    /// The dual simplex method ends with [`LpStatus::CutOff`] once its objective passes `limit`.
    pub fn set_objective_limit(&mut self, limit: f64) {
        self.set_real(c"objective_bound", if limit.is_nan() { f64::INFINITY } else { limit });
    }

    fn set_integer(&mut self, name: &CStr, value: HighsInt) {
        // SAFETY: the handle is live and the name ends in a zero byte.
        unsafe { sys::Highs_setIntOptionValue(self.handle, name.as_ptr(), value) };
    }

    fn set_real(&mut self, name: &CStr, value: f64) {
        // SAFETY: the handle is live and the name ends in a zero byte.
        unsafe { sys::Highs_setDoubleOptionValue(self.handle, name.as_ptr(), value) };
    }

    /// Notes a failed precondition, and says whether the model is still sound.
    fn require(&mut self, condition: bool) -> bool {
        self.damaged |= !condition;
        !self.damaged
    }

    fn note(&mut self, status: HighsInt) {
        self.require(status != sys::STATUS_ERROR);
    }
}

impl Drop for Lp {
    fn drop(&mut self) {
        // SAFETY: the handle is live and is not used again.
        unsafe { sys::Highs_destroy(self.handle) };
    }
}
