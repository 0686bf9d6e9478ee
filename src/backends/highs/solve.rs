//! Solving, and what a solve leaves behind.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs_sys::{self as sys, HighsInt};

use super::{Basis, BasisStatus, Lp, LpSolution, LpStatus};
use crate::stop::StopSignal;
use crate::turns;

const SIMPLEX_INTERRUPT: HighsInt = 1;
/// HiGHS polls about once for each pivot.
const OPERATIONS_PER_POLL: usize = 20_000;

unsafe extern "C" fn poll_stop(
    _kind: c_int,
    _message: *const c_char,
    _progress: *const sys::HighsCallbackDataOut,
    answer: *mut sys::HighsCallbackDataIn,
    stop: *mut c_void,
) {
    // SAFETY: HiGHS owns `answer` for the call, and `solve` registers `stop` only while it borrows it.
    if let (Some(answer), Some(stop)) = unsafe { (answer.as_mut(), stop.cast::<StopSignal>().as_ref()) } {
        turns::tick(OPERATIONS_PER_POLL);
        answer.user_interrupt = stop.has_fired().into();
    }
}

impl Lp {
    /// Runs the simplex method from the current basis.
    pub fn solve(&mut self, iteration_limit: Option<usize>, stop: &StopSignal) -> LpStatus {
        if self.damaged {
            return LpStatus::Failed;
        }
        if stop.has_fired() {
            return LpStatus::Stopped;
        }
        let limit = iteration_limit.and_then(|limit| HighsInt::try_from(limit).ok());
        self.set_integer(c"simplex_iteration_limit", limit.unwrap_or(HighsInt::MAX));
        // SAFETY: the handle is live, and the pointer to `stop` is withdrawn before its borrow ends.
        let (status, iterations) = unsafe {
            sys::Highs_setCallback(self.handle, Some(poll_stop), std::ptr::from_ref(stop).cast_mut().cast());
            sys::Highs_startCallback(self.handle, SIMPLEX_INTERRUPT);
            sys::Highs_run(self.handle);
            sys::Highs_setCallback(self.handle, Some(poll_stop), null_mut());
            (sys::Highs_getModelStatus(self.handle), sys::Highs_getSimplexIterationCount(self.handle))
        };
        self.iterations += u64::try_from(iterations).unwrap_or(0);
        match status {
            sys::MODEL_STATUS_OPTIMAL | sys::MODEL_STATUS_MODEL_EMPTY => LpStatus::Optimal,
            sys::MODEL_STATUS_INFEASIBLE => LpStatus::Infeasible,
            sys::MODEL_STATUS_UNBOUNDED | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => LpStatus::Unbounded,
            sys::MODEL_STATUS_OBJECTIVE_BOUND => LpStatus::CutOff,
            sys::MODEL_STATUS_REACHED_ITERATION_LIMIT => LpStatus::IterationLimit,
            _ if stop.has_fired() => LpStatus::Stopped,
            _ => LpStatus::Failed,
        }
    }

    pub fn solution(&self) -> LpSolution {
        let (mut primal, mut duals) = (vec![0.0; self.column_count()], vec![0.0; self.row_count()]);
        // SAFETY: the handle is live. HiGHS keeps its solution no longer than its model, and skips nulls.
        let objective = unsafe {
            sys::Highs_getSolution(
                self.handle,
                primal.as_mut_ptr(),
                null_mut(),
                null_mut(),
                duals.as_mut_ptr(),
            );
            sys::Highs_getObjectiveValue(self.handle)
        };
        LpSolution {
            primal: finite(primal),
            duals: finite(duals),
            objective: if objective.is_finite() { objective } else { 0.0 },
        }
    }

    /// After `Infeasible`: row multipliers, signed like duals, that should prove it.
    pub fn dual_ray(&mut self) -> Option<Vec<f64>> {
        let (mut known, mut ray) = (0, vec![0.0; self.row_count()]);
        // SAFETY: the handle is live and `ray` has one entry for each row. Asking without an array first
        // keeps HiGHS from solving another LP to find a ray.
        let found = unsafe {
            sys::Highs_getDualRay(self.handle, &raw mut known, null_mut());
            known != 0
                && sys::Highs_getDualRay(self.handle, &raw mut known, ray.as_mut_ptr()) != sys::STATUS_ERROR
        };
        (found && known != 0).then(|| finite(ray))
    }

    /// The current basis, if there is one.
    pub fn basis(&self) -> Option<Basis> {
        let (mut columns, mut rows) = (vec![0; self.column_count()], vec![0; self.row_count()]);
        // SAFETY: the handle is live. HiGHS writes only a valid basis, which has one status for each column
        // and row. Its `basis_validity` is no guide, as every edit clears that and keeps the basis.
        let answer = unsafe { sys::Highs_getBasis(self.handle, columns.as_mut_ptr(), rows.as_mut_ptr()) };
        if self.damaged || answer == sys::STATUS_ERROR {
            return None;
        }
        let status = |&code: &HighsInt| match code {
            1 => BasisStatus::Basic,
            2 => BasisStatus::Upper,
            3 => BasisStatus::Zero,
            _ => BasisStatus::Lower,
        };
        Some(Basis { columns: columns.iter().map(status).collect(), rows: rows.iter().map(status).collect() })
    }

    /// Starts the next solve from `basis`, which HiGHS repairs if it is singular. False if it does not fit.
    pub fn set_basis(&mut self, basis: &Basis) -> bool {
        if self.damaged || (basis.columns.len(), basis.rows.len()) != (self.column_count(), self.row_count())
        {
            return false;
        }
        let codes = |statuses: &[BasisStatus]| statuses.iter().map(|&s| s as HighsInt).collect::<Vec<_>>();
        let (columns, rows) = (codes(&basis.columns), codes(&basis.rows));
        // SAFETY: the handle is live and the lengths were checked.
        unsafe { sys::Highs_setBasis(self.handle, columns.as_ptr(), rows.as_ptr()) != sys::STATUS_ERROR }
    }
}

fn finite(mut values: Vec<f64>) -> Vec<f64> {
    values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
    values
}
