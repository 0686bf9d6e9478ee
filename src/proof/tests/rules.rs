//! Each rule at the edge of its preconditions.

use super::*;

pub(super) const X: Quantity = Quantity::Variable(0);
const Y: Quantity = Quantity::Variable(1);
pub(super) const ROW: Quantity = Quantity::Row(0);

/// Two variables in [-1, 1].
pub(super) fn square(objective: Quadratic) -> Problem {
    let mut problem = Problem::new();
    problem.add_variable("x", -1.0, 1.0);
    problem.add_variable("y", -1.0, 1.0);
    problem.set_objective(Sense::Minimize, objective);
    problem
}

pub(super) fn with_row(mut problem: Problem, expression: Quadratic, upper: f64) -> Problem {
    problem.add_row("r", -INF, expression, upper);
    problem
}

pub(super) fn with_integer_x(mut problem: Problem) -> Problem {
    problem.variables[0].integer = true;
    problem
}

pub(super) fn x() -> Quadratic {
    Quadratic::new().plus(1.0, 0)
}

pub(super) fn times(c: f64, i: usize, j: usize) -> Quadratic {
    Quadratic::new().plus_product(c, i, j)
}

pub(super) fn x_at_most(value: f64) -> Limit {
    Limit { variable: 0, is_upper: true, value }
}

pub(super) fn accepts(problem: &Problem, steps: &[Step]) -> bool {
    verdict(problem, &root_only(steps, End::Leaf, None)).is_ok()
}

#[test]
fn a_narrowing_is_judged_to_the_last_bit() {
    let by_row = |side, value| {
        [Step::Terms(vec![(-1.0, Term::Single(Factor(ROW, side)))]), Step::Narrow(x_at_most(value))]
    };
    let third = with_row(square(x()), x().scaled(3.0), 1.0);
    assert!(accepts(&third, &by_row(1.0, (1.0f64 / 3.0).next_up())));
    assert!(!accepts(&third, &by_row(1.0, 1.0 / 3.0)));
    assert!(!accepts(&third, &by_row(0.5, 0.25)));

    let touching = with_row(square(x()), times(1.0, 0, 0), 0.0);
    assert!(accepts(&touching, &by_row(0.0, 0.0)));
    assert!(!accepts(&touching, &by_row(0.0, -1e-300)));
    assert!(!accepts(&touching, &by_row(0.0, -INF)));

    let whole = with_integer_x(with_row(square(x()), x(), 0.0));
    assert!(accepts(&whole, &by_row(0.5, 0.0)));
    assert!(!accepts(&whole, &by_row(0.0, -0.5)));
    assert!(!accepts(&square(x()), &[Step::Narrow(x_at_most(0.0))]));
}

#[test]
fn a_term_needs_a_reason_for_its_sign() {
    let holds = |problem: &Problem, weight, term| {
        accepts(problem, &[Step::Terms(vec![(weight, term)]), Step::Bound(-1e3)])
    };
    let problem = &with_row(square(x()), times(1.0, 0, 1), 0.0);
    let product = |first, second| Term::Product(Factor(X, first), second);
    assert!(holds(problem, -1.0, product(-1.0, Factor(Y, 1.0))));
    assert!(!holds(problem, 1.0, product(-1.0, Factor(Y, 1.0))));
    assert!(!holds(problem, -1.0, product(-0.5, Factor(Y, 1.0))));
    assert!(!holds(problem, -1.0, product(-1.0, Factor(ROW, 0.0))), "the row is not linear");
    assert!(!holds(problem, -1.0, product(0.0, Factor(X, 0.0))));
    assert!(!holds(problem, 1.0, product(0.0, Factor(X, 1.0))));
    assert!(!holds(problem, 1.0, Term::Single(Factor(Quantity::Objective, 0.0))));
    assert!(!holds(problem, -1.0, Term::Square(vec![(0, 1.0)], 0.0)));
    let whole = &with_integer_x(problem.clone());
    assert!(holds(whole, 1.0, product(0.0, Factor(X, 1.0))));
    assert!(!holds(whole, 1.0, product(-0.5, Factor(X, 0.5))));
    assert!(!holds(whole, 1.0, product(-1.0, Factor(X, 1.0))));

    let cycle = |flips: &[bool], upper| {
        Term::Cycle(
            flips.iter().map(|&flipped| Corner { variable: 0, lower: -1.0, upper, flipped }).collect(),
        )
    };
    assert!(holds(problem, 1.0, cycle(&[true, false, false], 1.0)));
    assert!(!holds(problem, 1.0, cycle(&[true, true, false], 1.0)));
    assert!(!holds(problem, 1.0, cycle(&[true, false, false], 0.5)));
    assert!(!holds(problem, 1.0, cycle(&[true], 1.0)));
}

