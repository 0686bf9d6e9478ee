//! A chordal graph around the products, and its cliques.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::Model;

/// A larger clique's block costs Newton's method more than the low-rank method would take.
const LARGEST_CLIQUE: usize = 20;

pub(crate) struct Chordal {
    /// Each variable of a product, with its neighbours that come later in the list. Those form a clique.
    pub elimination: Vec<(usize, Vec<usize>)>,
    /// The maximal cliques.
    pub cliques: Vec<Vec<usize>>,
}

impl Chordal {
    /// `None` if a clique gets too large.
    pub fn of(model: &Model) -> Option<Self> {
        let (problem, count) = (&model.problem, model.variable_count());
        let mut neighbours = vec![BTreeSet::new(); count];
        for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
            (expression.products.len() <= LARGEST_CLIQUE * model.nonlinear.len()).then_some(())?;
            for &(i, j, _) in expression.products.iter().filter(|term| term.0 != term.1) {
                neighbours[i].insert(j);
                neighbours[j].insert(i);
            }
        }
        let elimination = least_degree_order(neighbours, &model.nonlinear, LARGEST_CLIQUE)?;
        let mut places = vec![None; count];
        elimination.iter().enumerate().for_each(|(place, step)| places[step.0] = Some(place));
        // A clique is part of a larger one exactly if it is all that a variable before it leaves.
        let mut is_maximal = vec![true; elimination.len()];
        for (_, later) in &elimination {
            if let Some(next) = later.iter().filter_map(|&k| places[k]).min() {
                is_maximal[next] &= elimination[next].1.len() >= later.len();
            }
        }
        let maximal = elimination.iter().zip(is_maximal).filter(|it| it.1);
        let cliques =
            maximal.map(|((j, later), _)| [*j].into_iter().chain(later.iter().copied()).collect()).collect();
        Some(Self { elimination, cliques })
    }
}

/// Takes out a vertex of least degree each time, and joins its neighbours. Gives each vertex with those. `None` if
/// they are ever `largest` or more.
pub(crate) fn least_degree_order(
    mut neighbours: Vec<BTreeSet<usize>>,
    vertices: &[usize],
    largest: usize,
) -> Option<Vec<(usize, Vec<usize>)>> {
    let mut queue: BinaryHeap<_> = vertices.iter().map(|&j| Reverse((neighbours[j].len(), j))).collect();
    let (mut elimination, mut is_gone) = (Vec::new(), vec![false; neighbours.len()]);
    while let Some(Reverse((degree, j))) = queue.pop() {
        if is_gone[j] || degree != neighbours[j].len() {
            continue;
        }
        (degree < largest).then_some(())?;
        let later: Vec<usize> = std::mem::take(&mut neighbours[j]).into_iter().collect();
        for &k in &later {
            neighbours[k].remove(&j);
            neighbours[k].extend(later.iter().filter(|&&other| other != k));
            queue.push(Reverse((neighbours[k].len(), k)));
        }
        is_gone[j] = true;
        elimination.push((j, later));
    }
    Some(elimination)
}
