//! Proofs from the solver, by hand and by chance, against brute force.

mod altered;
mod buckets;
mod cancellations;
mod cliques;
mod complements;
mod cones;
mod discrete;
mod edits;
mod flows;
mod forged;
mod honest;
mod integers;
mod lemmas;
mod links;
mod planted;
mod presolved;
mod rays;
mod rewritings;
mod rules;
mod sparse;
mod sums;
mod tangents;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::check::{self, Failure, Verified};
use super::format::*;
use crate::{Options, Outcome, Problem, Quadratic, Sense, Strategy};

const INF: f64 = f64::INFINITY;

/// Solves with a proof, and returns the proof's items.
fn prove(problem: &Problem, options: &Options) -> (Outcome, Vec<Item>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let options = Options { proof: Some(file.path().to_owned()), ..options.clone() };
    let outcome = crate::solve(problem, &options).unwrap();
    let mut decoder = Decoder::new(std::fs::File::open(file.path()).unwrap());
    assert_eq!(decoder.header(problem).unwrap(), Some(header(problem)));
    // Presolve adds rows and variables.
    let row = crate::Row::plain(String::new(), 0.0, Quadratic::new(), 0.0);
    decoder.turn_to(&crate::model::Formulation {
        rows: vec![row; 10 * (problem.rows.len() + problem.variables.len())],
        variables: vec![problem.variables.clone(); 10].concat(),
        ..Default::default()
    });
    (outcome, std::iter::from_fn(|| decoder.item().ok()).collect())
}

fn by(strategy: Strategy) -> Options {
    Options { strategy, threads: 1, node_limit: Some(300), ..Options::default() }
}

fn header(problem: &Problem) -> Header {
    let rewriting = crate::reformulation::rewrite(problem, Options::default().feasibility_tolerance);
    Header::Recorded { model: fingerprint(problem), run: 0, rewriting }
}

/// A file with the right header, whatever model the items were made for.
fn file(problem: &Problem, items: &[Item]) -> Vec<u8> {
    let mut bytes = Vec::new();
    header(problem).encode(&mut bytes);
    items.iter().for_each(|item| item.encode(&mut bytes));
    bytes
}

fn verdict(problem: &Problem, items: &[Item]) -> Result<Verified, String> {
    check::verify(problem, &file(problem, items)[..]).map_err(|failure| match failure {
        Failure::Rejected { reason, .. } => reason,
        Failure::Unreadable(cause) => panic!("{cause}"),
    })
}

#[track_caller]
fn assert_rejected(problem: &Problem, items: &[Item], cause: &str) {
    let reason = verdict(problem, items).unwrap_err();
    assert!(reason.contains(cause), "{reason}");
}

fn claim(bound: Option<f64>) -> Claim {
    Claim {
        finding: Finding::Bounded,
        gap: 1e-4,
        abs_gap: 1e-6,
        feasibility_tolerance: 1e-6,
        bound,
        point: None,
        ray: None,
    }
}

/// A tree of one node.
fn root_only(steps: &[Step], end: End, bound: Option<f64>) -> Vec<Item> {
    let steps = steps.iter().cloned().map(Item::Step);
    [Item::Node(ROOT_LABEL)]
        .into_iter()
        .chain(steps)
        .chain([Item::End(end), Item::Claim(claim(bound))])
        .collect()
}

fn small(random: &mut ChaCha8Rng, most: i32) -> f64 {
    f64::from(random.random_range(-most..=most))
}

fn expression(random: &mut ChaCha8Rng, variables: usize, linear: usize, products: usize) -> Quadratic {
    let mut sum = Quadratic::new();
    for term in 0..linear + products {
        let (c, i, j) =
            (small(random, 6), random.random_range(0..variables), random.random_range(0..variables));
        sum = if term < linear { sum.plus(c, i) } else { sum.plus_product(c, i, j) };
    }
    sum
}

/// A bounded minimisation with whole numbers as data. Its rows pass near one point.
fn draw_model(random: &mut ChaCha8Rng, variables: usize, rows: usize) -> Problem {
    let mut problem = Problem::new();
    let mut point = Vec::new();
    for j in 0..variables {
        let (lower, width) = (small(random, 2) - 1.0, f64::from(random.random_range(1..=3)));
        problem.add_variable(format!("x{j}"), lower, lower + width);
        problem.variables[j].integer = random.random_bool(0.3);
        point.push(lower + 1.0);
    }
    problem.set_objective(Sense::Minimize, expression(random, variables, variables, variables * variables));
    for row in 0..rows {
        let products = random.random_range(0..=1) * 2;
        let expression = expression(random, variables, 3, products);
        let at = expression.value(&point) + small(random, 1);
        let (lower, upper) =
            [(at, at), (-INF, at), (at, INF), (at - 1.0, at + 2.0)][random.random_range(0..4)];
        problem.add_row(format!("r{row}"), lower, expression, upper);
    }
    problem
}

/// The least objective at the feasible points of a grid of quarters, on which floats are exact.
fn grid_minimum(problem: &Problem) -> f64 {
    let domain = problem.domain();
    let step = |j: usize| if problem.variables[j].integer { 1.0 } else { 0.25 };
    let (mut point, mut least) = (domain.lower.clone(), INF);
    loop {
        if problem.rows.iter().all(|row| (row.lower..=row.upper).contains(&row.expression.value(&point))) {
            least = least.min(problem.objective.value(&point));
        }
        let Some(j) = (0..point.len()).find(|&j| point[j] < domain.upper[j]) else { return least };
        point[j] += step(j);
        point[..j].copy_from_slice(&domain.lower[..j]);
    }
}

/// What a claim says that no point of a minimisation beats.
fn claimed_bound(claim: &Claim) -> f64 {
    if claim.finding == Finding::Infeasible { INF } else { claim.bound.unwrap_or(-INF) }
}
