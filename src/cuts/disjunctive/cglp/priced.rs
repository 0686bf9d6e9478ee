//! The CGLP on HiGHS with the rows that matter, and the others priced in.
//!
//! Few rows have multipliers, but the simplex method takes thousands of degenerate steps to learn which.
//! So an interior point names them and gives the starting basis.

use super::interior::{self, Estimate};
use super::{Cglp, LEAST_VIOLATION, PerPiece};
use crate::backends::highs::Lp;
use crate::backends::{Basis, BasisStatus, Columns, LpStatus, Rows};
use crate::stop::StopSignal;

/// A row with less slack than this at the relaxed point is active.
const ACTIVE_SLACK: f64 = 1e-6;
/// A row that is missed by more than this is priced in.
const PRICING_TOLERANCE: f64 = 1e-8;
/// The LP on some rows is optimal for all once it is this near, in relative terms, to a feasible `t`.
const OPTIMALITY: f64 = 1e-5;
/// The relative gap of the estimate.
const ESTIMATE_GAP: f64 = 1e-6;
/// A row starts in the LP when its estimated multiplier is this share of its slack.
const DOUBTFUL: f64 = 1e-5;
/// The simplex iterations times the LP's entries that one cut may cost.
const WORK_LIMIT: usize = 200_000_000;
/// The same where the estimate's own multipliers are optimal already, though not at a vertex.
const POLISH_LIMIT: usize = 10_000_000;

pub(super) fn solve(cglp: &Cglp, stop: &StopSignal) -> Option<PerPiece> {
    solve_from(interior::estimate(cglp, ESTIMATE_GAP, stop), cglp, stop)
}

/// Without an estimate, the LP starts from the rows that are active at the relaxed point.
pub(super) fn solve_from(estimate: Option<Estimate>, cglp: &Cglp, stop: &StopSignal) -> Option<PerPiece> {
    let feasible_miss = estimate.as_ref().map_or(f64::INFINITY, |estimate| estimate.miss);
    if feasible_miss <= LEAST_VIOLATION || stop.has_fired() {
        return None;
    }
    let (mut restricted, work_limit) = match &estimate {
        Some(estimate) => (
            Restricted::from_estimate(cglp, estimate),
            if estimate.is_converged { POLISH_LIMIT } else { WORK_LIMIT },
        ),
        None => (Restricted::from_active_rows(cglp), WORK_LIMIT),
    };
    loop {
        let budget = (work_limit / restricted.entries).saturating_sub(restricted.lp.iterations() as usize);
        if restricted.lp.solve(Some(budget), stop) != LpStatus::Optimal {
            return Some(estimate.map_or_else(|| restricted.multipliers(), |estimate| estimate.multipliers));
        }
        let point = restricted.point();
        let (miss, slacks) = (point[0][cglp.miss()], cglp.slacks(&point));
        if miss >= (1.0 - OPTIMALITY) * feasible_miss
            || !restricted.add(|k, r| slacks[k][r] < -PRICING_TOLERANCE)
        {
            return (miss > LEAST_VIOLATION).then(|| restricted.multipliers());
        }
    }
}

/// The CGLP's dual on some of its rows. Columns are offsets from `origin`, so that a free one rests there.
struct Restricted<'a> {
    cglp: &'a Cglp<'a>,
    lp: Lp,
    origin: PerPiece,
    origin_slacks: PerPiece,
    /// The piece and position of each row after those that link the pieces.
    members: Vec<(usize, usize)>,
    is_member: Vec<Vec<bool>>,
    entries: usize,
}

