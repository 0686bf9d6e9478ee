//! How far the model that versions 1 and 2 of the format are about lies from the one that was written.
//!
//! They multiplied out products of sums in doubles. Far from the origin, that is another function.

use super::Knowledge;
use super::algebra::Polynomial;
use crate::model::{Expression, NEGLIGIBLE, Place, Problem, Quadratic, Rule, SumOfSquares};
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::range::End;
use crate::proof::check::{Checked, require};
use crate::proof::format::{Owner, Rewriting};

/// The most by which the objective differs on the box. It is an error if a constraint differs by more than
/// `tolerance`. Terms without bounds are left out, as they were.
pub(crate) fn objective_error(problem: &Problem, keeps_squares: bool, tolerance: f64) -> Checked<f64> {
    if problem.sources().next().is_none() && problem.frozen.bodies.is_empty() {
        return Ok(0.0);
    }
    let record = Rewriting::default();
    let mut known = Knowledge::new(problem, &record);
    let mut error = |written: &Expression, old: Polynomial| {
        let mut difference = known.value(Owner::Objective, written)? - old;
        let is_bounded = |j: usize| known.ranges[j].lo != End::Below && known.ranges[j].hi != End::Above;
        difference.0.retain(|monomial, _| monomial.iter().all(|factor| is_bounded(factor.0)));
        Ok::<_, String>(match known.range(&difference).abs().hi {
            End::At(most) => most.enclosure().hi,
            _ => f64::INFINITY,
        })
    };
    let is_faithful = |name: &str, error: f64| {
        require!(
            error <= tolerance.max(NEGLIGIBLE),
            "it is about `{name}` multiplied out, and the rounding of that changes the row by up to {error:.3e}"
        )
    };
    let squares = || problem.frozen.squares.iter().filter(|_| keeps_squares);
    let mut of_rows = squares().filter(|kept| kept.0 != Place::Objective).peekable();
    for (i, row) in problem.rows.iter().enumerate() {
        let kept = of_rows.next_if(|kept| matches!(kept.0, Place::Row(own, ..) if own == i));
        let Some(source) = &row.source else { continue };
        let old = match kept {
            Some((_, sum)) => expanded(sum)?,
            None => {
                let sides = [(source.lower, row.lower), (source.upper, row.upper)];
                let Some((side, moved)) = sides.into_iter().find(|it| it.0.is_finite() && it.1.is_finite())
                else {
                    continue;
                };
                Polynomial::from(&row.expression) + Polynomial::constant(side) - Polynomial::constant(moved)
            }
        };
        is_faithful(&row.name, error(&source.expression, old)?)?;
    }
    for (k, old) in &problem.frozen.bodies {
        let constraint = &problem.constructs.constraints[*k];
        if let Rule::Complementarity { body, .. } = &constraint.rule {
            is_faithful(&constraint.name, error(&(body.clone() - old.clone()), Polynomial::default())?)?;
        }
    }
    let Some(source) = &problem.objective_source else { return Ok(0.0) };
    let kept = squares().find(|kept| kept.0 == Place::Objective);
    error(source, kept.map_or_else(|| Ok((&problem.objective).into()), |kept| expanded(&kept.1))?)
}

fn expanded(SumOfSquares { rest, squares }: &SumOfSquares) -> Checked<Polynomial> {
    let square =
        |(weight, form): &(f64, Quadratic)| Ok(Polynomial::from(form).raised(2)?.scaled(&Exact::of(*weight)));
    Ok(squares.iter().map(square).sum::<Checked<Polynomial>>()? + rest.into())
}
