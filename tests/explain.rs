//! Conflicts and repairs, through the library.

use rand::{Rng, SeedableRng};
use saddlebound::{
    Explanation, Expression, Feasibility, Function, Options, Problem, Quadratic, Sense, Side, SosKind,
    Status, explain, solve,
};

const INF: f64 = f64::INFINITY;

/// Its conflict is infeasible as a problem of its own.
fn explained(problem: &Problem) -> Explanation {
    let found = explain(problem, &Options::default()).unwrap();
    assert_eq!(found.status, Feasibility::Infeasible);
    let alone = solve(found.conflict.as_ref().unwrap(), &Options::default()).unwrap();
    assert_eq!(alone.status, Status::Infeasible);
    found
}

fn members(found: &Explanation) -> String {
    assert!(found.irreducible, "{found}");
    let bounds = found.bounds.iter().map(|(name, side)| format!("{name}.{side}"));
    found.rows.iter().cloned().chain(bounds).collect::<Vec<_>>().join(" ")
}

fn assert_least(found: &Explanation, expected: f64) {
    let sum: f64 = found.repair.as_ref().unwrap().iter().map(|it| it.change.abs()).sum();
    assert!(found.repair_is_least && (sum - expected).abs() <= 2e-4 * expected + 1e-5, "{found}");
}

fn reason(problem: &Problem) -> String {
    solve(problem, &Options::default()).unwrap().reason.unwrap()
}

fn parsed(rest: &str) -> Problem {
    Problem::parse(format!("min\n idle\nst\n spare: idle <= 9\n{rest}\nend")).unwrap()
}

#[test]
fn integers_and_products_conflict() {
    let parity = parsed("odd: 2 x + 2 y = 3\nbounds\n x <= 5\n y <= 5\ngeneral\n x y");
    let found = explained(&parity);
    assert_eq!(found.rows, ["odd"]);
    assert_least(&found, 1.0);
    assert!(reason(&parity).contains("`odd`"));

    let apart = parsed("disc: [ x ^2 + y ^2 ] <= 2\n line: x + y >= 3\nbounds\n -5 <= x <= 5\n -5 <= y <= 5");
    let found = explained(&apart);
    assert_eq!(members(&found), "disc line");
    assert_least(&found, 1.0);
    assert!(reason(&apart).contains("`explain`"));
}

#[test]
fn constraints_of_every_kind_are_named() {
    let mut problem = Problem::new();
    problem.add_variable("idle", 0.0, 1.0);
    let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, -10.0, 10.0));
    let on = problem.add_integer("on", 1.0, 1.0);
    problem.add_indicator("switch", on, true, 2.0, Quadratic::new().plus(1.0, x), INF);
    problem.add_sos("either", SosKind::One, &[(x, 1.0), (y, 2.0)]);
    problem.add_function("size", z, Function::Abs(y));
    problem.add_nonlinear_row("growth", 4.0, Expression::variable(z).exp(), INF);
    let found = explained(&problem);
    assert_eq!(members(&found), "switch either size growth on.lower");
    assert_least(&found, 2.0);
    assert_eq!(found.conflict.unwrap().variables().len(), 4);
}

#[test]
fn bounds_move_only_if_sides_cannot_help() {
    let mut problem = parsed("");
    problem.add_integer("k", 0.25, 0.5);
    let found = explained(&problem);
    assert_eq!(members(&found), "k.lower k.upper");
    assert_least(&found, 0.25);
    let change = &found.repair.unwrap()[0];
    assert_eq!((&*change.name, change.is_bound, change.side), ("k", true, Side::Lower));
    assert!(reason(&problem).contains("variable `k`"));
}

#[test]
fn sides_that_cross_and_a_gap_at_zero_are_mended() {
    let mut crossed = parsed("");
    crossed.add_row("crossed", 3.0, Quadratic::new().plus(1.0, 0), 1.0);
    let found = explained(&crossed);
    assert_eq!(members(&found), "crossed");
    assert_least(&found, 2.0);

    let found = explained(&parsed("some: x >= 1\n few: x <= 3\nbounds\n 5 <= x <= 8\nsemi-continuous\n x"));
    assert_eq!(members(&found), "some few x.lower");
    assert_least(&found, 1.0);
}

