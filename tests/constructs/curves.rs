//! Models with elementary functions. Convex ones need no tree, however they are written.

use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, LN_2, PI};

use saddlebound::{Expression, Options, Problem, Sense, Status, Strategy, Var};

use super::{INF, assert_optimum, proved};

/// `build` may add rows, and gives the objective to minimise.
fn model<const N: usize>(
    bounds: [(f64, f64); N],
    build: impl FnOnce(&mut Problem, [Var; N]) -> Expression,
) -> Problem {
    let mut problem = Problem::new();
    let variables = std::array::from_fn(|j| problem.var(format!("x{j}"), bounds[j].0, bounds[j].1));
    let objective = build(&mut problem, variables);
    problem.set_nonlinear_objective(Sense::Minimize, objective);
    problem
}

#[track_caller]
fn assert_at_the_root(problem: &Problem, optimum: f64) {
    assert_optimum(problem, optimum);
    assert_eq!(proved(problem).nodes, 1);
}

const FREE: (f64, f64) = (-INF, INF);

#[test]
fn small_models_of_users_give_their_optima() {
    for (file, optimum) in [
        ("cstr-1.nl", 0.538_913_69),
        ("opf-polar-4.nl", 4_952.932_3),
        ("fit-pow-8.nl", 0.099_254_102),
        ("tanh-2x8.nl", -1.539_047_2),
        ("impact-abs-10.nl", -0.843_276_63),
        ("water-loop-free-flows-a.nl", 184_300.0),
        ("compressor-computed-exponent-a.nl", 0.952_310_959_825),
        ("gdp-log-hull-3.nl.gz", 2_990.268_1),
    ] {
        let path = format!("{}/tests/constructs/functions/{file}", env!("CARGO_MANIFEST_DIR"));
        assert_optimum(&Problem::read(path).unwrap(), optimum);
    }
}

#[test]
fn a_search_with_curves_resumes_with_its_proof() {
    let file = format!("{}/tests/constructs/functions/cstr-1.nl", env!("CARGO_MANIFEST_DIR"));
    let (problem, folder, mut options) =
        (Problem::read(file).unwrap(), tempfile::tempdir().unwrap(), Options::default());
    let [saved, proof] = ["saved", "proof"].map(|name| folder.path().join(name));
    (options.threads, options.node_limit) = (1, Some(5));
    (options.checkpoint, options.proof) = (Some(saved.clone()), Some(proof.clone()));
    assert_eq!(saddlebound::solve(&problem, &options).unwrap().status, Status::NodeLimit);
    (options.resume, options.node_limit) = (Some(saved), None);
    let outcome = saddlebound::solve(&problem, &options).unwrap();
    assert!(outcome.status == Status::Optimal && (outcome.objective.unwrap() - 0.538_913_69).abs() < 1e-4);
    assert!(saddlebound::check_proof(&problem, proof, None).unwrap().verified);
}

#[test]
fn entropies_need_no_tree() {
    let plain = model([(0.0, INF); 5], |problem, x| {
        problem.add("total", x.iter().sum::<Expression>().equals(1.0));
        x.iter().map(|&x| x * (x / 0.3).ln()).sum()
    });
    assert_at_the_root(&plain, (0.2_f64 / 0.3).ln());
    let relative = model([(0.0, 1.0), (0.0, 1.0), (0.1, 9.0), (0.1, 9.0)], |problem, [p, q, a, b]| {
        problem.add("first", (p + q).equals(1.0));
        problem.add("second", (a + b).at_most(4.0));
        p * (p / a).ln() + q * (q / b).ln()
    });
    assert_at_the_root(&relative, -2.0 * LN_2);
}

#[test]
fn a_log_sum_exp_and_a_norm_of_free_variables_need_no_tree() {
    let soft = model([FREE; 2], |_, [x, y]| ((x + y).exp() + (x - y).exp() + 2.0 * (-x).exp()).ln());
    assert_at_the_root(&soft, 2.0 * LN_2);
    let norm = model([FREE; 2], |_, [x, y]| {
        let errors = [x - 1.0, x + 1.0, y - 2.0, y + 2.0];
        Expression::sum(errors.map(|error| error.abs().pow(3, 2))).pow(2, 3)
    });
    assert_at_the_root(&norm, (2.0 + 2.0 * 2_f64.powf(1.5)).powf(2.0 / 3.0));
}

