//! The recorded rewriting: every honest one passes, and none with a planted fault.

use rand::SeedableRng;

use super::*;
use crate::model::{Curve, Expression, Function, Kind, Norm, Operator, SosKind, Source};
use crate::reformulation::tests::{random_expression, random_source};
use crate::reformulation::{StandIn, rewrite};

fn verdict_on(problem: &Problem, rewriting: Rewriting) -> Result<Verified, Failure> {
    let mut bytes = Vec::new();
    Header::Recorded { model: fingerprint(problem), run: 0, rewriting }.encode(&mut bytes);
    Item::Claim(claim(None)).encode(&mut bytes);
    check::verify(problem, &bytes[..])
}

/// Two variables with both signs, one without an upper bound, and a binary.
fn variables() -> Problem {
    let mut problem = Problem::new();
    problem.add_variable("x", -2.0, 3.0);
    problem.add_variable("y", 0.0, INF);
    problem.add_variable("z", -4.0, 4.0);
    problem.add_integer("b", 0.0, 1.0);
    problem
}

#[test]
fn the_rewriting_of_any_expression_passes() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for round in 0..1500 {
        let mut problem = variables();
        problem.variables[0].integer = round % 3 == 0;
        problem.variables[1].upper = [INF, 7.3][round % 2];
        problem.add_row("r", -INF, Quadratic::new().plus(0.3, 0).plus(0.7, 1), 5.1);
        let [first, second, third] = [3, 2, 2].map(|depth| random_expression(&mut random, depth));
        let sense = if random.random() { Sense::Minimize } else { Sense::Maximize };
        problem.set_nonlinear_objective(sense, first);
        match round % 5 {
            0 => problem.add_nonlinear_row("n", -INF, second, 0.7),
            1 => problem.add_nonlinear_row("n", 0.1, second * third, 0.1),
            2 => problem.add_function("f", 2, Function::Expression(second)),
            3 => problem.add_complementarity("c", second, third),
            _ => problem.add_nonlinear_row("n", 1.0, Expression::max([second, third, 0.3.into()]), INF),
        }
        let verdict = verdict_on(&problem, rewrite(&problem, 1e-6));
        assert!(verdict.is_ok(), "{verdict:?} in round {round}: {problem:?}");
    }
}

/// Curves of sums, and the products and quotients that the rewriting keeps in one piece.
fn random_curved(random: &mut ChaCha8Rng, depth: usize) -> Expression {
    if depth == 0 {
        let depth = random.random_range(0..2);
        return random_expression(random, depth);
    }
    let [a, b] = [depth - 1, random.random_range(0..depth)].map(|depth| random_curved(random, depth));
    let (curves, exponent) =
        (crate::model::samples::curves(), [0.852, -1.5, 0.25, 2.0][random.random_range(0..4)]);
    let curve = Operator::Curve(curves[random.random_range(0..curves.len())]);
    match random.random_range(0..12) {
        0 => a + b,
        1 => a * b,
        2 => b.clone() * Expression::apply(curve, [a / b]),
        3 => a.clone() * (a / b).ln(),
        4 => a.clone() * a.ln(),
        5 => a.clone() * a.abs().raised_to(exponent),
        6 => a.raised_to(exponent) * b.pow(1, 3),
        7 => b / (a.exp() + 1.0),
        8 => a.raised_to(b),
        9 => b.clone().if_positive(a, b),
        _ => Expression::apply(curve, [a]),
    }
}

#[test]
fn the_rewriting_of_any_curves_passes() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for round in 0..600 {
        let mut problem = variables();
        problem.set_bounds(1, [0.0, 0.5][round % 2], [INF, 7.3, 7.3][round % 3]);
        problem.variables[2].lower = [-4.0, 0.0, 1.0, 1.0, 1.0][round % 5];
        problem.set_nonlinear_objective(Sense::Minimize, random_curved(&mut random, 2));
        problem.add_nonlinear_row("n", 0.1, random_curved(&mut random, 1), INF);
        let verdict = verdict_on(&problem, rewrite(&problem, 1e-6));
        assert!(verdict.is_ok(), "{verdict:?} in round {round}: {problem:?}");
    }
}

