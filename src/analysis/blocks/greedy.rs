//! The search for large semidefinite principal blocks: greedy pivoted Cholesky, with exchanges.

use nalgebra::DMatrix;

use crate::stop::StopSignal;

/// Added to the unit diagonal, so that a singular block still factorises.
const TOLERANCE: f64 = 1e-10;
/// First pivots that are tried for each block.
const STARTS: usize = 4;
/// Members whose exchange is tried before a block counts as the largest nearby.
const EXCHANGE_TRIALS: usize = 3;
/// Blocks after these are grown once, with no exchange.
const SEARCHED_BLOCKS: usize = 3;

/// Splits the indices of a symmetric matrix with a positive diagonal into semidefinite blocks.
pub(super) fn partition(matrix: &DMatrix<f64>, stop: &StopSignal) -> Vec<Vec<usize>> {
    let roots: Vec<f64> = matrix.diagonal().iter().map(|entry| entry.sqrt()).collect();
    let unit = matrix.map_with_location(|i, j, entry| match i == j {
        true => 1.0 + TOLERANCE,
        false => (entry / roots[i] / roots[j]).clamp(-2.0, 2.0),
    });
    let mut rest: Vec<usize> = (0..roots.len()).collect();
    let mut blocks = Vec::new();
    while !rest.is_empty() && !stop.has_fired() {
        let search = Search { unit: &unit, pool: &rest, stop };
        let block = if blocks.len() < SEARCHED_BLOCKS { search.largest() } else { search.grow(&[], None) };
        rest.retain(|j| !block.contains(j));
        blocks.push(block);
    }
    blocks
}

struct Search<'a> {
    /// The matrix, scaled to a unit diagonal.
    unit: &'a DMatrix<f64>,
    pool: &'a [usize],
    stop: &'a StopSignal,
}

impl Search<'_> {
    fn largest(&self) -> Vec<usize> {
        let mut best = self.improve(self.grow(&[], None));
        // Later starts lie outside every block seen, so that they reach the other side of a bilinear form.
        let mut seen = best.clone();
        for _ in 1..STARTS {
            let Some(&start) = self.pool.iter().find(|j| !seen.contains(j)) else { break };
            if self.stop.has_fired() {
                break;
            }
            let block = self.improve(self.grow(&[start], None));
            seen.extend(&block);
            if block.len() > best.len() {
                best = block;
            }
        }
        best
    }

    /// A block that begins with `seed`, leaves out `barred`, and has room for no other variable.
    fn grow(&self, seed: &[usize], barred: Option<usize>) -> Vec<usize> {
        let mut schur =
            Schur::new(self.unit, self.pool.iter().copied().filter(|&j| Some(j) != barred).collect());
        let (mut block, mut seed) = (Vec::new(), seed.iter());
        while !schur.candidates.is_empty() && (block.is_empty() || !self.stop.has_fired()) {
            let wanted = seed.find_map(|wanted| schur.candidates.iter().position(|j| j == wanted));
            let pivot = wanted.unwrap_or_else(|| schur.gentlest_pivot());
            block.push(schur.candidates[pivot]);
            schur.eliminate(pivot);
        }
        block
    }

    /// Trades one member for two or more outsiders, as long as that works.
    fn improve(&self, mut block: Vec<usize>) -> Vec<usize> {
        while let Some(larger) = self.blockers(&block).into_iter().find_map(|member| {
            Some(self.grow(&block, Some(member))).filter(|grown| grown.len() > block.len())
        }) {
            block = larger;
        }
        block
    }

    /// The members whose leaving would let the most outsiders in, each outsider taken alone.
    fn blockers(&self, block: &[usize]) -> Vec<usize> {
        let outsiders: Vec<usize> = self.pool.iter().copied().filter(|j| !block.contains(j)).collect();
        if outsiders.len() < 2 || self.stop.has_fired() {
            return Vec::new();
        }
        let rows = self.unit.select_rows(block);
        let Some(factor) = rows.select_columns(block).cholesky() else { return Vec::new() };
        let (inverse, border) = (factor.inverse(), rows.select_columns(&outsiders));
        let solved = factor.solve(&border);
        let excess: Vec<f64> =
            (0..outsiders.len()).map(|j| border.column(j).dot(&solved.column(j)) - 1.0).collect();
        let admitted = |i: usize| {
            (0..outsiders.len()).filter(|&j| solved[(i, j)].powi(2) > excess[j] * inverse[(i, i)]).count()
        };
        let mut ranked: Vec<_> =
            (0..block.len()).map(|i| (admitted(i), block[i])).filter(|r| r.0 >= 2).collect();
        ranked.sort_unstable_by(|a, b| b.cmp(a));
        ranked.into_iter().take(EXCHANGE_TRIALS).map(|(_, member)| member).collect()
    }
}

/// The Schur complement of the block so far, on the variables that can still join it.
struct Schur {
    candidates: Vec<usize>,
    /// Square, of the candidates' order.
    entries: Vec<f64>,
}

impl Schur {
    fn new(unit: &DMatrix<f64>, candidates: Vec<usize>) -> Self {
        let entries =
            candidates.iter().flat_map(|&j| candidates.iter().map(move |&i| unit[(i, j)])).collect();
        Self { candidates, entries }
    }

    /// The pivot that uses up the least of the other candidates' diagonals.
    fn gentlest_pivot(&self) -> usize {
        let order = self.candidates.len();
        let inverses: Vec<f64> = (0..order).map(|j| 1.0 / self.entries[j * order + j]).collect();
        let damage = |(row, own): (&[f64], &f64)| {
            row.iter()
                .zip(&inverses)
                .map(|(entry, other)| (entry * entry * own * other).min(1.0))
                .sum::<f64>()
        };
        let damages = self.entries.chunks_exact(order).zip(&inverses).map(damage);
        damages.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(pivot, _)| pivot)
    }

    fn eliminate(&mut self, pivot: usize) {
        let order = self.candidates.len();
        let row = |i: usize| &self.entries[i * order..(i + 1) * order];
        let root = row(pivot)[pivot].sqrt();
        let kept: Vec<(usize, f64)> = (0..order)
            .map(|j| (j, row(pivot)[j] / root))
            .filter(|&(j, factor)| j != pivot && row(j)[j] - factor * factor > 0.5 * TOLERANCE)
            .collect();
        let mut entries = Vec::with_capacity(kept.len() * kept.len());
        for &(i, first) in &kept {
            let old = row(i);
            entries.extend(kept.iter().map(|&(j, second)| old[j] - first * second));
        }
        self.candidates = kept.iter().map(|&(j, _)| self.candidates[j]).collect();
        self.entries = entries;
    }
}
