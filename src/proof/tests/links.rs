//! The rules for curves and links, each at the edge of its preconditions. The rewritings are made by hand.

use std::f64::consts::{E, LN_2};

use super::*;
use crate::model::{Curve, Expression, Kind, Node};

/// A model and its rewriting.
#[derive(Clone)]
struct Forgery {
    problem: Problem,
    rewriting: Rewriting,
}

fn variable(j: usize) -> Quadratic {
    Quadratic::new().plus(1.0, j)
}

fn one() -> Quadratic {
    Quadratic::new().plus_constant(1.0)
}

fn of(curve: impl Into<Curve>, argument: usize) -> Definition {
    Definition::Curve { curve: curve.into(), argument, equals: None }
}

fn equal_to(curve: impl Into<Curve>, argument: usize, monomial: &[(usize, u32)]) -> Definition {
    Definition::Curve { curve: curve.into(), argument, equals: Some(monomial.to_vec()) }
}

fn value(j: usize) -> Hint {
    Hint::Value(vec![(vec![(j, 1)], 1.0)])
}

impl Forgery {
    fn on(bounds: &[(f64, f64)]) -> Self {
        let mut problem = Problem::new();
        for (j, &(lower, upper)) in bounds.iter().enumerate() {
            problem.add_variable(format!("x{j}"), lower, upper);
        }
        Self { rewriting: crate::reformulation::rewrite(&problem, 1e-6), problem }
    }

    fn bounded(mut self, lower: f64, definition: Definition, upper: f64) -> Self {
        let owner = Owner::Objective;
        self.rewriting.auxiliaries.push(Auxiliary { owner, lower, upper, integer: false, definition });
        self
    }

    fn with(self, definition: Definition) -> Self {
        self.bounded(-INF, definition, INF)
    }

    fn linked(mut self, j: usize) -> Self {
        self.rewriting.links.push((j, [true; 2]));
        self
    }

    /// The model gets a constraint on the expression, whose last operators have these hints.
    fn taking(mut self, expression: Expression, hints: &[Hint]) -> Self {
        let places = Vec::from_iter(
            (0..expression.nodes.len()).filter(|&k| matches!(expression.nodes[k], Node::Apply(..))),
        );
        let hints = places[places.len() - hints.len()..].iter().copied().zip(hints.iter().cloned()).collect();
        self.rewriting.hints.push((Owner::Constraint(self.problem.constructs.constraints.len()), hints));
        self.problem.add_nonlinear_row("n", -INF, expression, 9.0);
        self
    }

    fn verdict(&self, items: &[Item]) -> Result<Verified, String> {
        let (model, rewriting) = (fingerprint(&self.problem), self.rewriting.clone());
        let mut bytes = Vec::new();
        Header::Recorded { model, run: 0, rewriting }.encode(&mut bytes);
        items.iter().for_each(|item| item.encode(&mut bytes));
        check::verify(&self.problem, &bytes[..]).map_err(|failure| format!("{failure:?}"))
    }

    #[track_caller]
    fn passes(&self) {
        self.verdict(&[Item::Claim(claim(None))]).unwrap();
    }

    #[track_caller]
    fn fails(&self, cause: &str) {
        let reason = self.verdict(&[Item::Claim(claim(None))]).unwrap_err();
        assert!(reason.contains(cause), "{reason}");
    }

    fn accepts(&self, steps: &[Step]) -> bool {
        self.passes();
        self.verdict(&root_only(steps, End::Leaf, None)).is_ok()
    }

    fn shows(&self, term: Term, limit: Limit) -> bool {
        self.accepts(&[Step::Terms(vec![(1.0, term)]), Step::Narrow(limit)])
    }

    fn allows(&self, edit: Edit) -> bool {
        self.passes();
        self.verdict(&[Item::Edit(edit), Item::Claim(claim(None))]).is_ok()
    }
}

fn at_least(variable: usize, value: f64) -> Limit {
    Limit { variable, is_upper: false, value }
}

fn at_most(variable: usize, value: f64) -> Limit {
    Limit { variable, is_upper: true, value }
}

fn line(is_above: bool, slope: f64, offset: f64) -> Term {
    Term::Line(Line { link: 0, is_above, slope, offset })
}

/// `x1 = exp(x0)`, which has no bounds of its own.
fn exponential(lower: f64, upper: f64) -> Forgery {
    Forgery::on(&[(lower, upper)]).with(of(Curve::EXP, 0)).linked(1)
}

