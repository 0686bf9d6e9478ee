//! The state that children inherit, and its translation to their boxes.

use std::sync::Arc;

use rand::Rng;

use super::clique::{Clique, Member};
use super::column::{ABSENT, Column};
use super::inequality::RowCut;
use super::matrix::Matrix;
use super::multipliers::{Multipliers, pair};
use super::scaled::ScaledNode;
use crate::encoding::{Decoder, Encoder};
use crate::node::{Serialized, Warm, WarmState, warm_as};

/// Where the search for multipliers stands on one node.
#[derive(Default)]
pub(super) struct Iterate {
    pub factor: Matrix<f32>,
    pub multipliers: Multipliers,
}

pub(super) struct Inherited {
    pub iterate: Iterate,
    pub scale: f64,
    pub is_dense: bool,
    pub columns: Vec<Column>,
    /// The model's index and the scale of each quadratic row.
    pub rows: Vec<(usize, f64)>,
    /// The column of each first-order condition.
    pub conditions: Vec<usize>,
}

impl WarmState for Inherited {
    fn bytes(&self) -> usize {
        let Multipliers { diagonal, triangles, pentagons, row_cuts, pairs, rows, stationarity } =
            &self.iterate.multipliers;
        size_of_val(self.iterate.factor.flat())
            + size_of_val(&self.columns[..])
            + size_of_val(&triangles[..])
            + size_of_val(&pentagons[..])
            + size_of_val(&row_cuts[..])
            + size_of_val(&pairs[..])
            + size_of::<f64>() * (diagonal.len() + 3 * rows.len() + 2 * stationarity.len())
    }

    fn serialized(&self) -> Option<Serialized> {
        let mut out = Encoder::default();
        out.put(self);
        Some(Serialized { content: out.0 })
    }
}

impl Iterate {
    /// Random unit vectors around the centre of the box, and no multipliers.
    pub fn cold(node: &ScaledNode, random: &mut impl Rng) -> Self {
        let multipliers = no_multipliers(node);
        let rank = rank_for(node, &multipliers);
        let mut factor = Matrix::zeros(rank, node.order());
        factor[(0, 0)] = 1.0;
        let spread = (3.0 / rank as f32).sqrt();
        for k in 1..rank {
            factor.row_mut(k)[1..node.order()].fill_with(|| random.random_range(-spread..spread));
        }
        Self { factor, multipliers }
    }

    pub fn is_finite(&self) -> bool {
        self.factor.flat().iter().all(|entry| entry.is_finite())
            && self.multipliers.diagonal.iter().all(|multiplier| multiplier.is_finite())
    }

    /// Gives the factor the rank that its cuts call for, and at least `least`, with small random rows.
    pub fn grow(&mut self, node: &ScaledNode, least: usize, random: &mut impl Rng) {
        let order = node.order();
        let rank = rank_for(node, &self.multipliers).max(least.min(order));
        let old = &self.factor;
        if rank > old.height() {
            let mut factor = Matrix::zeros(rank, order);
            factor.flat_mut()[..old.flat().len()].copy_from_slice(old.flat());
            let spread = 0.03;
            for k in old.height()..factor.height() {
                factor.row_mut(k)[1..order].fill_with(|| random.random_range(-spread..spread));
            }
            self.factor = factor;
        }
    }
}

/// Some optimum has a rank below the root of twice the number of constraints. Far less is usually enough.
fn rank_for(node: &ScaledNode, multipliers: &Multipliers) -> usize {
    let constraints = (node.order() + multipliers.cut_count()) as f64 + 0.3 * multipliers.pairs.len() as f64;
    let most = if node.is_sparse { 32.0 } else { 96.0 };
    let wanted = (0.19 * (2.0 * constraints).powf(0.6)).min(most);
    (wanted as usize).min(node.order()).max(1).next_multiple_of(8)
}

fn no_multipliers(node: &ScaledNode) -> Multipliers {
    Multipliers {
        diagonal: vec![0.0; node.order()],
        row_cuts: node.inequalities.iter().filter_map(|row| Some((row.equality()?, 0.0))).collect(),
        pairs: vec![0.0; if node.partitions.is_empty() { 0 } else { pair(node.order(), 0) }],
        rows: vec![0.0; node.rows.len()],
        stationarity: vec![0.0; node.stationarity.len()],
        ..Multipliers::default()
    }
}

impl Inherited {
    pub fn new(node: &ScaledNode, mut iterate: Iterate) -> Self {
        iterate.multipliers.triangles.shrink_to_fit();
        iterate.multipliers.pentagons.shrink_to_fit();
        Self {
            iterate,
            scale: node.objective.scale,
            is_dense: !node.is_sparse,
            columns: node.columns.clone(),
            rows: node.rows.iter().map(|row| (row.index, row.form.scale)).collect(),
            conditions: node.stationarity.iter().map(|condition| condition.column).collect(),
        }
    }

    /// The state that a node holds, as it is or serialized.
    pub fn of(warm: &Warm) -> Option<Arc<Self>> {
        warm_as(warm).or_else(|| Decoder(&warm_as::<Serialized>(warm)?.content).whole().map(Arc::new))
    }

