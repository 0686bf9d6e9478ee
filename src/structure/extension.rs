//! Products beyond the model's own, and the cuts that the columns make possible.

use crate::lifted::Lifting;
use crate::model::{Formulation, Row};
use crate::stop::StopSignal;

/// The most terms that one round of products of rows with bounds may have to look at.
const MOST_MULTIPLE_TERMS: usize = 400_000;
/// Up to this many columns, a dense model with rows gets one for every pair of nonlinear variables.
const MOST_COMPLETED: usize = 1400;
/// A lifting of this many products is cheap whatever they bring.
const SMALL_LIFTING: usize = 80;
const MOST_EXTRA: usize = 5000;
const LARGEST_CLIQUE: usize = 8;

fn linear_rows(problem: &Formulation) -> impl Iterator<Item = (usize, &Row)> {
    let rows = problem.rows.iter().enumerate();
    rows.filter(|(_, row)| row.expression.is_linear() && row.expression.linear.len() > 1)
}

/// Adds the columns that products of rows with variables lack, where those are few for what they bring.
pub(super) fn extend(
    lifting: &mut Lifting,
    problem: &Formulation,
    partners: &[Vec<(usize, usize)>],
    stop: &StopSignal,
) {
    let nonlinear: Vec<usize> = (0..partners.len()).filter(|&j| !partners[j].is_empty()).collect();
    let own = lifting.len() - lifting.variables();
    let all = nonlinear.len() * (nonlinear.len() + 1) / 2;
    let squares = lifting.products().filter(|&(_, i, j)| i == j).count();
    let has_rows =
        linear_rows(problem).any(|(_, row)| row.expression.variables().all(|j| !partners[j].is_empty()));
    let has_squares = 4 * squares >= nonlinear.len();
    if has_rows && has_squares && own > squares && all <= MOST_COMPLETED.min(3 * own) {
        for (place, &i) in nonlinear.iter().enumerate() {
            for &j in &nonlinear[place..] {
                lifting.add(i, j);
            }
        }
    }
    // Products of rows are the only strong cuts for bilinear terms. Beside squares, they cost more than they gain.
    let extra = (own + 20).min(if has_squares {
        SMALL_LIFTING.saturating_sub(own).max(own / 10)
    } else {
        MOST_EXTRA
    });
    let most = lifting.variables() + own + extra;
    for (_, row, factor) in incomplete_multiples(problem, partners, stop) {
        let variables = || problem.rows[row].expression.variables();
        if lifting.len() + variables().filter(|&j| lifting.column(j, factor).is_none()).count() <= most {
            for j in variables() {
                lifting.add(j, factor);
            }
        }
    }
}

/// Rows and variables whose product has most of its columns, with the share that it lacks, least first.
fn incomplete_multiples(
    problem: &Formulation,
    partners: &[Vec<(usize, usize)>],
    stop: &StopSignal,
) -> Vec<(f64, usize, usize)> {
    let (mut found, mut terms) = (Vec::new(), 0);
    for (index, row) in linear_rows(problem) {
        if terms > MOST_MULTIPLE_TERMS || stop.has_fired() {
            break;
        }
        let mut factors: Vec<usize> =
            row.expression.variables().flat_map(|j| &partners[j]).map(|partner| partner.0).collect();
        terms += factors.len();
        factors.sort_unstable();
        for present in factors.chunk_by(|a, b| a == b) {
            let lacking = 1.0 - present.len() as f64 / row.expression.linear.len() as f64;
            if present.len() >= 2 && lacking > 0.0 && lacking <= 0.5 {
                found.push((lacking, index, present[0]));
            }
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found
}

/// Each linear row with each variable that has a product with all of the row's variables.
pub(super) fn multiples(
    lifting: &Lifting,
    problem: &Formulation,
    partners: &[Vec<(usize, usize)>],
    stop: &StopSignal,
) -> Vec<(usize, usize)> {
    let (mut multiples, mut terms) = (Vec::new(), 0);
    let mut rows: Vec<_> = linear_rows(problem).collect();
    rows.sort_by_key(|(_, row)| !row.is_equality());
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
                if clique.len() < LARGEST_CLIQUE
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