#[test]
fn the_rewriting_of_any_source_passes() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for round in 0..1500 {
        let (mut problem, shift) = (Problem::new(), [0.0, 3.3, 1e5 + 0.1, 1e8 + 1.0][round % 4]);
        for j in 0..3 {
            let reach = [2.0, 1e6, INF][random.random_range(0..3)];
            problem.add_variable(format!("x{j}"), shift - reach, shift + reach);
        }
        let [objective, row] = [(); 2].map(|()| random_source(&mut random, shift));
        let terms = |source: &Expression| source.multiplied_out().unwrap().rounded();
        problem.set_objective([Sense::Minimize, Sense::Maximize][round % 2], terms(&objective));
        problem.add_row("r", -INF, terms(&row), INF);
        problem.objective_source = Some(objective.into());
        problem.rows[0].source = Some(Box::new(Source::new([-INF, 0.7, -1.0][round % 3], row, 0.7)));
        let verdict = verdict_on(&problem, rewrite(&problem, 1e-6));
        assert!(verdict.is_ok(), "{verdict:?} in round {round}: {problem:?}");
    }
}

/// A small model for each construct, and for each way to rewrite one.
fn constructs() -> Vec<(&'static str, Problem)> {
    let [x, y, z, b] = [0, 1, 2, 3].map(|j| move || Expression::variable(j));
    let jump = || vec![(-1.0, 1.0), (0.0, 0.5), (0.0, 3.0), (2.0, 0.0)];
    let with = |add: &dyn Fn(&mut Problem)| {
        let mut problem = variables();
        add(&mut problem);
        problem
    };
    let function = |function: Function| with(&|it| it.add_function("f", 2, function.clone()));
    let equal = |expression: Expression| function(Function::Expression(expression));
    let binaries = |it: &mut Problem| ["c", "d", "e"].map(|name| it.add_integer(name, 0.0, 1.0));
    let signs = |subset: usize| {
        let members = (0..4).filter(|j| subset >> j & 1 == 1);
        members.fold(Expression::from(1.0), |product, j| product * Expression::variable(3 + j) * -2.0)
    };
    let far = (x() * 0.3 - 0.1).pow(2, 1) * 0.7 + (y() * 0.3 - 0.1) * (x() + z());
    vec![
        ("sos1", with(&|it| it.add_sos("s", SosKind::One, &[(0, 1.0), (1, 2.0), (2, 3.0)]))),
        ("sos2", with(&|it| it.add_sos("s", SosKind::Two, &[(0, 1.0), (1, 2.0), (2, 3.0), (3, 4.0)]))),
        (
            "indicator",
            with(&|it| it.add_indicator("i", 3, false, 1.0, Quadratic::new().plus(0.3, 0).plus(1.0, 1), 2.0)),
        ),
        ("semicontinuous", with(&|it| (it.set_bounds(0, 1.0, 3.0), it.set_semicontinuous(0)).1)),
        ("complementarity", with(&|it| it.add_complementarity("c", x() + y(), z() - 1.0))),
        ("abs", function(Function::Abs(0))),
        ("min", function(Function::Min(vec![0, 1], Some(2.0)))),
        ("max", function(Function::Max(vec![0, 1, 3], None))),
        ("and", with(&|it| (binaries(it), it.add_function("f", 3, Function::And(vec![4, 5, 6]))).1)),
        ("or", with(&|it| (binaries(it), it.add_function("f", 3, Function::Or(vec![4, 5, 6]))).1)),
        ("norm", function(Function::Norm(Norm::Two, vec![0, 1]))),
        ("piecewise", function(Function::PiecewiseLinear(0, jump()))),
        ("piecewise with gaps", function(Function::PiecewiseLinearWithGaps(0, jump()))),
        ("piecewise term", equal(Expression::apply(Operator::Piecewise(jump()), [x() + b()]))),
        ("monomial", equal(x().pow(3, 1) * y() * b())),
        ("product of sums", equal((x() + y() + 0.1) * (x() - b() + 0.3))),
        ("quotient", equal((y() + b()) / (x() + 0.5))),
        ("root", equal((y() + 1.0).pow(2, 3))),
        ("curve", equal((x() * 0.3 + b()).exp())),
        ("logarithm", equal((x() + y()).log(10.0))),
        ("waves", equal((-x()).sin() + (x() - y()).cos())),
        ("tangent across its poles", equal(x().tan())),
        ("x log x", equal(y() * y().ln())),
        ("logistic", equal(Expression::from(1.0) / (x().exp() + 1.0))),
        ("signed power", equal(x() * x().abs().pow(213, 250))),
        ("signomial", equal((x() + 3.0).pow(-1, 3) * (y() + 1.0).pow(-2, 3))),
        ("perspective", equal((b() + 0.5) * (x() / (b() + 0.5)).exp())),
        ("relative entropy", equal(y() * (y() / (x() + 3.0)).ln())),
        ("variable exponent", equal((y() + 1.0).raised_to(x()))),
        ("floor", equal((x() * 0.7).floor())),
        ("if", equal(x().if_positive(y(), b()))),
        (
            "parities",
            with(&|it| {
                (
                    binaries(it),
                    it.set_nonlinear_objective(Sense::Minimize, Expression::sum((0..16).map(signs))),
                )
                    .1
            }),
        ),
        ("source", with(&|it| it.objective_source = Some(far.clone().into()))),
    ]
}

