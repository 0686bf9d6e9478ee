//! `LU` of the matrix whose columns are the active constraints, with Forrest and Tomlin's updates.
//!
//! Each pivot has a *slot*, in the order of `U`. An update kills one slot and appends another. So nothing
//! stored ever changes, and cutting off the end leads back to an earlier basis.

use super::elimination::{NO_SLOT, Workspace};
use super::matrix::Matrix;
use super::sparse::{Entry, Lists, NOISE, Scattered};
use crate::backends::data::BasisStatus;
use crate::memory::{self, Meter};

/// And one more for every hundred columns.
pub(super) const MOST_UPDATES: usize = 100;
const NOBODY: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Factor {
    /// For each column of the LP, its slot before any update.
    slots: Vec<u32>,
    /// The other way round.
    columns: Vec<u32>,
    /// For each slot, its constraint. That of a dead one means nothing.
    holders: Vec<u32>,
    /// The first slots are those of bounds, which are unit vectors.
    units: usize,
    /// For each slot: the reciprocal of its pivot, or zero once it is dead.
    pub reciprocals: Vec<f64>,
    /// For each slot, its columns of `U` and `L` off the diagonal.
    upper: Lists,
    lower: Lists,
    /// Their rows, before any update.
    upper_rows: Lists,
    lower_rows: Lists,
    /// For each update: the row operation, and the slot that died with its reciprocal.
    eliminations: Lists,
    deaths: Vec<(usize, f64)>,
    first_entries: usize,
    workspace: Workspace,
}

/// What the two solves of a pivot leave for the update.
#[derive(Default)]
pub(super) struct Partials {
    spike: Vec<Entry>,
    row: Vec<Entry>,
}

impl Factor {
    /// Factorises the active constraints. False if `status` had to be repaired first.
    pub fn compute(&mut self, matrix: &Matrix, status: &mut [BasisStatus]) -> bool {
        let width = matrix.width();
        self.clear();
        self.slots.clear();
        self.slots.resize(width, NO_SLOT);
        (0..width).filter(|&j| status[j] != BasisStatus::Basic).for_each(|j| self.open_slot(j, j, 1.0));
        self.units = self.len();
        self.upper.resize(self.units);
        self.lower.resize(self.units);
        let mut work = std::mem::take(&mut self.workspace);
        let (count, mut is_whole) = (work.fill(matrix, status, &self.slots), true);
        let mut meter = Meter::default();
        for _ in 0..count {
            let (index, column) = work.choose();
            work.finish(index);
            match column {
                Some(column) => self.eliminate(&mut work, index, column, &mut meter),
                None => (status[work.line(index).0], is_whole) = (BasisStatus::Basic, false),
            }
        }
        for j in 0..width {
            if self.slots[j] == NO_SLOT {
                self.open_slot(j, j, 1.0);
                (status[j], is_whole) = (BasisStatus::Lower, false);
            }
        }
        for (columns, rows) in
            [(&mut self.upper, &mut self.upper_rows), (&mut self.lower, &mut self.lower_rows)]
        {
            columns.resize(width);
            columns.renumber(&self.slots);
            rows.transpose(columns, width, 0);
        }
        (self.first_entries, self.workspace) = (self.upper.entry_count() + self.lower.entry_count(), work);
        is_whole
    }

    fn open_slot(&mut self, column: usize, constraint: usize, pivot: f64) {
        self.slots[column] = self.holders.len() as u32;
        self.columns.push(column as u32);
        self.holders.push(constraint as u32);
        self.reciprocals.push(pivot.recip());
    }

    fn eliminate(&mut self, work: &mut Workspace, index: usize, (column, pivot): Entry, meter: &mut Meter) {
        let (constraint, done, rest) = work.line(index);
        let counts = |entry: &Entry| entry.1.abs() > NOISE && entry.0 != column;
        self.open_slot(column as usize, constraint, pivot);
        self.upper.push(done.iter().copied().filter(counts));
        self.lower.push(rest.iter().copied().filter(counts).map(|(j, a)| (j, a / pivot)));
        work.subtract(column, self.lower.get(self.lower.len() - 1), meter);
    }

    fn clear(&mut self) {
        self.columns.clear();
        self.holders.clear();
        self.reciprocals.clear();
        self.deaths.clear();
        [&mut self.upper, &mut self.lower, &mut self.eliminations].into_iter().for_each(|it| it.resize(0));
    }

    pub fn len(&self) -> usize {
        self.holders.len()
    }

    #[inline]
    pub fn holder(&self, slot: usize) -> usize {
        self.holders[slot] as usize
    }

    /// For a column whose bounds have been active since the factorisation.
    pub fn slot_of_bound(&self, column: usize) -> usize {
        self.slots[column] as usize
    }

