//! Models whose answer hangs on the rounding of their numbers, on a pole, or on a ray that bends their terms.

use saddlebound::{Expression, Function, Problem, Quadratic, Sense, Status};

use crate::{INF, assert_optimum, proved, with_variables};

fn read(name: &str) -> Problem {
    Problem::read(format!("{}/tests/constructs/edges/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The decimals add up, and their doubles miss by 1.5e-8.
const PARTS: [f64; 3] = [97_728_965.7, 12_235_327.4, -109_964_293.1];

fn binaries<const N: usize>() -> (Problem, [usize; N]) {
    let mut problem = Problem::new();
    let all = std::array::from_fn(|j| problem.add_integer(format!("b{j}"), 0.0, 1.0));
    problem.set_objective(Sense::Maximize, all.iter().fold(Quadratic::new(), |sum, &j| sum.plus(1.0, j)));
    (problem, all)
}

#[test]
fn each_file_gives_its_optimum() {
    assert_optimum(&read("product-of-differences.nl"), -9.0);
    assert_optimum(&read("balance-of-large-decimals.lp"), 3.0);
    assert_optimum(&read("inverse-cube-across-zero.nl"), -1.0);
    assert_optimum(&read("iterated-square-12.nl"), -6.515_926_998_319_267e-5);
    assert_eq!(proved(&read("unbounded-cubic-b.nl")).status, Status::Unbounded);
}

#[test]
fn a_far_product_keeps_its_terms_for_those_who_ask() {
    let objective = read("product-of-differences.nl").objective().clone();
    assert_eq!(objective.linear(), [(0, -100_000_003.0), (1, -100_000_001.0)]);
    assert_eq!(objective.constant(), 100_000_001.0 * 100_000_003.0);
}

#[test]
fn a_row_that_holds_in_decimals_holds_however_it_is_given() {
    let linear = |sign: f64| (0..3).fold(Quadratic::new(), |sum, j| sum.plus(sign * PARTS[j], j));
    let squares = (0..3).fold(Quadratic::new(), |sum, j| sum.plus_product(PARTS[j], j, j));
    let cubes = || Expression::sum((0..3).map(|j| Expression::variable(j).pow(3, 1) * PARTS[j]));
    let ways: [&dyn Fn(&mut Problem); 8] = [
        &|it| it.add_row("r", 0.0, linear(1.0), 0.0),
        &|it| [1.0, -1.0].into_iter().for_each(|sign| it.add_row("r", -INF, linear(sign), 0.0)),
        &|it| it.add_row("r", 0.0, squares.clone(), 0.0),
        &|it| it.add_nonlinear_row("r", 0.0, cubes(), 0.0),
        &|it| it.add_indicator("r", 0, true, 0.0, linear(1.0), 0.0),
        &|it| {
            it.add_row("r", -PARTS[2], Quadratic::new().plus(PARTS[1], 0).plus_constant(PARTS[0]), -PARTS[2])
        },
        &|it| it.add_row("r", 0.0, PARTS.iter().fold(Quadratic::new(), |sum, &c| sum.plus(c, 0)), 0.0),
        &|it| {
            let zero = it.add_variable("zero", 0.0, 0.0);
            it.add_function("r", zero, Function::Expression(cubes()));
        },
    ];
    for add in ways {
        let (mut problem, _) = binaries::<3>();
        add(&mut problem);
        assert_optimum(&problem, 3.0);
    }
}

#[test]
fn a_row_gets_slack_for_a_miss_of_nearly_the_whole_tolerance() {
    // The doubles miss by 2^-20, which is 9.5e-7.
    let (mut problem, [x, y, z]) = binaries();
    let balance =
        Quadratic::new().plus(7_157_606_129.0, x).plus(2_638_340_153.7, y).plus(-9_795_946_282.7, z);
    problem.add_row("r", 0.0, balance, 0.0);
    assert_optimum(&problem, 3.0);
}

#[test]
fn bounds_that_meet_in_decimals_meet() {
    // With b = 1, x + y <= z holds only with each at its bound.
    for is_fixed in [false, true] {
        let (mut problem, [b]) = binaries();
        let [x, y] =
            [0, 1].map(|k| problem.add_variable("", PARTS[k], if is_fixed { PARTS[k] } else { 2e8 }));
        let z = problem.add_variable("z", 0.0, -PARTS[2]);
        problem.add_row(
            "r",
            -INF,
            Quadratic::new().plus(1.0, x).plus(1.0, y).plus(-1.0, z).plus(8.0, b),
            8.0,
        );
        assert_optimum(&problem, 1.0);
        let point = proved(&problem).solution.unwrap();
        assert!(point[x] >= PARTS[0] && point[y] >= PARTS[1] && point[z] <= -PARTS[2], "{point:?}");
    }
}

#[test]
fn a_far_product_inside_a_larger_expression_is_exact() {
    let (mut problem, [x, y]) = with_variables([(1e8, 1e8 + 4.0); 2]);
    let [u, v] = [(x, 1.0), (y, 3.0)].map(|(j, shift)| Expression::variable(j) - (1e8 + shift));
    problem.set_nonlinear_objective(Sense::Minimize, u.clone() * v + u.abs());
    assert_optimum(&problem, -6.0);
}

#[test]
fn a_denominator_is_split_at_zero() {
    // 1 / x is at most -1 on the left, and at least 1/2 on the right.
    let (mut problem, [x]) = with_variables([(-1.0, 2.0)]);
    problem.set_nonlinear_objective(Sense::Minimize, Expression::variable(x).pow(-1, 1).abs());
    assert_optimum(&problem, 0.5);
}

#[test]
fn a_ray_is_found_along_an_axis_but_not_in_what_rounding_leaves() {
    let (mut problem, [x, y]) = with_variables([(0.0, INF), (1.0, 2.0)]);
    let power = |exponent: i32| Expression::variable(x).pow(exponent, 1);
    problem.set_nonlinear_objective(Sense::Maximize, power(5) / Expression::variable(y) - power(4) * 1e3);
    assert_eq!(proved(&problem).status, Status::Unbounded);
    problem.set_nonlinear_objective(Sense::Maximize, power(3) * 0.1 + power(3) * 0.2 - power(3) * 0.3);
    let mut options = saddlebound::Options::default();
    options.node_limit = Some(10);
    assert_ne!(saddlebound::solve(&problem, &options).unwrap().status, Status::Unbounded);
}