/// Each way to make a formulation lose points, one at a time.
fn faults(honest: &Rewriting) -> Vec<(String, Rewriting)> {
    let mut faults = Vec::new();
    let mut plant = |what: String, change: &dyn Fn(&mut Rewriting)| {
        let mut faulty = honest.clone();
        change(&mut faulty);
        faults.extend((faulty != *honest).then_some((what, faulty)));
    };
    let grow = |terms: &mut Quadratic| *terms = terms.clone().plus(1e-3, 0).normalized();
    for k in 0..honest.rows.len() {
        plant(format!("the lower side of row {k}"), &|it| it.rows[k].lower += 1e-3);
        plant(format!("the upper side of row {k}"), &|it| it.rows[k].upper -= 1e-3);
        plant(format!("the terms of row {k}"), &|it| grow(&mut it.rows[k].expression));
        plant(format!("the reach of row {k}"), &|it| {
            let DerivedRow { form: RowForm::Switched { excess, reach, .. }, expression, upper, .. } =
                &mut it.rows[k]
            else {
                return;
            };
            // The row is made to agree with half its reach.
            if reach.is_finite() {
                expression.add_multiple(1.0, excess);
                *expression = expression.scaled(0.5).normalized();
                (*upper, *reach) = (0.5 * *upper - std::mem::take(&mut expression.constant), 0.5 * *reach);
            }
        });
    }
    for k in 0..honest.auxiliaries.len() {
        plant(format!("the bounds of variable {k}"), &|it| {
            let variable = &mut it.auxiliaries[k];
            (variable.lower, variable.upper) =
                (variable.lower.max(-1e3) + 1e-3, variable.upper.min(1e3) - 1e-3);
        });
        plant(format!("the integrality of variable {k}"), &|it| it.auxiliaries[k].integer = true);
        // Its rows may agree with the fault. The model does not.
        plant(format!("the definition of variable {k}"), &|it| match &mut it.auxiliaries[k].definition {
            Definition::Value(terms) | Definition::Quotient(terms, _) | Definition::Root(terms, _) => {
                grow(terms)
            }
            Definition::Piecewise(terms, _) => grow(terms),
            Definition::Max(operands) => drop(operands.pop()),
            Definition::Weight(_, place) | Definition::After(_, place) => *place += 1,
            Definition::Curve { argument, .. } | Definition::Perspective { argument, .. } => {
                *argument = argument.saturating_sub(1)
            }
            Definition::Graph(_) => {}
        });
        plant(format!("the curve of variable {k}"), &|it| {
            if let Auxiliary { definition: Definition::Curve { curve, .. }, lower, upper, .. } =
                &mut it.auxiliaries[k]
            {
                // The bounds must not be what gives it away.
                (*lower, *upper) = (-INF, INF);
                *curve = if curve.numerator == 0.0 {
                    Kind::Erf.into()
                } else {
                    Curve { numerator: 3.0 * curve.numerator, ..*curve }
                };
            }
        });
        plant(format!("the monomial or the scale of variable {k}"), &|it| match &mut it.auxiliaries[k]
            .definition
        {
            Definition::Curve { equals: Some(monomial), .. } => monomial[0].1 += 1,
            Definition::Perspective { scale, .. } => *scale -= 1,
            _ => {}
        });
    }
    for (k, place) in
        (0..honest.hints.len()).flat_map(|k| (0..honest.hints[k].1.len()).map(move |place| (k, place)))
    {
        plant(format!("hint {place} of expression {k}"), &|it| {
            if let Hint::Value(value) | Hint::Reduced { value, .. } = &mut it.hints[k].1[place].1 {
                value.push((Vec::new(), 1e-3));
            }
        });
    }
    plant("a link".to_owned(), &|it| it.links.iter_mut().for_each(|link| link.0 = 0));
    plant("the objective".to_owned(), &|it| {
        it.objective.iter_mut().for_each(|objective| objective.constant += 1e-3)
    });
    faults
}

#[test]
fn a_fault_in_the_rewriting_of_any_construct_is_rejected() {
    for (name, problem) in constructs() {
        let honest = rewrite(&problem, 1e-6);
        let faults = faults(&honest);
        assert!(verdict_on(&problem, honest).is_ok() && faults.len() >= 4, "{name}");
        for (what, faulty) in faults {
            let verdict = verdict_on(&problem, faulty);
            assert!(matches!(verdict, Err(Failure::Rejected { .. })), "{what} of {name}: {verdict:?}");
        }
    }
}

