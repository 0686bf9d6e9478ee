//! The rules that keep one of each set of symmetric points.

use super::model::Model;
use super::{Checked, require};
use crate::model::symmetry::image;
use crate::proof::format::Ordering;

/// Of a point's images under the symmetries, take the one with the greatest first leader, among those the
/// one with the greatest second, and so on. A follower above its leader would give a greater one.
pub(super) fn order(model: &mut Model, orderings: &[Ordering]) -> Checked {
    let mut earlier = Vec::new();
    for group in orderings.chunk_by(|a, b| a.leader == b.leader) {
        for Ordering { leader, symmetry } in group {
            let holds = model.problem.is_symmetric_under(&model.root, symmetry)
                && earlier.iter().all(|&j| image(symmetry, j) == j);
            require(holds, || format!("no symmetry lets `{}` lead", model.name(*leader)))?;
        }
        earlier.push(group[0].leader);
    }
    for ordering in orderings {
        model.problem.rows.push(ordering.row(&model.problem));
    }
    Ok(())
}

pub(super) fn mirror(model: &mut Model, variables: &[usize]) -> Checked {
    let mut sets = model.problem.reflections(&model.root);
    for &j in variables {
        let set = sets.iter().position(|set| set.binary_search(&j).is_ok());
        sets.swap_remove(set.ok_or_else(|| format!("`{}` cannot be mirrored", model.name(j)))?);
        let centre = model.root.centre(j);
        model.root.lower[j] = if model.is_integer(j) { centre.ceil() } else { centre };
    }
    Ok(())
}
