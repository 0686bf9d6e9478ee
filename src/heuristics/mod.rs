//! Rounding and local search. Problems here are always minimised.
//!
//! Effort is rationed by counting work, in units of about one multiplication, and never by the clock,
//! so that one thread repeats exactly.

mod annealing;
mod attempt;
mod barrier;
mod box_search;
mod coordinate;
mod crossing;
mod exact_point;
mod first_point;
mod flips;
mod incumbent;
mod integers;
mod last_digits;
mod link_rows;
mod methods;
mod newton;
mod projection;
mod restoration;
mod row_action;
mod row_search;
mod terms;
mod vicinity;
mod walk;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{Domain, Formulation};
use crate::options::Options;
use crate::stop::StopSignal;
use crate::turns::Once;
use attempt::RowModel;
use box_search::BoxSearch;
use coordinate::CoordinateDescent;
pub(crate) use exact_point::onto_rows;
pub(crate) use incumbent::{Candidate, Incumbent};
pub(crate) use last_digits::with_other_digits;
use row_search::RowSearch;
pub(crate) use vicinity::{Vicinities, Vicinity};

/// Random starts that one worker tries while it has no node.
const IDLE_STARTS: u32 = 200;
/// It gives up after this much work without a better point, and leaves its core to the root.
const MOST_FRUITLESS_WORK: f64 = 3e8;
/// A method that finds better points gets up to this many times its weight.
pub(crate) const REWARD: f64 = 3.0;

/// What the workers' local searches share. Its parts are built on first use.
pub(crate) struct Heuristics {
    problem: Arc<Formulation>,
    tolerance: f64,
    descent: Once<Arc<CoordinateDescent>>,
    rows: Once<Arc<RowModel>>,
}

impl Heuristics {
    pub fn new(problem: &Arc<Formulation>, options: &Options) -> Self {
        let (problem, tolerance) = (Arc::clone(problem), options.feasibility_tolerance);
        Self { problem, tolerance, descent: Once::new(), rows: Once::new() }
    }

    fn search(&self) -> Search {
        if self.problem.is_box() {
            let descent = self.descent.get_or_init(|| Arc::new(CoordinateDescent::new(&self.problem)));
            Search::Box(BoxSearch::new(Arc::clone(descent)))
        } else {
            let model = self.rows.get_or_init(|| Arc::new(RowModel::new(&self.problem, self.tolerance)));
            Search::Rows(Box::new(RowSearch::new(Arc::clone(model))))
        }
    }
}

enum Search {
    Box(BoxSearch),
    Rows(Box<RowSearch>),
}

/// What every technique needs besides its model.
struct Surroundings<'a> {
    random: &'a mut ChaCha8Rng,
    best: &'a Incumbent,
    stop: &'a StopSignal,
    bound_work: f64,
}

/// One worker's local search.
pub(crate) struct LocalSearch {
    shared: Arc<Heuristics>,
    search: Option<Search>,
    random: ChaCha8Rng,
    idle_starts: u32,
    fruitless_work: f64,
    /// The operations that this worker's relaxations have taken.
    pub bound_work: f64,
}

impl LocalSearch {
    pub fn new(shared: Arc<Heuristics>, seed: u64) -> Self {
        Self {
            shared,
            search: None,
            random: ChaCha8Rng::seed_from_u64(seed),
            idle_starts: 0,
            fruitless_work: 0.0,
            bound_work: 0.0,
        }
    }

    fn prepare<'a>(
        &'a mut self,
        best: &'a Incumbent,
        stop: &'a StopSignal,
    ) -> (&'a mut Search, Surroundings<'a>) {
        let search = self.search.get_or_insert_with(|| self.shared.search());
        (search, Surroundings { random: &mut self.random, best, stop, bound_work: self.bound_work })
    }

    /// Looks for a better feasible point near `relaxed`, which comes from a node with this box and depth.
    /// It gives up once the node `is_closed`.
    pub fn improve(
        &mut self,
        relaxed: &[f64],
        node: &Domain,
        depth: u32,
        is_closed: &dyn Fn() -> bool,
        best: &Incumbent,
        stop: &StopSignal,
    ) {
        match self.prepare(best, stop) {
            (Search::Box(search), mut around) => search.improve(relaxed, &mut around),
            (Search::Rows(search), mut around) => {
                search.improve(relaxed, node, depth, is_closed, &mut around)
            }
        }
    }

    /// Looks for a good point near `start`, or near a random point, whatever its credit. Gives the work that
    /// it took.
    pub fn try_start(&mut self, start: Option<&[f64]>, best: &Incumbent, stop: &StopSignal) -> f64 {
        match self.prepare(best, stop) {
            (Search::Box(search), mut around) => search.try_start(start, &mut around),
            (Search::Rows(search), mut around) => search.try_start(start, &mut around),
        }
    }

    /// Does one short piece of work for a worker that has no node. False when none is left worth doing.
    pub fn use_idle_time(&mut self, best: &Incumbent, stop: &StopSignal) -> bool {
        if self.idle_starts >= IDLE_STARTS || self.fruitless_work > MOST_FRUITLESS_WORK {
            return false;
        }
        self.idle_starts += 1;
        let before = best.value();
        let work = self.try_start(None, best, stop);
        let is_fruitless = before.is_finite() && !clearly_below(best.value(), before);
        self.fruitless_work = if is_fruitless { self.fruitless_work + work } else { 0.0 };
        true
    }
}