#[test]
fn the_domain_of_the_objective_can_be_a_member() {
    let mut problem = Problem::new();
    let x = problem.add_variable("x", -5.0, 5.0);
    problem.add_row("negative", -INF, Quadratic::new().plus(1.0, x), -1.0);
    problem.set_nonlinear_objective(Sense::Maximize, Expression::variable(x).sqrt());
    let found = explained(&problem);
    assert_eq!((&*members(&found), found.objective_domain), ("negative", true));
    assert_least(&found, 1.0);
}

#[test]
fn a_point_within_the_tolerance_is_a_point() {
    let (problem, mut options) = (parsed("low: x >= 1.000001\n high: x <= 1"), Options::default());
    assert_eq!(explain(&problem, &options).unwrap().status, Feasibility::Feasible);
    options.feasibility_tolerance = 1e-8;
    assert_eq!(members(&explain(&problem, &options).unwrap()), "low high");
    options.cancel.cancel();
    assert_eq!(explain(&problem, &options).unwrap().status, Feasibility::Unknown(Status::Interrupted));
}

#[test]
fn drawn_integer_models_agree_with_enumeration() {
    let (mut random, mut conflicts) = (rand_chacha::ChaCha8Rng::seed_from_u64(5), 0);
    let grid: Vec<[f64; 3]> = (0..64).map(|k| [k % 4, k / 4 % 4, k / 16].map(f64::from)).collect();
    for _ in 0..25 {
        let mut problem = Problem::new();
        let variables = ["a", "b", "c"].map(|name| problem.add_integer(name, 0.0, 3.0));
        for i in 0..4 {
            let mut draw = |most: i32| f64::from(random.random_range(-most..=most));
            let terms = variables.iter().fold(Quadratic::new(), |sum, &j| sum.plus(draw(3), j));
            let (terms, lower) = (terms.plus_product(draw(1) * f64::from(i % 2), 0, 1), draw(6));
            problem.add_row(format!("r{i}"), lower, terms, if i < 2 { lower + 1.0 } else { INF });
        }
        let miss = |problem: &Problem, x: &[f64]| {
            let excess = |row: &saddlebound::Row| {
                (row.lower - row.expression.value(x)).max(row.expression.value(x) - row.upper).max(0.0)
            };
            problem.rows().iter().map(excess).sum::<f64>()
        };
        let least = |problem: &Problem| grid.iter().map(|x| miss(problem, x)).fold(INF, f64::min);
        if least(&problem) == 0.0 {
            assert_eq!(explain(&problem, &Options::default()).unwrap().status, Feasibility::Feasible);
            continue;
        }
        conflicts += 1;
        let found = explained(&problem);
        assert_least(&found, least(&problem));
        let (mut listed, mut mended) = (problem.clone(), problem.clone());
        for (i, row) in problem.rows().iter().enumerate().rev() {
            if !found.rows.contains(&row.name) {
                listed.remove_row(i);
            }
            let steps = || found.repair.iter().flatten().filter(|it| it.name == row.name);
            let moved = |side| steps().filter(|it| it.side == side).map(|it| it.change).sum::<f64>();
            mended.set_sides(i, row.lower + moved(Side::Lower), row.upper + moved(Side::Upper));
        }
        assert!(least(&listed) > 0.0 && least(&mended) <= 1e-6, "{found}");
        let conflict = found.conflict.as_ref().unwrap();
        for i in (0..conflict.rows().len()).filter(|_| found.irreducible) {
            let mut rest = conflict.clone();
            rest.remove_row(i);
            assert_ne!(solve(&rest, &Options::default()).unwrap().status, Status::Infeasible, "{found}");
        }
    }
    assert!(conflicts >= 10);
}
