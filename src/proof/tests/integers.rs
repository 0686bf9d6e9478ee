//! The shift of an integer and the division of a row, at the edges of their preconditions.

use super::edits::{allows, by_row, proves};
use super::rules::{square, times, with_integer_x, with_row, x, x_at_most};
use super::*;

#[test]
fn a_shift_is_whole_and_exact_and_moves_the_box_the_rows_and_the_objective() {
    let shift = |offset| Edit::Shift(vec![(0, offset)]);
    let problem = with_row(square(x()), x(), 0.5);
    assert!(proves(&problem, &[shift(-7.0)], -1.0) && !proves(&problem, &[shift(-7.0)], -0.99));
    let narrow = |value| [shift(-7.0), Edit::Narrow(by_row(-1.0, 7.5), vec![x_at_most(value)])];
    assert!(allows(&problem, &narrow(7.5)) && !allows(&problem, &narrow(7.25)));
    assert!(!allows(&with_integer_x(problem.clone()), &[shift(0.5)]));
    assert!(!allows(&problem, &[shift(1e17)]) && !allows(&problem, &[Edit::Shift(vec![(0, 1.0); 2])]));

    let product = |c| square(times(c, 0, 1));
    assert!(proves(&product(0.5), &[shift(3.0)], -3.5) && !proves(&product(0.5), &[shift(3.0)], -0.49));
    assert!(!allows(&product(0.1), &[shift(3.0)]));
}

#[test]
fn only_a_row_of_integers_gets_whole_sides() {
    let divide = |unit, upper| [Edit::Divide(vec![WholeRow { index: 0, unit, lower: -INF, upper }])];
    let problem = with_row(square(x()), x().scaled(0.7), 0.6);
    assert!(!allows(&problem, &divide(0.7, 0.0)));
    let problem = with_integer_x(problem);
    assert!(allows(&problem, &divide(0.7, 0.0)) && !allows(&problem, &divide(0.7, -1.0)));
    assert!(!allows(&problem, &divide(-0.7, 0.0)) && !allows(&problem, &divide(2.0, 5.0)));
    // What the unit leaves of the coefficient counts against the side.
    assert!(!allows(&problem, &divide(0.65, 0.0)) && allows(&problem, &divide(0.65, 1.0)));
}