fn scaled(scale: usize, argument: usize, multiple: f64) -> Definition {
    Definition::Perspective { of: 3, scale, argument, multiples: vec![(2, vec![(vec![], multiple)])] }
}

/// `x2 = x0 / x1` and `x3 = exp(x2)`, where the model divides by `x1`.
fn ratio(scales: (f64, f64)) -> Forgery {
    let division = Hint::Division { whole: 0.0, factor: vec![(vec![], 1.0)], ratio: 2 };
    Forgery::on(&[(2.0, 4.0), scales])
        .with(Definition::Quotient(variable(0), variable(1)))
        .with(of(Curve::EXP, 2))
        .taking(Expression::variable(0) / Expression::variable(1), &[division])
}

/// `x4 = x1 exp(x0 / x1)`
fn perspective(scales: (f64, f64)) -> Forgery {
    ratio(scales).with(scaled(1, 0, 1.0)).linked(4)
}

#[test]
fn a_line_must_lie_on_its_side_of_the_curve_all_over_the_box() {
    let (tangent, model) = (|offset| line(false, 1.0, offset), exponential(-1.0, 2.0));
    assert!(model.shows(tangent(1.0), at_least(1, 0.0)));
    assert!(!model.shows(tangent(1.0), at_least(1, 1e-9)));
    assert!(!model.shows(tangent(1.0f64.next_up()), at_least(1, 0.0)));
    assert!(!model.shows(line(true, -1.0, -1.0), at_most(1, 3.0)));
    assert!(!model.accepts(&[Step::Terms(vec![(-1.0, tangent(1.0))]), Step::Narrow(at_most(1, 3.0))]));
    assert!(
        !model
            .shows(Term::Line(Line { link: 1, is_above: false, slope: 1.0, offset: 1.0 }), at_least(1, 0.0))
    );

    // The secant holds on its own box, and on no wider one.
    let secant = || line(true, -1.71828, -1.00001);
    assert!(exponential(0.0, 1.0).shows(secant(), at_most(1, E + 1e-4)));
    assert!(!exponential(0.0, 1.0).shows(secant(), at_most(1, E - 1e-4)));
    assert!(!exponential(-1e-4, 1.0).shows(secant(), at_most(1, 9.0)));
    assert!(!exponential(0.0, 1.0001).shows(secant(), at_most(1, 9.0)));
}

#[test]
fn a_line_is_tested_on_the_box_of_its_node() {
    let in_child = |child: usize| {
        let steps = [Step::Terms(vec![(1.0, line(true, -1.72, -1.01))]), Step::Narrow(at_most(1, 9.0))];
        let mut items = root_only(&steps, End::Leaf, None);
        let split = [Item::End(End::Split(0, 1.0, 1.0)), Item::Node(child_label(ROOT_LABEL, child))];
        items.splice(1..1, split);
        exponential(0.0, 2.0).verdict(&items).is_ok()
    };
    assert!(in_child(0) && !in_child(1));
}

#[test]
fn the_offset_of_a_perspectives_line_counts_with_its_scale() {
    // x4 >= x0 + x1, and x4 >= 2 x1 only while x0 / x1 passes log 2.
    assert!(perspective((0.5, 2.0)).shows(line(false, 1.0, 1.0), at_least(4, 2.5)));
    assert!(!perspective((0.5, 2.0)).shows(line(false, 1.0, 1.0), at_least(4, 2.6)));
    assert!(perspective((0.5, 2.8)).shows(line(false, 0.0, 2.0), at_least(4, 1.0)));
    assert!(!perspective((0.5, 2.9)).shows(line(false, 0.0, 2.0), at_least(4, 1.0)));
    // A scale near zero makes the argument as large as any.
    assert!(perspective((1.0, 2.0)).shows(line(true, 0.0, -55.0), at_most(4, 110.0)));
    assert!(!perspective((0.0, 2.0)).shows(line(true, 0.0, -1e200), at_most(4, 1e300)));
}

