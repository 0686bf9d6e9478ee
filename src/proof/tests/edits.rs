//! Each edit at the edge of its preconditions, and random edits against brute force.

use rand::SeedableRng;

use super::forged::term;
use super::rules::{ROW, X, square, times, with_integer_x, with_row, x, x_at_most};
use super::*;

fn proof(edits: &[Edit], bound: Option<f64>) -> Vec<Item> {
    edits.iter().cloned().map(Item::Edit).chain([Item::Claim(claim(bound))]).collect()
}

pub(super) fn allows(problem: &Problem, edits: &[Edit]) -> bool {
    verdict(problem, &proof(edits, None)).is_ok()
}

/// The edits, and then `bound` from the box alone.
pub(super) fn proves(problem: &Problem, edits: &[Edit], bound: f64) -> bool {
    let tree = root_only(&[Step::Bound(bound)], End::Leaf, Some(bound));
    verdict(problem, &edits.iter().cloned().map(Item::Edit).chain(tree).collect::<Vec<_>>()).is_ok()
}

pub(super) fn by_row(weight: f64, side: f64) -> Terms {
    vec![(weight, Term::Single(Factor(ROW, side)))]
}

#[test]
fn the_box_follows_narrowing_and_widening_and_a_dropped_row_is_gone() {
    let problem = with_row(square(x().scaled(-1.0)), x().scaled(2.0), 1.0);
    let narrow = |value| Edit::Narrow(by_row(-1.0, 1.0), vec![x_at_most(value)]);
    assert!(proves(&problem, &[narrow(0.5)], -0.5));
    assert!(!allows(&problem, &[narrow(0.5_f64.next_down())]));
    assert!(!proves(&problem, &[narrow(0.5), Edit::Widen(vec![x_at_most(0.75)])], -0.5));
    assert!(!proves(&problem, &[Edit::Widen(vec![x_at_most(0.5)])], -0.5));
    assert_rejected(&problem, &proof(&[Edit::Drop(vec![0]), narrow(0.5)], None), "there is no row 0");
}

#[test]
fn the_cutoff_of_an_edit_limits_every_later_tree() {
    let cutoff = vec![(-1.0, Term::Single(Factor(Quantity::Objective, -2.0)))];
    let edits = [Edit::Narrow(cutoff, vec![x_at_most(-2.0)]), Edit::Restart];
    assert!(proves(&square(x()), &edits, -2.0));
    assert!(!proves(&square(x()), &edits, -1.5));
    assert!(!proves(&square(x()), &[&edits[..], &[Edit::Split(vec![vec![0, 1]])]].concat(), -1.5));
}

#[test]
fn a_variable_is_fixed_only_where_nothing_objects() {
    let fix = |up| [Edit::Fix(vec![(0, up)])];
    assert!(allows(&with_row(square(x()), x(), 0.0), &fix(false)));
    assert!(!allows(&with_row(square(x()), x(), 0.0), &fix(true)));
    assert!(!allows(&with_row(square(x()), x().scaled(-1.0), 0.0), &fix(false)));
    assert!(!allows(&with_row(square(x()), times(1.0, 0, 1), 0.0), &fix(false)));
    assert!(!allows(&square(times(1.0, 0, 0)), &fix(false)));
    let mut open = square(x());
    open.variables[0].lower = -INF;
    assert!(!allows(&open, &fix(false)));
}

#[test]
fn a_variable_is_pressed_only_against_a_row_that_it_reaches() {
    let above = |c: f64| with_row(square(x()), times(c, 1, 1).plus(-1.0, 0), 0.0);
    let bind = [Edit::BindSole(vec![0])];
    assert!(allows(&above(-1.0), &bind));
    assert!(!allows(&above(-1.5), &bind), "its bound comes first");
    assert!(!allows(&with_integer_x(above(1.0)), &bind));
    assert!(!allows(&with_row(above(1.0), x(), 0.5), &bind), "a second row holds it");
    assert!(!allows(&Problem { objective: x().scaled(-1.0), ..above(1.0) }, &bind));
    assert!(!allows(&Problem { objective: x().plus_product(1.0, 0, 1), ..above(1.0) }, &bind));

    // Only an equality can be taken with either sign.
    let reversed = Edit::Narrow(by_row(1.0, 0.0), vec![x_at_most(0.5)]);
    assert!(allows(&above(0.5), &[bind[0].clone(), reversed.clone()]));
    assert!(!allows(&above(0.5), &[reversed]));
}