impl<'a> Restricted<'a> {
    fn new(cglp: &'a Cglp<'a>, origin: PerPiece) -> Self {
        let (mut lp, mut columns, mut links) = (Lp::new(), Columns::default(), Rows::default());
        for j in (0..cglp.pieces()).flat_map(|_| 0..cglp.width()) {
            match j == cglp.miss() {
                true if columns.len() == j => columns.push(1.0, -origin[0][j], f64::INFINITY),
                true => columns.push(0.0, 0.0, 0.0),
                false => columns.push(0.0, f64::NEG_INFINITY, f64::INFINITY),
            }
        }
        for j in (0..cglp.width()).filter(|&j| j != cglp.miss()) {
            links.push(0.0, (0..cglp.pieces()).map(|k| (column(cglp, k, j), 1.0)), 0.0);
        }
        lp.set_scaling(false);
        lp.set_devex_pricing(true);
        lp.set_tolerance(0.1 * PRICING_TOLERANCE);
        lp.load(&columns, &links);
        let origin_slacks = cglp.slacks(&origin);
        let is_member = origin_slacks.iter().map(|slacks| vec![false; slacks.len()]).collect();
        Self { cglp, lp, origin, origin_slacks, members: Vec::new(), is_member, entries: columns.len() }
    }

    fn from_active_rows(cglp: &'a Cglp<'a>) -> Self {
        let mut restricted = Self::new(cglp, vec![vec![0.0; cglp.width()]; cglp.pieces()]);
        let slacks = restricted.origin_slacks.clone();
        restricted.add(|k, r| r == 0 || slacks[k][r] < ACTIVE_SLACK);
        restricted
    }

    fn from_estimate(cglp: &'a Cglp<'a>, estimate: &Estimate) -> Self {
        let mut restricted = Self::new(cglp, estimate.point.clone());
        let slacks = restricted.origin_slacks.clone();
        let confidence =
            |k: usize, r: usize| estimate.multipliers[k][r] / slacks[k][r].max(f64::MIN_POSITIVE);
        restricted.add(|k, r| confidence(k, r) > DOUBTFUL);
        let status =
            |&(k, r): &_| if confidence(k, r) > 1.0 { BasisStatus::Lower } else { BasisStatus::Basic };
        let links = std::iter::repeat_n(BasisStatus::Lower, cglp.width() - 1);
        // HiGHS picks a basis out of this surplus of basic columns.
        let basis = Basis {
            columns: vec![BasisStatus::Basic; restricted.lp.column_count()],
            rows: links.chain(restricted.members.iter().map(status)).collect(),
        };
        restricted.lp.set_basis(&basis);
        restricted
    }

    /// Adds the rows, named by piece and position, that are `wanted`. False if none is new.
    fn add(&mut self, wanted: impl Fn(usize, usize) -> bool) -> bool {
        let (cglp, mut rows) = (self.cglp, Rows::default());
        for k in 0..cglp.pieces() {
            for (r, row) in cglp.rows(k).enumerate() {
                if wanted(k, r) && !std::mem::replace(&mut self.is_member[k][r], true) {
                    let terms = row.terms.iter().map(|&(j, c)| (column(cglp, k, j), c));
                    rows.push(-self.origin_slacks[k][r], terms, f64::INFINITY);
                    self.members.push((k, r));
                    self.entries += row.terms.len();
                }
            }
        }
        rows.len() > 0 && {
            self.lp.add_rows(&rows);
            true
        }
    }

    fn point(&self) -> PerPiece {
        let offsets = self.lp.solution().primal;
        let of_piece = |(k, origin): (usize, &Vec<f64>)| {
            origin.iter().enumerate().map(|(j, value)| value + offsets[column(self.cglp, k, j)]).collect()
        };
        self.origin.iter().enumerate().map(of_piece).collect()
    }

    fn multipliers(&self) -> PerPiece {
        let mut multipliers: PerPiece = self.is_member.iter().map(|rows| vec![0.0; rows.len()]).collect();
        for (&(k, r), &dual) in self.members.iter().zip(&self.lp.solution().duals[self.cglp.width() - 1..]) {
            multipliers[k][r] = dual;
        }
        multipliers
    }
}

/// All pieces use the first one's `t`.
fn column(cglp: &Cglp, piece: usize, j: usize) -> usize {
    if j == cglp.miss() { j } else { piece * cglp.width() + j }
}
