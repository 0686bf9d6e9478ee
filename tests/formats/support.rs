use std::cell::RefCell;

use saddlebound::Problem;

thread_local! {
    static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        WARNINGS.with_borrow_mut(|warnings| warnings.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

/// The result of `action`, and what it logged.
pub fn logging<T>(action: impl FnOnce() -> T) -> (T, String) {
    let _ = log::set_logger(&Collector);
    log::set_max_level(log::LevelFilter::Warn);
    WARNINGS.take();
    (action(), WARNINGS.take().join("\n"))
}

/// A file that gives no warning.
#[track_caller]
pub fn clean(contents: impl Into<Vec<u8>>) -> Problem {
    let (problem, warnings) = logging(|| Problem::parse(contents));
    assert_eq!(warnings, "");
    problem.unwrap()
}

#[track_caller]
pub fn warned(contents: impl Into<Vec<u8>>, expected: &str) -> Problem {
    let (problem, warnings) = logging(|| Problem::parse(contents));
    let problem = problem.unwrap();
    assert!(warnings.contains(expected), "{warnings}");
    problem
}

#[track_caller]
pub fn refused(text: &str, line: usize, cause: &str) {
    let error = Problem::parse(text).expect_err(text);
    assert!(error.line() == Some(line) && error.cause().contains(cause), "{error}\n{text:.2000}");
}

/// `text` with one piece replaced, which must be there.
#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, 1)
}

/// Equal in everything but the problem's own name.
#[track_caller]
pub fn assert_same(first: &Problem, second: &Problem) {
    assert_eq!(first.variables(), second.variables());
    assert_eq!(first.rows(), second.rows());
    assert_eq!((first.sense(), first.objective()), (second.sense(), second.objective()));
}

/// The same variables, objective and violations at one point. A `.nl` file may change their order.
#[track_caller]
pub fn assert_same_at_a_point(problem: &Problem, copy: &Problem) {
    let (own, theirs) = (names(problem), names(copy));
    let moved: Option<Vec<usize>> = theirs.iter().map(|name| own.iter().position(|it| it == name)).collect();
    let places = moved.unwrap_or_else(|| (0..theirs.len()).collect());
    let [first, second] = [(problem, (0..own.len()).collect()), (copy, places)].map(|(problem, places)| {
        let point: Vec<f64> = places.iter().map(|j| [1.0, 0.5, 2.0, 0.0, 3.0][j % 5]).collect();
        let check = saddlebound::check_point(problem, &point, 1e-6).unwrap();
        let shown = |size: f64| format!("{:.6e}", size + 0.0);
        let mut sizes: Vec<_> = check.violations.iter().map(|violation| shown(violation.size)).collect();
        let mut bounds: Vec<_> = places.into_iter().zip(bounds(problem)).collect();
        sizes.sort();
        bounds.sort_by_key(|it| it.0);
        (bounds, sizes, check.objective.map(shown))
    });
    assert_eq!(first, second);
}

pub fn bounds(problem: &Problem) -> Vec<(f64, f64)> {
    problem.variables().iter().map(|variable| (variable.lower, variable.upper)).collect()
}

pub fn sides(problem: &Problem) -> Vec<(f64, f64)> {
    problem.rows().iter().map(|row| (row.lower, row.upper)).collect()
}

pub fn names(problem: &Problem) -> Vec<&str> {
    problem.variables().iter().map(|variable| variable.name.as_str()).collect()
}

pub const INF: f64 = f64::INFINITY;