#[test]
fn a_cutoff_limits_the_bound() {
    let cutoff = Step::Terms(vec![(-1.0, Term::Single(Factor(Quantity::Objective, -1.0)))]);
    let proof = |bound| root_only(&[cutoff.clone(), Step::Bound(INF)], End::Leaf, Some(bound));
    assert!(verdict(&square(x()), &proof(-1.0)).is_ok());
    assert_rejected(&square(x()), &proof(-0.9), "a leaf or a cutoff has the bound -1.0");
}

#[test]
fn an_unbounded_variable_leaves_no_room_for_a_residual() {
    let mut problem = with_row(square(x().scaled(-1.0)), x().scaled(4.0), 1.0);
    (problem.variables[0].lower, problem.variables[0].upper) = (-INF, INF);
    let steps = |weight| [Step::Terms(vec![(weight, Term::Single(Factor(ROW, 1.0)))]), Step::Bound(-1e9)];
    assert!(accepts(&problem, &steps(-0.25)));
    assert!(!accepts(&problem, &steps((-0.25f64).next_up())));
}

#[test]
fn a_split_may_skip_only_what_cannot_matter() {
    let covers = |problem: &Problem, down, up| {
        verdict(problem, &root_only(&[], End::Split(0, down, up), None)).is_ok()
    };
    let (concave, convex) = (square(times(-1.0, 0, 0)), square(times(1.0, 0, 0)));
    assert!(covers(&concave, -1.0, 1.0) && covers(&convex, 0.5, 0.5));
    assert!(!covers(&concave, -1.0, 1.5) && !covers(&convex, 0.5, 0.5f64.next_up()));
    assert!(!covers(&with_row(concave, x(), 0.0), -1.0, 1.0));
    assert!(covers(&with_integer_x(convex.clone()), 0.0, 1.0));
    assert!(!covers(&with_integer_x(convex), -0.1, 0.1));
}

#[test]
fn a_slide_needs_a_free_way_downhill() {
    let slide = |value| [Step::Slide(x_at_most(value))];
    assert!(accepts(&square(x()), &slide(-INF)));
    assert!(!accepts(&with_row(square(x()), x().scaled(-1.0), 0.0), &slide(-INF)));
    assert!(accepts(&square(times(1.0, 0, 0)), &slide(0.0)));
    assert!(!accepts(&square(times(1.0, 0, 0)), &slide(-1e-9)));
    assert!(!accepts(&with_integer_x(square(times(1.0, 0, 0).plus(-1.5, 0))), &slide(0.75)));
    let mut endless = square(x());
    endless.variables[0].lower = -INF;
    assert!(!accepts(&endless, &slide(-INF)));
}

#[test]
fn a_reflection_needs_symmetry() {
    let symmetric = square(times(1.0, 0, 1));
    assert!(accepts(&symmetric, &[Step::Reflect(0)]));
    assert!(!accepts(&symmetric, &[Step::Reflect(0), Step::Reflect(1)]));
    assert!(!accepts(&square(times(1.0, 0, 1).plus(1e-300, 1)), &[Step::Reflect(0)]));
    assert!(!accepts(&with_row(symmetric, x(), 0.0), &[Step::Reflect(0)]));
    let bowl = square(times(1.0, 0, 0));
    assert!(!accepts(&bowl, &[Step::Reflect(0), Step::Bound(1e-9)]));
}

