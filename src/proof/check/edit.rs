//! The rules that change the problem itself.
//!
//! Each keeps this true: **for each feasible point that beats the cutoffs, the new problem has a feasible
//! point whose objective is no greater.** Of the model's facts they use only the problem and its box.

use super::holds::{Holds, objections};
use super::model::Model;
use super::node::{Node, Work};
use super::{Checked, cases, eliminate, integers, require, symmetry};
use crate::model::{Constraints, Domain, Formulation, Interval, Link, Quadratic, Row};
use crate::proof::format::{Edit, Limit, NewRow, Ordering, Step, introduce, without};

pub(super) struct Effect {
    /// The least cutoff that the edit assumes.
    pub cutoff: f64,
    pub is_empty: bool,
}

/// Any edit but a split. Anything follows if the problem `is_empty`.
pub(super) fn apply(model: &mut Model, edit: Edit, is_empty: bool) -> Checked<Effect> {
    let mut effect = Effect { cutoff: f64::INFINITY, is_empty };
    match edit {
        Edit::Restart | Edit::Split(_) | Edit::Define(_) | Edit::Absorb(_) => {}
        Edit::Cases(cases) => effect.cutoff = cases::apply(model, *cases, is_empty)?,
        Edit::Eliminate(variables) => eliminate::apply(model, &variables)?,
        Edit::BindShared(pairs) => bind_shared(model, &pairs)?,
        Edit::Introduce(sum) => introduce(&mut model.problem, &mut model.root, sum),
        Edit::Shift(offsets) => integers::shift(model, &offsets)?,
        Edit::Divide(rows) => rows.into_iter().try_for_each(|row| integers::divide(model, row))?,
        Edit::Order(orderings) => symmetry::order(model, &orderings)?,
        Edit::OrderSingly(orderings) => {
            symmetry::order(model, &Vec::from_iter(orderings.into_iter().map(Ordering::of_one)))?
        }
        Edit::Mirror(variables) => symmetry::mirror(model, &variables)?,
        Edit::Narrow(terms, limits) => derive(model, &mut effect, |work| {
            let mut steps = [Step::Terms(terms)].into_iter().chain(limits.into_iter().map(Step::Narrow));
            steps.try_for_each(|step| work.apply(step))
        })?,
        Edit::Widen(limits) => limits.into_iter().for_each(|limit| widen(model, limit)),
        Edit::Fix(moves) => fix(model, &moves)?,
        Edit::Drop(rows) => without(&mut model.problem.rows, &rows),
        Edit::Unlink(links) => without(&mut model.problem.links, &links),
        Edit::BindSole(variables) => bind_sole(model, &variables)?,
        Edit::Row(new) => replace_row(model, &mut effect, *new)?,
        Edit::Objective(new, terms) => {
            derive(model, &mut effect, |work| {
                let holds =
                    work.follows(&[(1.0, &work.model.problem.objective, 0.0), (-1.0, &new, 0.0)], terms)?;
                require!(holds, "the new objective may exceed the old one")
            })?;
            model.problem.objective = new;
        }
        Edit::Exchange(groups) => exchange(model, &groups)?,
        Edit::Scale { units, factors } => {
            scale(model, &units, &factors)
                .ok_or("the scaling does not fit, is not exact, or changes an integer or a link")?;
        }
    }
    Ok(effect)
}

/// Takes steps on the problem's own box.
fn derive(model: &mut Model, effect: &mut Effect, steps: impl FnOnce(&mut Work) -> Checked) -> Checked {
    let node = Node::on(std::mem::take(&mut model.root), effect.is_empty);
    let mut work = Work::new(model, node);
    steps(&mut work)?;
    *effect = Effect { cutoff: work.least_cutoff, is_empty: work.node.bound == f64::INFINITY };
    model.root = work.node.domain;
    Ok(())
}

fn widen(model: &mut Model, Limit { variable: j, is_upper, value }: Limit) {
    let (is_integer, Domain { lower, upper }) = (model.is_integer(j), &mut model.root);
    if is_upper {
        upper[j] = upper[j].max(if is_integer { value.floor() } else { value });
    } else {
        lower[j] = lower[j].min(if is_integer { value.ceil() } else { value });
    }
}

fn fix(model: &mut Model, moves: &[(usize, bool)]) -> Checked {
    let objections = objections(&model.problem, &model.root);
    for &(j, up) in moves {
        let end = if up { model.root.upper[j] } else { model.root.lower[j] };
        let is_free = objections[j][usize::from(up)] == 0 && end.is_finite();
        require!(is_free, "`{}` is not free to move to {end:?}", model.name(j))?;
        (model.root.lower[j], model.root.upper[j]) = (end, end);
    }
    Ok(())
}

fn coefficient(expression: &Quadratic, j: usize) -> f64 {
    expression.coefficient(j).unwrap_or(0.0)
}

