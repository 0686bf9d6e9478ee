//! The paper's cuts as separators.

use std::sync::Arc;

use super::{Generator, Pattern, Relaxed};
use crate::cuts::{LiftedPoint, Separator};
use crate::lifted::{Direction, LiftedRow, Lifting, Origin};
use crate::stop::StopSignal;

/// Squares from each pattern in one round.
const SQUARES_PER_PATTERN: usize = 8;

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
        let of_cuts = point.pool.origins().map(|origin| lifting.row_of(origin, problem, domain));
        let rows: Vec<LiftedRow> =
            problem.rows.iter().filter_map(|row| lifting.model_row(row)).chain(of_cuts).collect();
        let relaxed =
            Relaxed { lifting, domain, rows: &rows.iter().collect::<Vec<_>>(), point: &unanchored(point) };
        let cuts = self.generator.separate(relaxed, most, stop);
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
