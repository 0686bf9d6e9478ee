//! Full, partial and faulty starting points.

use std::cell::RefCell;

use saddlebound::{Outcome, SolveError};

use crate::model::{Model, options};

thread_local! {
    static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Recorder;

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        WARNINGS.with_borrow_mut(|warnings| warnings.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

fn model() -> Model {
    let bounds = [(0.0, 6.0), (0.0, 6.0), (0.0, 5.0)];
    Model::new(&bounds, "x + 2 y + z").integer(2).row(6.0, "x y", 6.0).row(0.0, "x - z", 0.0)
}

/// The outcome without any search, and the warnings.
fn from_start(start: &[(usize, f64)]) -> (Outcome, String) {
    if log::set_logger(&Recorder).is_ok() || log::max_level() == log::LevelFilter::Off {
        log::set_max_level(log::LevelFilter::Warn);
    }
    let mut options = options();
    (options.start, options.node_limit) = (start.to_vec(), Some(0));
    (model().solve_with(&options), WARNINGS.take().concat())
}

#[test]
fn a_full_or_partial_start_gives_a_point_without_a_search() {
    for start in [&[(0, 2.0), (1, 3.0), (2, 2.0)][..], &[(2, 2.0)], &[(1, 3.0)]] {
        let (outcome, warnings) = from_start(start);
        assert!(outcome.objective.unwrap() <= 10.0 + 1e-6, "{outcome:?}");
        assert_eq!(warnings, "");
    }
}

#[test]
fn a_rejected_start_says_why() {
    let cases: [(&[_], _); 4] = [
        (&[(0, 7.0)], "`x0` is 7, which is above its upper bound 6"),
        (&[(2, 1.5)], "`x2` is 1.5, which is not a whole number"),
        (&[(0, 2.0), (1, 2.0), (2, 2.0)], "it violates row `r0` by 2.000e0"),
        (&[(0, 0.5)], "cannot hold"),
    ];
    for (start, reason) in cases {
        let warnings = from_start(start).1;
        assert!(warnings.starts_with("the start is rejected") && warnings.contains(reason), "{warnings}");
    }
}

#[test]
fn a_start_that_makes_no_sense_is_an_error() {
    for start in [vec![(3, 0.0)], vec![(0, f64::NAN)], vec![(0, 1.0), (0, 2.0)]] {
        let mut options = options();
        options.start = start;
        assert!(matches!(
            saddlebound::solve(&model().problem(), &options),
            Err(SolveError::InvalidOption(_))
        ));
    }
}
