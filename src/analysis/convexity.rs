//! Proofs that a whole quadratic form is convex, or strictly convex.

use rustc_hash::FxHashMap;

use super::blocks::ProductGraph;
use crate::linalg::{self, Definiteness, SymmetricEntry};
use crate::model::{Domain, Interval, Quadratic};
use crate::stop::StopSignal;

/// Negative curvature up to this share of the diagonal counts as rounding in the data.
const ROUNDING: f64 = 1e-11;
/// On a wider interval than this, a deficit of one rounding error can cost a bound its gap.
const WIDE: f64 = 1e5;
/// Shares of their squares that wide variables may spare if narrow ones lack these, cheapest first.
const TRADES: [(f64, f64); 3] = [(3e-14, 3e-13), (1e-13, 1e-11), (1e-12, 1e-9)];
/// The multiplications that a factorisation may take where no time limit can stop it.
const QUICK: f64 = 2e9;
/// The most multiplications for the null vectors of one block.
const MOST_NULL_WORK: usize = 200_000_000;

/// A form on variables numbered from zero, so that its graph is as small as the form.
pub(crate) struct LocalForm {
    /// For each local index, the variable.
    pub variables: Vec<usize>,
    pub graph: ProductGraph,
}

impl LocalForm {
    /// No pair may come twice.
    pub fn new(terms: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let (mut variables, mut place) = (Vec::new(), FxHashMap::default());
        let mut local = |j: usize| {
            *place.entry(j).or_insert_with(|| {
                variables.push(j);
                variables.len() - 1
            })
        };
        let graph = ProductGraph::new(terms.map(|(i, j, c)| (local(i), local(j), c)));
        Self { variables, graph }
    }

    /// A lower limit on what is left of a square once it has paid for its products.
    fn dominance(&self, j: usize) -> f64 {
        let others = self.graph.partners(j).iter().filter(|partner| partner.0 != j);
        let load: Interval = others.map(|partner| Interval::point(partner.1.abs())).sum();
        (load * -0.5 + self.graph.square(j)).lo
    }

    /// What each square of `block` can spare, if each pays for its products with some to spare.
    fn strict_dominance(&self, block: &[usize]) -> Option<Vec<f64>> {
        let margin =
            |&j: &usize| Some(self.dominance(j)).filter(|&left| left > 1e-6 * self.graph.square(j).abs());
        block.iter().map(margin).collect()
    }

    /// The symmetric matrix of the terms within `members`, which it numbers by their places there.
    fn entries(&self, members: &[usize]) -> Vec<SymmetricEntry> {
        let places: FxHashMap<usize, usize> = members.iter().copied().zip(0..).collect();
        let mut entries = Vec::new();
        for (column, &j) in members.iter().enumerate() {
            for &(i, c) in self.graph.partners(j).iter().filter(|partner| partner.0 <= j) {
                let value = Interval::point(c) * if i == j { 1.0 } else { 0.5 };
                entries.extend(places.get(&i).map(|&row| (row, column, value)));
            }
        }
        entries
    }

    pub fn definiteness(&self, members: &[usize], most_work: f64) -> Option<Definiteness> {
        Definiteness::new(members.len(), &self.entries(members))
            .filter(|matrix| matrix.factor_cost() <= most_work)
    }

    /// The curvature of a connected block, unless it is not convex within rounding error.
    fn curvature(
        &self,
        block: &[usize],
        domain: &Domain,
        most_work: f64,
        stop: &StopSignal,
    ) -> Option<Vec<f64>> {
        if let Some(margins) = self.strict_dominance(block) {
            return Some(margins);
        }
        let width = |place: usize| domain.width(self.variables[block[place]]);
        let is_wide = |place: usize| width(place) > WIDE;
        let any_is_wide = (0..block.len()).any(is_wide);
        let dominance = block.iter().map(|&j| Some(self.dominance(j)).filter(|&left| left >= 0.0));
        if let Some(margins) = dominance.collect::<Option<Vec<f64>>>() {
            let spare = any_is_wide.then(|| self.definiteness(block, most_work)?.spare());
            return Some(spare.flatten().unwrap_or(margins));
        }
        let mut matrix = self.definiteness(block, most_work)?;
        if let Some(spare) = matrix.spare() {
            return Some(spare);
        }
        let coarse = matrix.floor(|_| -ROUNDING).filter(|_| !stop.has_fired())?;
        if any_is_wide {
            if self.has_exact_null_space(block, &mut matrix) {
                return Some(vec![0.0; block.len()]);
            }
            let on_narrow = |(spare, deficit): (f64, f64)| {
                let lacks = |place: usize| if width(place) == 0.0 { -1.0 } else { -deficit };
                matrix.floor(|place| if is_wide(place) { spare } else { lacks(place) })
            };
            let spares_the_wide = |floor: &Vec<f64>| (0..block.len()).all(|k| floor[k] >= 0.0 || !is_wide(k));
            let has_narrow = !(0..block.len()).all(is_wide);
            if let Some(floor) =
                TRADES.into_iter().filter(|_| has_narrow).filter_map(on_narrow).find(spares_the_wide)
            {
                return Some(floor);
            }
            let exact = |(i, j, value): SymmetricEntry| (value.lo == value.hi).then_some((i, j, value.lo));
            let entries: Option<Vec<_>> = self.entries(block).into_iter().map(exact).collect();
            if entries
                .is_some_and(|entries| linalg::is_semidefinite(block.len(), &entries, stop) == Some(true))
            {
                return Some(vec![0.0; block.len()]);
            }
        }
        Some(matrix.floor(|_| -1e-14).unwrap_or(coarse))
    }

