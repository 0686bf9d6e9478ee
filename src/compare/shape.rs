//! A model's size, density and rank, read from its data.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::analysis::blocks::{self, ProductGraph};
use crate::model::Formulation;
use crate::stop::StopSignal;

/// The largest block whose rank is taken.
const LARGEST_RANKED: usize = 400;

/// `n` variables, or a bilinear form in `n` by `m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub n: usize,
    pub m: Option<usize>,
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "n={}", self.n)?;
        self.m.map_or(Ok(()), |m| write!(formatter, " m={m}"))
    }
}

/// Percentages are rounded to the nearest 25, so that random draws of one kind share a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub size: Size,
    /// Of `A` in a bilinear form, and otherwise of the products among all pairs.
    pub density: usize,
    /// Of `Q`, in a bilinear form.
    pub rank: Option<usize>,
}

impl Shape {
    pub fn of(minimized: &Formulation, stop: &StopSignal) -> Self {
        Self::of_bilinear(minimized, stop).unwrap_or_else(|| {
            let expressions = minimized.rows.iter().map(|row| &row.expression).chain([&minimized.objective]);
            let pairs: FxHashSet<_> =
                expressions.flat_map(|e| &e.products).map(|&(i, j, _)| (i, j)).collect();
            let n = minimized.variables.len();
            Self { size: Size { n, m: None }, density: in_quarters(pairs.len(), n * (n + 1) / 2), rank: None }
        })
    }

    /// If the objective is convex in `x` and in `y`, and the model has no other variable in a product.
    fn of_bilinear(problem: &Formulation, stop: &StopSignal) -> Option<Self> {
        let (terms, count) = (&problem.objective.products, problem.variables.len());
        let (graph, blocks) =
            (ProductGraph::new(terms.iter().copied()), blocks::convex_blocks(&problem.objective, stop));
        let x = match blocks.first() {
            Some(largest) => largest.variables.clone(),
            None => {
                let larger_side = |component: &Vec<usize>| graph.sides(component).map(|[larger, _]| larger);
                graph.components().iter().map(larger_side).collect::<Option<Vec<_>>>()?.concat()
            }
        };
        let (owner, in_x) = (blocks::membership(&blocks, count), x.iter().copied().collect::<FxHashSet<_>>());
        let cross: Vec<_> =
            terms.iter().filter(|&&(i, j, _)| owner[i].is_none() || owner[i] != owner[j]).collect();
        let is_bilinear = !cross.is_empty()
            && cross.iter().all(|(i, j, _)| in_x.contains(i) != in_x.contains(j))
            && problem.rows.iter().all(|row| row.expression.is_linear());
        let (n, m) = (x.len(), count - x.len());
        is_bilinear.then(|| {
            let rank = (n <= LARGEST_RANKED).then(|| {
                let values: Vec<f64> =
                    blocks::eigenpairs(&graph.matrix(&x)).iter().map(|pair| pair.0).collect();
                let least = 1e-10 * values.last().unwrap_or(&0.0);
                in_quarters(values.iter().filter(|&&value| value > least).count(), n)
            });
            Self { size: Size { n, m: Some(m) }, density: in_quarters(cross.len(), n * m), rank }
        })
    }
}

fn in_quarters(part: usize, whole: usize) -> usize {
    25 * (4.0 * part as f64 / whole.max(1) as f64).round() as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::{Bilinear, BoxQp};

    #[test]
    fn the_shape_of_a_draw_is_read_back() {
        let shape_of = |problem: crate::Problem| Shape::of(&problem.minimized(), &StopSignal::default());
        for (density, rank) in [(50, 25), (100, 75), (100, 0)] {
            let expected =
                Shape { size: Size { n: 20, m: Some(8) }, density: density.into(), rank: Some(rank.into()) };
            assert_eq!(shape_of(Bilinear { n: 20, m: 8, density, rank }.draw(1)), expected);
        }
        let expected = Shape { size: Size { n: 30, m: None }, density: 75, rank: None };
        assert_eq!(shape_of(BoxQp { n: 30, density: 70 }.draw(1)), expected);
    }
}