/// A point of the box. Where that is wide or unbounded, sizes of every order get their turn.
fn random_point(domain: &Domain, random: &mut ChaCha8Rng) -> Vec<f64> {
    let reach = 10_f64.powf(random.random_range(0.0..3.0));
    let whole_box = random.random_bool(0.5);
    let draw = |j: usize| {
        let (mut lower, mut upper) = (domain.lower[j], domain.upper[j]);
        if !(whole_box && domain.is_bounded(j)) {
            let anchor = domain.clamp(j, 0.0);
            (lower, upper) = (lower.max(anchor - reach), upper.min(anchor + reach));
        }
        lower + (upper - lower) * random.random::<f64>()
    };
    (0..domain.len()).map(draw).collect()
}

/// `point` moved into the box, with the centre in place of values that are not finite.
fn inside(domain: &Domain, point: &[f64]) -> Vec<f64> {
    let value = |j: usize| if point[j].is_finite() { domain.clamp(j, point[j]) } else { domain.centre(j) };
    (0..domain.len()).map(value).collect()
}

/// Whether `value` is below `reference` by more than noise.
pub(crate) fn clearly_below(value: f64, reference: f64) -> bool {
    value + 1e-7 * value.abs().max(1e-2) < reference
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Quadratic, Sense};

    /// The best value that random starts find among points that are feasible to 1e-9.
    fn best_of(problem: Formulation, starts: usize) -> f64 {
        let problem = Arc::new(problem);
        let mut search = LocalSearch::new(Arc::new(Heuristics::new(&problem, &Options::default())), 0);
        let best = Incumbent::new(Box::new(move |point| {
            (problem.worst_violation(point) <= 1e-9).then(|| problem.objective.value(point))
        }));
        for _ in 0..starts {
            search.try_start(None, &best, &StopSignal::default());
        }
        best.value()
    }

    #[test]
    fn the_local_solver_meets_dependent_nonconvex_equalities() {
        let mut problem = Formulation::new();
        let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, -10.0, f64::INFINITY));
        let circle = Quadratic::new().plus_product(1.0, x, x).plus_product(1.0, y, y);
        problem.add_row("circle", 2.0, circle.clone(), 2.0);
        problem.add_row("again", 6.0, circle.scaled(3.0), 6.0);
        problem.add_row("product", 0.0, Quadratic::new().plus_product(1.0, x, y).plus(-1.0, z), 0.0);
        problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, x).plus(1.0, y).plus(-1.0, z));
        assert!((best_of(problem, 6) + 3.0).abs() < 1e-7);
    }

    #[test]
    fn a_thin_chain_of_rows_gets_a_point() {
        // The radii of a convex cam, which must rise from 1 to 2 within a fifth of a turn.
        let (mut problem, count) = (Formulation::new(), 800);
        let angle = 0.4 * std::f64::consts::PI / count as f64;
        for j in 0..count {
            problem.add_variable("", if j + 1 == count { 1.99 } else { 1.0 }, if j < 2 { 1.0 } else { 2.0 });
        }
        for j in 1..count - 1 {
            let turn = Quadratic::new().plus_product(2.0 * angle.cos(), j - 1, j + 1);
            let turn = turn.plus_product(-1.0, j - 1, j).plus_product(-1.0, j, j + 1);
            problem.add_row("", f64::NEG_INFINITY, turn, 0.0);
            problem.add_row("", -1.5 * angle, Quadratic::new().plus(1.0, j + 1).plus(-1.0, j), 1.5 * angle);
        }
        problem.set_objective(Sense::Minimize, (0..count).fold(Quadratic::new(), |sum, j| sum.plus(-1.0, j)));
        assert!(best_of(problem, 12).is_finite());
    }

    /// The best value after one attempt.
    fn after(problem: Formulation, technique: impl FnOnce(&mut attempt::Attempt)) -> f64 {
        let (problem, stop) = (Arc::new(problem), StopSignal::default());
        let (model, mut random) = (RowModel::new(&problem, 1e-6), ChaCha8Rng::seed_from_u64(0));
        let best = Incumbent::new(Box::new(move |point| problem.value_if_feasible(point, 1e-6)));
        technique(&mut attempt::Attempt {
            model: &model,
            newton: newton::Newton::new(&model.terms).as_mut(),
            random: &mut random,
            best: &best,
            stop: &stop,
            work: 0,
            allowance: usize::MAX,
            style: barrier::Style::SOFT,
            has_failed: false,
            bound_work: 0.0,
        });
        best.value()
    }

    #[test]
    fn one_pass_of_shifts_fills_a_knapsack_by_gain_per_weight() {
        let (mut problem, mut weights, mut cost) = (Formulation::new(), Quadratic::new(), Quadratic::new());
        for (weight, gain) in [(5.0, 6.0), (3.0, 6.0), (2.0, 3.0)] {
            let count = problem.add_integer("", 0.0, 2.0);
            (weights, cost) = (weights.plus(weight, count), cost.plus(-gain, count));
        }
        problem.add_row("room", f64::NEG_INFINITY, weights, 9.0);
        problem.set_objective(Sense::Minimize, cost);
        assert_eq!(after(problem, |attempt| assert_eq!(attempt.shift(&[0.0; 3]), [0.0, 2.0, 1.0])), -15.0);
    }

    #[test]
    fn a_dive_to_the_rows_takes_back_the_choices_that_leave_no_point() {
        // Each place gets one of the sizes 1 to 6, and its size times a load of at least 1 has a limit.
        let (mut problem, limits) = (Formulation::new(), [3.5, 1.5, 6.5, 2.5, 5.5, 6.5]);
        (0..36).for_each(|_| _ = problem.add_integer("", 0.0, 1.0));
        for (place, limit) in limits.into_iter().enumerate() {
            let [size, load] = [0; 2].map(|_| problem.add_variable("", 1.0, f64::INFINITY));
            let sum = |weight: fn(usize) -> f64, first: usize, step: usize| {
                (0..6).fold(Quadratic::new(), |sum, k| sum.plus(weight(k), first + step * k))
            };
            problem.add_row("", 1.0, sum(|_| 1.0, 6 * place, 1), 1.0);
            problem.add_row("", 1.0, sum(|_| 1.0, place, 6), 1.0);
            problem.add_row("", 0.0, sum(|k| k as f64 + 1.0, 6 * place, 1).plus(-1.0, size), 0.0);
            problem.add_row("", f64::NEG_INFINITY, Quadratic::new().plus_product(1.0, size, load), limit);
        }
        let domain = problem.domain();
        assert_eq!(
            after(problem, |attempt| (0..3).for_each(|_| attempt.dive_to_rows(&[0.5; 48], &domain))),
            0.0
        );
    }

    #[test]
    fn chains_of_flips_find_the_best_assignment() {
        // Neighbours in a line belong side by side.
        let (mut problem, mut cost, n) = (Formulation::new(), Quadratic::new(), 9);
        (0..n * n).for_each(|j| _ = problem.add_integer(format!("x{j}"), 0.0, 1.0));
        for i in 0..n {
            for (start, step) in [(i * n, 1), (i, n)] {
                problem.add_row(
                    "",
                    1.0,
                    (0..n).fold(Quadratic::new(), |sum, k| sum.plus(1.0, start + k * step)),
                    1.0,
                );
            }
            for (a, b) in (0..n * n).filter(|_| i > 0).map(|pair| (pair / n, pair % n)) {
                cost = cost.plus_product(a.abs_diff(b) as f64, 4 * i % n * n + a, 4 * (i - 1) % n * n + b);
            }
        }
        problem.set_objective(Sense::Minimize, cost);
        assert_eq!(best_of(problem, 30), 8.0);
    }

    #[test]
    fn swaps_pick_the_best_binaries_under_a_cardinality_row() {
        let mut problem = Formulation::new();
        let (mut count, mut cost) = (Quadratic::new(), Quadratic::new());
        for j in 0..30 {
            problem.add_integer(format!("b{j}"), 0.0, 1.0);
            count = count.plus(1.0, j);
            cost = cost.plus(j as f64, j).plus_product(100.0, j, (j + 1) % 30);
        }
        problem.add_row("five", 5.0, count, 5.0);
        problem.set_objective(Sense::Minimize, cost);
        assert_eq!(best_of(problem, 12), 20.0);
    }
}
