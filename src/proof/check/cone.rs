//! The plane that touches a row's cone.
//!
//! With a last coordinate for the constant 1, the row's side says `G(z) >= 0`. If `P = u^2 - G` is semidefinite,
//! then `|P(p, z)| <= u(p) u(z)` wherever `G` and `u` are nonnegative at both `p` and `z`. So `G(p, z) >= 0`.

use std::collections::BTreeMap;

use super::model::Model;
use super::number::Number;
use super::polynomial::Polynomial;
use super::semidefinite::is_semidefinite;
use crate::model::Interval;
use crate::proof::format::{Factor, Polar, Quantity};

type Form = Vec<(usize, usize, f64)>;

/// A variable's coordinate.
fn place(polar: &Polar, j: usize) -> Option<usize> {
    polar.variables.binary_search(&j).ok()
}

/// A factor as terms on the coordinates, with the constant's last. `None` if the pole lacks one.
fn form(model: &Model, polar: &Polar, Factor(quantity, less): Factor) -> Option<Form> {
    let last = polar.variables.len();
    let mut form = vec![(last, last, -less)];
    match quantity {
        Quantity::Objective => return None,
        Quantity::Variable(j) => form.push((place(polar, j)?, last, 1.0)),
        Quantity::Row(row) => {
            let expression = &model.problem.rows[row].expression;
            for &(j, c) in &expression.linear {
                form.push((place(polar, j)?, last, c));
            }
            for &(i, j, c) in &expression.products {
                form.push((place(polar, i)?, place(polar, j)?, c));
            }
        }
    }
    (polar.pole.len() == last + 1).then_some(form)
}

/// Whether the polar has the sign of `sign`. The side's factor must have it too, and each multiple in the axis
/// must be nonnegative.
pub(super) fn has_sign(model: &Model, polar: &Polar, sign: f64) -> Option<bool> {
    let (side, pole, last) = (form(model, polar, polar.side)?, &polar.pole, polar.variables.len());
    let mut axis = BTreeMap::from([(last, Interval::point(polar.offset))]);
    for &(weight, factor) in &polar.axis {
        for (i, j, c) in form(model, polar, factor)? {
            (j == last).then_some(())?;
            *axis.entry(i).or_default() += Interval::point(c) * weight;
        }
    }
    let mut rest: BTreeMap<(usize, usize), Interval> = BTreeMap::new();
    side.iter().for_each(|&(i, j, c)| *rest.entry((j, i)).or_default() -= sign * c);
    for (&i, &first) in &axis {
        axis.iter()
            .for_each(|(&j, &second)| *rest.entry((i.max(j), i.min(j))).or_default() += first * second);
    }
    let squares: Vec<Interval> = (0..=last).map(|i| rest.remove(&(i, i)).unwrap_or_default()).collect();
    let products: Vec<_> = rest.into_iter().map(|((i, j), c)| (i, j, c)).collect();
    let value: Interval = side.iter().map(|&(i, j, c)| Interval::point(sign * c) * pole[i] * pole[j]).sum();
    let height: Interval = axis.iter().map(|(&i, &u)| u * pole[i]).sum();
    Some(polar.offset >= 0.0 && value.lo >= 0.0 && height.lo >= 0.0 && is_semidefinite(&squares, &products))
}

/// Adds `weight` times the side's factor, as a bilinear form on the pole and the variables.
pub(super) fn add<T: Number>(
    sum: &mut Polynomial<T>,
    weight: &T,
    model: &Model,
    polar: &Polar,
) -> Option<()> {
    for (i, j, c) in form(model, polar, polar.side)? {
        for (moving, held) in [(i, j), (j, i)] {
            let weight = weight.times(c).times(0.5).times(polar.pole[held]);
            match polar.variables.get(moving) {
                Some(&variable) => sum.add_affine(&weight, (&[(variable, 1.0)], 0.0)),
                None => sum.constant += weight,
            }
        }
    }
    Some(())
}
