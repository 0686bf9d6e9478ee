//! Sums of a few tight rows, in which the continuous columns far from their ends cancel.

use super::mir::{Base, Candidate, Substitution};
use super::tableau::Tableau;
use crate::stop::StopSignal;

const MOST_STEPS: usize = 5;
/// The most terms that one round's sums may have together, in all and for each of the model's.
const MOST_TERMS: usize = 150_000;
const TERMS_PER_ENTRY: usize = 4;
/// A shorter cut can start a sum.
const SHORT_CUT: usize = 20;
const LONGEST_ROW: usize = 500;
/// A row with more slack, beside coefficients of at most 1, gives no violated cut.
const MOST_SLACK: f64 = 0.1;
const LEAST_ROOM: f64 = 1e-6;

/// A row through which a column can cancel.
#[derive(Clone, Copy)]
struct Link {
    row: usize,
    coefficient: f64,
    /// The row's slack, in units of the column.
    room: f64,
}

/// For each continuous column between its ends.
struct Links {
    /// Its tightest row with one integer.
    variable_bounds: Vec<Option<Link>>,
    /// Its other rows, tightest first.
    rows: Vec<Vec<Link>>,
}

impl Links {
    fn new(tableau: &Tableau, rows: &[usize]) -> Self {
        let (mut variable_bounds, mut others) =
            (vec![None; tableau.columns], vec![Vec::new(); tableau.columns]);
        let is_integer = |column: usize| tableau.quantities[column].step > 0.0;
        for &row in rows {
            let entries = tableau.entries(row);
            let is_bound = entries.clone().count() == 2 && entries.clone().any(|entry| is_integer(entry.0));
            for (column, coefficient) in entries.filter(|it| !is_integer(it.0) && it.1.abs() > 1e-4) {
                let link = Link { row, coefficient, room: tableau.row(row).room() / coefficient.abs() };
                let own = tableau.quantities[column].room();
                let nearest = variable_bounds[column].map_or(f64::INFINITY, |known: Link| known.room);
                if is_bound && link.room < nearest {
                    variable_bounds[column] = Some(link);
                } else if !is_bound && tableau.row(row).room() <= MOST_SLACK && own > LEAST_ROOM {
                    others[column].push(link);
                }
            }
        }
        others.iter_mut().for_each(|links: &mut Vec<Link>| {
            let key = |it: &Link| {
                (it.room.max(LEAST_ROOM), !tableau.row(it.row).is_fixed(), tableau.entries(it.row).count())
            };
            links.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal))
        });
        Self { variable_bounds, rows: others }
    }
}

/// Starts from each tight row of the model and then each short cut, and adds rows until the sum gives a cut.
pub(super) fn search(base: &mut Base, candidates: &mut Vec<Candidate>, stop: &StopSignal) {
    let (tableau, fixed) = (base.tableau, base.tableau.lp.fixed_rows.len());
    let mut rows: Vec<usize> = (0..tableau.quantities.len() - tableau.columns).collect();
    rows.retain(|&row| {
        let quantity = tableau.row(row);
        quantity.is_usable && tableau.entries(row).count() <= LONGEST_ROW
    });
    let (links, mut terms) = (Links::new(tableau, &rows), 0);
    let is_fractional = |column: usize| {
        let (quantity, bound) = (&tableau.quantities[column], links.variable_bounds[column]);
        quantity.room() > LEAST_ROOM || bound.is_some_and(|link| link.room < quantity.room())
    };
    rows.retain(|&row| {
        (row < fixed || tableau.entries(row).count() < SHORT_CUT)
            && tableau.entries(row).any(|it| is_fractional(it.0))
    });
    rows.sort_by_key(|&row| {
        (row >= fixed, tableau.entries(row).count() * (1 + usize::from(tableau.row(row).room() > LEAST_ROOM)))
    });
    let size: usize = (0..fixed).map(|row| tableau.entries(row).count() + 10).sum();
    let most_terms = MOST_TERMS.min(TERMS_PER_ENTRY * size);
    for first in rows {
        if terms > most_terms || stop.has_fired() {
            return;
        }
        let mut sum = vec![(first, 1.0)];
        for _ in 0..=MOST_STEPS {
            base.clear();
            sum.iter().for_each(|&(row, weight)| base.add(row, weight));
            let columns: Vec<_> = base.terms().filter(|term| term.0 < tableau.columns).collect();
            let is_new = |link: &Link| sum.iter().all(|part| part.0 != link.row);
            let (mut furthest, mut substitutions) = ((LEAST_ROOM, None), Vec::new());
            for &(column, a) in &columns {
                let (own, bound) =
                    (tableau.quantities[column].room(), links.variable_bounds[column].filter(is_new));
                if let Some(Link { row, coefficient, room }) = bound {
                    let (weight, is_made) = (-a / coefficient, room < own - LEAST_ROOM);
                    is_made.then(|| base.add(row, weight));
                    substitutions.push(Substitution { column, row, weight, is_made });
                }
                let room = bound.map_or(own, |link| link.room.min(own)) * a.abs();
                if let Some(link) =
                    links.rows[column].iter().copied().find(is_new).filter(|_| room > furthest.0)
                {
                    furthest = (room, Some((link.row, -a / link.coefficient)));
                }
            }
            terms += columns.len() + 10;
            if let Some(candidate) = base.cut(&substitutions) {
                candidates.push(candidate);
                break;
            }
            let Some(next) = furthest.1 else { break };
            sum.push(next);
        }
    }
}
