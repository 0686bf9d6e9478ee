//! From the node's LP to its bound: solves, second tries, and solves for other goals.

use std::sync::Arc;

use super::conflicts::Conflicts;
use super::frame::Scaling;
use super::iterative::bound_from_inside;
use super::long_solves::{Course, LongSolves};
use super::program::{BYTES_PER_CUT, Program, Snapshot};
use super::scores::scores;
use super::solve::Point;
use crate::backends::LpStatus;
use crate::cuts::{self, LiftedPoint, LpView};
use crate::lifted::{Certificate, Goal, Origin};
use crate::memory;
use crate::model::Domain;
use crate::node::{Evidence, NodeState, Step, Warm, warm_as};
use crate::relax::{Minimum, Probe, Relaxation, Relaxed, Reoptimizer, Score};
use crate::stop::StopSignal;
use crate::structure::{Distances, INTEGRALITY, Model};

/// A long solve pauses after this many iterations to show the bound that it has reached.
const ITERATIONS_PER_REPORT: usize = 5000;
const PROBE_ITERATIONS: usize = 100;
/// The tree goes without the root's rounding cuts unless they close this share of its gap.
const LEAST_GAIN_OF_ROUNDING: f64 = 0.01;
const FIRST_ROWS_PER_PRODUCT: usize = 3;
/// The rows of this many products make an LP slow.
const MANY_PRODUCTS: usize = 2000;
/// What a certificate takes for each column, and a round of separation for each column and row.
const BYTES_PER_LINE: usize = 64;

pub(super) struct LpRelaxation {
    program: Program,
    /// The last solution for the objective.
    point: Option<Point>,
    distances: Vec<Distances>,
    /// The LP at the last conclusion.
    snapshot: Snapshot,
    /// The rounds of cuts since the box last changed.
    rounds: u32,
    conflicts: Conflicts,
    long_solves: LongSolves,
    /// The cutoff of the last best point at which the root got tangents.
    touched_at: f64,
    is_root: bool,
    /// The root's LP before its first rounding cut, with its value.
    unrounded: Option<(Snapshot, f64)>,
}

impl Relaxation for LpRelaxation {
    fn load(&mut self, state: &mut NodeState, warm: &Warm) -> Step {
        self.conflicts.apply(&self.program.structure, state)?;
        let snapshot = match warm_as::<Snapshot>(warm) {
            Some(snapshot) => snapshot,
            None => {
                self.raise_without_multipliers(state)?;
                memory::require(FIRST_ROWS_PER_PRODUCT * 2 * BYTES_PER_CUT * self.program.product_count());
                let mut first = Snapshot::default();
                if !awaits_linear_point(state) {
                    first.pool.extend(cuts::first_rows(&self.program.structure, state.domain()));
                }
                Arc::new(first)
            }
        };
        self.program.restore(&snapshot, state.domain(), Scaling::Box);
        (self.rounds, self.is_root, self.unrounded) = (0, state.is_root(), None);
        Ok(())
    }

    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let Program { structure, frame, .. } = &self.program;
        if state.is_root() && !structure.model.problem.links.is_empty() && state.cutoff() < self.touched_at {
            self.touched_at = state.cutoff();
            let tangents =
                state.best_point().map(|point| cuts::tangents_at(structure, &frame.domain, &point));
            self.program.add_cuts(tangents.unwrap_or_default());
        }
        self.point = self.run(state)?;
        if let Some(point) = &mut self.point {
            self.distances = self.program.structure.costless.settle(
                &state.model().problem.rows,
                state.domain(),
                &mut point.x,
            );
        }
        // A certificate costs as much as many iterations, so only the root has one for each round.
        if self.point.is_some() && state.is_root() {
            state.raise(Evidence::Multipliers(&self.program.certificate()))?;
        }
        Ok(self.relaxed(None))
    }

    fn lifted_point(&self) -> Option<LiftedPoint<'_>> {
        let Program { structure, frame, pool, lp: simplex, fixed_rows, row_scales, loaded, .. } =
            &self.program;
        let y = &self.point.as_ref()?.y;
        memory::require(BYTES_PER_LINE * (y.len() + self.program.row_count()));
        Some(LiftedPoint {
            structure,
            domain: &frame.domain,
            anchor: &frame.anchor,
            scale: &frame.scale,
            y,
            pool,
            lp: Some(LpView { simplex, fixed_rows, row_scales, domain: loaded }),
        })
    }

    fn is_left_to_cuts(&self) -> bool {
        let structure = &self.program.structure;
        let is_whole = |point: &Point| structure.model.fractional(&point.x, INTEGRALITY).next().is_none();
        structure.is_convex && self.point.as_ref().is_some_and(is_whole)
    }

    fn needs_only_cuts(&self) -> bool {
        self.program.structure.needs_only_tangents
    }

    fn add_cuts(&mut self, cuts: Vec<Origin>) {
        let is_rounding = self.is_root && cuts.iter().any(|cut| matches!(cut, Origin::Split(_)));
        if is_rounding && self.unrounded.is_none() {
            self.unrounded = self.point.as_ref().map(|point| (self.program.snapshot(), point.estimate));
        }
        if self.rounds > 1 {
            self.program.review_cuts(is_rounding && self.rounds.is_multiple_of(2));
        }
        self.rounds += 1;
        self.program.add_cuts(cuts);
    }

    fn conclude(&mut self, state: &mut NodeState, last: Option<Relaxed>) -> Step<Option<Relaxed>> {
        let certificate = match last {
            Some(last) => Some(self.certify_objective(state, last.estimate)?),
            None => self.raise_without_multipliers(state).map(|()| None)?,
        };
        self.program.review_cuts(self.unrounded.is_some());
        if state.is_root() {
            self.program.pool.stock_reserve();
        }
        (self.snapshot, self.rounds) = (self.program.snapshot(), 0);
        if let Some(((plain, before), point)) = self.unrounded.as_ref().zip(self.point.as_ref())
            && point.estimate - before < LEAST_GAIN_OF_ROUNDING * state.gap(*before)
        {
            self.snapshot = plain.clone();
        }
        Ok(self.relaxed(certificate))
    }

    fn scores(&self, domain: &Domain, gap: f64) -> Vec<Score> {
        let Program { structure, frame, .. } = &self.program;
        self.point.as_ref().map_or_else(Vec::new, |point| scores(structure, frame, domain, point, gap))
    }

    fn distances(&self) -> &[Distances] {
        &self.distances
    }

    fn take_warm_state(&mut self) -> Warm {
        Some(Arc::new(std::mem::take(&mut self.snapshot)))
    }

    fn operations(&self) -> f64 {
        self.program.operations
    }

    fn booked(&self) -> f64 {
        self.long_solves.booked
    }

    fn reoptimizer(&mut self) -> Option<&mut dyn Reoptimizer> {
        Some(self)
    }
}