    /// Whether some variables have exact null vectors, and the block is definite on the others.
    fn has_exact_null_space(&self, block: &[usize], matrix: &mut Definiteness) -> bool {
        let Some(dependent) = matrix.dependent_rows() else { return false };
        let mut is_independent = vec![true; block.len()];
        dependent.iter().for_each(|&place| is_independent[place] = false);
        let is_affordable = dependent.len() * matrix.solve_cost() <= MOST_NULL_WORK;
        let has_null_vector = |&own: &usize| {
            let Some(vector) = matrix.null_vector(own) else { return false };
            let slopes = vector.iter().flat_map(|&(place, entry)| {
                let j = block[place];
                self.graph
                    .partners(j)
                    .iter()
                    .map(move |&(i, c)| (i, [c, entry, if i == j { 2.0 } else { 1.0 }]))
            });
            vector.iter().all(|&(place, _)| place == own || is_independent[place])
                && linalg::are_zero_sums(slopes.collect())
        };
        let others = || (0..block.len()).filter(|&k| is_independent[k]).map(|k| block[k]).collect::<Vec<_>>();
        is_affordable
            && dependent.iter().all(has_null_vector)
            && self.definiteness(&others(), f64::INFINITY).and_then(|mut rest| rest.spare()).is_some()
    }
}

/// The proof that a form is convex, or lacks only a rounding error to be.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Convexity {
    /// The form less the sum of `d x_j^2` over these `(j, d)` is convex. A negative `d` is a deficit.
    pub curvature: Vec<(usize, f64)>,
}

impl Convexity {
    /// The proof for `sign * form`, if it is quick to find and only bounded variables have deficits.
    pub fn of(form: &Quadratic, sign: f64, domain: &Domain) -> Option<Self> {
        Self::find(form, sign, domain, QUICK, &StopSignal::default())
            .filter(|proof| proof.curvature.iter().all(|&(j, d)| d >= 0.0 || domain.is_bounded(j)))
    }

    /// The proof at any size that the time left allows, and with deficits on any variable.
    pub fn within_rounding(form: &Quadratic, sign: f64, domain: &Domain, stop: &StopSignal) -> Option<Self> {
        Self::find(form, sign, domain, linalg::affordable_work(stop).max(QUICK), stop)
    }

    /// The proof for `form` with about `allowed(j, c)` as the deficit of each square `c x_j^2`, if that is enough.
    pub fn with_deficits(form: &Quadratic, allowed: impl Fn(usize, f64) -> f64) -> Option<Self> {
        let local = may_be_convex(form, 1.0).then(|| LocalForm::new(form.products.iter().copied()))?;
        let all: Vec<usize> = (0..local.variables.len()).collect();
        let share = |j: usize| -allowed(local.variables[j], local.graph.square(j)) / local.graph.square(j);
        let floor = local.definiteness(&all, QUICK)?.floor(share)?;
        Some(Self { curvature: local.variables.iter().copied().zip(floor).collect() })
    }

    fn find(form: &Quadratic, sign: f64, domain: &Domain, most_work: f64, stop: &StopSignal) -> Option<Self> {
        if form.products.iter().all(|&(i, j, c)| i == j && sign * c > 0.0) {
            return Some(Self { curvature: form.products.iter().map(|&(j, _, c)| (j, sign * c)).collect() });
        }
        if !may_be_convex(form, sign) {
            return None;
        }
        let local = LocalForm::new(form.products.iter().map(|&(i, j, c)| (i, j, sign * c)));
        let mut curvature = Vec::new();
        for block in local.graph.components() {
            let variables = block.iter().map(|&j| local.variables[j]);
            curvature.extend(variables.zip(local.curvature(&block, domain, most_work, stop)?));
        }
        curvature.retain(|entry| entry.1 != 0.0);
        Some(Self { curvature })
    }
}