    /// This state in the columns of a node inside the box that it was made on.
    pub fn translated(&self, node: &ScaledNode) -> Iterate {
        let images: Vec<_> = self.columns.iter().map(|column| image(column, node)).collect();
        let new_place = |old: usize| images[old].map(Member::column).filter(|&column| column != 0);
        let (old, ratio) = (&self.iterate.multipliers, self.scale / node.objective.scale);
        let mut multipliers = no_multipliers(node);
        let mut factor = Matrix::zeros(self.iterate.factor.height(), node.order());
        factor[(0, 0)] = 1.0;
        for from in 1..self.columns.len() {
            if let Some(to) = new_place(from) {
                self.map_column(from, &node.columns[to], &mut factor, to);
                let shrinkage = node.columns[to].half() / self.columns[from].half();
                multipliers.diagonal[to] = ratio * old.diagonal[from] * shrinkage;
            }
        }
        for (&(index, scale), multiplier) in self.rows.iter().zip(&old.rows) {
            if let Ok(to) = node.rows.binary_search_by_key(&index, |row| row.index) {
                multipliers.rows[to] = ratio * multiplier * node.rows[to].form.scale / scale;
            }
        }
        for (from, (&column, &multiplier)) in self.conditions.iter().zip(&old.stationarity).enumerate() {
            if let Some(column) = new_place(column) {
                // These multiply the objective's own slope, so its scale cancels.
                let first = node.stationarity.partition_point(|condition| condition.column < column);
                multipliers.stationarity[first + from % 2] = multiplier;
            }
        }
        if !old.pairs.is_empty() && !multipliers.pairs.is_empty() {
            let kept: Vec<_> =
                (1..self.columns.len()).filter_map(|from| Some((from, new_place(from)?))).collect();
            for (place, &(i, new_i)) in kept.iter().enumerate() {
                for &(j, new_j) in &kept[..place] {
                    multipliers.pairs[pair(new_i, new_j)] = ratio as f32 * old.pairs[pair(i, j)];
                }
            }
        }
        translate_row_cuts(&old.row_cuts, ratio as f32, &mut multipliers.row_cuts);
        translate_cuts(old, &images, ratio as f32, &mut multipliers);
        Iterate { factor, multipliers }
    }

    /// Maps a column of the factor affinely to its new interval, and shortens it to length 1.
    fn map_column(&self, from: usize, new: &Column, factor: &mut Matrix<f32>, to: usize) {
        let old = &self.columns[from];
        let stretch = (old.half() / new.half()).min(1e6) as f32;
        for k in 0..factor.height() {
            factor[(k, to)] = stretch * self.iterate.factor[(k, from)];
        }
        if (old.lower, old.upper) != (new.lower, new.upper) {
            factor[(0, to)] += stretch * ((old.middle() - new.middle()) / old.half()) as f32;
            let length = (0..factor.height()).map(|k| factor[(k, to)].powi(2)).sum::<f32>().sqrt().max(1.0);
            (0..factor.height()).for_each(|k| factor[(k, to)] /= length);
        }
    }
}

/// What a column has become: a column of the node, plus or minus column 0 if it is fixed at an end, or nothing.
fn image(column: &Column, node: &ScaledNode) -> Option<Member> {
    match node.position.get(column.id) {
        None => Some(Member::new(0, false)),
        Some(&ABSENT) => {
            let value = *node.middles.get(column.id)?;
            (value == column.lower || value == column.upper).then(|| Member::new(0, value == column.lower))
        }
        Some(&place) => Some(Member::new(place, false)),
    }
}

/// `new` holds the node's equalities, by row. The Lagrangian drops the cuts that no longer apply.
fn translate_row_cuts(old: &[(RowCut, f32)], ratio: f32, new: &mut Vec<(RowCut, f32)>) {
    let equalities = new.len();
    for &(cut, multiplier) in old {
        if !cut.is_equality() {
            new.push((cut, ratio * multiplier));
        } else if let Ok(place) = new[..equalities].binary_search_by_key(&cut.row, |own| own.0.row) {
            new[place].1 = ratio * multiplier;
        }
    }
}

fn translate_cuts(old: &Multipliers, images: &[Option<Member>], ratio: f32, new: &mut Multipliers) {
    fn mapped<const K: usize>(clique: &Clique<K>, images: &[Option<Member>]) -> Option<[Member; K]> {
        let mut members = clique.members();
        for member in &mut members {
            let image = images[member.column()]?;
            *member = Member::new(image.column(), image.is_negative() != member.is_negative());
        }
        Some(members)
    }

    for (triangle, multiplier) in &old.triangles {
        let triangle = mapped(triangle, images).and_then(Clique::new);
        new.triangles.extend(triangle.map(|triangle| (triangle, ratio * multiplier)));
    }
    for (pentagon, multiplier) in &old.pentagons {
        let Some(mut members) = mapped(pentagon, images) else { continue };
        members.sort_unstable();
        if let Some(pentagon) = Clique::new(members) {
            new.pentagons.push((pentagon, ratio * multiplier));
        } else if members[0].is_negative() != members[1].is_negative() && members[2].column() != 0 {
            // Two opposite constants cancel and leave a triangle.
            let triangle = Clique::new([members[2], members[3], members[4]]);
            new.triangles.extend(triangle.map(|triangle| (triangle, ratio * multiplier)));
        }
    }
    merge_repeats(&mut new.triangles);
    merge_repeats(&mut new.pentagons);
}

fn merge_repeats<const K: usize>(cuts: &mut Vec<(Clique<K>, f32)>) {
    let mut first_places = rustc_hash::FxHashMap::default();
    for at in 0..cuts.len() {
        // Only fixing a variable makes repeats, so they all pass through column 0.
        if cuts[at].0.members()[0].column() == 0 {
            let first = *first_places.entry(cuts[at].0).or_insert(at);
            let multiplier = std::mem::take(&mut cuts[at].1);
            cuts[first].1 += multiplier;
        }
    }
    cuts.retain(|cut| cut.1 > 0.0);
}