#[test]
fn a_convex_step_checks_each_kind_of_term() {
    let holds = |problem: &Problem, alter: fn(&mut Convex)| {
        let mut step = Convex { bound: -99.0, unit: 1.0, diagonal: vec![9.0, 9.0], ..Convex::default() };
        alter(&mut step);
        accepts(problem, &[Step::Convex(Box::new(step))])
    };
    let bowl = square(times(1.0, 0, 0).plus_product(1.0, 1, 1));
    assert!(holds(&bowl, |step| step.bound = -18.001));
    assert!(!holds(&bowl, |step| step.bound = -17.999));
    assert!(!holds(&bowl, |step| step.bound = INF));
    assert!(!holds(&bowl, |step| step.unit = -1.0));
    assert!(!holds(&bowl, |step| step.diagonal[0] = -0.5));
    assert!(!holds(&square(times(40.0, 0, 1)), |_| {}), "it is not convex");

    assert!(holds(&bowl, |step| step.cliques =
        vec![Cliques { size: 3, weights: vec![1.0], members: vec![0, 2, 5] }]));
    assert!(!holds(&bowl, |step| step.cliques =
        vec![Cliques { size: 3, weights: vec![-1.0], members: vec![0, 2, 5] }]));
    assert!(!holds(&bowl, |step| step.cliques =
        vec![Cliques { size: 3, weights: vec![1.0], members: vec![0, 2, 6] }]));
    assert!(!holds(&bowl, |step| step.cliques =
        vec![Cliques { size: 2, weights: vec![1.0], members: vec![2, 4] }]));

    let held = with_row(bowl.clone(), times(1.0, 0, 0), 0.5);
    assert!(holds(&held, |step| step.rows = vec![(0, -1.0)]));
    assert!(!holds(&held, |step| step.rows = vec![(0, 1.0)]));
    assert!(!holds(&held, |step| (step.diagonal, step.equations) = (vec![9.0; 3], vec![(0, vec![0.0; 4])])));

    let first_order: fn(&mut Convex) = |step| step.slopes = vec![(2, 1.0)];
    let mut endless = bowl.clone();
    endless.variables[1].upper = INF;
    assert!(holds(&bowl, first_order));
    assert!(!holds(&bowl, |step| step.slopes = vec![(2, -1.0)]), "the variable may be at its own bound");
    assert!([held, with_integer_x(bowl), endless].iter().all(|problem| !holds(problem, first_order)));
}

#[test]
fn a_bound_rises_to_the_lattice_only_for_integers() {
    let problem = square(x().scaled(1.5).plus_constant(0.25));
    let proof = |bound| root_only(&[Step::Bound(-2.7)], End::Leaf, Some(bound));
    assert!(verdict(&with_integer_x(problem.clone()), &proof(-1.25)).is_ok());
    assert!(verdict(&with_integer_x(problem.clone()), &proof(-1.24)).is_err());
    assert!(verdict(&problem, &proof(-1.25)).is_err());
}

#[test]
fn terms_that_cancel_hide_no_error_in_the_objective() {
    let mut problem = square(times(1.0, 0, 0).plus(-2e8, 0).plus_constant(1e16));
    problem.variables[0].upper = 1e9;
    let proof =
        |objective| [Item::Claim(Claim { point: Some((objective, vec![1e8 + 0.5, 0.0])), ..claim(None) })];
    assert!(verdict(&problem, &proof(0.25)).is_ok());
    assert_rejected(&problem, &proof(0.0), "the point's objective is 0.25");
}

#[test]
fn numbers_and_indices_are_not_trusted() {
    let problem = square(x());
    let rejected = |step, cause| assert_rejected(&problem, &root_only(&[step], End::Leaf, None), cause);
    rejected(Step::Bound(f64::NAN), "NaN");
    rejected(Step::Terms(vec![(INF, Term::Single(Factor(X, -1.0)))]), "infinite");
    rejected(Step::Terms(vec![(1.0, Term::Single(Factor(ROW, 0.0)))]), "no row 0");
    rejected(Step::Reflect(2), "no variable 2");
    rejected(Step::Reflect(1 << 40), "too large");
    assert_rejected(&problem, &[Item::Step(Step::Bound(0.0))], "belongs to no node");
    assert_rejected(&problem, &[Item::Node(ROOT_LABEL), Item::Claim(claim(None))], "has no end");
    assert_rejected(
        &problem,
        &[Item::Claim(claim(Some(-5.0)))],
        "a node without a record has the bound -inf",
    );
}