impl Reoptimizer for LpRelaxation {
    fn iterations(&self) -> u64 {
        self.program.iterations()
    }

    fn reload(&mut self, domain: &Domain, with_cuts: bool) {
        let bare = Snapshot::default();
        self.program.restore(if with_cuts { &self.snapshot } else { &bare }, domain, Scaling::Box);
    }

    fn add_cutoff_row(&mut self, state: &mut NodeState) {
        if state.cutoff().is_finite() && self.program.structure.convex_part.is_none() {
            self.program.add_cuts([Origin::Cutoff(state.cutoff_for_reduction())]);
        }
    }

    fn is_factor(&self, variable: usize) -> bool {
        self.program.structure.needs_bounds(variable)
    }

    fn move_bounds(&mut self, domain: &Domain) {
        self.program.move_bounds(domain);
    }

    fn minimize(
        &mut self,
        state: &mut NodeState,
        variable: usize,
        sign: f64,
        iteration_limit: Option<usize>,
    ) -> Step<Option<Minimum>> {
        let iterations = iteration_limit.unwrap_or(self.program.ample_iterations());
        self.program.aim(Goal::Variable { variable, sign });
        let status = self.program.solve(f64::INFINITY, iterations, state.stop());
        if status == LpStatus::Infeasible
            && let Some(refutation) = self.program.refutation(state.stop())
        {
            state.raise(Evidence::Multipliers(&refutation))?;
        }
        state.check()?;
        let point = (status == LpStatus::Optimal).then(|| self.program.point());
        Ok(point.map(|Point { x, estimate, .. }| Minimum { x, estimate }))
    }

    fn certify(&mut self, stop: &StopSignal) -> Certificate {
        self.program.sealed_certificate(stop)
    }

    fn descend(
        &mut self,
        domain: &Domain,
        cutoff: f64,
        iteration_limit: Option<usize>,
        stop: &StopSignal,
    ) -> Option<Minimum> {
        self.program.move_bounds(domain);
        let iterations = iteration_limit.unwrap_or(self.program.ample_iterations());
        let is_solved = self.program.solve(cutoff, iterations, stop) == LpStatus::Optimal;
        let Point { mut x, estimate, .. } = is_solved.then(|| self.program.point())?;
        let structure = &self.program.structure;
        structure.costless.settle(&structure.model.problem.rows, domain, &mut x);
        (estimate < cutoff).then_some(Minimum { x, estimate })
    }

    fn probe(&mut self, child: &Domain, cutoff: f64, stop: &StopSignal) -> Probe {
        self.reload(child, true);
        if self.program.solve(cutoff, PROBE_ITERATIONS, stop) == LpStatus::Infeasible {
            return Probe { estimate: f64::INFINITY, certificate: self.program.refutation(stop) };
        }
        let estimate = self.program.estimate();
        Probe { estimate, certificate: (estimate >= cutoff).then(|| self.program.quick_certificate(stop)) }
    }
}

