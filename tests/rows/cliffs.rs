//! Ways of writing a model on which a search once stalled. Each is proved in few nodes, with a proof that verifies.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{
    Expression, Options, Outcome, Problem, Quadratic, Sense, Status, Strategy, check_proof, inspect, solve,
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

/// Its squared pressures are near 1e13, where one double is 0.002 from the next.
#[test]
fn a_gas_network_in_pascals_gets_a_point_within_the_tolerance() {
    let problem = Problem::read(format!("{}/tests/rows/cliffs/gas-20-pascal.nl", env!("CARGO_MANIFEST_DIR")));
    assert_near(&proved(&problem.unwrap(), 1000), 86.730_735);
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
    let loads: Vec<Vec<f64>> =
        (0..assets + 2).map(|_| (0..assets).map(|_| random.random_range(-0.3..0.5)).collect()).collect();
    for (i, j) in (0..assets * assets).map(|pair| (pair / assets, pair % assets)) {
        risk = risk.plus_product(loads.iter().map(|load| load[i] * load[j]).sum(), i, j);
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
    let deviation = problem.add_variable("deviation", 0.0, 1.0);
    // A lone bound would let presolve fix it, and leave a convex row.
    problem.add_row(
        "limit",
        -INF,
        (0..26).fold(Quadratic::new().plus(1.0, deviation), |sum, j| sum.plus(0.2, j)),
        1.0,
    );
    problem.add_row("cone", -INF, risk.clone().plus_product(-1.0, deviation, deviation), 0.0);
    problem.add_row("loose", -INF, risk, 0.7);
    assert_eq!(first_engine(&problem), "conic");
    assert_near(&proved(&problem, 3000), optimum_by_tangents(&convex));
}

/// Six jobs on three machines that are alike, with binaries from `offset` and each row times a factor.
fn machines(offset: f64, factors: &[f64]) -> Problem {
    let (lengths, mut problem, mut cost) =
        ([2.0, 3.0, 3.0, 5.0, 7.0, 11.0], Problem::new(), Quadratic::new());
    (0..18).for_each(|_| _ = problem.add_integer("", offset, offset + 1.0));
    for job in 0..6 {
        let factor = factors[job % factors.len()];
        let (places, side) = ((0..3).map(|machine| 6 * machine + job), factor * (1.0 + 3.0 * offset));
        problem.add_row("", side, places.fold(Quadratic::new(), |sum, j| sum.plus(factor, j)), side);
    }
    for machine in 0..3 {
        let (first, factor) = (6 * machine, factors[machine % factors.len()]);
        let load = (0..6).fold(Quadratic::new(), |sum, job| sum.plus(factor * lengths[job], first + job));
        problem.add_row("", -INF, load, factor * (15.0 + 31.0 * offset));
        for (a, b) in (0..36).map(|pair| (pair / 6, pair % 6)) {
            let c = lengths[a] * lengths[b];
            cost = cost.plus_product(c, first + a, first + b).plus(-2.0 * c * offset, first + a);
            cost = cost.plus_constant(c * offset * offset);
        }
    }
    problem.set_objective(Sense::Minimize, cost);
    problem
}

#[test]
fn shifted_binaries_and_rows_times_decimals_leave_the_tree_as_it_is() {
    let (plain, problem) = (proved(&machines(0.0, &[1.0]), 100), machines(59.0, &[0.7, 2.54, 0.1]));
    let disguised = proved(&problem, 100);
    assert_eq!((plain.objective, disguised.objective), (Some(321.0), Some(321.0)));
    assert_eq!(plain.nodes, disguised.nodes);

    let mut options = options();
    (options.start, options.node_limit) =
        (disguised.solution.unwrap().into_iter().enumerate().collect(), Some(0));
    assert_eq!(solve(&problem, &options).unwrap().objective, Some(321.0));
}

#[test]
fn a_limit_after_exact_infeasibility_says_what_is_known() {
    let model =
        Model::new(&[(0.0, 1.0); 3], "x + x y").row(2.000_000_1, "x y + z", INF).row(-INF, "x + y + z", 3.0);
    let mut options = options();
    options.node_limit = Some(0);
    let outcome = solve(&model.problem(), &options).unwrap();
    assert_eq!(outcome.status, Status::NodeLimit);
    assert!(outcome.reason.unwrap().starts_with("no point is exactly feasible"));
}

#[test]
fn a_ratio_of_gain_and_deviation_is_settled_at_the_root_whichever_way_up() {
    let (_, risk, loss) = portfolio(2, 40);
    let mut problem = Problem::new();
    (0..40).for_each(|_| _ = problem.add_variable("", 0.0, 0.2));
    problem.add_row("total", 1.0, (0..40).fold(Quadratic::new(), |sum, j| sum.plus(1.0, j)), 1.0);
    let (gain, deviation) = (Expression::from(loss) * -1.0, Expression::from(risk).sqrt());
    problem.set_nonlinear_objective(Sense::Maximize, gain.clone() / deviation.clone());
    let best = proved(&problem, 1).objective.unwrap();
    problem.set_nonlinear_objective(Sense::Minimize, deviation / gain);
    assert_near(&proved(&problem, 1), best.recip());
}

/// Lots with setups, and a convex cost of the stocks.
#[test]
fn rounding_cuts_count_in_a_proof_beside_the_tangent_of_a_convex_objective() {
    let (mut random, mut problem, mut cost) =
        (ChaCha8Rng::seed_from_u64(5), Problem::new(), Quadratic::new());
    for period in 0..16 {
        let [lot, stock] = [0; 2].map(|_| problem.add_variable("", 0.0, 400.0));
        let (setup, demand) = (problem.add_integer("", 0.0, 1.0), f64::from(random.random_range(10..40)));
        let mut balance = Quadratic::new().plus(1.0, lot).plus(-1.0, stock);
        cost = cost.plus(90.0, setup).plus(1.0, stock).plus_product(0.001, stock, stock);
        if period > 0 {
            balance = balance.plus(1.0, stock - 3);
            cost = cost.plus_product(-0.0005, stock, stock - 3);
        }
        problem.add_row("", demand, balance, demand);
        problem.add_row("", -INF, Quadratic::new().plus(1.0, lot).plus(-400.0, setup), 0.0);
    }
    problem.set_objective(Sense::Minimize, cost);
    assert_eq!(first_engine(&problem), "qp");
    proved(&problem, 30);
}