#[test]
fn a_perspective_and_a_product_of_negative_powers_need_no_tree() {
    let hull = model([(0.0, 10.0), (0.0, 1.0)], |_, [x, z]| {
        let scale = z + 1e-6;
        0.25 * x + 0.1 * z - &scale * (1.0 + x / &scale).ln()
    });
    assert_at_the_root(&hull, 0.85 - 2.0 * LN_2);
    let signomial = model([(0.1, 10.0); 2], |_, [x, y]| 2.0 * x.pow(-1, 2) * y.pow(-1, 2) + x + y);
    assert_at_the_root(&signomial, 4.0);
}

#[test]
fn a_pole_a_wide_angle_and_an_overflow_give_no_wrong_answer() {
    let across = model([(1.0, 4.5)], |problem, [x]| {
        problem.add("slope", x.tan().equals(1.0));
        x.into()
    });
    assert_optimum(&across, PI + FRAC_PI_4);
    assert_optimum(&model([(-300.0, 300.0)], |_, [x]| x.sin() + 1e-4 * (x + FRAC_PI_2).abs()), -1.0);
    assert_optimum(&model([(1e15, 2e15)], |_, [x]| x.cos().pow(2, 1) * 0.0 + x * 1e-15), 1.0);
    assert_optimum(&model([(-2000.0, 2000.0)], |_, [x]| x.exp() - E * x), 0.0);
}

#[test]
fn a_point_lies_in_each_domain() {
    assert_optimum(&model([FREE], |_, [x]| x + 0.0 * x.asin()), -1.0);
    assert_optimum(&model([(0.0, 1.0)], |_, [x]| x + 0.0 * x.ln()), 0.0);
    assert_eq!(proved(&model([(-3.0, -1.0)], |_, [x]| x.ln())).status, Status::Infeasible);
    // A branch that is not taken needs no value.
    assert_optimum(&model([(-2.0, 5.0)], |_, [x]| x.if_positive(x.ln().pow(2, 1), x)), -2.0);
}

#[test]
fn a_jump_is_taken_on_the_right_side() {
    assert_optimum(&model([(0.0, 4.0)], |_, [x]| x - 3.0 * (x - 2.5).if_positive(1.0, 0.0)), -0.5);
    assert_optimum(&model([(0.2, 3.7)], |_, [x]| 0.5 * x - x.floor()), -1.5);
    let mut whole = Problem::new();
    let n = whole.integer_var("n", 0.0, 7.0);
    whole.set_nonlinear_objective(
        Sense::Maximize,
        n - 3.0 * (n / 4.0).floor() + (n - 7.0).if_positive(9.0, 0.0),
    );
    assert_optimum(&whole, 4.0);
}

#[test]
fn a_variable_exponent_allows_a_base_of_zero() {
    assert_optimum(&model([(0.0, 2.0), (1.0, 3.0)], |_, [x, y]| x.raised_to(y) + x + y), 1.0);
    assert_optimum(&model([(0.0, 2.0)], |_, [x]| x.raised_to(x)), (-1.0 / E).exp());
}

#[test]
fn every_strategy_takes_curves_on_any_number_of_threads() {
    let problem = model([(-2.0, 2.0); 2], |problem, [x, y]| {
        problem.add("wave", (x * y + (3.0 * x).sin()).at_least(0.5));
        x * y + (x - y).tanh()
    });
    let optimum = proved(&problem).objective.unwrap();
    for (strategy, threads) in
        [(Strategy::Auto, 3), (Strategy::BMc, 1), (Strategy::Sdp, 2), (Strategy::Dc, 1)]
    {
        let mut options = Options::default();
        (options.strategy, options.threads, options.gap) = (strategy, threads, 1e-2);
        options.node_limit = Some(3000);
        let outcome = saddlebound::solve(&problem, &options).unwrap();
        assert!(
            outcome.bound.unwrap() <= optimum && outcome.objective.unwrap() <= optimum + 0.05,
            "{outcome:?}"
        );
    }
}

#[test]
fn a_curve_that_outruns_its_argument_is_unbounded() {
    assert_eq!(proved(&model([FREE], |_, [x]| -x.exp())).status, Status::Unbounded);
}