#[test]
fn the_rewriting_of_a_stricter_model_is_rejected() {
    let jump = vec![(-1.0, 1.0), (0.0, 0.5), (0.0, 3.0), (2.0, 0.0)];
    let members = [(0, 1.0), (1, 2.0), (2, 3.0)];
    let (mut meant, mut stricter) = ([(); 4].map(|()| variables()), [(); 4].map(|()| variables()));
    meant[0].add_sos("s", SosKind::Two, &members);
    stricter[0].add_sos("s", SosKind::One, &members);
    meant[1].add_function("f", 2, Function::PiecewiseLinear(0, jump.clone()));
    stricter[1].add_function("f", 2, Function::PiecewiseLinearWithGaps(0, jump));
    meant[2].add_indicator("i", 3, true, -INF, Quadratic::new().plus(1.0, 0), 0.0);
    stricter[2].add_indicator("i", 3, false, -INF, Quadratic::new().plus(1.0, 0), 0.0);
    for (problem, most) in [(&mut meant[3], 9.0), (&mut stricter[3], 2.0)] {
        problem.add_row("r", -INF, Quadratic::new().plus(1.0, 1), most);
        problem.add_function("f", 2, Function::Power(1, 1, 2));
    }
    for (meant, stricter) in meant.iter().zip(&stricter) {
        assert!(
            matches!(verdict_on(meant, rewrite(stricter, 1e-6)), Err(Failure::Rejected { .. })),
            "{meant:?}"
        );
    }
}

#[test]
fn a_proof_may_not_leave_out_the_slack_of_a_row() {
    let problem = Problem::parse("max\n x\nst\n 0.1 x + 0.2 y - 0.3 z = 0\nbinary\n x y z\nend").unwrap();
    assert!(StandIn::of(&problem, 1e-6).formulation.rows[0].upper > 0.0);
    assert!(matches!(verdict_on(&problem, rewrite(&problem, 0.0)), Err(Failure::Rejected { .. })));
}

#[test]
fn no_changed_byte_of_a_rewriting_makes_the_checker_panic() {
    for (_, problem) in constructs() {
        let honest = file(&problem, &[Item::Claim(claim(Some(0.0)))]);
        for (place, change) in (25..honest.len()).flat_map(|place| [(place, 1), (place, 4)]) {
            let mut bytes = honest.clone();
            bytes[place] ^= change;
            assert!(
                !check::verify(&problem, &bytes[..]).is_ok_and(|verified| verified.claim.bound.is_some())
            );
        }
    }
}

#[test]
fn the_convex_forms_hold_only_with_their_own_terms() {
    let (x, z) = (|| Expression::variable(0), || Expression::variable(2));
    let soft = (x().exp() * 2.0 + z().exp() + 1.0).ln();
    let norm = (x().abs().pow(3, 2) * 2.0 + z().abs().pow(3, 2)).pow(2, 3);
    for objective in [soft, norm] {
        let mut problem = variables();
        problem.set_nonlinear_objective(Sense::Minimize, objective);
        let honest = rewrite(&problem, 1e-6);
        assert!(verdict_on(&problem, honest.clone()).is_ok());
        let form = |(k, row): (usize, &DerivedRow)| match row.fact {
            Fact::Shares(j, first) | Fact::Norm(j, first) => Some((k, j, first)),
            _ => None,
        };
        let (k, j, first) = honest.rows.iter().enumerate().find_map(form).unwrap();
        let rejects = |cause: &str, forge: &dyn Fn(&mut Rewriting)| {
            let mut forged = honest.clone();
            forge(&mut forged);
            let verdict = format!("{:?}", verdict_on(&problem, forged));
            assert!(verdict.contains(cause), "{verdict}");
        };
        let own = |j: usize| j - problem.variables.len();
        rejects("is not a", &|it| it.auxiliaries.swap(own(first), own(first + 1)));
        rejects("is not a", &|it| {
            it.rows[k].fact = if let Fact::Norm(..) = it.rows[k].fact {
                Fact::Shares(j, first)
            } else {
                Fact::Norm(j, first)
            }
        });
        rejects("other terms", &|it| it.rows[k].expression.linear[1].1 *= 1.001);
        // A scale below the norm, or a share of another logarithm. Only the form's row is left to notice.
        rejects("is not a", &|it| {
            it.rows = vec![it.rows[k].clone()];
            for auxiliary in &mut it.auxiliaries[own(j) + 1..] {
                (auxiliary.lower, auxiliary.upper) = (-INF, INF);
                if let Definition::Value(value) = &mut auxiliary.definition {
                    (value.linear, value.constant, auxiliary.lower) = (Vec::new(), 0.5, 0.5);
                }
            }
        });
    }
}
