//! The cut-generating LP: multipliers that sum to one, on rows of unit norm, for the most violated cut.
//!
//! Its dual writes the relaxed point as a sum of one point for each piece, and minimises the amount `t`
//! by which those points miss their rows. Each is its weight λ times the relaxed point, plus a step. So
//! a piece has the columns: steps of the variables, λ less its even share, `t`, steps of the products.
//! The pieces agree on `t`, and every other column adds up to zero.

mod full;
mod interior;
mod newton;
mod piece;
mod priced;

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Pattern, Relaxed};
use crate::lifted::{LiftedRow, SafeBound};
use crate::options::CglpMethod;
use crate::stop::StopSignal;

/// A cut of unit norm must be violated by this much, and so must the CGLP's optimum.
const LEAST_VIOLATION: f64 = 1e-7;
/// Smaller coefficients of a cut of unit norm move into its side.
const LEAST_COEFFICIENT: f64 = 1e-8;
/// The relative gap at which the interior-point method's multipliers serve as they are.
const ROUGH_GAP: f64 = 0.015;

/// For each piece, one value for each of its rows or of its columns.
pub(super) type PerPiece = Vec<Vec<f64>>;

/// One side of a valid row, on the columns of a piece: `terms + share / pieces >= 0`.
struct ScaledRow<'a> {
    terms: Vec<(usize, f64)>,
    /// The coefficient of λ, which is the slack at the relaxed point.
    share: f64,
    /// The row and its signed factor. `λ >= 0` has none.
    source: Option<(Cow<'a, LiftedRow>, f64)>,
}

pub(super) struct Cglp<'a> {
    relaxed: Relaxed<'a>,
    /// From lifted columns to those of a piece.
    place: FxHashMap<usize, usize>,
    variables: usize,
    /// The columns of each product's two factors.
    factors: Vec<[usize; 2]>,
    shared: Vec<ScaledRow<'a>>,
    own: Vec<Vec<ScaledRow<'a>>>,
}

impl<'a> Cglp<'a> {
    /// Shares `extra`, the bounded rows that touch `pattern`, and the McCormick rows and bounds of their columns.
    pub fn new(relaxed: Relaxed<'a>, pattern: &Pattern, extra: Vec<LiftedRow>) -> Self {
        let Relaxed { lifting, domain, .. } = relaxed;
        let (rows, columns) = neighbourhood(relaxed, pattern);
        let variables = columns.partition_point(|&column| column < lifting.variables());
        let places = (0..variables).chain(variables + 2..);
        let place: FxHashMap<usize, usize> = columns.iter().copied().zip(places).collect();
        let factors =
            columns.iter().filter_map(|&c| lifting.pair(c)).map(|(i, j)| [place[&i], place[&j]]).collect();
        let weight = ScaledRow { terms: vec![(variables, 1.0)], share: 1.0, source: None };
        let mut cglp = Self { relaxed, place, variables, factors, shared: vec![weight], own: Vec::new() };

        let bounds = columns[..variables].iter().map(|&j| LiftedRow {
            terms: vec![(j, 1.0)],
            lower: domain.lower[j],
            upper: domain.upper[j],
        });
        let mccormick =
            columns[variables..].iter().flat_map(|&column| lifting.mccormick_rows(column, domain));
        let made = bounds.chain(mccormick).chain(extra).map(Cow::Owned);
        let scaled: Vec<_> =
            made.chain(rows.into_iter().map(Cow::Borrowed)).flat_map(|row| cglp.sides(row)).collect();
        cglp.shared.extend(scaled);
        cglp
    }

    /// The rows may hold only the pattern's variables and products.
    pub fn set_pieces(&mut self, pieces: Vec<Vec<LiftedRow>>) {
        let scaled =
            |rows: Vec<LiftedRow>| rows.into_iter().flat_map(|row| self.sides(Cow::Owned(row))).collect();
        self.own = pieces.into_iter().map(scaled).collect();
    }

    pub fn shared_rows(&self) -> impl Iterator<Item = &LiftedRow> {
        self.shared.iter().filter_map(|row| row.source.as_ref()).map(|source| &*source.0)
    }

    /// The multipliers of each piece's rows, or `None` if they promise no cut.
    pub fn solve(&self, method: CglpMethod, stop: &StopSignal) -> Option<PerPiece> {
        match method {
            CglpMethod::Interior => match interior::estimate(self, ROUGH_GAP, stop) {
                Some(estimate) if estimate.is_converged => {
                    (estimate.miss > LEAST_VIOLATION).then_some(estimate.multipliers)
                }
                estimate => priced::solve_from(estimate, self, stop),
            },
            CglpMethod::Priced => priced::solve(self, stop),
            CglpMethod::Full => full::solve(self, stop),
        }
    }

