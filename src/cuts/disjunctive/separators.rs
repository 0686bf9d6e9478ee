//! The paper's cuts as separators.

use std::sync::Arc;

use super::{Generator, Pattern, Relaxed};
use crate::cuts::{LiftedPoint, Separator};
use crate::lifted::{Direction, LiftedRow, Lifting, Origin};
use crate::options::CglpMethod;
use crate::stop::StopSignal;

/// Squares from each pattern in one round.
const SQUARES_PER_PATTERN: usize = 8;
/// A cut binds if the relaxed point is this near to it.
const BINDING_DISTANCE: f64 = 1e-3;
/// Each is a dense row in every piece, and more than the latest few add little.
const MOST_EARLIER_CUTS: usize = 8;
/// The share of the way to the box's centre at which a point is separated first.
const INWARD_SHARE: f64 = 0.1;

/// A cut that removes this point goes deeper than one that only shaves off a vertex.
fn towards_centre(Relaxed { lifting, domain, point, .. }: Relaxed) -> Vec<f64> {
    let variables = (0..lifting.variables()).map(|j| domain.centre(j));
    let centre = variables.chain(lifting.products().map(|(_, i, j)| domain.centre(i) * domain.centre(j)));
    point.iter().zip(centre).map(|(value, centre)| value + INWARD_SHARE * (centre - value)).collect()
}

/// From `point` to the nearer side of a row.
fn distance(row: &LiftedRow, point: &[f64]) -> f64 {
    let activity: f64 = row.terms.iter().map(|&(column, c)| c * point[column]).sum();
    (activity - row.lower).min(row.upper - activity)
        / row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
}

/// The columns' values about zero.
fn unanchored(LiftedPoint { structure, anchor, y, .. }: LiftedPoint) -> Vec<f64> {
    let variables = anchor.iter().zip(y).map(|(anchor, y)| anchor + y);
    let product =
        |(column, i, j): (usize, usize, usize)| y[column] + anchor[i] * y[j] + anchor[j] * (anchor[i] + y[i]);
    variables.chain(structure.lifting.products().map(product)).collect()
}

/// Cuts `(z'x - c)^2 >= 0`, from the lowest eigenvalues of `X - xx'` on symmetric patterns.
#[derive(Clone, Debug)]
pub(crate) struct PatternSquares(Vec<Pattern>);

impl PatternSquares {
    /// Looks at each square alone, as those cuts are sparse, and at the larger symmetric patterns.
    pub fn new(lifting: &Lifting, patterns: &[Pattern]) -> Self {
        let squares =
            lifting.products().filter(|&(_, i, j)| i == j).map(|(_, j, _)| Pattern::Symmetric(vec![j]));
        let larger =
            patterns.iter().filter(|pattern| matches!(pattern, Pattern::Symmetric(x) if x.len() > 1));
        Self(squares.chain(larger.cloned()).collect())
    }

    pub(super) fn find(&self, relaxed: Relaxed, stop: &StopSignal) -> Vec<Origin> {
        let lowest =
            |pattern: &Pattern| pattern.directions(relaxed).into_iter().rev().take(SQUARES_PER_PATTERN);
        let directions = self.0.iter().take_while(|_| !stop.has_fired()).flat_map(lowest);
        let violated = directions.filter(|direction| direction.error < 0.0);
        violated
            .map(|direction| {
                let [terms, _] = direction.factors;
                Origin::Square { direction: Arc::new(Direction { terms, column: None }), at: direction.at[0] }
            })
            .collect()
    }
}

impl Separator for PatternSquares {
    fn separate(&mut self, point: LiftedPoint, stop: &StopSignal) -> Vec<Origin> {
        let (lifting, domain) = (&point.structure.lifting, point.domain);
        self.find(Relaxed { lifting, domain, rows: &[], point: &unanchored(point) }, stop)
    }
}

/// Disjunctive cuts, within the options' limits on their number.
pub(crate) struct DisjunctiveCuts {
    generator: Generator,
    /// They join each round that finds a disjunctive cut, since it must be solved again anyway.
    squares: Option<PatternSquares>,
    /// On the present box.
    found: usize,
}

impl DisjunctiveCuts {
    pub fn new(generator: Generator, squares: Option<PatternSquares>) -> Self {
        Self { generator, squares, found: 0 }
    }
}

impl Separator for DisjunctiveCuts {
    fn separate(&mut self, point: LiftedPoint, stop: &StopSignal) -> Vec<Origin> {
        let options = &self.generator.options;
        let most = options.cuts_per_round.min(options.max_cuts - self.found);
        if most == 0 {
            return Vec::new();
        }
        let (lifting, problem, domain) =
            (&point.structure.lifting, &point.structure.model.problem, point.domain);
        let (values, is_rough) = (unanchored(point), options.cglp == CglpMethod::Interior);
        let mut of_cuts: Vec<_> =
            point.pool.origins().map(|origin| lifting.row_of(origin, problem, domain)).collect();
        if is_rough {
            of_cuts.retain(|cut| distance(cut, &values) < BINDING_DISTANCE);
            of_cuts.drain(..of_cuts.len().saturating_sub(MOST_EARLIER_CUTS));
        }
        let rows: Vec<LiftedRow> =
            problem.rows.iter().filter_map(|row| lifting.model_row(row)).chain(of_cuts).collect();
        let relaxed = Relaxed { lifting, domain, rows: &rows.iter().collect::<Vec<_>>(), point: &values };
        // Without rows the centre is a true point, so a cut on the way there also removes the relaxed one.
        let inner = (is_rough && problem.is_box()).then(|| towards_centre(relaxed));
        let found = |point: &Vec<f64>| self.generator.separate(Relaxed { point, ..relaxed }, most, stop);
        let cuts = inner.iter().chain([&values]).map(found).find(|cuts| !cuts.is_empty()).unwrap_or_default();
        if cuts.is_empty() || stop.has_fired() {
            return Vec::new();
        }
        self.found += cuts.len();
        let squares = self.squares.iter().flat_map(|squares| squares.find(relaxed, stop));
        cuts.iter().map(|cut| Origin::Disjunctive(Arc::new(lifting.inequality(cut)))).chain(squares).collect()
    }

    fn restart(&mut self) {
        self.found = 0;
    }
}
