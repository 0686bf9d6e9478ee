//! The cutoff, priorities and lazy rows, against enumeration.

mod cutoff;
mod lazy;
mod priorities;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{Options, Problem, Quadratic, Sense};

fn on_threads(threads: usize) -> Options {
    let mut options = Options::default();
    options.threads = threads;
    options
}

fn value(terms: &Quadratic, x: &[f64]) -> f64 {
    let linear: f64 = terms.linear().iter().map(|&(j, c)| c * x[j]).sum();
    terms.constant() + linear + terms.products().iter().map(|&(i, j, c)| c * x[i] * x[j]).sum::<f64>()
}

/// Independent knapsacks of binaries, with products in the objective. Odd seeds maximise, and every third seed
/// has a whole objective.
fn knapsacks(seed: u64, parts: usize, size: usize) -> Problem {
    let (mut random, mut problem) = (ChaCha8Rng::seed_from_u64(seed), Problem::new());
    let unit = if seed.is_multiple_of(3) { 1.0 } else { 0.37 };
    let mut objective = Quadratic::new().plus_constant(5.0);
    for part in 0..parts {
        let x: Vec<_> = (0..size).map(|k| problem.add_integer(format!("x{part}_{k}"), 0.0, 1.0)).collect();
        let mut weights = Quadratic::new();
        for (k, &j) in x.iter().enumerate() {
            weights = weights.plus(random.random_range(2..9).into(), j);
            objective = objective.plus(unit * f64::from(random.random_range(-20..20)), j);
            for other in [1, 3] {
                let c = unit * f64::from(random.random_range(-20..20));
                objective = objective.plus_product(c, j, x[(k + other) % size]);
            }
        }
        problem.add_row("weight", size as f64, weights, 2.0 * size as f64);
    }
    problem.set_objective(if seed % 2 == 1 { Sense::Maximize } else { Sense::Minimize }, objective);
    problem
}

fn sign(problem: &Problem) -> f64 {
    if problem.sense() == Sense::Maximize { -1.0 } else { 1.0 }
}

/// The optimum of [`knapsacks`], part by part, among the points that are `allowed`.
fn enumerated(problem: &Problem, size: usize, allowed: impl Fn(&[f64]) -> bool) -> Option<f64> {
    let (mut total, sign) = (5.0, sign(problem));
    for (part, row) in problem.rows().iter().enumerate() {
        let of_bits = |bits: u32| {
            let mut x = vec![0.0; problem.variables().len()];
            (0..size).for_each(|k| x[part * size + k] = f64::from(bits >> k & 1));
            ((row.lower..=row.upper).contains(&value(&row.expression, &x)) && allowed(&x))
                .then(|| sign * (value(problem.objective(), &x) - 5.0))
        };
        total += sign * (0..1 << size).filter_map(of_bits).reduce(f64::min)?;
    }
    Some(total)
}
