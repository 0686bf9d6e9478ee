//! Binaries without a cost, such as those of a disjunction. The LP gives them any value that their rows allow, so
//! their fractions mean nothing. What counts is by how much their rows would be violated at whole values.

use super::{INTEGRALITY, Model};
use crate::analysis::Groups;
use crate::model::{Domain, Formulation, Link, Row};

/// A row may miss a side by this much, relative to it.
const TOLERANCE: f64 = 1e-9;
const MOST_MEMBERS: usize = 8;
const MOST_CORNERS: usize = 16;

/// A binary with the least violation that its lower and its upper value leave, in units of its coefficients.
pub(crate) type Distances = (usize, [f64; 2]);

/// A term in a row: `coefficient` times a member of a choice, and times `partner` if there is one.
struct Term {
    row: usize,
    member: usize,
    coefficient: f64,
    partner: Option<usize>,
}

/// A few binaries that share rows, and so are rounded together. Or else one alone.
struct Choice {
    members: Vec<usize>,
    /// By row.
    terms: Vec<Term>,
    /// The values that the rows in members alone allow, with a bit for each member.
    corners: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct Costless(Vec<Choice>);

fn bit(corner: u8, member: usize) -> f64 {
    f64::from(corner >> member & 1)
}

fn miss(row: &Row, value: f64) -> f64 {
    let miss = (row.lower - value).max(value - row.upper);
    if miss <= TOLERANCE * value.abs().max(1.0) { 0.0 } else { miss }
}

impl Costless {
    pub(super) fn new(Model { problem, root, integers, .. }: &Model) -> Self {
        let mut is_costless = vec![false; root.len()];
        integers.iter().for_each(|&j| is_costless[j] = problem.is_binary(j, root));
        let linked = problem.links.iter().flat_map(Link::variables);
        problem.objective.variables().chain(linked).for_each(|j| is_costless[j] = false);
        let (mut groups, mut terms) =
            (Groups::new(root.len()), Vec::from_iter(integers.iter().map(|_| Vec::new())));
        let place = |j: usize| integers.partition_point(|&k| k < j);
        for (row, Row { expression, .. }) in problem.rows.iter().enumerate() {
            let linear = expression.linear.iter().map(|&(j, c)| (j, None, c));
            let products =
                expression.products.iter().flat_map(|&(i, j, c)| [(i, Some(j), c), (j, Some(i), c)]);
            let mut first = None;
            for (j, partner, coefficient) in linear.chain(products).filter(|term| is_costless[term.0]) {
                groups.join(*first.get_or_insert(j), j);
                terms[place(j)].push((row, coefficient, partner));
            }
        }
        let choice = |members: &[usize]| {
            let of_member = |(member, &j): (usize, &usize)| {
                terms[place(j)].iter().map(move |&(row, coefficient, partner)| Term {
                    row,
                    member,
                    coefficient,
                    partner,
                })
            };
            (members.len() <= MOST_MEMBERS).then_some(())?;
            Choice::new(problem, members, members.iter().enumerate().flat_map(of_member).collect())
        };
        let mut choices = Vec::new();
        for group in groups.lists(integers.iter().copied().filter(|&j| is_costless[j]).collect()) {
            match choice(&group) {
                Some(whole) => choices.push(whole),
                None => choices.extend(group.chunks(1).filter_map(choice)),
            }
        }
        Self(choices)
    }

