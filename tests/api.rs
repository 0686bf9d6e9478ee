//! A program written against the first release, which uses every public item of it. Add to it only in
//! new tests: what is here must compile and pass as it stands.

use std::collections::HashSet;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::io::ErrorKind;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::time::Duration;

use saddlebound::{
    CancelToken, CglpMethod, CutOptions, DcSplit, EtaRule, InvalidModel, Options, Outcome, Problem, Progress,
    Quadratic, RangeRule, ReadError, Row, Sense, SolveError, Status, Strategy, UnknownStrategy, Variable,
    solve, solve_with_progress,
};

/// The optimum is 8.5, at x = 2.5 and k = 3.
fn problem() -> Problem {
    let mut problem = Problem::new();
    let x: usize = problem.add_variable("x", 0.0, 4.0);
    let k: usize = problem.add_integer(String::from("k"), 0.0, 4.0);
    problem.add_row("budget", f64::NEG_INFINITY, Quadratic::new().plus(1.0, x).plus(1.0, k), 5.5);
    problem.set_objective(Sense::Maximize, Quadratic::new().plus_constant(1.0).plus_product(1.0, x, k));
    problem
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn value<T: Clone + PartialEq>() {}
    fn choice<T: Copy + Eq>() {}
    fn with_default<T: Clone + Default>() {}
    fn error<T: Error>() {}
    fn shown<T: Display>() {}
    macro_rules! each {
        ($check:ident: $($type:ty),+) => { $($check::<$type>();)+ };
    }
    each!(shared: CancelToken, CglpMethod, CutOptions, DcSplit, EtaRule, InvalidModel, Options, Outcome, Problem);
    each!(shared: Progress, Quadratic, RangeRule, ReadError, Row, Sense, SolveError, Status, Strategy);
    each!(shared: UnknownStrategy, Variable);
    each!(value: CutOptions, InvalidModel, Outcome, Problem, Progress, Quadratic, Row, SolveError);
    each!(value: UnknownStrategy, Variable);
    each!(choice: CglpMethod, DcSplit, EtaRule, RangeRule, Sense, Status, Strategy);
    each!(with_default: CancelToken, CglpMethod, CutOptions, DcSplit, EtaRule, Options, Problem, Quadratic);
    each!(with_default: RangeRule, Sense, Strategy);
    each!(error: InvalidModel, ReadError, SolveError, UnknownStrategy);
    each!(shown: Status, Strategy);
    assert_eq!((Sense::default(), Strategy::default()), (Sense::Minimize, Strategy::Auto));
    assert_eq!(Problem::default(), Problem::new());
}

#[test]
fn a_problem_is_built_written_and_read_back() {
    let problem = problem();
    let Variable { name, lower, upper, integer, .. } = &problem.variables()[1];
    assert_eq!((name.as_str(), *lower, *upper, *integer), ("k", 0.0, 4.0, true));
    let Row { name, expression, lower, upper, .. } = &problem.rows()[0];
    assert_eq!(
        (name.as_str(), expression.value(&[1.0, 2.0]), *lower, *upper),
        ("budget", 3.0, f64::NEG_INFINITY, 5.5)
    );
    assert_eq!((problem.sense(), problem.objective().value(&[2.0, 3.0])), (Sense::Maximize, 7.0));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.mps");
    problem.write(&path).unwrap();
    for read in [Problem::read(&path), Problem::parse(std::fs::read(&path).unwrap())] {
        let read = read.unwrap();
        assert_eq!((read.variables(), read.rows()), (problem.variables(), problem.rows()));
    }
    assert_eq!(problem.write(folder.path().join("model.txt")).unwrap_err().kind(), ErrorKind::InvalidInput);

    let missing: ReadError = Problem::read("missing.lp").unwrap_err();
    assert_eq!((missing.file(), missing.line()), (Path::new("missing.lp"), None));
    assert_eq!(missing.io_kind(), Some(ErrorKind::NotFound));
    let malformed = Problem::parse("min\n 2,5 x\nend").unwrap_err();
    assert!(
        malformed.line() == Some(2) && malformed.cause().contains("2,5") && malformed.io_kind().is_none()
    );
}

