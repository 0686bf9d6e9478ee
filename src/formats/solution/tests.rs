use super::*;

type Pairs = Vec<(usize, f64)>;

fn problem_with(names: &[&str]) -> Problem {
    let mut problem = Problem::new();
    for name in names {
        problem.add_variable(*name, 0.0, 1.0);
    }
    problem
}

/// The values and the warnings, or the fault.
fn outcome(text: &str, problem: &Problem) -> Result<(Pairs, String), String> {
    let mut warnings = Warnings::default();
    let values = parse(text, problem, &Limits::none(), &mut warnings).map_err(|fault| fault.to_string())?;
    Ok((values, warnings.messages().collect()))
}

fn printed(problem: &Problem, point: &[f64]) -> String {
    let mut text = Vec::new();
    lines::write(&mut text, problem, point).unwrap();
    String::from_utf8(text).unwrap()
}

const FIRST_RELEASE: &str =
    "# Saddlebound solution, format 1\n# Objective value = 0.0\nx 1.25\ny 0.0\nz -3.5\n";
const CPLEX: &str = "<?xml version = \"1.0\"?>\n<CPLEXSolution version=\"1.2\">\n <linearConstraints>\n  \
    <constraint name=\"x\" slack=\"4\"/>\n </linearConstraints>\n <variables>\n  \
    <variable name=\"x\" index=\"0\" value=\"1.25\"/>\n  <variable name=\"&#121;\" value=\"0\"/>\n  \
    <variable name=\"z\" value=\"-3.5\"/>\n </variables>\n</CPLEXSolution>\n";
const HIGHS: &str = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 0\n# Columns 3\n\
    x 1.25\ny 0\nz -3.5\n# Rows 1\nx 9\n\n# Dual solution values\nFeasible\n# Columns 3\nx 7\ny 7\nz 7\n";
const XPRESS: &str =
    "* Names escaped using: @\nNAME  m\n  C x   1.25\n  C y   0\n  C z   -3.5\n  S x  2\nENDATA\n";

#[test]
fn awkward_and_repeated_names_keep_their_values() {
    let problem =
        problem_with(&["a b 1", "a", "#x", " y", "", "\"z\"", "z", "a", "a#2", "two\nlines", "p #q"]);
    let point: Vec<f64> = (0..11).map(|j| f64::from(j) / 3.0).collect();
    let expected = point.iter().copied().enumerate().collect();
    assert_eq!(outcome(&printed(&problem, &point), &problem), Ok((expected, String::new())));
}

#[test]
fn a_partial_point_is_read_and_unknown_names_are_counted() {
    let (values, warnings) = outcome("# start\ny\t2 # why\nq 1\nr 1\n", &problem_with(&["x", "y"])).unwrap();
    assert_eq!(values, [(1, 2.0)]);
    assert_eq!(warnings, "line 3: the model has no variable `q` (and 1 more like it)");
}

#[test]
fn every_solver_s_file_gives_the_same_point() {
    for text in [
        FIRST_RELEASE,
        CPLEX,
        HIGHS,
        XPRESS,
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\n# Columns -2 sparse\nx 1.25 0\nz -3.5 2\n",
        "solution status: optimal\nobjective value:  0\nz   -3.5 \t(obj:2)\nx   1.25 \t(obj:0)\n",
        "=obj= 0\nx 1.25\nz -3.5\n",
    ] {
        let expected = vec![(0, 1.25), (1, 0.0), (2, -3.5)];
        assert_eq!(outcome(text, &problem_with(&["x", "y", "z"])), Ok((expected, String::new())), "{text}");
    }
}

#[test]
fn a_partial_start_of_scip_gets_no_zeros() {
    for text in ["x 1 \t(obj:0)\n", "objective value: 0\nx 1 \t(obj:0)\ny unknown \t(obj:1)\n"] {
        assert_eq!(outcome(text, &problem_with(&["x", "y"])), Ok((vec![(0, 1.0)], String::new())));
    }
}

#[test]
fn no_stump_passes_in_silence() {
    let problem = problem_with(&["x", "y", "z"]);
    let ours = printed(&problem, &[1.25, 0.0, -3.5]);
    for text in [&ours, FIRST_RELEASE, CPLEX, HIGHS, XPRESS] {
        for length in 0..text.len() {
            if let Ok((values, warnings)) = outcome(&text[..length], &problem) {
                assert!(
                    values == [(0, 1.25), (1, 0.0), (2, -3.5)] || !warnings.is_empty(),
                    "{}",
                    &text[..length]
                );
            }
        }
    }
    let first_value = ours.find("x 1.25").unwrap();
    assert!((first_value..ours.len() - 1).all(|length| outcome(&ours[..length], &problem).is_err()));
}

#[test]
fn lines_may_be_taken_out_of_our_own_file() {
    let problem = problem_with(&["x", "y"]);
    let text = printed(&problem, &[1.0, 2.0]).replace("y 2.0\n", "");
    assert_eq!(outcome(&text, &problem), Ok((vec![(0, 1.0)], String::new())));
}

#[test]
fn doubtful_lines_are_refused() {
    for (text, cause) in [
        ("x 1,5", "decimal comma"),
        ("x nan", "NaN"),
        ("x", "a name and a value"),
        ("x 1 000", "expected a number"),
        ("x 1\nx 2", "line 2: `x` has a second"),
        ("# Saddlebound solution, format 2", "newer"),
        ("solution status: infeasible\nno solution available\n", "no solution"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", "no primal solution"),
        (&CPLEX.replace("-3.5", "much"), "line 9: expected a number"),
    ] {
        let fault = outcome(text, &problem_with(&["x"])).unwrap_err();
        assert!(fault.contains(cause), "{text}: {fault}");
    }
}

#[test]
fn an_omitted_value_is_zero_only_where_the_bounds_allow_it() {
    let mut problem = problem_with(&["x", "y"]);
    problem.add_variable("Constant", 1.0, 1.0);
    assert_eq!(outcome("objective value: 1\ny 1\n", &problem).unwrap().0, [(0, 0.0), (1, 1.0)]);
}

#[test]
fn a_mip_start_of_scip_leaves_the_continuous_variables_open() {
    let mut problem = problem_with(&["x"]);
    let k = problem.add_integer("k", 0.0, 2.0);
    problem.add_row(
        "link",
        f64::NEG_INFINITY,
        crate::model::Quadratic::new().plus(1.0, k).plus(-1.0, 0),
        1.0,
    );
    let values =
        |value: u8| outcome(&format!("objective value: 0\nk {value} \t(obj:0)\n"), &problem).unwrap().0;
    assert_eq!((values(0), values(2)), (vec![(1, 0.0)], vec![(1, 2.0)]));
    assert_eq!(values(1), [(0, 0.0), (1, 1.0)]);
}
