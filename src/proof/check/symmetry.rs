//! The rules that keep one of each set of symmetric points.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::model::Model;
use super::{Checked, require};
use crate::model::{Constraints, Interval, Link, Quadratic};
use crate::proof::format::{Ordering, image};

/// Of a point's images under the symmetries, take the one with the greatest sum of the first leaders, among
/// those the one with the greatest second sum, and so on. A violated row would give a greater one.
pub(super) fn order(model: &mut Model, orderings: &[Ordering]) -> Checked {
    let mut earlier = Vec::new();
    for group in orderings.chunk_by(|a, b| a.leaders == b.leaders) {
        for Ordering { leaders, symmetry } in group {
            let holds = is_symmetry(model, symmetry) && earlier.iter().all(|&j| image(symmetry, j) == j);
            require!(holds, "no symmetry lets `{}` lead", leaders.first().map_or("", |&j| model.name(j)))?;
        }
        earlier.extend(&group[0].leaders);
    }
    for ordering in orderings {
        model.problem.rows.push(ordering.row(&model.problem));
    }
    Ok(())
}

/// Whether `moves` is a permutation that leaves the box, the objective, the rows' sides and the links as they are.
fn is_symmetry(model: &Model, moves: &[(usize, usize)]) -> bool {
    let Constraints { rows, links } = model.problem.constraints();
    let (moved, images): (BTreeSet<usize>, BTreeSet<usize>) = moves.iter().copied().unzip();
    let kind = |j: usize| (model.root.interval(j), model.is_integer(j));
    // Only the terms with a variable that moves can change, but a row is known by all of its own.
    let terms = |expression: &Quadratic, sign: f64, moves: &[(usize, usize)]| {
        let linear = expression.linear.iter().map(|&(j, c)| (None, Some(j), c));
        let all = linear.chain(expression.products.iter().map(|&(i, j, c)| (Some(i), Some(j), c)));
        let placed = |(i, j, c): (Option<usize>, Option<usize>, f64)| {
            let [i, j] = [i, j].map(|j| j.map(|j| image(moves, j)));
            (i.min(j), i.max(j), (sign * c).to_bits())
        };
        all.map(placed).collect::<BTreeSet<_>>()
    };
    let sides = |moves: &[(usize, usize)]| {
        let touched = rows.iter().filter(|row| row.expression.variables().any(|j| moved.contains(&j)));
        let sides = touched.flat_map(|row| [(row, 1.0, row.upper), (row, -1.0, -row.lower)]);
        let finite = sides.filter(|side| side.2 < f64::INFINITY);
        finite
            .map(|(row, sign, side)| (terms(&row.expression, sign, moves), (side + 0.0).to_bits()))
            .collect::<BTreeSet<_>>()
    };
    let equations = |moves: &[(usize, usize)]| {
        let placed = links.iter().map(|link| link.renumbered(|j| image(moves, j)));
        placed.map(|link| (link.curve.key(), link.result, link.argument, link.scale)).collect::<HashSet<_>>()
    };
    moves.is_sorted_by(|a, b| a.0 < b.0)
        && moved == images
        && moves.iter().all(|&(j, k)| kind(j) == kind(k))
        && terms(&model.problem.objective, 1.0, moves) == terms(&model.problem.objective, 1.0, &[])
        && sides(moves) == sides(&[])
        && equations(moves) == equations(&[])
}

/// Mirroring a variable about the box's centre changes nothing if all that is tied to it is mirrored too: its
/// partners in products, and each linear row that has a slope in it, which must be balanced about the centre.
pub(super) fn mirror(model: &mut Model, variables: &[usize]) -> Checked {
    let (Constraints { rows, links }, root) = (model.problem.constraints(), &model.root);
    let middle = |j: usize| (Interval::point(root.lower[j]) + root.upper[j]) * 0.5;
    let has_centre = |j: usize| root.is_bounded(j) && middle(j).lo == middle(j).hi;
    let centre = Vec::from_iter(
        (0..root.len()).map(|j| if has_centre(j) { middle(j).lo } else { root.clamp(j, 0.0) }),
    );
    // The variables, the rows and the objective, each with whether it can be mirrored and with its ties.
    let mut is_free = Vec::from_iter((0..root.len()).map(|j| has_centre(j) && !root.is_fixed(j)));
    is_free.extend(rows.iter().map(|row| {
        row.expression.is_linear()
            && (row.upper - row.lower).is_finite()
            && row.expression.enclose(&centre) * 2.0 - row.lower - row.upper == Interval::ZERO
    }));
    is_free.push(false);
    links.iter().flat_map(Link::variables).for_each(|j| is_free[j] = false);
    let mut ties = vec![Vec::new(); is_free.len()];
    let mut tie =
        |a: usize, b: usize| [(a, b), (b, a)].into_iter().for_each(|(own, other)| ties[own].push(other));
    let expressions = rows.iter().map(|row| &row.expression).chain([&model.problem.objective]);
    for (own, expression) in (root.len()..).zip(expressions) {
        let mut slopes = BTreeMap::from_iter(expression.linear.iter().map(|&(j, c)| (j, Interval::point(c))));
        for &(i, j, c) in &expression.products {
            *slopes.entry(i).or_default() += Interval::point(c) * centre[j];
            *slopes.entry(j).or_default() += Interval::point(c) * centre[i];
            if !root.is_fixed(i) && !root.is_fixed(j) {
                tie(i, j);
            }
        }
        slopes
            .into_iter()
            .filter(|&(j, slope)| slope != Interval::ZERO && !root.is_fixed(j))
            .for_each(|(j, _)| tie(j, own));
    }
    for &j in variables {
        let (mut set, mut waiting) = (BTreeSet::from([j]), vec![j]);
        while let Some(member) = waiting.pop() {
            // A set is mirrored for one variable only.
            require!(std::mem::take(&mut is_free[member]), "`{}` cannot be mirrored", model.name(j))?;
            waiting.extend(ties[member].iter().filter(|&&other| set.insert(other)));
        }
        model.root.lower[j] = if model.is_integer(j) { centre[j].ceil() } else { centre[j] };
    }
    Ok(())
}
