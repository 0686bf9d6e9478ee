//! The bound of a convex Lagrangian, as terms that the checker accepts.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::check::Examiner;
use super::format::{Factor, Pivot, Quantity, Term, Terms};
use crate::model::{Domain, Formulation, Quadratic, Row};

/// The shares of its square that a bounded and an unbounded variable keep, in the order in which they are
/// tried. A positive one pays for the error in a slope. A singular form needs a negative one, for rounding.
const SHARES: [(f64, f64); 5] = [(1e-4, 1e-4), (1e-8, 1e-8), (-1e-14, 1e-8), (-1e-12, 1e-8), (-1e-9, 1e-10)];
/// The most products that the squares of equalities may add.
const MOST_PENALTY_TERMS: usize = 200_000;

/// Turns multipliers and a point of one minimised problem into steps of a proof.
pub(crate) struct Tangents {
    problem: Arc<Formulation>,
    examiner: Examiner,
}

impl Tangents {
    pub fn new(problem: &Arc<Formulation>) -> Self {
        Self { problem: Arc::clone(problem), examiner: Examiner::new(problem) }
    }

    /// Terms, and the bound that the checker draws from them on a box that is not empty.
    ///
    /// A row's weight is positive for its upper side. The objective's is 1, or 0 to show that no point of
    /// the box is feasible, and the bound is then infinite. `point` should minimise the weighted sum.
    pub fn bound(
        &self,
        domain: &Domain,
        objective_weight: f64,
        row_weights: &[f64],
        point: &[f64],
    ) -> Option<(Terms, f64)> {
        point.iter().all(|value| value.is_finite()).then_some(())?;
        let problem = &*self.problem;
        let mut sum = Sum { domain, terms: Vec::new(), squares: vec![0.0; domain.len()], pairs: Vec::new() };
        sum.add_products(objective_weight, problem.objective.products.iter().copied());
        for (index, (row, &weight)) in problem.rows.iter().zip(row_weights).enumerate() {
            let side = if weight > 0.0 { row.upper } else { row.lower };
            if weight != 0.0 && weight.is_finite() && side.is_finite() {
                sum.terms.push(Term::of_row(problem, -weight, index));
                sum.add_products(weight, row.expression.products.iter().copied());
            }
        }
        let (terms, floor) = self.examine(&sum, objective_weight, point).or_else(|| {
            sum.add_penalties(problem)?;
            self.examine(&sum, objective_weight, point)
        })?;
        if objective_weight == 0.0 {
            (floor > 0.0).then_some((terms, f64::INFINITY))
        } else {
            Some((terms, floor))
        }
    }

    fn examine(&self, sum: &Sum, objective_weight: f64, point: &[f64]) -> Option<(Terms, f64)> {
        let order = elimination_order(sum.pairs.iter().copied());
        let mut terms = sum.terms.clone();
        for (bounded, unbounded) in SHARES.into_iter().take(if order.is_empty() { 1 } else { SHARES.len() }) {
            let pivot = |&j: &usize| {
                let share = if sum.domain.is_bounded(j) { bounded } else { unbounded };
                Pivot { variable: j, at: point[j], curvature: share * sum.squares[j] }
            };
            let pivots: Vec<Pivot> = order.iter().map(pivot).collect();
            pivots.iter().all(|pivot| pivot.curvature.is_finite()).then_some(())?;
            terms.truncate(sum.terms.len());
            terms.extend((!pivots.is_empty()).then_some((1.0, Term::Tangent(pivots))));
            let floor = self.examiner.floor(sum.domain, objective_weight, &Quadratic::new(), &terms);
            if floor.is_finite() {
                return Some((terms, floor));
            }
        }
        None
    }
}

/// Terms, with an estimate of the products that they leave.
struct Sum<'a> {
    domain: &'a Domain,
    terms: Terms,
    squares: Vec<f64>,
    pairs: Vec<(usize, usize)>,
}

impl Sum<'_> {
    fn add_products(&mut self, weight: f64, products: impl Iterator<Item = (usize, usize, f64)>) {
        let moves = |j: usize| weight != 0.0 && !self.domain.is_fixed(j);
        for (i, j, c) in products.filter(|&(i, j, _)| moves(i) && moves(j)) {
            if i == j {
                self.squares[j] += weight * c;
            } else {
                self.pairs.push((i, j));
            }
        }
    }

    /// Adds the squares of the linear equalities on unbounded variables. They are zero at each feasible
    /// point, and give curvature to variables that have none. `None` if there are none, or too many.
    fn add_penalties(&mut self, problem: &Formulation) -> Option<()> {
        let is_open = |j: usize| !self.domain.is_bounded(j);
        let is_taken = |row: &Row| {
            row.lower == row.upper && row.expression.is_linear() && row.expression.variables().any(is_open)
        };
        let equalities: Vec<_> = problem.rows.iter().enumerate().filter(|(_, row)| is_taken(row)).collect();
        let size: usize = equalities.iter().map(|(_, row)| row.expression.linear.len().pow(2)).sum();
        (1..=MOST_PENALTY_TERMS).contains(&size).then_some(())?;
        let scale = self.squares.iter().copied().reduce(f64::max).filter(|&most| most > 0.0).unwrap_or(1.0);
        for (index, row) in equalities {
            let (form, excess) = (&row.expression.linear, Factor(Quantity::Row(index), row.lower));
            let weight = Some(scale / form.iter().map(|term| term.1 * term.1).sum::<f64>())
                .filter(|w| w.is_finite())?;
            self.terms.push((-weight, Term::Product(excess, excess)));
            let square = form.iter().flat_map(|&(i, a)| form.iter().map(move |&(j, b)| (i, j, a * b)));
            self.add_products(weight, square);
        }
        Some(())
    }
}

/// The variables of `pairs` in reverse Cuthill-McKee order, which keeps the checker's factor narrow.
pub(crate) fn elimination_order(pairs: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut unvisited: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (i, j) in pairs.flat_map(|(i, j)| [(i, j), (j, i)]) {
        unvisited.entry(i).or_default().push(j);
    }
    let mut starts: Vec<usize> = unvisited.keys().copied().collect();
    starts.sort_by_key(|j| unvisited[j].len());
    let (mut order, mut queue) = (Vec::new(), VecDeque::new());
    for start in starts {
        queue.extend(unvisited.remove_entry(&start));
        while let Some((j, partners)) = queue.pop_front() {
            order.push(j);
            let mut reached: Vec<_> = partners.iter().filter_map(|k| unvisited.remove_entry(k)).collect();
            reached.sort_by_key(|(_, partners)| partners.len());
            queue.extend(reached);
        }
    }
    order.reverse();
    order
}