    /// Moves each choice that is fractional, or in a violated product, to whole values at which all its rows hold.
    /// Gives the distances of the binaries for which there are none, in their order.
    pub fn settle(&self, rows: &[Row], domain: &Domain, x: &mut [f64]) -> Vec<Distances> {
        let (mut values, mut distances) =
            (vec![f64::NAN; if self.0.is_empty() { 0 } else { rows.len() }], Vec::new());
        for choice @ Choice { members, terms, corners } in &self.0 {
            let is_whole = members.iter().all(|&j| (x[j] - x[j].round()).abs() <= INTEGRALITY);
            if members.iter().all(|&j| domain.is_fixed(j))
                || is_whole && terms.iter().all(|term| term.partner.is_none())
            {
                continue;
            }
            for term in terms {
                if values[term.row].is_nan() {
                    values[term.row] = rows[term.row].expression.value(x);
                }
            }
            let (mut least, mut nearest) = ([[1.0_f64; 2]; MOST_MEMBERS], (f64::INFINITY, None));
            for &corner in corners {
                let targets = || members.iter().enumerate().map(move |(member, &j)| (j, bit(corner, member)));
                if !targets().all(|(j, target)| domain.interval(j).contains(target)) {
                    continue;
                }
                let misses = choice
                    .changes(corner, x)
                    .map(|(row, change, unit)| miss(&rows[row], values[row] + change) / unit);
                let violation = misses.fold(0.0, f64::max);
                for (least, (_, target)) in least.iter_mut().zip(targets()) {
                    least[target as usize] = least[target as usize].min(violation);
                }
                let way: f64 = targets().map(|(j, target)| (target - x[j]).abs()).sum();
                if violation == 0.0 && way < nearest.0 {
                    nearest = (way, Some(corner));
                }
            }
            if let Some(corner) = nearest.1 {
                choice.changes(corner, x).for_each(|(row, change, _)| values[row] += change);
                members.iter().enumerate().for_each(|(member, &j)| x[j] = bit(corner, member));
            } else {
                distances.extend(members.iter().copied().zip(least));
            }
        }
        distances.sort_unstable_by_key(|it| it.0);
        distances
    }
}

impl Choice {
    /// `None` unless its rows are linear in its members, and some corner may keep them.
    fn new(problem: &Formulation, members: &[usize], mut terms: Vec<Term>) -> Option<Self> {
        let is_own = |row: &Row| row.expression.variables().all(|j| members.contains(&j));
        // No rounding keeps a linear equality with other variables.
        let suits = |term: &Term| {
            let row = &problem.rows[term.row];
            term.partner.is_none_or(|j| !members.contains(&j))
                && !(row.is_equality() && row.expression.is_linear() && !is_own(row))
        };
        terms.iter().all(suits).then_some(())?;
        terms.sort_by_key(|term| term.row);
        let own: Vec<Term> = terms.extract_if(.., |term| is_own(&problem.rows[term.row])).collect();
        let holds = |&corner: &u8| {
            own.chunk_by(|a, b| a.row == b.row).all(|terms| {
                let value = terms.iter().map(|term| term.coefficient * bit(corner, term.member)).sum();
                miss(&problem.rows[terms[0].row], value) == 0.0
            })
        };
        let corners: Vec<u8> = (0..=u8::MAX >> (8 - members.len())).filter(holds).collect();
        (corners.len() <= MOST_CORNERS).then(|| Self { members: members.to_vec(), terms, corners })
    }

    /// Each row, with its change on the way from `x` to the corner and its largest slope in a member.
    fn changes(&self, corner: u8, x: &[f64]) -> impl Iterator<Item = (usize, f64, f64)> {
        self.terms.chunk_by(|a, b| a.row == b.row).map(move |terms| {
            let (mut change, mut unit) = (0.0, f64::MIN_POSITIVE);
            for &Term { member, coefficient, partner, .. } in terms {
                let slope = coefficient * partner.map_or(1.0, |k| x[k]);
                change += slope * (bit(corner, member) - x[self.members[member]]);
                unit = unit.max(slope.abs());
            }
            (terms[0].row, change, unit)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::Quadratic;

    /// Two lengths of 2 at `u` and `v`, with a binary for each order.
    fn settled(u: f64, v: f64) -> (Vec<f64>, Vec<Distances>) {
        let mut problem = Formulation::new();
        let places = ["u", "v"].map(|name| problem.add_variable(name, 0.0, 8.0));
        let orders = ["first", "second"].map(|name| problem.add_integer(name, 0.0, 1.0));
        for k in 0..2 {
            let row = Quadratic::new().plus(1.0, places[k]).plus(-1.0, places[1 - k]).plus(10.0, orders[k]);
            problem.add_row("apart", f64::NEG_INFINITY, row, 8.0);
        }
        problem.add_row("one", 1.0, Quadratic::new().plus(1.0, orders[0]).plus(1.0, orders[1]), 1.0);
        let (model, mut x) = (Model::new(&Arc::new(problem)), vec![u, v, 0.5, 0.5]);
        let distances = Costless::new(&model).settle(&model.problem.rows, &model.root, &mut x);
        (x, distances)
    }

    #[test]
    fn the_binaries_of_a_disjunction_are_rounded_together_or_measured_by_the_overlap() {
        assert_eq!(settled(0.0, 3.0), (vec![0.0, 3.0, 1.0, 0.0], Vec::new()));
        assert_eq!(settled(2.0, 0.0), (vec![2.0, 0.0, 0.0, 1.0], Vec::new()));
        assert_eq!(settled(0.0, 1.0), (vec![0.0, 1.0, 0.5, 0.5], vec![(2, [0.3, 0.1]), (3, [0.1, 0.3])]));
    }
}