#[test]
fn every_option_is_set_and_every_field_of_the_outcome_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    assert_eq!((options.gap, options.abs_gap, options.feasibility_tolerance), (1e-4, 1e-6, 1e-6));
    assert_eq!((options.cuts.max_cuts, options.cuts.cuts_per_round, options.cuts.unit_rows), (40, 4, true));
    options.time_limit = Some(Duration::from_secs(600));
    options.node_limit = Some(100_000_u64);
    options.memory_limit = Some(usize::MAX);
    (options.gap, options.abs_gap, options.feasibility_tolerance) = (1e-5, 1e-7, 1e-7);
    (options.threads, options.seed, options.strategy) = (1_usize, 7_u64, Strategy::BMc);
    options.cuts = CutOptions::default();
    (options.cuts.max_cuts, options.cuts.cuts_per_round, options.cuts.unit_rows) = (8_usize, 2_usize, false);
    for (cuts, other) in [(&mut options.cuts.clone(), true), (&mut options.cuts, false)] {
        cuts.eta = if other { EtaRule::Relaxed } else { EtaRule::Midpoint };
        cuts.ranges = if other { RangeRule::Box } else { RangeRule::Optimized };
        cuts.cglp = if other { CglpMethod::Priced } else { CglpMethod::Full };
        cuts.dc_split = if other { DcSplit::Whole } else { DcSplit::Rest };
    }
    options.start = vec![(1, 3.0)];
    options.proof = Some(folder.path().join("run.proof"));
    options.checkpoint = Some(folder.path().join("run.ckpt"));
    options.checkpoint_interval = Duration::from_secs(5);
    options.cancel = CancelToken::default();

    let mut seen: Vec<Progress> = Vec::new();
    let outcome = solve_with_progress(&problem(), &options, |progress| seen.push(*progress)).unwrap();
    let last = seen.pop().unwrap();
    let Progress { nodes, open_nodes, objective, bound, elapsed, .. } = last;
    assert_eq!(
        (nodes, objective, bound, last.gap()),
        (outcome.nodes, outcome.objective, outcome.bound, outcome.gap())
    );
    assert!(elapsed <= outcome.elapsed && open_nodes <= nodes + 1);
    let Outcome { status, reason, objective, bound, solution, strategy, write_errors, .. } = outcome;
    assert_eq!((status, reason, strategy), (Status::Optimal, None::<String>, Strategy::BMc));
    assert!((objective.unwrap() - 8.5).abs() < 1e-4 && bound >= objective);
    assert_eq!((solution.unwrap()[1], write_errors), (3.0, Vec::<String>::new()));

    options.resume = options.checkpoint.clone();
    assert_eq!(solve(&problem(), &options).unwrap().status, Status::Optimal);
}

#[test]
fn a_token_stops_the_solve_and_errors_have_their_kinds() {
    let with = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        solve(&problem(), &options)
    };
    let cancelled = with(|options| {
        options.cancel.clone().cancel();
        assert!(options.cancel.is_cancelled());
    });
    assert_eq!(cancelled.unwrap().status, Status::Interrupted);
    assert!(
        matches!(with(|options| options.gap = -1.0), Err(SolveError::InvalidOption(text)) if text.contains("gap"))
    );
    assert!(matches!(with(|options| options.resume = Some("missing".into())), Err(SolveError::File(_))));
    assert_eq!(SolveError::Unsupported("why".to_owned()).to_string(), "why");

    let mut invalid = problem();
    invalid.add_variable("z", f64::NAN, 1.0);
    let Err(SolveError::InvalidModel(cause)) = solve(&invalid, &Options::default()) else {
        panic!("NaN was taken")
    };
    assert!(SolveError::from(cause).to_string().contains("NaN"));
}

#[test]
fn statuses_and_strategies_keep_their_names() {
    use Status::*;
    use Strategy::*;

    let statuses = [Optimal, Infeasible, Unbounded, TimeLimit, NodeLimit, MemoryLimit, Interrupted, Unproven];
    let names = "optimal infeasible unbounded time-limit node-limit memory-limit interrupted unproven";
    assert_eq!(statuses.map(Status::name).join(" "), names);
    let strategies = [Auto, SMc, SMcDisj, BMc, BMcDisj, BMcExtDisj, BMcMixed, Dc, Sdp];
    let names = "auto s-mc s-mc-disj b-mc b-mc-disj b-mc-ext-disj b-mc-mixed dc sdp";
    assert_eq!(strategies.map(Strategy::name).join(" "), names);
    assert_eq!(
        names.split(' ').map(|name| name.parse().unwrap()).collect::<HashSet<Strategy>>(),
        strategies.into()
    );
    let unknown: UnknownStrategy = "spd".parse::<Strategy>().unwrap_err();
    assert!(unknown.to_string().contains("sdp"));
    for strategy in strategies {
        let mut options = Options::default();
        (options.strategy, options.threads) = (strategy, 1);
        assert!((solve(&problem(), &options).unwrap().objective.unwrap() - 8.5).abs() < 1e-3, "{strategy}");
    }
}