#[test]
fn a_new_row_or_objective_must_follow_from_the_old() {
    let problem = with_row(square(x()), x().plus(1.0, 1), 0.0);
    let row = |lower, upper| {
        let mut terms = by_row(-1.0, 0.0);
        terms.push((1.0, Term::Single(Factor(X, -1.0))));
        let sides = [(lower, Vec::new()), (upper, terms)];
        [Edit::Row(Box::new(NewRow { index: 0, expression: Quadratic::new().plus(1.0, 1), sides }))]
    };
    assert!(allows(&problem, &row(-1.0, 1.0)) && allows(&problem, &row(-INF, INF)));
    for (lower, upper) in [(-0.99, 1.0), (-1.0, 1.0_f64.next_down()), (INF, 1.0), (-1.0, -INF)] {
        assert!(!allows(&problem, &row(lower, upper)));
    }

    let objective = |constant, weight| {
        [Edit::Objective(x().scaled(2.0).plus(1.0, 1).plus_constant(constant), by_row(weight, 0.0))]
    };
    assert!(allows(&problem, &objective(0.0, -1.0)));
    assert!(!allows(&problem, &objective(1e-300, -1.0)) && !allows(&problem, &objective(0.0, -0.5)));
    assert_rejected(&problem, &proof(&[Edit::Objective(x().plus(1.0, 0), Vec::new())], None), "distinct");
}

#[test]
fn an_exchange_needs_a_concave_trade_that_no_bound_stops() {
    let pair = |objective, b: f64, side| {
        let mut problem = with_row(square(objective), x().plus(b, 1), side);
        problem.variables.iter_mut().for_each(|variable| variable.lower = 0.0);
        problem
    };
    let trade = [Edit::Exchange(vec![(0, vec![1])])];
    let concave = || times(1.0, 0, 1).plus_product(1.0, 0, 0);
    assert!(allows(&pair(concave(), 1.0, 1.0), &trade));
    assert!(!allows(&pair(concave().plus_product(1e-9, 1, 1), 1.0, 1.0), &trade));
    assert!(!allows(&pair(concave(), 1.0, 1.5), &trade));
    assert!(!allows(&pair(times(-1.0, 0, 1), -1.0, 0.0), &trade));
    assert!(!allows(&with_integer_x(pair(concave(), 1.0, 1.0)), &trade));
    assert!(!allows(&with_row(pair(concave(), 1.0, 1.0), x(), 0.5), &trade));
    assert!(!allows(&pair(times(-1.0, 0, 0), 1.0, 1.0), &[Edit::Exchange(vec![(0, vec![0])])]));
}

#[test]
fn a_scaling_is_exact_and_leaves_integers_alone() {
    let problem = with_row(square(x()), x().scaled(0.1), 1.0);
    let scale = |unit, factor| [Edit::Scale { units: vec![unit, 1.0], factors: vec![factor] }];
    assert!(proves(&problem, &scale(4.0, 0.5), -1.0) && !proves(&problem, &scale(4.0, 0.5), -0.99));
    for (unit, factor) in [(3.0, 1.0), (1.0, 3.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 0.0)] {
        assert!(!allows(&problem, &scale(unit, factor)));
    }
    assert!(!allows(&with_integer_x(problem), &scale(2.0, 1.0)));
}

