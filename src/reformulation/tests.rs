use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::StandIn;
use crate::model::{Expression, Function, Norm, Operator, Problem, Quadratic, Sense, SosKind};

/// A weighted sum of squares and products of affine forms in three variables, which are small near `shift`.
pub(crate) fn random_source(random: &mut ChaCha8Rng, shift: f64) -> Expression {
    let number = |random: &mut ChaCha8Rng| [0.1, -0.7, 2.0, 3.0, 1.0][random.random_range(0..5)];
    let affine = |random: &mut ChaCha8Rng| {
        let [x, y] = [(); 2].map(|()| Expression::variable(random.random_range(0..3)));
        match random.random_range(0..5) {
            0 => x - y,
            1 => (x - shift) * number(random) + (y - shift) / number(random),
            2 => (x - shift) * number(random),
            3 => x,
            _ => x - shift,
        }
    };
    let term = |_| {
        let [a, b] = [(); 2].map(|()| affine(random));
        ([a.clone().pow(2, 1), a.clone() * b, a][random.random_range(0..3)].clone()) * number(random)
    };
    Expression::sum((0..3).map(term).collect::<Vec<_>>()) * number(random)
}

/// In four variables.
pub(crate) fn random_expression(random: &mut ChaCha8Rng, depth: usize) -> Expression {
    if depth == 0 {
        let constant = [0.1, -0.7, 2.0, 3.0][random.random_range(0..4)];
        return if random.random_bool(0.7) {
            Expression::variable(random.random_range(0..4))
        } else {
            constant.into()
        };
    }
    let [a, b] = [depth - 1, random.random_range(0..depth)].map(|depth| random_expression(random, depth));
    match random.random_range(0..11) {
        0 | 1 => a + b,
        2 => a - b,
        3 | 4 => a * b,
        5 => a / b,
        6 => a.pow(random.random_range(-2..7), 1),
        7 => a.pow(random.random_range(-3..9), random.random_range(2..8)),
        8 => a.abs(),
        9 => Expression::min([a, b]),
        _ => {
            Expression::apply(Operator::Piecewise(vec![(-0.3, 1.0), (0.1, 0.2), (0.1, 3.0), (1.7, 0.0)]), [a])
        }
    }
}

#[test]
fn every_point_extends_to_one_of_the_stand_in_with_the_same_objective() {
    let (mut random, mut checked) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..3000 {
        let mut problem = Problem::new();
        problem.add_variable("x", -2.0, 3.0);
        problem.add_variable("y", 0.0, f64::INFINITY);
        problem.add_variable("z", f64::NEG_INFINITY, f64::INFINITY);
        problem.add_integer("b", 0.0, 1.0);
        let sense = if random.random() { Sense::Minimize } else { Sense::Maximize };
        let objective = random_expression(&mut random, 3);
        problem.set_nonlinear_objective(sense, objective.clone());
        let [x, y, z] = [-2.0..3.0, 0.0..2.0, -2.0..2.0].map(|range| random.random_range(range));
        let point = [x, y, z, f64::from(random.random::<bool>())];
        let Some(value) = objective.value(&point) else { continue };
        let stand_in = StandIn::of(&problem, 1e-6);
        let extended = stand_in.extended(&point);
        let allowed = 1e-9 * extended.iter().fold(value.abs().max(1.0), |most, x| x.abs().max(most)).powi(2);
        stand_in.formulation.to_problem().validate().unwrap();
        assert!(stand_in.formulation.worst_violation(&extended) <= allowed, "{objective:?} at {point:?}");
        let error = (stand_in.formulation.objective.value(&extended) - sense.sign() * value).abs();
        assert!(error <= allowed, "{objective:?} at {point:?}");
        checked += 1;
    }
    assert!(checked > 2000);
}

fn free_variables<const N: usize>(problem: &mut Problem) -> [usize; N] {
    std::array::from_fn(|j| problem.add_variable(format!("x{j}"), f64::NEG_INFINITY, f64::INFINITY))
}

#[test]
fn a_subexpression_is_shared_and_a_square_stays_one() {
    let mut problem = Problem::new();
    let [x, y] = free_variables(&mut problem).map(Expression::variable);
    let difference = || x.clone() - y.clone();
    problem.set_nonlinear_objective(Sense::Minimize, difference().pow(4, 1) + (-difference()).pow(2, 1));
    let stand_in = StandIn::of(&problem, 1e-6).formulation;
    assert_eq!(stand_in.variables.len(), 4);
    assert_eq!(stand_in.objective, Quadratic::new().plus(1.0, 3).plus_product(1.0, 3, 3));
}

#[test]
fn a_maximum_needs_binaries_only_where_it_is_pressed_up() {
    for (sense, binaries) in [(Sense::Minimize, 0), (Sense::Maximize, 1)] {
        let mut problem = Problem::new();
        let [x, y] = free_variables(&mut problem).map(Expression::variable);
        problem.set_nonlinear_objective(sense, Expression::max([x, y]) * 0.3);
        let stand_in = StandIn::of(&problem, 1e-6).formulation;
        assert_eq!(stand_in.variables.iter().filter(|variable| variable.integer).count(), binaries);
    }
}

#[test]
fn no_bound_or_coefficient_is_invented() {
    let mut problem = Problem::new();
    let [x, y, z] = free_variables(&mut problem);
    let b = problem.add_integer("b", 0.0, 1.0);
    problem.add_sos("s", SosKind::One, &[(x, 1.0), (y, 2.0)]);
    problem.add_indicator("i", b, false, -1.0, Quadratic::new().plus(1.0, x).plus_product(1.0, y, z), 1.0);
    problem.add_function("n", z, Function::Norm(Norm::One, vec![x, y]));
    let stand_in = StandIn::of(&problem, 1e-6).formulation;
    let bounds = stand_in.variables.iter().flat_map(|variable| [variable.lower, variable.upper]);
    let coefficients = stand_in.rows.iter().flat_map(|row| &row.expression.linear).map(|term| term.1);
    assert!(bounds.chain(coefficients).all(|number| number.abs() <= 1.0 || number.is_infinite()));
}

#[test]
fn a_product_of_signs_that_was_multiplied_out_is_one_product_of_parities() {
    let mut problem = Problem::new();
    (0..4).for_each(|j| _ = problem.add_integer(format!("b{j}"), 0.0, 1.0));
    let term = |subset: u32| {
        let members = (0..4).filter(|j| subset >> j & 1 == 1);
        members.fold(Expression::from(1.0), |product, j| product * Expression::variable(j) * -2.0)
    };
    problem.set_nonlinear_objective(Sense::Minimize, Expression::sum((0..16).map(term)));
    let stand_in = StandIn::of(&problem, 1e-6);
    assert_eq!(stand_in.formulation.objective.products, [(4, 5, 4.0)]);
    for subset in 0..16_u32 {
        let point = stand_in.extended(&[0, 1, 2, 3].map(|j| f64::from(subset >> j & 1)));
        let sign = if subset.count_ones() % 2 == 0 { 1.0 } else { -1.0 };
        assert_eq!(
            (stand_in.formulation.worst_violation(&point), stand_in.formulation.objective.value(&point)),
            (0.0, sign)
        );
    }
}
