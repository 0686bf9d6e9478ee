//! Blocks of lifted products, and the directions in which they are wrong.

use nalgebra::DMatrix;
use rustc_hash::FxHashSet;

use super::Relaxed;
use crate::analysis::blocks::{ProductGraph, eigenpairs};
use crate::lifted::Lifting;
use crate::model::Interval;

/// Errors below this share of the largest product's size are noise.
const LEAST_ERROR: f64 = 1e-7;
/// Smaller entries of a unit vector are dropped.
const LEAST_WEIGHT: f64 = 1e-6;
const MOST_SVD_SWEEPS: usize = 10_000;
/// The longest side of a pattern that [`Pattern::cover`] gives.
const LONGEST_SIDE: usize = 200;

/// A block of products, every one of which has a column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    /// `W = xy'`, for disjoint `x` and `y`.
    Bilinear { x: Vec<usize>, y: Vec<usize> },
    /// `X = xx'`.
    Symmetric(Vec<usize>),
}

/// The quantities `p1 = u'x`, `p2 = v'y` and `s = u'Wv`. At a true point, `s = p1 p2`.
#[derive(Clone, Debug)]
pub(super) struct Direction {
    /// `u` and `v` on the variables. They are equal in a symmetric pattern.
    pub factors: [Vec<(usize, f64)>; 2],
    /// `p1` and `p2` at the relaxed point.
    pub at: [f64; 2],
    /// `s - p1 p2` at the relaxed point.
    pub error: f64,
}

impl Pattern {
    /// Blocks that are complete in `lifting` as it is, for one component of its graph.
    pub fn cover(graph: &ProductGraph, component: &[usize], lifting: &Lifting) -> Vec<Self> {
        if component.len() <= LONGEST_SIDE
            && component.iter().all(|&j| graph.partners(j).len() == component.len())
        {
            return vec![Self::Symmetric(component.to_vec())];
        }
        let partners = |j: usize| graph.partners(j).iter().map(|partner| partner.0).filter(move |&k| k != j);
        let (mut patterns, mut covered) = (Vec::new(), FxHashSet::default());
        for &first in component {
            if graph.square(first) != 0.0 {
                patterns.push(Self::Symmetric(vec![first]));
            }
            if partners(first).all(|j| covered.contains(&(first.min(j), first.max(j)))) {
                continue;
            }
            let y: Vec<usize> = partners(first).take(LONGEST_SIDE).collect();
            let fits = |&i: &usize| y.iter().all(|&j| i != j && lifting.column(i, j).is_some());
            let others = partners(y[0]).filter(|&i| i != first).take(LONGEST_SIDE).filter(fits);
            let pattern = Self::Bilinear { x: std::iter::once(first).chain(others).collect(), y };
            covered.extend(pattern.pairs().map(|(i, j)| (i.min(j), i.max(j))));
            patterns.push(pattern);
        }
        patterns
    }

    fn sides(&self) -> [&[usize]; 2] {
        match self {
            Self::Bilinear { x, y } => [x, y],
            Self::Symmetric(x) => [x, x],
        }
    }

    /// The factors of each product, once.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let ([x, y], symmetric) = (self.sides(), matches!(self, Self::Symmetric(_)));
        x.iter().flat_map(move |&i| y.iter().filter(move |&&j| !symmetric || i <= j).map(move |&j| (i, j)))
    }

    /// The singular vectors of `W - xy'` or the eigenvectors of `X - xx'`, by falling error.
    pub(super) fn directions(&self, relaxed: Relaxed) -> Vec<Direction> {
        let ([x, y], Relaxed { lifting, domain, point, .. }) = (self.sides(), relaxed);
        let errors = DMatrix::from_fn(x.len(), y.len(), |i, j| {
            lifting.column(x[i], y[j]).map_or(f64::NAN, |column| point[column] - point[x[i]] * point[y[j]])
        });
        let size = self.pairs().map(|(i, j)| domain.product(i, j).magnitude()).fold(0.0, f64::max);
        if !(errors.iter().all(|error| error.is_finite()) && errors.amax() > LEAST_ERROR * size) {
            return Vec::new();
        }
        let sparse = |side: &[usize], weights: &[f64]| -> Vec<(usize, f64)> {
            let entries = side.iter().copied().zip(weights.iter().copied());
            entries.filter(|entry| entry.1.abs() > LEAST_WEIGHT).collect()
        };
        let direction =
            |error, u: &[f64], v: &[f64]| Direction::new([sparse(x, u), sparse(y, v)], error, point);
        let mut directions: Vec<Direction> = match self {
            Self::Symmetric(_) => {
                eigenpairs(&errors).iter().rev().map(|(error, z)| direction(*error, z, z)).collect()
            }
            Self::Bilinear { .. } => {
                singular_triples(errors).iter().map(|(error, u, v)| direction(*error, u, v)).collect()
            }
        };
        directions.retain(|direction| direction.error.abs() > LEAST_ERROR * size);
        directions
    }
}

/// Each singular value with its left and right vectors, largest first. Empty on failure.
fn singular_triples(matrix: DMatrix<f64>) -> Vec<(f64, Vec<f64>, Vec<f64>)> {
    let Some(svd) = matrix.try_svd(true, true, f64::EPSILON, MOST_SVD_SWEEPS) else { return Vec::new() };
    let (Some(u), Some(v)) = (svd.u, svd.v_t.map(|rows| rows.transpose())) else { return Vec::new() };
    let triple = |(k, &value)| (value, u.column(k).as_slice().to_vec(), v.column(k).as_slice().to_vec());
    svd.singular_values.iter().enumerate().map(triple).collect()
}

impl Direction {
    pub fn new(factors: [Vec<(usize, f64)>; 2], error: f64, point: &[f64]) -> Self {
        let at = [0, 1].map(|side| factors[side].iter().map(|&(j, weight)| weight * point[j]).sum());
        Self { factors, at, error }
    }

    pub fn is_symmetric(&self) -> bool {
        self.factors[0] == self.factors[1]
    }

    /// The terms of `s` as `(i, j, coefficient)`, each product once.
    pub fn products(&self) -> impl Iterator<Item = (usize, usize, Interval)> + '_ {
        let symmetric = self.is_symmetric();
        self.factors[0].iter().flat_map(move |&(i, u)| {
            let partners = self.factors[1].iter().filter(move |partner| !symmetric || i <= partner.0);
            partners.map(move |&(j, v)| {
                (i, j, Interval::point(u) * if symmetric && i != j { 2.0 * v } else { v })
            })
        })
    }
}