/// Whether the variable, on its way up or down, takes the row to `side` no later than it meets its own bound.
fn arrives(model: &Model, j: usize, rises: bool, row: &Row, side: f64) -> bool {
    let mut rest = row.expression.clone();
    rest.linear.retain(|term| term.0 != j);
    let reach = (Interval::point(side) - rest.range(&model.root)) / coefficient(&row.expression, j);
    if rises { reach.hi <= model.root.upper[j] } else { reach.lo >= model.root.lower[j] }
}

/// The variable moves the way that lowers the objective, and meets the row's side no later than its bound.
fn bind_sole(model: &mut Model, variables: &[usize]) -> Checked {
    let (holds, mut is_factor) = (Holds::of(&model.problem), vec![false; model.root.len()]);
    for &(i, j, _) in &model.problem.objective.products {
        (is_factor[i], is_factor[j]) = (true, true);
    }
    for &j in variables {
        let binding = holds.sole_row(j).filter(|_| !is_factor[j] && !model.is_integer(j)).and_then(|index| {
            let (row, falls) = (&model.problem.rows[index], coefficient(&model.problem.objective, j) > 0.0);
            let side = if falls == (coefficient(&row.expression, j) > 0.0) { row.lower } else { row.upper };
            let binds = side.is_finite() && (row.lower == row.upper || arrives(model, j, !falls, row, side));
            binds.then_some((index, side))
        });
        let (index, side) = binding.ok_or_else(|| format!("`{}` does not make a row bind", model.name(j)))?;
        (model.problem.rows[index].lower, model.problem.rows[index].upper) = (side, side);
    }
    Ok(())
}

/// The only side of a linear row, and whether the variable rises towards it. `None` unless it gets there within its bound.
fn reachable_side(model: &Model, j: usize, row: &Row) -> Option<(f64, bool)> {
    let a = coefficient(&row.expression, j);
    let (side, rises) = match (row.lower.is_finite(), row.upper.is_finite()) {
        (false, true) => (row.upper, a > 0.0),
        (true, false) => (row.lower, a < 0.0),
        _ => return None,
    };
    let can_move = a != 0.0 && row.expression.is_linear() && !model.is_integer(j);
    (can_move && arrives(model, j, rises, row, side)).then_some((side, rises))
}

/// Each variable moves until its row is tight. Only that row objects, so none of the others' rows holds it.
fn bind_shared(model: &mut Model, pairs: &[(usize, usize)]) -> Checked {
    let mut moves = Vec::new();
    for &(j, row) in pairs {
        let (side, rises) = reachable_side(model, j, &model.problem.rows[row])
            .ok_or_else(|| format!("`{}` does not reach the side of its row", model.name(j)))?;
        (model.problem.rows[row].lower, model.problem.rows[row].upper) = (side, side);
        moves.push((j, rises));
    }
    let objections = objections(&model.problem, &model.root);
    moves.into_iter().try_for_each(|(j, rises)| {
        require!(objections[j][usize::from(rises)] == 1, "more than its row holds `{}` back", model.name(j))
    })
}

fn replace_row(model: &mut Model, effect: &mut Effect, new: NewRow) -> Checked {
    let NewRow { index, expression, sides } = new;
    let (lower, upper) = (sides[0].0, sides[1].0);
    derive(model, effect, |work| {
        for (sign, (side, terms)) in [1.0, -1.0].into_iter().zip(sides) {
            let holds = sign * side == f64::NEG_INFINITY
                || (side.is_finite() && work.follows(&[(sign, &expression, side)], terms)?);
            require!(holds, "the terms do not support the side {side:?} of a new row")?;
        }
        Ok(())
    })?;
    let row = &mut model.problem.rows[index];
    (row.expression, row.lower, row.upper) = (expression, lower, upper);
    Ok(())
}

/// Trading one of a pair for the other keeps their row's value. The objective is concave along the trade,
/// so it does not rise towards one of its ends, where one variable fewer is nonzero.
fn exchange(model: &mut Model, groups: &[(usize, Vec<usize>)]) -> Checked {
    let (problem, root, holds) = (&model.problem, &model.root, Holds::of(&model.problem));
    let ranges: Vec<Interval> = problem.rows.iter().map(|row| row.expression.range(root)).collect();
    // A variable's row and its coefficient there, if no trade can take it past its upper bound.
    let home = |j: usize| {
        let index = holds.sole_row(j).filter(|_| !model.is_integer(j) && root.lower[j] == 0.0)?;
        let (row, range) = (&problem.rows[index], ranges[index]);
        let a = coefficient(&row.expression, j);
        let (side, rest) = if a > 0.0 { (row.upper, range.lo) } else { (-row.lower, -range.hi) };
        let room = Interval::new(f64::NEG_INFINITY, side) - Interval::new(rest, f64::INFINITY);
        ((room / a.abs()).hi <= root.upper[j]).then_some((index, Interval::point(a)))
    };
    let products = &problem.objective.products;
    let product = |i: usize, j: usize| {
        products
            .binary_search_by_key(&(i.min(j), i.max(j)), |term| (term.0, term.1))
            .map_or(0.0, |k| products[k].2)
    };
    let mut rows = Vec::new();
    for &(i, ref partners) in groups {
        for &j in partners {
            let holds = home(i).zip(home(j)).is_some_and(|((row, a), (other_row, b))| {
                let curvature =
                    b.square() * product(i, i) + a.square() * product(j, j) - a * b * product(i, j);
                i != j && row == other_row && (a * b).lo > 0.0 && curvature.hi <= 0.0
            });
            require!(holds, "`{}` and `{}` cannot be traded", model.name(i), model.name(j))?;
        }
        let sum = partners.iter().fold(Quadratic::new(), |sum, &j| sum.plus_product(1.0, i, j));
        let name = format!("exchange of {}", model.name(i));
        rows.push(Row::plain(name, f64::NEG_INFINITY, sum.normalized(), 0.0));
    }
    model.problem.rows.extend(rows);
    Ok(())
}

