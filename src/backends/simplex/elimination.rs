//! Gaussian elimination of the active rows, with Markowitz's choice of pivots.

use super::matrix::Matrix;
use super::sparse::{Entry, NOISE};
use crate::backends::data::BasisStatus;
use crate::memory::Meter;

/// A pivot has this share of the largest entry left in its row.
const THRESHOLD: f64 = 0.1;
/// A row with no larger entry left depends on those before it.
const LEAST_PIVOT: f64 = 1e-11;
/// The shortest rows among which a pivot is sought.
const SEARCHED: usize = 4;
/// About what a short line takes, and an entry with its copies in the factor.
const BYTES_PER_LINE: usize = 256;
const BYTES_PER_ENTRY: usize = 52;
/// For a column that has no pivot yet.
pub(super) const NO_SLOT: u32 = u32::MAX;

/// An active row, as far as it is eliminated.
#[derive(Default)]
struct Line {
    constraint: usize,
    entries: Vec<Entry>,
    /// The first entries are on columns that have their pivot, and belong to `U`.
    done: usize,
    is_finished: bool,
}

impl Line {
    fn rest(&self) -> &[Entry] {
        &self.entries[self.done..]
    }
}

/// Kept for its memory.
#[derive(Default)]
pub(super) struct Workspace {
    lines: Vec<Line>,
    /// For each column, the lines that hold it, and how many of them are not finished.
    holders: Vec<Vec<u32>>,
    counts: Vec<u32>,
    /// Lines by the length that their rest once had.
    by_length: Vec<Vec<u32>>,
    shortest: usize,
    /// Columns that were once left in one line.
    singletons: Vec<u32>,
    /// For each column: its multiplier in this step, and the last line that had an entry for it.
    multipliers: Vec<f64>,
    seen: Vec<u32>,
}

impl Workspace {
    /// Takes in the active rows, and counts them.
    pub fn fill(&mut self, matrix: &Matrix, status: &[BasisStatus], slots: &[u32]) -> usize {
        let width = slots.len();
        self.holders.resize_with(width, Vec::new);
        self.by_length.resize_with(width + 1, Vec::new);
        self.holders.iter_mut().chain(&mut self.by_length).for_each(Vec::clear);
        self.multipliers.resize(width, 0.0);
        self.seen.resize(width, 0);
        let (mut count, mut meter) = (0, Meter::default());
        for constraint in (width..status.len()).filter(|&k| status[k] != BasisStatus::Basic) {
            if count == self.lines.len() {
                meter.require(BYTES_PER_LINE);
                self.lines.push(Line::default());
            }
            let (line, row) = (&mut self.lines[count], matrix.row(constraint - width));
            line.entries.clear();
            line.entries.extend(row.iter().filter(|entry| slots[entry.0 as usize] != NO_SLOT));
            (line.constraint, line.done, line.is_finished) = (constraint, line.entries.len(), false);
            line.entries.extend(row.iter().filter(|entry| slots[entry.0 as usize] == NO_SLOT));
            line.rest().iter().for_each(|entry| self.holders[entry.0 as usize].push(count as u32));
            self.by_length[line.rest().len()].push(count as u32);
            count += 1;
        }
        self.counts.clear();
        self.counts.extend(self.holders.iter().map(|lines| lines.len() as u32));
        self.singletons.clear();
        self.singletons.extend((0..width as u32).filter(|&j| self.counts[j as usize] == 1));
        self.shortest = 0;
        count
    }

    /// A line's constraint, its entries of `U`, and the rest.
    pub fn line(&self, index: usize) -> (usize, &[Entry], &[Entry]) {
        let line = &self.lines[index];
        (line.constraint, &line.entries[..line.done], line.rest())
    }

    /// The next line, with its pivot unless it has none.
    pub fn choose(&mut self) -> (usize, Option<Entry>) {
        let lines = &self.lines;
        let is_current = |index: u32, length: usize| {
            !lines[index as usize].is_finished && lines[index as usize].rest().len() == length
        };
        loop {
            let bucket = &mut self.by_length[self.shortest];
            match bucket.last() {
                None => self.shortest += 1,
                Some(&index) if is_current(index, self.shortest) => break,
                Some(_) => drop(bucket.pop()),
            }
        }
        // A column in one line changes no other, so its pivot may be small.
        while let Some(column) = (self.shortest > 1).then(|| self.singletons.pop()).flatten() {
            let open = &mut self.holders[column as usize];
            open.retain(|&k| !lines[k as usize].is_finished);
            let [index] = open[..] else { continue };
            let entry = lines[index as usize].rest().iter().find(|entry| entry.0 == column);
            if entry.is_some_and(|entry| entry.1.abs() > LEAST_PIVOT) {
                return (index as usize, entry.copied());
            }
        }
        let mut best = (f64::INFINITY, 0, None);
        let latest = self.by_length[self.shortest].iter().rev();
        for &index in latest.take(if self.shortest > 1 { SEARCHED } else { 1 }) {
            if !is_current(index, self.shortest) {
                continue;
            }
            let rest = lines[index as usize].rest();
            let largest = rest.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
            if largest <= LEAST_PIVOT || largest.is_infinite() {
                return (index as usize, None);
            }
            for &(column, a) in rest.iter().filter(|entry| entry.1.abs() >= THRESHOLD * largest) {
                let fill = f64::from(self.counts[column as usize]) - 0.5 * a.abs() / largest;
                if fill < best.0 {
                    best = (fill, index as usize, Some((column, a)));
                }
            }
        }
        (best.1, best.2)
    }

    pub fn finish(&mut self, index: usize) {
        self.lines[index].is_finished = true;
        for &(column, _) in self.lines[index].rest() {
            self.counts[column as usize] -= 1;
            if self.counts[column as usize] == 1 {
                self.singletons.push(column);
            }
        }
    }

    /// Takes `column` out of the rest of every line, by multiples of the pivot's. `meter` is charged for the fill.
    pub fn subtract(&mut self, column: u32, multipliers: &[Entry], meter: &mut Meter) {
        let holders = std::mem::take(&mut self.holders[column as usize]);
        for &(j, multiplier) in multipliers {
            (self.multipliers[j as usize], self.seen[j as usize]) = (multiplier, u32::MAX);
        }
        for &index in &holders {
            let line = &mut self.lines[index as usize];
            let place = || line.rest().iter().position(|entry| entry.0 == column);
            let Some(place) = (!line.is_finished).then(place).flatten() else { continue };
            line.entries.swap(line.done, line.done + place);
            let factor = line.entries[line.done].1;
            line.done += 1;
            if !multipliers.is_empty() && factor.abs() > NOISE {
                for (j, a) in &mut line.entries[line.done..] {
                    *a -= factor * self.multipliers[*j as usize];
                    self.seen[*j as usize] = index;
                }
                let length = line.entries.len();
                for &(j, multiplier) in multipliers.iter().filter(|it| self.seen[it.0 as usize] != index) {
                    line.entries.push((j, -factor * multiplier));
                    self.holders[j as usize].push(index);
                    self.counts[j as usize] += 1;
                }
                meter.require(BYTES_PER_ENTRY * (line.entries.len() - length));
            }
            self.shortest = self.shortest.min(line.rest().len());
            self.by_length[line.rest().len()].push(index);
        }
        multipliers.iter().for_each(|&(j, _)| self.multipliers[j as usize] = 0.0);
        self.holders[column as usize] = holders;
        self.holders[column as usize].clear();
    }
}
