//! The problem with the facts about its variables that every stage of a node asks for.

use std::sync::Arc;

use super::complements::{Complement, complements};
use super::cones::{Conic, cones};
use crate::analysis::Locks;
use crate::analysis::propagate::Propagator;
use crate::model::{Domain, Formulation, Link};
use crate::proof::check::Examiner;
use crate::turns::Once;

/// A relaxed value this near to a whole number counts as whole.
pub(crate) const INTEGRALITY: f64 = 1e-7;
/// An unbounded interval that starts this far out is not split again.
pub(crate) const FARTHEST_SPLIT: f64 = 1e10;
/// An interval is too small to split below this share of its ends' size.
const RESOLUTION: f64 = 1e-12;
/// In a linear model, the LP implies any bound that propagation gives a continuous variable. It is worth having, as a
/// step towards an integer, if it removes this share of the interval.
const LEAST_PLAIN_GAIN: f64 = 0.3;

pub(crate) struct Model {
    pub problem: Arc<Formulation>,
    /// The variables that the search knows. Any others are a relaxation's own.
    pub visible: usize,
    pub root: Domain,
    pub locks: Locks,
    /// The variables in products, and the arguments and scales of links.
    pub nonlinear: Vec<usize>,
    pub integers: Vec<usize>,
    /// Loose and with no positive square, so optimal at an end of any finite interval.
    pub end_point: Vec<bool>,
    /// Loose, continuous and with a positive square, so without slope at a minimiser unless at a bound.
    pub stationary: Vec<bool>,
    pub complements: Vec<Complement>,
    /// For each link, whether its curve is convex on the box, and whether it is concave.
    curvatures: Vec<[bool; 2]>,
    cones: Once<Vec<Conic>>,
    examiner: Once<Examiner>,
    propagator: Once<Propagator>,
}

impl Model {
    pub fn new(problem: &Arc<Formulation>) -> Self {
        Self::extended(problem, problem.variables.len())
    }

    /// A problem whose variables from `visible` on are a relaxation's own.
    pub fn extended(problem: &Arc<Formulation>, visible: usize) -> Self {
        let (count, locks) = (problem.variables.len(), Locks::of(problem));
        let mut is_factor = vec![false; count];
        for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
            expression.products.iter().for_each(|&(i, j, _)| (is_factor[i], is_factor[j]) = (true, true));
        }
        problem.links.iter().flat_map(Link::inputs).for_each(|j| is_factor[j] = true);
        let mut end_point: Vec<bool> = (0..count).map(|j| locks.is_loose(j)).collect();
        for &(i, j, c) in &problem.objective.products {
            end_point[j] &= i != j || c < 0.0;
        }
        // Without a bounded box there may be no minimiser, and so no point at which a slope must vanish.
        let root = problem.domain();
        let attained = (0..count).all(|j| !locks.is_loose(j) || root.is_bounded(j));
        let is_stationary =
            |j: usize| attained && locks.is_loose(j) && !end_point[j] && !problem.variables[j].integer;
        let curvature = |link: &Link| {
            [1.0, -1.0]
                .map(|sign| link.arguments(&root).is_some_and(|range| link.curve.is_convex_on(sign, range)))
        };
        Self {
            curvatures: problem.links.iter().map(curvature).collect(),
            problem: Arc::clone(problem),
            visible,
            stationary: (0..count).map(is_stationary).collect(),
            complements: complements(problem, &root),
            root,
            locks,
            nonlinear: (0..count).filter(|&j| is_factor[j]).collect(),
            integers: (0..count).filter(|&j| problem.variables[j].integer).collect(),
            end_point,
            cones: Once::new(),
            examiner: Once::new(),
            propagator: Once::new(),
        }
    }

    pub fn variable_count(&self) -> usize {
        self.root.len()
    }

    #[inline]
    pub fn is_integer(&self, j: usize) -> bool {
        self.problem.variables[j].integer
    }

    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_empty()
    }

    /// Whether tangents are all that it takes to hold up `sign` times the result of the link with this place.
    pub fn is_convex_side(&self, link: usize, sign: f64) -> bool {
        self.curvatures[link][usize::from(sign < 0.0)]
    }

    /// The links that have a side which needs splits.
    pub fn nonconvex_links(&self) -> impl Iterator<Item = &Link> {
        let links = self.problem.links.iter().enumerate();
        links
            .filter(|(index, link)| !link.signs().all(|sign| self.is_convex_side(*index, sign)))
            .map(|it| it.1)
    }

    /// The integers that lie further than `tolerance` from a whole number at `point`.
    pub fn fractional(&self, point: &[f64], tolerance: f64) -> impl Iterator<Item = usize> {
        self.integers.iter().copied().filter(move |&j| (point[j] - point[j].round()).abs() > tolerance)
    }

    pub fn can_split(&self, domain: &Domain, j: usize) -> bool {
        let size = domain.interval(j).magnitude();
        if size.is_infinite() {
            return domain.clamp(j, 0.0).abs() < FARTHEST_SPLIT;
        }
        let least = if self.is_integer(j) { 0.5 } else { RESOLUTION * self.root.width(j).min(1.0) };
        domain.width(j) > least.max(RESOLUTION * size)
    }

    /// The rows' sides that are second-order cones in disguise, by row.
    pub fn cones(&self) -> &[Conic] {
        self.cones.get_or_init(|| cones(&self.problem, &self.root))
    }

    /// Built on first use, which a box without rows may never make.
    pub fn propagator(&self) -> &Propagator {
        let is_plain = |j: usize| self.is_linear() && !self.is_integer(j);
        let least_gain = |j: usize| if is_plain(j) { LEAST_PLAIN_GAIN } else { 0.0 };
        self.propagator.get_or_init(|| Propagator::new(&self.problem).asking_gains(least_gain))
    }

    /// The checker, made when a proof first needs its opinion.
    pub fn examiner(&self) -> &Examiner {
        self.examiner.get_or_init(|| Examiner::new(&self.problem))
    }
}