#[test]
fn parts_are_independent_and_their_bounds_add_up() {
    let problem = square(x().plus(2.0, 1).plus_constant(5.0));
    let apart = [Edit::Split(vec![vec![0], vec![1]])];
    let leaf = |bound| [Item::Node(ROOT_LABEL), Item::Step(Step::Bound(bound)), Item::End(End::Leaf)];
    let both = |second, bound| {
        let (first, claim) = (Item::Edit(apart[0].clone()), Item::Claim(claim(Some(bound))));
        [&[first][..], &leaf(-1.0), &[Item::Part(second)], &leaf(3.0), &[claim]].concat()
    };
    assert!(verdict(&problem, &both(1, 2.0)).is_ok());
    assert_rejected(&problem, &both(1, 2.0_f64.next_up()), "the sum of the parts has the bound 2.0");
    assert_rejected(&problem, &both(0, 2.0), "no open node");
    assert_rejected(&problem, &both(2, 2.0), "there is no part 2");
    assert!(!proves(&problem, &apart, -1.0), "the second part has no bound");

    assert!(!allows(&square(times(1.0, 0, 1)), &apart));
    assert!(!allows(&with_row(problem.clone(), x().plus(1.0, 1), 0.0), &apart));
    for lists in [vec![vec![0]], vec![vec![0, 1], vec![1]], vec![vec![1, 0]], vec![]] {
        assert!(!allows(&problem, &[Edit::Split(lists)]));
    }
    assert!(!allows(&problem, &[apart[0].clone(), Edit::Split(vec![vec![0]])]));
}

fn draw_edit(random: &mut ChaCha8Rng, problem: &Problem, kind: usize) -> Edit {
    let count = problem.variables.len();
    let (j, row) = (random.random_range(0..count), random.random_range(0..problem.rows.len()));
    let mut terms = || -> Terms { (0..random.random_range(0..3)).map(|_| term(random, problem)).collect() };
    let (first, second) = (terms(), terms());
    let limit = Limit { variable: j, is_upper: random.random(), value: small(random, 12) / 4.0 };
    match kind {
        0 => Edit::Narrow(first, vec![limit]),
        1 => Edit::Fix(vec![(j, random.random())]),
        2 => Edit::BindSole(vec![j]),
        3 => {
            let sides = [(small(random, 20) - 10.0, first), (small(random, 20) + 10.0, second)];
            Edit::Row(Box::new(NewRow {
                index: row,
                expression: expression(random, count, 2, 0).normalized(),
                sides,
            }))
        }
        4 => {
            let changed = problem.objective.clone().plus(small(random, 2), j).plus_constant(small(random, 9));
            Edit::Objective(changed.normalized(), first)
        }
        _ => Edit::Widen(vec![limit]),
    }
}

#[test]
fn forged_edits_never_raise_the_optimum() {
    let mut random = ChaCha8Rng::seed_from_u64(9);
    let mut accepted = [0; 6];
    for case in 0..300 {
        let mut problem = draw_model(&mut random, 3, 1 + case % 2);
        problem.objective = expression(&mut random, 3, 3, case % 3).normalized();
        let (least, mut edits) = (grid_minimum(&problem), Vec::new());
        for _ in 0..40 {
            let kind = random.random_range(0..accepted.len());
            edits.push(draw_edit(&mut random, &problem, kind));
            if !allows(&problem, &edits) {
                edits.pop();
                continue;
            }
            accepted[kind] += 1;
            assert!(
                least == INF || !proves_with_a_row(&problem, &edits, least + 1.0 / 64.0),
                "{problem:?}\n{edits:?}"
            );
        }
    }
    assert!(accepted.iter().all(|&count| count > 30), "{accepted:?}");
}

/// Whether `bound` follows after the edits from the box, or from the box and one side of a row.
fn proves_with_a_row(problem: &Problem, edits: &[Edit], bound: f64) -> bool {
    let sides = [1.0, -1.0, 4.0, -4.0].map(|weight| Term::of_row(&problem.minimized(), weight, 0));
    let usable = sides
        .into_iter()
        .filter(|(_, term)| matches!(term, Term::Single(Factor(_, side)) if side.is_finite()));
    usable.map(|term| vec![term]).chain([Vec::new()]).any(|terms| {
        let tree = root_only(&[Step::Terms(terms), Step::Bound(bound)], End::Leaf, Some(bound));
        verdict(problem, &edits.iter().cloned().map(Item::Edit).chain(tree).collect::<Vec<_>>()).is_ok()
    })
}