/// The test of the diagonal and the minors of order two, which most nonconvex forms fail at once.
pub(crate) fn may_be_convex(form: &Quadratic, sign: f64) -> bool {
    let square = |j: usize| {
        let found = form.products.binary_search_by_key(&(j, j), |term| (term.0, term.1));
        found.map_or(0.0, |position| sign * form.products[position].2)
    };
    form.products.iter().all(|&(i, j, c)| i != j || sign * c > 0.0)
        && form
            .products
            .iter()
            .all(|&(i, j, c)| c * c <= 4.0 * (1.0 + 4.0 * ROUNDING) * square(i) * square(j))
}

/// For each variable of the terms a `d > 0`, such that the form is at least the sum of `d x^2`
/// whatever the coefficients within their intervals. No pair may come twice.
pub(crate) fn strict_curvature(terms: &[(usize, usize, Interval)]) -> Option<FxHashMap<usize, f64>> {
    // An error `e x_i x_j` is at most `e (x_i^2 + x_j^2) / 2`.
    let mut doubt: FxHashMap<usize, Interval> = FxHashMap::default();
    for &(i, j, c) in terms {
        let half_error = Interval::point(c.reach_from(c.middle())) * 0.5;
        [i, j].into_iter().for_each(|k| *doubt.entry(k).or_default() += half_error);
    }
    let certain = |&(i, j, c): &(usize, usize, Interval)| {
        (i, j, if i == j { (-doubt[&i] + c.middle()).lo } else { c.middle() })
    };
    let local = LocalForm::new(terms.iter().map(certain));
    let mut curvature = FxHashMap::default();
    for block in local.graph.components() {
        let margins =
            local.strict_dominance(&block).or_else(|| local.definiteness(&block, QUICK)?.spare())?;
        curvature.extend(block.iter().map(|&j| local.variables[j]).zip(margins));
    }
    Some(curvature)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `(x + 2y + 3z)^2`, with `change` added to the last square.
    fn singular(change: f64) -> Quadratic {
        let terms = [(0, 0, 1.0), (0, 1, 4.0), (0, 2, 6.0), (1, 1, 4.0), (1, 2, 12.0), (2, 2, 9.0 + change)];
        Quadratic { products: terms.to_vec(), ..Quadratic::new() }
    }

    #[test]
    fn only_bounded_variables_may_lack_curvature() {
        let cube = |size: f64| Domain { lower: vec![-size; 3], upper: vec![size; 3] };
        assert_eq!(Convexity::of(&singular(0.0), 1.0, &cube(f64::INFINITY)), Some(Convexity::default()));
        assert_eq!(Convexity::of(&singular(-1e-14), 1.0, &cube(f64::INFINITY)), None);
        assert!(Convexity::of(&singular(-1e-14), 1.0, &cube(1.0)).unwrap().curvature[2].1 <= -1e-14);
        assert_eq!(Convexity::of(&singular(-1e-6), 1.0, &cube(1.0)), None);
        assert_eq!(Convexity::of(&singular(0.0), -1.0, &cube(1.0)), None);
    }

    #[test]
    fn a_long_singular_chain_of_free_variables_is_proved_convex() {
        // The squares of `x_j - 2 x_(j + 1) + x_(j + 2)` round a ring, and of `x_j - x_(j + 1)`.
        let (count, mut form) = (2000, Quadratic::new());
        for j in 0..count {
            for weights in [[1.0, -2.0, 1.0], [1.0, -1.0, 0.0]] {
                for (a, b) in (0..9).map(|pair| (pair / 3, pair % 3)) {
                    form.products.push(((j + a) % count, (j + b) % count, weights[a] * weights[b]));
                }
            }
        }
        let free = Domain { lower: vec![f64::NEG_INFINITY; count], upper: vec![f64::INFINITY; count] };
        assert_eq!(Convexity::of(&form.normalized(), 1.0, &free), Some(Convexity::default()));
    }

    #[test]
    fn strict_curvature_allows_for_the_whole_interval() {
        let pair = |cross| [(0, 0, Interval::point(1.0)), (0, 5, cross), (5, 5, Interval::point(4.0))];
        let spare = strict_curvature(&pair(Interval::point(3.0))).unwrap();
        assert!(spare[&0] > 0.0 && 4.0 * (1.0 - spare[&0]) * (4.0 - spare[&5]) >= 9.0);
        assert_eq!(strict_curvature(&pair(Interval::new(2.0, 4.0))), None);
    }
}