impl LpRelaxation {
    pub fn new(program: Program) -> Self {
        Self {
            program,
            point: None,
            distances: Vec::new(),
            snapshot: Snapshot::default(),
            rounds: 0,
            conflicts: Conflicts::default(),
            long_solves: LongSolves::default(),
            touched_at: f64::INFINITY,
            is_root: false,
            unrounded: None,
        }
    }

    fn relaxed(&self, certificate: Option<Certificate>) -> Option<Relaxed> {
        let point = self.point.as_ref()?;
        Some(Relaxed { x: point.x.clone(), estimate: point.estimate, certificate })
    }

    fn raise_and_learn(&mut self, state: &mut NodeState, certificate: &Certificate) -> Step {
        if certificate.objective_bound() >= state.cutoff() {
            self.conflicts.learn(certificate, &self.program.structure, state);
        }
        state.raise(Evidence::Multipliers(certificate))
    }

    /// Raises the bound by the objective's range on the box.
    fn raise_without_multipliers(&self, state: &mut NodeState) -> Step {
        let (problem, lifting) = (&state.model().problem, &self.program.structure.lifting);
        memory::require(BYTES_PER_LINE * lifting.len());
        let certificate = Certificate::new(Goal::Objective, Vec::new(), problem, lifting, state.domain());
        state.raise(Evidence::Multipliers(&certificate))
    }

    /// Turns the last solve into a bound. If much of its value is lost, the other scaling gets a try.
    fn certify_objective(&mut self, state: &mut NodeState, estimate: f64) -> Step<Certificate> {
        let certificate = if estimate.is_finite() {
            self.program.sealed_certificate(state.stop())
        } else {
            self.program.certificate()
        };
        state.raise(Evidence::Multipliers(&certificate))?;
        if !certificate.leaks.is_empty()
            && estimate.is_finite()
            && state.is_root()
            && state.model().is_linear()
        {
            // It closes an LP only if that has its point.
            self.point.iter().for_each(|point| state.offer(&point.x));
            bound_from_inside(&mut self.program, state)?;
        }
        let loses_much = estimate - certificate.bound > 0.5 * state.gap(certificate.bound);
        if loses_much && certificate.leaks.is_empty() && self.program.frame.scaling == Scaling::Box {
            self.program.restore(&self.program.snapshot(), state.domain(), Scaling::Plain);
            if let Some(point) = self.run(state)? {
                let estimate = self.point.insert(point).estimate;
                return self.certify_objective(state, estimate);
            }
        }
        Ok(certificate)
    }

    /// Solves the LP as it stands. Ends the node if that proves enough.
    fn run(&mut self, state: &mut NodeState) -> Step<Option<Point>> {
        let mut limit = state.cutoff();
        let mut allowance = self.program.ample_iterations();
        let mut course = Course::new(&self.program, state.is_root());
        loop {
            let until_due = self.long_solves.intervene(&mut course, &mut self.program, state)?;
            let iterations = ITERATIONS_PER_REPORT.min(allowance).min(until_due);
            let status = self.program.solve(limit, iterations, state.stop());
            memory::require_to_finish(BYTES_PER_LINE * self.program.costs.len());
            match status {
                LpStatus::Optimal => return Ok(Some(self.program.point())),
                LpStatus::Unbounded if self.program.level() => continue,
                LpStatus::Unbounded => match self.program.far_point(state.stop()) {
                    None => {}
                    found => return Ok(found),
                },
                LpStatus::Infeasible => {
                    if let Some(refutation) = self.program.refutation(state.stop()) {
                        self.raise_and_learn(state, &refutation)?;
                    }
                }
                status => {
                    let certificate = match status {
                        LpStatus::CutOff => self.program.quick_certificate(state.stop()),
                        _ => self.program.certificate(),
                    };
                    self.raise_and_learn(state, &certificate)?;
                    if status == LpStatus::CutOff && limit.is_finite() {
                        limit = f64::INFINITY;
                        continue;
                    }
                    if status == LpStatus::IterationLimit && allowance > iterations {
                        allowance -= iterations;
                        continue;
                    }
                }
            }
            state.check()?;
            if self.program.frame.scaling == Scaling::Plain {
                return Ok(None);
            }
            log::debug!("the LP ended as {status:?} without a proof, and starts afresh");
            let snapshot = Snapshot { basis: None, ..self.program.snapshot() };
            self.program.restore(&snapshot, state.domain(), Scaling::Plain);
            allowance = self.program.ample_iterations();
        }
    }
}

/// Under linear rows any whole vertex is a point, and dives find one far sooner before the products have their rows.
fn awaits_linear_point(state: &NodeState) -> bool {
    let Model { problem, integers, .. } = state.model();
    state.cutoff().is_infinite()
        && problem.objective.products.len() >= MANY_PRODUCTS
        && !integers.is_empty()
        && !problem.has_curved_rows()
}