#[test]
fn a_link_cuts_off_only_what_its_curve_cannot_reach() {
    let (link, model) = (|| Term::Link(0), exponential(0.0, 1.0));
    assert!(model.shows(link(), at_least(1, 1.0)) && !model.shows(link(), at_least(1, 1.0f64.next_up())));
    assert!(model.shows(link(), at_most(1, E + 1e-4)) && !model.shows(link(), at_most(1, E - 1e-4)));
    assert!(!model.shows(link(), at_most(0, 0.999)) && !model.shows(Term::Link(1), at_least(1, 1.0)));
    assert!(!model.accepts(&[Step::Terms(vec![(1.0, link())]), Step::Bound(INF)]));
    // It is no polynomial, so it gives no bound and has no company.
    assert!(!model.accepts(&[Step::Terms(vec![(1.0, link())]), Step::Bound(-1.0)]));
    assert!(
        !model.accepts(&[Step::Terms(vec![(1.0, link()), (1.0, link())]), Step::Narrow(at_least(1, 1.0))])
    );

    // With x1 <= 2, x0 is at most log 2.
    let capped = |limit: Limit| {
        let mut items = root_only(&[Step::Terms(vec![(1.0, link())]), Step::Narrow(limit)], End::Leaf, None);
        items.splice(1..1, [Item::End(End::Split(1, 2.0, 2.0)), Item::Node(child_label(ROOT_LABEL, 0))]);
        model.verdict(&items).is_ok()
    };
    assert!(
        capped(at_most(0, LN_2 + 1e-9)) && !capped(at_most(0, LN_2 - 1e-9)) && !capped(at_least(0, 1e-9))
    );

    let scaled = perspective((1.0, 2.0));
    assert!(scaled.shows(link(), at_least(4, E - 1e-4)) && scaled.shows(link(), at_most(4, 109.2)));
    assert!(!scaled.shows(link(), at_least(4, 5.5)) && !scaled.shows(link(), at_most(4, 54.0)));
}

#[test]
fn a_link_keeps_its_argument_in_the_domain() {
    let arcsine = |lower, upper| {
        let model = Forgery::on(&[(lower, upper)]).with(of(Kind::Asin, 0)).linked(1);
        model.taking(Expression::variable(0).asin(), &[value(1)])
    };
    assert!(arcsine(0.0, 3.0).shows(Term::Link(0), at_most(0, 1.0)));
    assert!(!arcsine(0.0, 3.0).shows(Term::Link(0), at_most(0, 1.0f64.next_down())));
    let is_empty = [Step::Terms(vec![(1.0, Term::Link(0))]), Step::Bound(INF)];
    assert!(arcsine(1.0f64.next_up(), 3.0).accepts(&is_empty) && !arcsine(1.0, 3.0).accepts(&is_empty));
}

#[test]
fn no_rule_moves_a_variable_that_a_link_holds() {
    let free = Forgery::on(&[(-1.0, 1.0), (-1.0, 1.0)]).bounded(0.0, of(Curve::EXP, 0), 3.0);
    let held = free.clone().linked(2);
    for edit in [
        Edit::Fix(vec![(0, true)]),
        Edit::Fix(vec![(2, false)]),
        Edit::Mirror(vec![0]),
        Edit::Order(vec![Ordering { leaders: vec![0], symmetry: vec![(0, 1), (1, 0)] }]),
        Edit::Scale { units: vec![2.0, 1.0, 1.0], factors: vec![] },
        Edit::Split(vec![vec![0, 1], vec![2]]),
    ] {
        assert!(free.allows(edit.clone()) && !held.allows(edit.clone()), "{edit:?}");
    }
    for step in [Step::Slide(at_most(0, 0.0)), Step::Slide(at_least(2, 2.0)), Step::Reflect(0)] {
        assert!(
            free.accepts(std::slice::from_ref(&step)) && !held.accepts(std::slice::from_ref(&step)),
            "{step:?}"
        );
    }
    let swap =
        || Edit::Order(vec![Ordering { leaders: vec![0], symmetry: vec![(0, 1), (1, 0), (2, 3), (3, 2)] }]);
    assert!(held.clone().bounded(0.0, of(Curve::EXP, 1), 3.0).linked(3).allows(swap()));
    assert!(!held.bounded(0.0, of(Kind::Exp.with(2.0), 1), 3.0).linked(3).allows(swap()));
}

