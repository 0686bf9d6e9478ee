//! What happens while the simplex method takes long: other methods get their turn, and so do the heuristics.

use super::iterative::{self, Method};
use super::program::Program;
use crate::node::{NodeState, Step};
use crate::turns;

/// The operations of a solve before another method is thought of, as even its price takes work to find.
const HEAD_START: f64 = 3e7;
/// The share of the interior-point method's price that the simplex method gets first.
const SIMPLEX_SHARE: f64 = 0.25;
/// The gradient method's work. It comes after as much of the simplex method's, if the other is still far off.
const GRADIENT_WORK: f64 = 3e8;
/// The root pauses after this many operations, so that the heuristics and the rival engine get their shares.
const WORK_PER_PAUSE: f64 = 7e8;
/// The largest error from which a crossover is tried.
const USABLE: f64 = 1e-2;

/// What a worker keeps from one solve to the next.
#[derive(Default)]
pub(super) struct LongSolves {
    /// The interior-point method's price, and the number of rows for which that was worked out.
    forecast: Option<(f64, usize)>,
    /// What it lately took from that method's start to a basis, if it has run.
    last_price: f64,
    /// The operations that pauses have told the search of.
    pub booked: f64,
}

/// How far one solve has got.
pub(super) struct Course {
    /// The simplex method's work so far, and the thread's count when it last went on.
    spent: f64,
    resumed_at: u64,
    first_iteration: u64,
    /// Its work and the programme's operations at the last pause.
    paused_at: (f64, f64),
    awaits_gradient: bool,
    awaits_interior: bool,
}

impl Course {
    pub fn new(program: &Program, is_root: bool) -> Self {
        let is_lp = program.tangent_part().is_none();
        Self {
            spent: 0.0,
            resumed_at: turns::work(),
            first_iteration: program.iterations(),
            paused_at: (if is_root { 0.0 } else { f64::INFINITY }, program.operations),
            awaits_gradient: is_lp && is_root,
            awaits_interior: is_lp,
        }
    }
}

impl LongSolves {
    /// Does what has fallen due. Gives the pivots until it should be asked again.
    pub fn intervene(
        &mut self,
        course: &mut Course,
        program: &mut Program,
        state: &mut NodeState,
    ) -> Step<usize> {
        course.spent += (turns::work() - course.resumed_at) as f64;
        let (spent, pivots) = (course.spent, program.iterations() - course.first_iteration);
        let per_pivot = if pivots > 0 { spent / pivots as f64 } else { program.operations_per_pivot() };
        let due = if spent < HEAD_START { HEAD_START } else { self.take_turns(course, program, state)? };
        course.resumed_at = turns::work();
        // Each pause loses the edge weights, so one that comes a little late is the lesser harm.
        Ok((1.3 * (due - spent) / per_pivot.max(1.0)).max(100.0) as usize)
    }

    /// Gives the simplex method's work at which the next turn is due.
    fn take_turns(&mut self, course: &mut Course, program: &mut Program, state: &mut NodeState) -> Step<f64> {
        let mut due = if course.awaits_interior { self.patience(program) } else { f64::INFINITY };
        course.awaits_gradient &= due > 3.0 * GRADIENT_WORK;
        if course.spent >= due {
            (course.awaits_interior, course.awaits_gradient, due) = (false, false, f64::INFINITY);
            self.go_inside(course, program, state)?;
        } else if course.awaits_gradient && course.spent >= GRADIENT_WORK {
            course.awaits_gradient = false;
            iterative::run(program, state, Method::Gradient { work: GRADIENT_WORK })?;
            self.pause(course, program, state)?;
        } else if course.spent >= course.paused_at.0 + WORK_PER_PAUSE {
            self.pause(course, program, state)?;
        }
        Ok(if course.awaits_gradient { GRADIENT_WORK } else { due.min(course.paused_at.0 + WORK_PER_PAUSE) })
    }

    fn pause(&mut self, course: &mut Course, program: &Program, state: &mut NodeState) -> Step {
        let new = program.operations
            - std::mem::replace(&mut course.paused_at, (course.spent, program.operations)).1;
        self.booked += new;
        state.book(new);
        state.suggest(&program.point().x);
        state.check()
    }

    fn go_inside(&mut self, course: &mut Course, program: &mut Program, state: &mut NodeState) -> Step {
        let before = program.operations;
        self.last_price = if iterative::run(program, state, Method::InteriorPoint)? <= USABLE {
            if state.is_root()
                && state.cutoff().is_infinite()
                && program.operations - before > WORK_PER_PAUSE
                && !state.model().is_linear()
            {
                self.pause(course, program, state)?;
            }
            program.cross_over(state.stop());
            program.operations - before
        } else {
            4.0 * self.last_price.max(program.operations - before)
        };
        Ok(())
    }

    /// The operations that the simplex method gets for a solve.
    fn patience(&mut self, program: &Program) -> f64 {
        let rows = program.row_count();
        let known = self.forecast.filter(|(_, counted)| 4 * rows.abs_diff(*counted) <= rows);
        let (price, _) =
            *self.forecast.insert(known.unwrap_or_else(|| (iterative::interior_price(program), rows)));
        (SIMPLEX_SHARE * price).max(self.last_price)
    }
}