fn scale(model: &mut Model, units: &[f64], factors: &[f64]) -> Option<()> {
    let Constraints { rows, links } = model.problem.constraints();
    (units.len() == model.root.len() && factors.len() == rows.len()).then_some(())?;
    links.iter().flat_map(Link::variables).all(|j| units[j] == 1.0).then_some(())?;
    let set = |value: &mut f64, exact: Interval| {
        (value.is_infinite() || exact.lo == exact.hi)
            .then(|| *value = if value.is_finite() { exact.lo } else { *value })
    };
    for (j, &unit) in units.iter().enumerate() {
        (unit == 1.0 || !model.is_integer(j)).then_some(())?;
        for end in [&mut model.root.lower[j], &mut model.root.upper[j]] {
            // Near underflow, only one of the two ways may see that it is exact.
            let (old, inverse) = (Interval::point(*end), Interval::point(1.0) / unit);
            set(end, old / unit).or_else(|| set(end, old * inverse))?;
        }
    }
    let scale_terms = |expression: &mut Quadratic, factor: Interval| {
        expression.linear.iter_mut().try_for_each(|(j, c)| set(c, factor * units[*j] * *c))?;
        expression.products.iter_mut().try_for_each(|(i, j, c)| set(c, factor * units[*i] * units[*j] * *c))
    };
    for (row, &factor) in model.problem.rows.iter_mut().zip(factors) {
        scale_terms(&mut row.expression, factor.into())?;
        for side in [&mut row.lower, &mut row.upper] {
            set(side, Interval::point(*side) * factor)?;
        }
    }
    scale_terms(&mut model.problem.objective, 1.0.into())
}

/// The parts. The last gets the objective's constant, and the first any row without a variable.
pub(super) fn split(model: &Model, lists: &[Vec<usize>]) -> Checked<Vec<Model>> {
    require!(!lists.is_empty(), "a split has no parts")?;
    let mut parts = vec![(Formulation::new(), Domain::default()); lists.len()];
    let mut homes = vec![None; model.root.len()];
    for (index, list) in lists.iter().enumerate() {
        let (problem, root) = &mut parts[index];
        for (place, &j) in list.iter().enumerate() {
            require!(homes[j].replace((index, place)).is_none(), "`{}` is in two parts", model.name(j))?;
            problem.variables.push(model.problem.variables[j].clone());
            root.lower.push(model.root.lower[j]);
            root.upper.push(model.root.upper[j]);
        }
    }
    let home = |j: usize| homes[j].ok_or_else(|| format!("`{}` is in a term and in no part", model.name(j)));
    let place = |j: usize, index: usize| {
        let (own, place) = home(j)?;
        require!(own == index, "`{}` ties two parts together", model.name(j)).map(|()| place)
    };
    let objective = &model.problem.objective;
    parts[lists.len() - 1].0.objective.constant = objective.constant;
    for &(j, c) in &objective.linear {
        let (index, j) = home(j)?;
        parts[index].0.objective.linear.push((j, c));
    }
    for &(i, j, c) in &objective.products {
        let (index, i) = home(i)?;
        parts[index].0.objective.products.push((i, place(j, index)?, c));
    }
    let Constraints { rows, links } = model.problem.constraints();
    for mut row in rows.iter().cloned() {
        let index = row.expression.variables().next().map_or(Ok((0, 0)), home)?.0;
        let Quadratic { linear, products, .. } = &mut row.expression;
        for j in linear.iter_mut().map(|(j, _)| j).chain(products.iter_mut().flat_map(|(i, j, _)| [i, j])) {
            *j = place(*j, index)?;
        }
        parts[index].0.rows.push(row);
    }
    for link in links {
        let index = home(link.result)?.0;
        link.variables().try_for_each(|j| place(j, index).map(|_| ()))?;
        parts[index].0.links.push(link.renumbered(|j| homes[j].map_or(j, |home| home.1)));
    }
    Ok(parts.into_iter().map(|(problem, root)| Model::of(problem, root, model.sign)).collect())
}
