//! Products beyond the model's own, and the cuts that the columns make possible.

use super::super::knob;
use crate::bounds::lifted::Lifting;
use crate::model::{Problem, Row};
use crate::stop::StopSignal;

/// The most terms that one round of products of rows with bounds may have to look at.
const MOST_MULTIPLE_TERMS: usize = 400_000;

fn linear_rows(problem: &Problem) -> impl Iterator<Item = (usize, &Row)> {
    let rows = problem.rows.iter().enumerate();
    rows.filter(|(_, row)| row.expression.is_linear() && row.expression.linear.len() > 1)
}

/// Adds the columns that products of rows with variables lack, where those are few for what they bring.
pub(super) fn extend(lifting: &mut Lifting, problem: &Problem, is_nonlinear: &[bool]) {
    let nonlinear: Vec<usize> = (0..is_nonlinear.len()).filter(|&j| is_nonlinear[j]).collect();
    let own = lifting.len() - lifting.variables();
    let all = nonlinear.len() * (nonlinear.len() + 1) / 2;
    let crossed = lifting.products().filter(|&(_, i, j)| i != j).count();
    let has_rows = linear_rows(problem).any(|(_, row)| row.expression.variables().all(|j| is_nonlinear[j]));
    if has_rows
        && crossed > 0
        && all <= knob("ALL", 1400.0) as usize
        && all as f64 <= knob("FILL", 3.0) * own as f64
    {
        for (place, &i) in nonlinear.iter().enumerate() {
            for &j in &nonlinear[place..] {
                lifting.add(i, j);
            }
        }
    }
}

/// Each linear row with each variable that has a product with all of the row's variables.
pub(super) fn multiples(
    lifting: &Lifting,
    problem: &Problem,
    partners: &[Vec<(usize, usize)>],
    stop: &StopSignal,
) -> Vec<(usize, usize)> {
    let (mut multiples, mut terms) = (Vec::new(), 0);
    let mut rows: Vec<_> = linear_rows(problem).collect();
    rows.sort_by_key(|(_, row)| row.lower != row.upper);
    for (index, row) in rows {
        if terms > MOST_MULTIPLE_TERMS || stop.has_fired() {
            break;
        }
        let variables = || row.expression.variables();
        let Some(rarest) = variables().min_by_key(|&j| partners[j].len()) else { continue };
        for &(factor, _) in &partners[rarest] {
            if variables().all(|j| lifting.column(j, factor).is_some()) {
                multiples.push((index, factor));
                terms += row.expression.linear.len();
            }
        }
    }
    multiples
}

/// Greedy cliques that cover the products of variables with squares.
pub(super) fn cliques(
    lifting: &Lifting,
    partners: &[Vec<(usize, usize)>],
    stop: &StopSignal,
) -> Vec<Vec<usize>> {
    let has_square = |j: usize| lifting.column(j, j).is_some();
    let mut covered = vec![false; lifting.len()];
    let mut cliques = Vec::new();
    for (column, i, j) in lifting.products() {
        if i == j || covered[column] || !has_square(i) || !has_square(j) {
            continue;
        }
        if cliques.len() % 64 == 63 && stop.has_fired() {
            break;
        }
        let mut clique = vec![i, j];
        for fresh in [true, false] {
            for &(k, link) in partners[i].iter().filter(|partner| covered[partner.1] != fresh) {
                let joins = |&member: &usize| member != k && lifting.column(member, k).is_some();
                if clique.len() < knob("CLIQUE", 8.0) as usize
                    && link != column
                    && has_square(k)
                    && clique.iter().all(joins)
                {
                    clique.push(k);
                }
            }
        }
        for &a in &clique {
            clique.iter().filter_map(|&b| lifting.column(a, b)).for_each(|link| covered[link] = true);
        }
        cliques.push(clique);
    }
    cliques
}
