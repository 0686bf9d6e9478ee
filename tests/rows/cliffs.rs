//! Ways of writing a model on which a search once stalled. Each is proved in few nodes, with a proof that verifies.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{
    Options, Outcome, Problem, Quadratic, Sense, Status, Strategy, check_proof, inspect, solve,
};

use crate::model::{INF, Model, options};

fn proved(problem: &Problem, most_nodes: u64) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let (mut options, path) = (options(), folder.path().join("proof"));
    (options.threads, options.node_limit) = (1, Some(most_nodes));
    let plain = solve(problem, &options).unwrap();
    options.proof = Some(path.clone());
    let recorded = solve(problem, &options).unwrap();
    assert_eq!((plain.status, recorded.status), (Status::Optimal, Status::Optimal), "{plain:?} {recorded:?}");
    assert_near(&recorded, plain.objective.unwrap());
    assert!(check_proof(problem, &path, None).unwrap().verified);
    plain
}

fn assert_near(outcome: &Outcome, optimum: f64) {
    assert!((outcome.objective.unwrap() - optimum).abs() <= 1.1e-4 * optimum.abs().max(0.1), "{outcome:?}");
}

#[test]
fn shifted_rescaled_and_unbounded_models_give_their_optima() {
    for (name, optimum) in
        [("chains-shifted", 53.555_555_56), ("facility-rescaled", 319.55), ("subset-sos-20", 497.613_75)]
    {
        let path = format!("{}/tests/rows/cliffs/{name}.lp", env!("CARGO_MANIFEST_DIR"));
        assert_near(&proved(&Problem::read(path).unwrap(), 3000), optimum);
    }
}

#[test]
fn a_free_variable_that_is_written_as_a_difference_keeps_its_bound() {
    let model = Model::new(&[(0.0, INF), (0.0, INF), (0.0, INF), (0.0, 3.0)], "x - y + 0.7 z + 0.1 u")
        .row(1.3, "3 x - 3 y + 0.9 z + u", INF)
        .row(-INF, "0.7 x - 0.7 y - 1.1 z", 5.0)
        .integer(3);
    assert_near(&proved(&model.problem(), 10), 0.3 - 1.7 / 3.0);
}

/// The least absolute deviation of a plane from all but two of twelve points. Its three coefficients are free.
#[test]
fn free_coefficients_under_big_m_rows_keep_their_bound() {
    let (mut random, mut problem) = (ChaCha8Rng::seed_from_u64(3), Problem::new());
    let slopes = [0; 3].map(|_| problem.add_variable("", -INF, INF));
    let (mut errors, mut outliers) = (Quadratic::new(), Quadratic::new());
    for k in 0..12 {
        let (error, outlier) = (problem.add_variable("", 0.0, INF), problem.add_integer("", 0.0, 1.0));
        let data = [0; 3].map(|_| random.random_range(-1.0..1.0));
        let value = data.iter().sum::<f64>() + if k < 3 { 5.0 + f64::from(k) } else { 0.0 };
        for sign in [1.0, -1.0] {
            let fit = (0..3).fold(Quadratic::new(), |sum, j| sum.plus(sign * data[j], slopes[j]));
            problem.add_row("", sign * value, fit.plus(1.0, error).plus(100.0, outlier), INF);
        }
        (errors, outliers) = (errors.plus(1.0, error), outliers.plus(1.0, outlier));
    }
    problem.add_row("two", -INF, outliers, 2.0);
    problem.set_objective(Sense::Minimize, errors);
    assert_near(&proved(&problem, 300), 5.0);
}

/// Weights that sum to 1, of which at most three are held, the risk `|Fw|^2` with a dense `F`, and the expected loss.
fn portfolio(seed: u64, assets: usize) -> (Problem, Quadratic, Quadratic) {
    let (mut random, mut problem) = (ChaCha8Rng::seed_from_u64(seed), Problem::new());
    (0..assets).for_each(|_| _ = problem.add_variable("", 0.0, 1.0));
    let (mut total, mut count, mut risk, mut loss) =
        <(Quadratic, Quadratic, Quadratic, Quadratic)>::default();
    for j in 0..assets {
        let is_held = problem.add_integer("", 0.0, 1.0);
        problem.add_row("", -INF, Quadratic::new().plus(1.0, j).plus(-1.0, is_held), 0.0);
        (total, count, loss) =
            (total.plus(1.0, j), count.plus(1.0, is_held), loss.plus(-random.random::<f64>(), j));
    }
    for _ in 0..assets + 2 {
        let loads: Vec<f64> = (0..assets).map(|_| random.random_range(-0.3..0.5)).collect();
        for (i, j) in (0..assets * assets).map(|pair| (pair / assets, pair % assets)) {
            risk = risk.plus_product(loads[i] * loads[j], i, j);
        }
    }
    problem.add_row("total", 1.0, total, 1.0);
    problem.add_row("count", -INF, count, 3.0);
    (problem, risk, loss)
}

fn first_engine(problem: &Problem) -> serde_json::Value {
    serde_json::from_str::<serde_json::Value>(inspect(problem).unwrap().json()).unwrap()["engine"].take()
}

fn optimum_by_tangents(problem: &Problem) -> f64 {
    let mut options: Options = options();
    options.strategy = Strategy::BMc;
    let outcome = solve(problem, &options).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    outcome.objective.unwrap()
}

#[test]
fn the_quadratic_engine_agrees_with_the_linear_one() {
    for seed in 0..6 {
        let (mut problem, risk, loss) = portfolio(seed, 10);
        let objective = loss.linear().iter().fold(risk, |sum, &(j, c)| sum.plus(c, j));
        problem.set_objective(Sense::Minimize, objective);
        assert_eq!(first_engine(&problem), "qp");
        assert_near(&proved(&problem, 500), optimum_by_tangents(&problem));
    }
}

#[test]
fn a_dense_cone_under_integers_agrees_with_the_risk_as_a_convex_row() {
    let (mut problem, risk, loss) = portfolio(1, 26);
    problem.set_objective(Sense::Minimize, loss);
    let mut convex = problem.clone();
    convex.add_row("risk", -INF, risk.clone(), 0.64);
    let deviation = problem.add_variable("deviation", 0.0, 0.8);
    problem.add_row("cone", -INF, risk.clone().plus_product(-1.0, deviation, deviation), 0.0);
    problem.add_row("loose", -INF, risk, 0.7);
    assert_eq!(first_engine(&problem), "conic");
    assert_near(&proved(&problem, 3000), optimum_by_tangents(&convex));
}
