//! A node's solution, restated on the cube of a child.

use super::iterate::Iterate;
use super::scaled::{Scaled, Source};
use super::shape::Shape;
use crate::cuts::Pool;
use crate::node::WarmState;

pub(super) struct Inherited {
    pub pool: Pool,
    shape: Shape,
    middle: Vec<f64>,
    half: Vec<f64>,
    point: Vec<f32>,
    multipliers: Vec<f32>,
    /// For each x, what turns its multipliers into the model's scale.
    units: Vec<f64>,
    /// Sorted, and without the zeros.
    rows: Vec<(Source, f64)>,
}

impl WarmState for Inherited {
    fn bytes(&self) -> usize {
        self.pool.bytes()
            + size_of_val(&self.shape.pairs[..])
            + 6 * size_of_val(&self.middle[..])
            + size_of_val(&self.point[..])
            + size_of_val(&self.multipliers[..])
            + size_of_val(&self.rows[..])
    }
}

/// What has become of a parent's column.
#[derive(Clone, Copy)]
struct Heir {
    /// A y that is now fixed or pinned has turned its column into `x` times `sign`, which is column 0.
    column: usize,
    sign: f32,
    shrinkage: f32,
}

impl Inherited {
    /// The cuts without a multiplier stay behind.
    pub fn new(scaled: Scaled, iterate: Iterate, mut pool: Pool) -> Self {
        let all = scaled.rows.iter().map(|row| row.source).zip(iterate.row_multipliers());
        let (cuts, mut rows): (Vec<_>, Vec<_>) = all.partition(|row| matches!(row.0, Source::Cut(_)));
        pool.retain(&cuts.iter().map(|cut| cut.1 != 0.0).collect::<Vec<_>>());
        rows.retain(|row| row.1 != 0.0);
        rows.extend(
            (0..).map(Source::Cut).zip(cuts.into_iter().map(|cut| cut.1).filter(|&weight| weight != 0.0)),
        );
        let units =
            iterate.steps.weights.iter().map(|&weight| f64::from(weight) * iterate.steps.unit).collect();
        let (Scaled { shape, middle, half, .. }, Iterate { point, multipliers, .. }) = (scaled, iterate);
        Self { pool, shape, middle, half, point, multipliers, units, rows }
    }

    /// Gives a fresh iterate this point and these multipliers. A row restated on a smaller box says more,
    /// so its multiplier shrinks with the box.
    pub fn seed(&self, scaled: &Scaled, iterate: &mut Iterate) {
        let (old, new) = (&self.shape, &scaled.shape);
        for (entry, j) in new.variables() {
            let value =
                self.middle[j] + old.entries[j].map_or(0.0, |at| self.half[j] * f64::from(self.point[at]));
            iterate.point[entry] =
                ((value - scaled.middle[j]) / scaled.half[j].max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0) as f32;
        }
        for (index, row) in scaled.rows.iter().enumerate() {
            if let Ok(at) = self.rows.binary_search_by_key(&row.source, |row| row.0) {
                iterate.set_row_multiplier(index, self.rows[at].1);
            }
        }
        let shrinkage = |j: usize| (scaled.half[j] / self.half[j]).min(1.0);
        // For each x, its row in the parent and the factor of its multipliers.
        let row_of = |(&j, &weight): (&usize, &f32)| {
            old.entries[j].map_or((0, 0.0), |at| {
                (at, (shrinkage(j) * self.units[at] / (f64::from(weight) * iterate.steps.unit)) as f32)
            })
        };
        let rows: Vec<(usize, f32)> = new.x.iter().zip(&iterate.steps.weights).map(row_of).collect();
        let heir_of = |&j: &usize| match new.y.binary_search(&j) {
            Ok(column) => Heir { column: column + 1, sign: 1.0, shrinkage: shrinkage(j) as f32 },
            Err(_) => {
                Heir { column: 0, sign: (scaled.face[j] - self.middle[j]).signum() as f32, shrinkage: 1.0 }
            }
        };
        let heirs: Vec<Heir> = [Heir { column: 0, sign: 1.0, shrinkage: 1.0 }]
            .into_iter()
            .chain(old.y.iter().map(heir_of))
            .collect();
        for (column, heir) in heirs.iter().enumerate().filter(|(_, heir)| heir.column > 0) {
            let (source, target) =
                (&self.point[old.column(column)], &mut iterate.point[new.column(heir.column)]);
            target.iter_mut().zip(&rows).for_each(|(entry, row)| *entry = source[row.0]);
        }
        for (position, pair) in old.pairs.iter().enumerate() {
            let (first, second) = (heirs[pair.first], heirs[pair.second]);
            let Some(target) =
                (first.column != second.column).then(|| new.pair(first.column, second.column)).flatten()
            else {
                continue;
            };
            if first.column > 0 && second.column > 0 {
                iterate.point[new.pairs[target].link] = self.point[pair.link];
            }
            let (mut sums, mut differences) =
                self.multipliers[old.multipliers(position)].split_at(old.height);
            if first.sign != second.sign {
                (sums, differences) = (differences, sums);
            }
            let factor = first.sign * first.shrinkage.min(second.shrinkage);
            let order = if first.column < second.column { 1.0 } else { -1.0 };
            let (new_sums, new_differences) =
                iterate.multipliers[new.multipliers(target)].split_at_mut(new.height);
            for ((sum, difference), &(row, scale)) in new_sums.iter_mut().zip(new_differences).zip(&rows) {
                *sum += factor * scale * sums[row];
                *difference += order * factor * scale * differences[row];
            }
        }
    }
}
