//! A short run of HiGHS's mixed-integer solver, which proposes points.

use std::ffi::{c_char, c_int, c_void};

use highs_sys::{self as sys, HighsInt};

use super::{Columns, Lp, Rows, int};
use crate::stop::StopSignal;

/// A mixed-integer linear programme.
#[derive(Default)]
pub(crate) struct Mip {
    pub columns: Columns,
    pub rows: Rows,
    /// In rising order.
    pub integers: Vec<usize>,
}

/// How long a search may go on. Both are counts, so that it repeats exactly.
#[derive(Clone, Copy)]
pub(crate) struct MipLimits {
    pub iterations: u64,
    pub points: usize,
}

pub(crate) struct MipResult {
    /// Each is better than the one before.
    pub points: Vec<Vec<f64>>,
    pub iterations: u64,
    /// No limit ended the search.
    pub is_exhausted: bool,
}

struct Progress<'a> {
    limits: MipLimits,
    stop: &'a StopSignal,
    result: MipResult,
}

unsafe extern "C" fn watch(
    kind: c_int,
    _message: *const c_char,
    news: *const sys::HighsCallbackDataOut,
    answer: *mut sys::HighsCallbackDataIn,
    progress: *mut c_void,
) {
    // SAFETY: HiGHS owns `news` and `answer` for the call, and `search` keeps `progress` alive and untouched.
    let given = unsafe { (news.as_ref(), answer.as_mut(), progress.cast::<Progress>().as_mut()) };
    let (Some(news), Some(answer), Some(Progress { limits, stop, result })) = given else { return };
    result.iterations = result.iterations.max(u64::try_from(news.mip_total_lp_iterations).unwrap_or(0));
    if kind == sys::kHighsCallbackMipInterrupt {
        let is_over = result.iterations >= limits.iterations || result.points.len() >= limits.points;
        answer.user_interrupt = (is_over || stop.has_fired()).into();
    } else if let (false, Ok(count)) = (news.mip_solution.is_null(), usize::try_from(news.mip_solution_size))
    {
        // SAFETY: HiGHS gives the length of its solution, which lives for the call.
        result.points.push(unsafe { std::slice::from_raw_parts(news.mip_solution, count) }.to_vec());
    }
}

impl Mip {
    /// What a search of this many iterations costs, very roughly in nanoseconds.
    pub fn operations(&self, iterations: u64) -> f64 {
        let is_free = |column: usize| self.columns.lower[column] < self.columns.upper[column];
        let lengths =
            (0..self.rows.len()).map(|row| self.rows.terms(row).filter(|term| is_free(term.0)).count());
        let terms = lengths.filter(|&length| length > 1).sum::<usize>() as f64;
        2e6 + 5000.0 * terms + iterations as f64 * (7.5e4 + 2.0 * terms)
    }

    /// Looks for points whose cost is below `cutoff`.
    pub fn search(&self, cutoff: f64, limits: MipLimits, seed: u16, stop: &StopSignal) -> MipResult {
        let result = MipResult { points: Vec::new(), iterations: 0, is_exhausted: false };
        let (mut lp, mut progress) = (Lp::new(), Progress { limits, stop, result });
        lp.load(&self.columns, &self.rows);
        let is_sound = self.integers.last().is_some_and(|&last| last < self.columns.len());
        if !lp.require(is_sound) || stop.has_fired() {
            return progress.result;
        }
        lp.set_objective_limit(cutoff);
        lp.set_real(c"mip_rel_gap", 1e-3);
        // Its presolve asks no callback.
        lp.set_real(c"time_limit", stop.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64()));
        lp.set_integer(c"random_seed", seed.into());
        // Points are wanted, and no proof: so no strong branching and few cuts.
        lp.set_integer(c"mip_pscost_minreliable", 0);
        lp.set_integer(c"mip_pool_soft_limit", 10);
        // Its own neighbourhoods count no iterations, and are dear. Only a first point is worth one.
        let switches = [
            (c"mip_detect_symmetry", false),
            (c"mip_allow_restart", false),
            (c"mip_allow_cut_separation_at_nodes", false),
            (c"mip_heuristic_run_rins", false),
            (c"mip_heuristic_run_root_reduced_cost", false),
            (c"mip_heuristic_run_rens", cutoff.is_infinite()),
            (c"mip_heuristic_run_feasibility_jump", cutoff.is_infinite()),
        ];
        let set: Vec<HighsInt> = self.integers.iter().map(|&j| int(j)).collect();
        let kinds = vec![sys::kHighsVarTypeInteger; set.len()];
        // SAFETY: the handle is live, the names end in a zero byte, and `set` and `kinds` have the length
        // passed. `lp` is not run again once `progress` is gone.
        let status = unsafe {
            sys::Highs_setStringOptionValue(lp.handle, c"presolve".as_ptr(), c"on".as_ptr());
            sys::Highs_setStringOptionValue(lp.handle, c"solver".as_ptr(), c"choose".as_ptr());
            for (name, is_on) in switches {
                sys::Highs_setBoolOptionValue(lp.handle, name.as_ptr(), is_on.into());
            }
            sys::Highs_changeColsIntegralityBySet(lp.handle, int(set.len()), set.as_ptr(), kinds.as_ptr());
            sys::Highs_setCallback(lp.handle, Some(watch), (&raw mut progress).cast());
            sys::Highs_startCallback(lp.handle, sys::kHighsCallbackMipInterrupt);
            sys::Highs_startCallback(lp.handle, sys::kHighsCallbackMipImprovingSolution);
            sys::Highs_run(lp.handle);
            sys::Highs_getModelStatus(lp.handle)
        };
        let mut result = progress.result;
        result
            .points
            .retain(|point| point.len() == self.columns.len() && point.iter().all(|x| x.is_finite()));
        result.is_exhausted =
            !matches!(status, sys::kHighsModelStatusInterrupt | sys::kHighsModelStatusTimeLimit);
        result
    }
}
