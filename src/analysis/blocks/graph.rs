//! Which variables multiply which.

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use crate::model::Interval;

/// The terms `c x_i x_j` as a graph on the variables.
pub(crate) struct ProductGraph {
    /// For each variable, its partners and their coefficients. A square is a loop.
    partners: Vec<Vec<(usize, f64)>>,
}

impl ProductGraph {
    /// No pair may come twice.
    pub fn new(terms: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut partners: Vec<Vec<(usize, f64)>> = Vec::new();
        for (i, j, coefficient) in terms {
            partners.resize(partners.len().max(i.max(j) + 1), Vec::new());
            partners[i].push((j, coefficient));
            if i != j {
                partners[j].push((i, coefficient));
            }
        }
        Self { partners }
    }

    pub fn partners(&self, j: usize) -> &[(usize, f64)] {
        self.partners.get(j).map_or(&[], Vec::as_slice)
    }

    /// The coefficient of `x_j^2`.
    pub fn square(&self, j: usize) -> f64 {
        self.partners(j).iter().find(|partner| partner.0 == j).map_or(0.0, |partner| partner.1)
    }

    /// The connected sets of variables that are in some term, each in breadth-first order.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.partners.len()];
        let mut components = Vec::new();
        for first in 0..seen.len() {
            if self.partners[first].is_empty() || std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let (mut component, mut next) = (vec![first], 0);
            while let Some(&j) = component.get(next) {
                let partners = self.partners[j].iter().map(|partner| partner.0);
                component.extend(partners.filter(|&k| !std::mem::replace(&mut seen[k], true)));
                next += 1;
            }
            components.push(component);
        }
        components
    }

    /// Two sides with every term between them, larger first, for one of [`components`](Self::components).
    pub fn sides(&self, component: &[usize]) -> Option<[Vec<usize>; 2]> {
        let mut side_of = FxHashMap::default();
        let mut sides = [Vec::new(), Vec::new()];
        for &j in component {
            let side = *side_of.entry(j).or_insert(0);
            sides[side].push(j);
            if self.partners(j).iter().any(|&(k, _)| *side_of.entry(k).or_insert(1 - side) == side) {
                return None;
            }
        }
        sides.sort_by_key(|side| std::cmp::Reverse(side.len()));
        Some(sides)
    }

    /// The symmetric `T` for which `x'Tx` is the sum of the terms within `variables`.
    pub fn matrix(&self, variables: &[usize]) -> DMatrix<f64> {
        let place: FxHashMap<usize, usize> = variables.iter().copied().zip(0..).collect();
        let mut matrix = DMatrix::zeros(variables.len(), variables.len());
        for (column, &j) in variables.iter().enumerate() {
            for &(k, coefficient) in self.partners(j) {
                if let Some(&row) = place.get(&k) {
                    matrix[(row, column)] = if j == k { coefficient } else { 0.5 * coefficient };
                }
            }
        }
        matrix
    }

    /// A proof of convexity that needs no dense matrix.
    pub(super) fn is_diagonally_dominant(&self, component: &[usize]) -> bool {
        component.iter().all(|&j| {
            let others = self.partners(j).iter().filter(|partner| partner.0 != j);
            (others.map(|partner| Interval::point(partner.1.abs())).sum::<Interval>() * 0.5).hi
                <= self.square(j)
        })
    }
}