    /// Pairs of slot and constraint.
    pub fn active(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.len()).filter(|&slot| self.reciprocals[slot] != 0.0).map(|slot| (slot, self.holder(slot)))
    }

    pub fn updates(&self) -> usize {
        self.deaths.len()
    }

    fn entry_count(&self) -> usize {
        self.upper.entry_count() + self.lower.entry_count() + self.eliminations.entry_count()
    }

    /// About the entries that the solves of a pivot have met, here and in `matrix`.
    pub fn entries_met(&self, matrix: &Matrix, partials: &Partials) -> usize {
        (self.entry_count() + matrix.entry_count()) * (2 * partials.row.len()).min(self.len()) / self.len()
    }

    /// Whether a new factorisation would pay.
    pub fn is_worn(&self) -> bool {
        self.updates() >= MOST_UPDATES + self.slots.len() / 100
            || self.entry_count() > 3 * (self.first_entries + self.slots.len()) + 200
    }

    /// Gives `shares`, by slot, the multiples of the active constraints that add up to `vector`.
    pub fn express(&self, vector: &[Entry], shares: &mut Scattered, partials: Option<&mut Partials>) {
        let first = self.slots.len();
        shares.reset(self.len());
        vector.iter().for_each(|&(column, a)| shares.set(self.slots[column as usize] as usize, a));
        shares.ascend(self.units, first, |shares, slot| {
            if shares.values[slot].abs() > NOISE {
                shares.add(-shares.values[slot], self.lower.get(slot));
            }
        });
        for (index, &(dead, _)) in self.deaths.iter().enumerate() {
            let value = std::mem::take(&mut shares.values[dead]) + shares.dot(self.eliminations.get(index));
            if value.abs() > NOISE {
                shares.set(first + index, value);
            }
        }
        if let Some(Partials { spike, .. }) = partials {
            spike.clear();
            shares.for_each(|slot, value| spike.push((slot as u32, value)));
        }
        shares.descend(self.units, self.len(), |shares, slot| {
            let value = std::mem::take(&mut shares.values[slot]);
            if value.abs() > NOISE && self.reciprocals[slot] != 0.0 {
                shares.values[slot] = value * self.reciprocals[slot];
                shares.add(-shares.values[slot], self.upper.get(slot));
            }
        });
        self.deaths.iter().for_each(|&(dead, _)| shares.values[dead] = 0.0);
    }

    /// Gives `all` the values of every constraint where the active ones take `values`. Those are by slot, and
    /// are used up.
    pub fn locate(
        &self,
        values: &mut Scattered,
        matrix: &Matrix,
        all: &mut Scattered,
        partials: Option<&mut Partials>,
    ) {
        let first = self.slots.len();
        values.ascend(0, first, |values, slot| {
            let value = std::mem::take(&mut values.values[slot]);
            if value.abs() > NOISE && self.reciprocals[slot] != 0.0 {
                values.values[slot] = value * self.reciprocals[slot];
                values.add(-values.values[slot], self.upper_rows.get(slot));
            }
        });
        for slot in (first..self.len()).filter(|&slot| self.reciprocals[slot] != 0.0) {
            let rest = std::mem::take(&mut values.values[slot]) - values.dot(self.upper.get(slot));
            if rest.abs() > NOISE {
                values.set(slot, rest * self.reciprocals[slot]);
            }
        }
        if let Some(Partials { row, .. }) = partials {
            row.clear();
            values.marks.for_each(|slot| {
                row.extend((values.values[slot] != 0.0).then(|| (slot as u32, values.values[slot])))
            });
        }
        for (index, &(dead, _)) in self.deaths.iter().enumerate().rev() {
            let value = values.values[first + index];
            if value.abs() > NOISE {
                values.set(dead, value);
                values.add(value, self.eliminations.get(index));
            }
        }
        all.reset(first + matrix.len());
        values.descend(0, first, |values, slot| {
            let value = values.values[slot];
            if value.abs() > NOISE {
                values.add(-value, self.lower_rows.get(slot));
                matrix.place(self.columns[slot] as usize, value, all);
            }
        });
    }

    /// Puts `constraint`, whose share of `slot` is `pivot`, in the place of that slot's.
    pub fn replace(&mut self, slot: usize, constraint: usize, pivot: f64, partials: &Partials) {
        memory::require_to_finish(size_of::<Entry>() * (partials.row.len() + partials.spike.len()));
        let reciprocal = std::mem::take(&mut self.reciprocals[slot]);
        let others = partials.row.iter().filter(|entry| entry.0 as usize != slot);
        self.eliminations.push(others.map(|&(i, z)| (i, z / reciprocal)));
        self.upper.push(partials.spike.iter().copied().filter(|entry| entry.0 as usize != slot));
        self.deaths.push((slot, reciprocal));
        self.holders.push(constraint as u32);
        self.reciprocals.push(reciprocal / pivot);
    }

    /// Undoes updates until only wanted constraints are active. False if that never happens.
    pub fn roll_back(&mut self, is_wanted: impl Fn(usize) -> bool) -> bool {
        let is_stray = |k: u32| usize::from(k == NOBODY || !is_wanted(k as usize));
        let mut strays: usize = self.active().map(|(_, k)| is_stray(k as u32)).sum();
        while strays > 0 {
            let Some((dead, reciprocal)) = self.deaths.pop() else { return false };
            strays = strays + is_stray(self.holders[dead]) - self.holders.pop().map_or(0, is_stray);
            self.reciprocals.pop();
            self.reciprocals[dead] = reciprocal;
        }
        self.upper.resize(self.holders.len());
        self.eliminations.resize(self.deaths.len());
        true
    }

    /// Gives each constraint its new number. False if an active one has none.
    pub fn renumber(&mut self, places: &[Option<usize>]) -> bool {
        for k in &mut self.holders {
            *k = places.get(*k as usize).copied().flatten().map_or(NOBODY, |place| place as u32);
        }
        self.active().all(|(_, k)| k as u32 != NOBODY)
    }
}