#[test]
fn a_curves_variable_must_hold_its_values_and_be_what_the_model_takes() {
    let (unit, x) = (|| Forgery::on(&[(0.0, 1.0), (0.0, 1.0)]), || Expression::variable(0));
    unit().bounded(1.0, of(Curve::EXP, 0), E + 1e-4).passes();
    unit().bounded(1.0, of(Curve::EXP, 0), E - 1e-4).fails("may leave its bounds");
    unit().bounded(1.0f64.next_up(), of(Curve::EXP, 0), 3.0).fails("may leave its bounds");
    unit().with(of(Kind::Log.with(1.0), 0)).fails("with the base 1");

    unit().with(of(Curve::EXP, 0)).taking(x().exp(), &[value(2)]).passes();
    for other in [of(Curve::EXP, 1), of(Kind::Exp.with(2.0), 0), of(Kind::Sinh, 0)] {
        unit().with(other).taking(x().exp(), &[value(2)]).fails("is not the `exp`");
    }
    let times = |c: f64| [Hint::Value(vec![(vec![(2, 1)], c)])];
    for (kind, own, sign) in [(Kind::Sin, (-x()).sin(), -1.0), (Kind::Cos, (-x()).cos(), 1.0)] {
        unit().with(of(kind, 0)).taking(own.clone(), &times(sign)).passes();
        unit().with(of(kind, 0)).taking(own, &times(-sign)).fails("that it is said to be");
    }
    unit().with(of(Curve::EXP, 0)).taking((-x()).exp(), &times(1.0)).fails("is not the `exp`");
}

#[test]
fn a_link_needs_a_curve_that_has_a_value() {
    let logarithm = |lower| Forgery::on(&[(lower, 1.0)]).with(of(Curve::LOG, 0)).linked(1);
    logarithm(1e-300).passes();
    logarithm(0.0).fails("may have no value");
    logarithm(-1.0).taking(Expression::variable(0).ln(), &[value(1)]).passes();
    Forgery::on(&[(0.0, 2.0)]).with(of(Kind::Tan, 0)).linked(1).fails("may have no value");
    Forgery::on(&[(0.0, 2.0)]).with(Definition::Value(variable(0))).linked(1).fails("is no curve");
    Forgery::on(&[(0.0, 2.0)]).linked(0).fails("has no definition");

    // Only the model's own logarithm keeps its argument from being negative.
    let positive = Forgery::on(&[(-1.0, 1.0)]).bounded(0.0, Definition::Value(variable(0)), 1.0);
    positive.clone().with(of(Curve::LOG, 0)).fails("may leave its bounds");
    positive.with(of(Curve::LOG, 0)).taking(Expression::variable(0).ln(), &[value(2)]).passes();
}

#[test]
fn a_perspective_needs_its_own_argument_and_a_positive_scale() {
    perspective((0.0, 2.0)).passes();
    perspective((-1.0, 2.0)).fails("may not be positive");
    for wrong in [scaled(1, 1, 1.0), scaled(0, 0, 1.0), scaled(1, 0, 2.0)] {
        ratio((1.0, 2.0)).with(wrong).linked(4).fails("has another argument");
    }
    ratio((1.0, 2.0)).bounded(0.0, scaled(1, 0, 1.0), 9.0).fails("may leave its bounds");

    // Without a division, nothing keeps the scale off zero.
    let product = |least: f64| {
        let definition = Definition::Perspective { of: 3, scale: 1, argument: 2, multiples: vec![] };
        let model = Forgery::on(&[(2.0, 4.0), (least, 2.0)]);
        let model = model.with(Definition::Value(Quadratic::new().plus_product(1.0, 0, 1)));
        model.with(of(Curve::EXP, 0)).with(definition).linked(4)
    };
    product(0.5).passes();
    product(0.0).fails("may not be positive");
    let mut undivided = perspective((0.0, 2.0));
    undivided.problem.constructs.constraints.clear();
    undivided.rewriting.hints.clear();
    undivided.fails("a denominator may be zero");
}

#[test]
fn a_reduced_product_cancels_only_what_the_model_divides_by() {
    // x1 * (x0 / x1) is x0.
    let reduced = |factor: f64, value: f64, quotient: usize| {
        let (x, s) = (Expression::variable(0), || Expression::variable(1));
        let division = Hint::Division { whole: 0.0, factor: vec![(vec![], 1.0)], ratio: 2 };
        let multiples = vec![(quotient, vec![(vec![], 1.0 / factor)])];
        let hint = Hint::Reduced { factor, value: vec![(vec![(0, 1)], value)], multiples };
        Forgery::on(&[(2.0, 4.0), (0.0, 2.0)])
            .with(Definition::Quotient(variable(0), variable(1)))
            .with(Definition::Quotient(one(), variable(0).plus_constant(-3.0)))
            .taking(s() * (x / s()), &[division, hint])
    };
    reduced(1.0, 1.0, 2).passes();
    reduced(2.0, 0.5, 2).passes();
    reduced(2.0, 1.0, 2).fails("a product is not");
    reduced(1.0, 1.0, 3).fails("a denominator may be zero");
}