    /// A violated cut of unit norm that is valid whatever the multipliers are: each piece proves a side
    /// for the same coefficients, and the weakest one stands.
    pub fn safe_cut(&self, multipliers: &PerPiece) -> Option<LiftedRow> {
        let Relaxed { lifting, domain, point, .. } = self.relaxed;
        let mut sum = vec![0.0; lifting.len()];
        for (row, multiplier) in (0..self.pieces()).flat_map(|k| self.combination(k, multipliers)) {
            row.terms.iter().for_each(|&(column, c)| sum[column] += multiplier * c);
        }
        let norm = sum.iter().map(|c| c * c).sum::<f64>().sqrt();
        let terms: Vec<_> = sum
            .iter()
            .map(|c| c / norm)
            .enumerate()
            .filter(|term| term.1.abs() > LEAST_COEFFICIENT)
            .collect();
        let side_of_piece = |k| {
            let mut safe = SafeBound::new(lifting, 0.0, &terms);
            for (row, multiplier) in self.combination(k, multipliers) {
                safe.subtract(row, multiplier * self.pieces() as f64 / norm);
            }
            safe.on(lifting, domain)
        };
        let lower = (0..self.pieces()).map(side_of_piece).min_by(f64::total_cmp)?;
        let violation = lower - terms.iter().map(|&(column, c)| c * point[column]).sum::<f64>();
        (violation > LEAST_VIOLATION && lower.is_finite()).then_some(LiftedRow {
            terms,
            lower,
            upper: f64::INFINITY,
        })
    }

    #[cfg(test)]
    pub fn solve_from_active_rows(&self, stop: &StopSignal) -> Option<PerPiece> {
        priced::solve_from(None, self, stop)
    }

    /// The CGLP's objective: by how much the weakest piece's combination is violated at the relaxed point.
    #[cfg(test)]
    pub fn value(&self, multipliers: &PerPiece) -> f64 {
        let of_piece = |k: usize| {
            let rows = self.rows(k).zip(&multipliers[k]).filter(|(row, _)| row.source.is_some());
            rows.map(|(row, multiplier)| -row.share * multiplier).sum()
        };
        (0..self.pieces()).map(of_piece).fold(f64::INFINITY, f64::min)
    }

    fn combination(&self, k: usize, multipliers: &PerPiece) -> impl Iterator<Item = (&LiftedRow, f64)> {
        let used = self.rows(k).zip(&multipliers[k]).filter(|(_, multiplier)| **multiplier > 0.0);
        used.filter_map(|(row, multiplier)| {
            row.source.as_ref().map(|(row, factor)| (&**row, factor * multiplier))
        })
    }

    fn sides(&self, row: Cow<'a, LiftedRow>) -> impl Iterator<Item = ScaledRow<'a>> + use<'a> {
        let norm = row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        let activity: f64 = row.terms.iter().map(|&(column, c)| c * self.relaxed.point[column]).sum();
        let sides = [(row.lower, 1.0 / norm), (row.upper, -1.0 / norm)].map(|(side, factor)| {
            let share = factor * (activity - side);
            share.is_finite().then(|| {
                let steps = row.terms.iter().map(|(column, c)| (self.place[column], factor * c));
                let terms = steps.chain([(self.variables, share), (self.miss(), 1.0)]).collect();
                ScaledRow { terms, share, source: Some((row.clone(), factor)) }
            })
        });
        sides.into_iter().flatten()
    }

    fn pieces(&self) -> usize {
        self.own.len()
    }

    fn rows(&self, k: usize) -> impl Iterator<Item = &ScaledRow<'a>> {
        self.shared.iter().chain(&self.own[k])
    }

    /// The column of `t`.
    fn miss(&self) -> usize {
        self.variables + 1
    }

    /// The number of columns before the products.
    fn plain(&self) -> usize {
        self.variables + 2
    }

    fn width(&self) -> usize {
        self.plain() + self.factors.len()
    }

    fn slacks(&self, point: &PerPiece) -> PerPiece {
        let even = 1.0 / self.pieces() as f64;
        let slack = |row: &ScaledRow, at: &[f64]| {
            row.terms.iter().map(|&(j, c)| c * at[j]).sum::<f64>() + even * row.share
        };
        point.iter().enumerate().map(|(k, at)| self.rows(k).map(|row| slack(row, at)).collect()).collect()
    }
}

/// The bounded rows that touch `pattern`, and all their columns and the pattern's in rising order.
fn neighbourhood<'a>(relaxed: Relaxed<'a>, pattern: &Pattern) -> (Vec<&'a LiftedRow>, Vec<usize>) {
    let Relaxed { lifting, domain, .. } = relaxed;
    let with_factors = |column: usize| lifting.pair(column).map_or([column; 3], |(i, j)| [column, i, j]);
    let own = pattern.pairs().filter_map(|(i, j)| lifting.column(i, j));
    let mut columns: FxHashSet<usize> = own.flat_map(with_factors).collect();
    let is_useful = |row: &&LiftedRow| {
        row.terms.iter().any(|term| columns.contains(&term.0))
            && row.terms.iter().all(|term| with_factors(term.0)[1..].iter().all(|&j| domain.is_bounded(j)))
    };
    let rows: Vec<&LiftedRow> = relaxed.rows.iter().copied().filter(is_useful).collect();
    for &(column, _) in rows.iter().flat_map(|row| &row.terms) {
        if !columns.contains(&column) {
            columns.extend(with_factors(column));
        }
    }
    let mut columns: Vec<usize> = columns.into_iter().collect();
    columns.sort_unstable();
    (rows, columns)
}
