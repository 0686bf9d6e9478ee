//! The cliques in the augmented Lagrangian.

use super::clique::Clique;
use super::kernels::{CliqueBatch, blend};
use super::layout::Layout;
use super::matrix::{Matrix, Real};
use crate::turns;

/// The cliques of K columns and E entries with `MINORITY` members of the rarer sign.
#[derive(Default)]
pub(super) struct Cuts<T, const K: usize, const E: usize, const MINORITY: usize> {
    cliques: Vec<Clique<K>>,
    batch: CliqueBatch<T, K, E, MINORITY>,
    averaged: Vec<T>,
}

/// What the Lagrangian asks of the cliques of one size and pattern of signs.
pub(super) trait CutGroup<T, const K: usize> {
    fn clear(&mut self);

    fn push(&mut self, clique: Clique<K>, layout: &mut Layout, multiplier: f32);

    /// Adds the cuts' part of the slope, and returns their part of the value.
    fn evaluate(&mut self, weight: f64, gram: &Matrix<T>, slope: &mut Matrix<T>) -> f64;

    /// Moves the average this share of the way to the multipliers that the last evaluation proposes.
    fn average(&mut self, share: f64);

    /// Makes the average the multipliers.
    fn step(&mut self);

    /// Appends the cuts that stay active with their averaged multipliers, and returns the sum of their
    /// violations times those.
    fn export(&self, weight: f64, active: &mut Vec<(Clique<K>, f32)>) -> f64;

    /// Adds `amount` for each active cut to the entry of each of its columns.
    fn count_active(&self, amount: f64, counts: &mut [f64]);
}

impl<T: Real, const K: usize, const E: usize, const MINORITY: usize> CutGroup<T, K>
    for Cuts<T, K, E, MINORITY>
{
    fn clear(&mut self) {
        self.cliques.clear();
        self.batch.clear();
        self.averaged.clear();
    }

    fn push(&mut self, clique: Clique<K>, layout: &mut Layout, multiplier: f32) {
        self.cliques.push(clique);
        self.batch.push(clique.columns_minority_first(), |i, j| layout.place(i, j), T::of(multiplier.into()));
    }

    fn evaluate(&mut self, weight: f64, gram: &Matrix<T>, slope: &mut Matrix<T>) -> f64 {
        turns::tick(K * self.cliques.len());
        self.batch.apply(T::of(weight), gram, slope) / (2.0 * weight)
    }

    fn average(&mut self, share: f64) {
        self.averaged.resize(self.cliques.len(), T::ZERO);
        blend(&mut self.averaged, T::of(share), &self.batch.updated);
    }

    fn step(&mut self) {
        self.batch.multipliers.copy_from_slice(&self.averaged);
    }

    fn export(&self, weight: f64, active: &mut Vec<(Clique<K>, f32)>) -> f64 {
        let mut violation = 0.0;
        for (at, (&clique, averaged)) in self.cliques.iter().zip(&self.averaged).enumerate() {
            let new = averaged.wide();
            if new > 0.0 {
                active.push((clique, new as f32));
                violation += new * (self.batch.updated[at] - self.batch.multipliers[at]).wide();
            }
        }
        violation / weight
    }

    fn count_active(&self, amount: f64, counts: &mut [f64]) {
        for (clique, &multiplier) in self.cliques.iter().zip(&self.batch.updated) {
            let amount = if multiplier > T::ZERO { amount } else { 0.0 };
            for member in clique.members() {
                counts[member.column()] += amount;
            }
        }
    }
}

/// All cliques of one size.
pub(super) struct CutFamily<T, const K: usize> {
    /// By the number of members with the rarer sign.
    groups: Vec<Box<dyn CutGroup<T, K>>>,
    pub weight: f64,
}

impl<T: Real> Default for CutFamily<T, 3> {
    fn default() -> Self {
        Self {
            groups: vec![Box::<Cuts<T, 3, 3, 0>>::default(), Box::<Cuts<T, 3, 3, 1>>::default()],
            weight: 1.0,
        }
    }
}

impl<T: Real> Default for CutFamily<T, 5> {
    fn default() -> Self {
        let groups: Vec<Box<dyn CutGroup<T, 5>>> = vec![
            Box::<Cuts<T, 5, 10, 0>>::default(),
            Box::<Cuts<T, 5, 10, 1>>::default(),
            Box::<Cuts<T, 5, 10, 2>>::default(),
        ];
        Self { groups, weight: 1.0 }
    }
}

impl<T: Real, const K: usize> CutFamily<T, K> {
    pub fn load(&mut self, cuts: &[(Clique<K>, f32)], layout: &mut Layout, weight: f64) {
        self.weight = weight;
        self.groups.iter_mut().for_each(|group| group.clear());
        for &(clique, multiplier) in cuts {
            self.groups[clique.minority()].push(clique, layout, multiplier);
        }
    }

    pub fn evaluate(&mut self, gram: &Matrix<T>, slope: &mut Matrix<T>) -> f64 {
        self.groups.iter_mut().map(|group| group.evaluate(self.weight, gram, slope)).sum()
    }

    pub fn average(&mut self, share: f64) {
        self.groups.iter_mut().for_each(|group| group.average(share));
    }

    pub fn step(&mut self) {
        self.groups.iter_mut().for_each(|group| group.step());
    }

    pub fn export(&self, active: &mut Vec<(Clique<K>, f32)>) -> f64 {
        active.clear();
        self.groups.iter().map(|group| group.export(self.weight, active)).sum()
    }

    pub fn add_curvature(&self, factor: f64, curvatures: &mut [f64]) {
        self.groups.iter().for_each(|group| group.count_active(factor * self.weight, curvatures));
    }
}