#[test]
fn a_curve_equals_a_monomial_only_by_one_of_the_identities() {
    const FALSE: &str = "is not the monomial";
    let logarithm = |lower, curve| Forgery::on(&[(lower, 2.0), (1.0, 2.0)]).with(of(curve, 0));
    let entropy = |argument| equal_to(Kind::XLogX, argument, &[(0, 1), (2, 1)]);
    logarithm(0.0, Curve::LOG).with(entropy(0)).passes();
    logarithm(0.0, Curve::LOG).with(entropy(1)).fails(FALSE);
    logarithm(-1.0, Curve::LOG).with(entropy(0)).fails(FALSE);
    logarithm(0.0, Kind::Log.with(2.0)).with(entropy(0)).fails(FALSE);

    let logistic = |numerator: f64, constant: f64, sign: f64| {
        Forgery::on(&[(-1.0, 2.0)])
            .with(of(Curve::EXP, 0))
            .with(Definition::Quotient(one().scaled(numerator), variable(1).plus_constant(constant)))
            .with(Definition::Value(variable(0).scaled(sign)))
            .with(equal_to(Kind::Logistic, 3, &[(2, 1)]))
    };
    logistic(1.0, 1.0, -1.0).passes();
    for wrong in [logistic(2.0, 1.0, -1.0), logistic(1.0, 2.0, -1.0), logistic(1.0, 1.0, 1.0)] {
        wrong.fails(FALSE);
    }

    // x |x|^0.5 and its relatives.
    let power = |lower, kind: Kind, exponent, monomial: &[(usize, u32)]| {
        let root = Forgery::on(&[(lower, 2.0)]).bounded(0.0, of(Kind::AbsPower.with(0.5), 0), 2.0);
        root.with(equal_to(kind.with(exponent), 0, monomial))
    };
    power(-1.0, Kind::SignedPower, 1.5, &[(0, 1), (1, 1)]).passes();
    power(-1.0, Kind::AbsPower, 2.5, &[(0, 2), (1, 1)]).passes();
    power(0.0, Kind::Power, 1.5, &[(0, 1), (1, 1)]).passes();
    power(-1.0, Kind::Power, 1.5, &[(0, 1), (1, 1)]).fails(FALSE);
    power(-1.0, Kind::Power, 2.5, &[(0, 2), (1, 1)]).fails(FALSE);
    power(-1.0, Kind::AbsPower, 1.5, &[(0, 1), (1, 1)]).fails(FALSE);
    power(-1.0, Kind::SignedPower, 2.5, &[(0, 2), (1, 1)]).fails(FALSE);
    power(0.0, Kind::Power, 1.5f64.next_up(), &[(0, 1), (1, 1)]).fails(FALSE);

    // x^2 (1 / x) is x only where x is not zero.
    let cancelled = |lower| {
        let inverse =
            Forgery::on(&[(lower, 2.0)]).bounded(0.0, Definition::Quotient(one(), variable(0)), INF);
        inverse.with(equal_to(Kind::Power.with(1.0), 0, &[(0, 2), (1, 1)]))
    };
    cancelled(0.5).passes();
    cancelled(0.0).fails(FALSE);

    // exp(log x0 + c log x1) is x0 x1^c.
    let signomial = |lower, c| {
        let logarithms =
            Forgery::on(&[(lower, 2.0), (1.0, 2.0)]).with(of(Curve::LOG, 0)).with(of(Curve::LOG, 1));
        logarithms.with(Definition::Value(variable(2).plus(c, 3))).with(equal_to(
            Curve::EXP,
            4,
            &[(0, 1), (1, 2)],
        ))
    };
    signomial(0.5, 2.0).passes();
    signomial(0.5, 3.0).fails(FALSE);
    signomial(0.0, 2.0).fails(FALSE);
}

#[test]
fn the_rows_of_a_floor_and_of_a_step_keep_each_value() {
    let with_row = |mut model: Forgery, fact, form, lower, expression: Quadratic, upper| {
        let (owner, expression) = (Owner::Objective, expression.normalized());
        model.rewriting.rows.push(DerivedRow {
            owner,
            fact,
            form,
            lower,
            expression,
            upper,
            is_loosened_equality: false,
        });
        model
    };
    let jump = |kind: Kind| Forgery::on(&[(-2.0, 3.0)]).with(of(kind, 0));
    let floor = |kind, lower, upper| {
        with_row(jump(kind), Fact::Jump(1, false), RowForm::Exact, lower, variable(0).plus(-1.0, 1), upper)
    };
    floor(Kind::Floor, 0.0, 1.0).passes();
    floor(Kind::Floor, 0.0, 1.0f64.next_down()).fails("sides do not follow");
    floor(Kind::Floor, 1e-300, 1.0).fails("sides do not follow");
    floor(Kind::Step, 0.0, 1.0).fails("lacks its switch");
    floor(Kind::Atan, 0.0, 1.0).fails("a fact that the model does not have");

    // Where the step is on, x0 is at least `least`.
    let step = |is_on: bool, is_whole: bool, least: f64| {
        let (mut model, excess) =
            (jump(Kind::Step), variable(0).scaled(-1.0).plus_constant(least).normalized());
        model.problem.variables[0].integer = is_whole;
        let row = Quadratic::new().plus_product(-1.0, 0, 1).plus(least, 1);
        with_row(
            model,
            Fact::Jump(1, is_on),
            RowForm::Switched { is_upper: false, excess, reach: INF },
            -INF,
            row,
            0.0,
        )
    };
    step(true, false, 0.0).passes();
    step(true, true, 1.0).passes();
    step(true, false, 1.0).fails("another excess");
    step(false, false, 0.0).fails("a side that its fact lacks");

    for (kind, is_whole) in [(Kind::Floor, true), (Kind::Step, true), (Kind::Tanh, false)] {
        let mut model = jump(kind);
        model.rewriting.auxiliaries[0].integer = true;
        if is_whole { model.passes() } else { model.fails("need not be whole") }
    }
}

#[test]
fn a_ray_must_stay_in_each_domain_and_outrun_each_curve() {
    let is_unbounded = |objective: Expression, pace: i32| {
        let mut problem = Problem::new();
        problem.add_variable("x", -INF, INF);
        problem.set_nonlinear_objective(Sense::Minimize, objective);
        let path = vec![[0, pace, 0].map(|c| num_rational::BigRational::from_integer(c.into()))];
        verdict(
            &problem,
            &[Item::Claim(Claim { finding: Finding::Unbounded, ray: Some(path), ..claim(None) })],
        )
        .is_ok()
    };
    let x = || Expression::variable(0);
    assert!(is_unbounded(x() + x().exp() + x().sin(), -1) && is_unbounded(-x().exp(), 1));
    assert!(is_unbounded(x().floor(), -1) && is_unbounded(x().if_positive(1.0, x()), -1));
    for (objective, pace) in [
        (x().exp() - x(), 1),
        (x() + x().ln().tanh(), -1),
        (x() + x().tan().tanh(), -1),
        (-x().atan(), 1),
        (-Expression::from(0.5).raised_to(x()), 1),
        (x().signed_pow(0.5) * -1.0 + x() * 0.5, 1),
        (x().if_positive(x(), 1.0), -1),
    ] {
        assert!(!is_unbounded(objective.clone(), pace), "{objective:?}");
    }
}

#[test]
fn the_solvers_proof_for_each_curve_verifies_and_its_bound_holds() {
    let [x, s] = [0, 1].map(|j| move || Expression::variable(j));
    for (round, curve) in crate::model::samples::curves().into_iter().enumerate() {
        let of = |argument: Expression| Expression::apply(crate::model::Operator::Curve(curve), [argument]);
        let term = if round % 3 == 0 { s() * of(x() / s()) } else { of(x() - s() * 0.5) };
        let mut problem = Problem::new();
        problem.add_variable("x", -2.0, 3.0);
        problem.add_variable("s", 0.5, 2.0);
        // The square presses the term from both sides.
        let objective = (term - 0.6).pow(2, 1) + (x() * s() * 0.1).cos() * 0.1;
        problem.set_nonlinear_objective(Sense::Minimize, objective.clone());
        let file = tempfile::NamedTempFile::new().unwrap();
        let options =
            Options { proof: Some(file.path().to_owned()), node_limit: Some(15), ..by(Strategy::Auto) };
        crate::solve(&problem, &options).unwrap();
        let verified = check::verify(&problem, std::fs::File::open(file.path()).unwrap())
            .unwrap_or_else(|failure| panic!("{curve:?} {failure:?}"));
        let grid = (0..=50)
            .flat_map(|i| (0..=6).map(move |k| [-2.0 + 0.1 * f64::from(i), 0.5 + 0.25 * f64::from(k)]));
        let least = grid.filter_map(|point| objective.value(&point)).fold(INF, f64::min);
        assert!(claimed_bound(&verified.claim) <= least + 1e-12, "{curve:?}");
    }
}
