//! Lines whose meaning depends on their writer, other solvers' headings, and what follows a file's end.

use saddlebound::{Function, Problem, Quadratic, Sense, check_point};

use crate::round_trip::through;
use crate::samples::{LP, MPS};
use crate::support::*;

const GUROBI: &str = "\\ LP format - for model browsing.\n";
const XPRESS: &str = "\\FICO Xpress v9.9.1\n";
const CPLEX: &str = "\\ENCODING=ISO-8859-1\n";

const JUMP_LP: &str =
    "Minimize\n y + 0 x\nGeneral Constraints\n g: y = PWL ( x ) : (0, 0) (2, 2) (2, 6) (4, 8)\nEnd\n";
const JUMP_MPS: &str = "NAME\nROWS\n N obj\nCOLUMNS\n y obj 1\n x obj 0\nRHS\nBOUNDS\n\
    GENCONS\n PWL g\n    x  y\n    0  0\n    2  2\n    2  6\n    4  8\nENDATA\n";

fn allows(problem: &Problem, point: &[f64]) -> bool {
    check_point(problem, point, 1e-9).unwrap().violations.is_empty()
}

/// The file, and the warnings.
fn written(problem: &Problem, extension: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("model.{extension}"));
    let ((), warnings) = logging(|| problem.write(&path).unwrap());
    (std::fs::read_to_string(path).unwrap(), warnings)
}

fn after_name(problem: &Problem) -> String {
    format!("{problem:?}").split_once("sense").unwrap().1.to_owned()
}

#[test]
fn a_jump_means_what_its_writer_means() {
    let earlier_lp = edited(JUMP_LP, "Minimize\n y", "\\ Problem name: model\nMinimize\n obj: + 1 y");
    let earlier_mps = edited(
        JUMP_MPS,
        "NAME\nROWS\n N obj\nCOLUMNS\n y obj 1\n x obj 0",
        "NAME          model\nROWS\n N  obj\nCOLUMNS\n    y         obj       1\n    x         obj       0",
    );
    for (problem, spans) in [
        (clean(format!("{GUROBI}{JUMP_LP}")), false),
        (clean(edited(JUMP_MPS, "BOUNDS", "BOUNDS\n* Note: variable lower bounds are 0")), false),
        (warned(JUMP_LP, "line 4: a jump of `PWL` allows only its ends"), false),
        (warned(format!("\\ Problem name: mine\n{JUMP_LP}"), "only its ends"), false),
        (warned(JUMP_MPS, "line 10: a jump of `PWL` allows only its ends"), false),
        (clean(format!("{XPRESS}{JUMP_LP}")), true),
        (clean(format!("* FICO Xpress v9.9.1\n{JUMP_MPS}")), true),
        (clean("min\n y\npwl\n g: y = x 1 (2, 2) (2, 6) 1\nend"), true),
        (warned(earlier_lp.replace('\n', " \r\n\r\n"), "earlier Saddlebound"), true),
        (warned(earlier_mps.replace('\n', " \r\n\r\n"), "earlier Saddlebound"), true),
        (warned(earlier_lp, "earlier Saddlebound"), true),
        (warned(earlier_mps, "earlier Saddlebound"), true),
    ] {
        assert_eq!([2.0, 3.0, 6.0].map(|y| allows(&problem, &[y, 2.0])), [true, spans, true]);
        for extension in ["lp", "mps"] {
            assert_eq!(after_name(&clean(written(&problem, extension).0)), after_name(&problem));
        }
    }
    let repeated = edited(JUMP_LP, "(2, 6)", "(2, 2)");
    assert_eq!(clean(format!("{XPRESS}{repeated}")), clean(repeated));
}

#[test]
fn a_spanned_jump_is_written_so_that_gurobi_s_meaning_gives_it_too() {
    let mut problem = Problem::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, -INF, INF));
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, y).plus_constant(7.0));
    problem.add_function("f", y, Function::PiecewiseLinear(x, vec![(2.0, 2.0), (2.0, 6.0)]));
    problem.add_function("g", z, Function::PiecewiseLinear(x, vec![(0.0, 0.0), (2.0, 1.0), (2.0, 3.0)]));
    for extension in ["lp", "mps"] {
        let own = through(&problem, extension);
        assert_eq!(names(&own), ["x", "y", "z"]);
        let points = [[2.0, 3.0, 2.0], [-8.0, 2.0, -4.0], [9.0, 6.0, 3.0], [1.0, 3.0, 0.5]];
        assert_eq!(points.map(|point| allows(&own, &point)), [true, true, true, false]);

        let text = written(&problem, extension).0;
        let others = clean(edited(&text, "Written by Saddlebound", "Edited").replace("Problem name", "Name"));
        assert_eq!(names(&others), ["x", "y", "z", "f_point", "g_point"]);
        assert!(
            allows(&others, &[2.0, 3.0, 2.0, 1.25, 1.5]) && allows(&others, &[-8.0, 2.0, -4.0, -4.0, -4.0])
        );
    }
    let bounded = edited(&written(&problem, "lp").0, "g_point free", "g_point >= 1");
    assert_eq!(names(&clean(bounded)).len(), 5);
}

#[test]
fn a_missing_threshold_is_that_of_the_writer() {
    let lp = "min\n x\nbounds\n x <= 9\nsemi\n x\nend\n";
    let mps = "NAME\nROWS\n N obj\nCOLUMNS\n x obj 1\nBOUNDS\n SC B x 9\nENDATA\n";
    let stated = edited(mps, "ENDATA", " LO B x 0\nENDATA");
    for (problem, threshold) in [
        (warned(lp, "line 6: the semicontinuous `x` has no lower bound"), 0.0),
        (warned(mps, "line 7: the semicontinuous `x` has no lower bound"), 0.0),
        (clean(edited(lp, "x <= 9", "0 <= x <= 9")), 0.0),
        (clean(edited(lp, "semi", "gen\n x\nsemi")), 0.0),
        (clean(format!("{GUROBI}{lp}")), 0.0),
        (clean(format!("{CPLEX}{lp}")), 0.0),
        (clean(format!("{XPRESS}{lp}")), 1.0),
        (clean(format!("\\ Problem name: model\n{}", edited(lp, "min\n x", "Minimize\n obj: + 1 x"))), 0.0),
        (clean(edited(mps, "BOUNDS", "BOUNDS\n* Note: variable lower bounds are 0")), 0.0),
        (clean(format!("* ENCODING=ISO-8859-1\n{mps}")), 1.0),
        (clean(format!("* SCIP STATISTICS\n{mps}")), 1.0),
        (clean(format!("* FICO Xpress v9.9.1\n{mps}")), 1.0),
        (clean(format!("* FICO Xpress v9.9.1\n{}", edited(mps, "SC", "SI"))), 0.0),
        (clean(format!("* ENCODING=ISO-8859-1\n{stated}")), 0.0),
        (clean(stated), 0.0),
    ] {
        assert_eq!((bounds(&problem), problem.is_semicontinuous(0)), (vec![(threshold, 9.0)], true));
        for (extension, declaration) in [("lp", "\nSemi-continuous"), ("mps", "\n SC ")] {
            let (text, warnings) = written(&problem, extension);
            assert_eq!((text.contains(declaration), &*warnings), (threshold > 0.0, ""));
            assert_eq!(after_name(&clean(text)), after_name(&problem));
        }
    }
}

#[test]
fn xpress_s_thresholds_and_sets_are_read() {
    let problem = clean(
        "Minimize\nobj: a + b + c + d\nSubject To\ns1: a + 2 b = S1\ns2: - 2 d + 7 b + 0 c = S2\n\
        Bounds\na <= 9\n1 <= c\nSemi Continuous\na > 2\nc > 3\nSemi Integers\nb > -0\nd > 4\nEnd\n",
    );
    let same = clean(
        "min\n a + b + c + d\nbounds\n 2 <= a <= 9\n c >= 3\n d >= 4\ngen\n b d\nsemi\n a b d\n\
        sos\n s1: S1 :: a:1 b:2\n s2: S2 :: d:-2 c:0 b:7\nend\n",
    );
    assert_eq!(problem, same);
    assert!(
        written(&problem, "mps").1.contains("semi-integer `d` is written for Gurobi, CPLEX and SCIP. HiGHS")
    );
    assert_eq!(written(&problem, "lp").1, "");
    refused("min\n x + S1\nst\n x = S1\nend", 4, "one number on the right");
    refused("min\n x\nst\n x + 2 = S1\nend", 4, "only weights and variables");
    refused("min\n x\nst\n x = S1 + y >= 2\nend", 4, "the end of the set");
    refused("min\n x\nBinaries\nx\nPartial Integers\nx > 3\nend", 5, "partial integers");
}

#[test]
fn logical_operands_are_made_binary() {
    let text = "min\n r + a + b + c\nst\n i: c = 1 -> a >= 1\nbounds\n r <= 5\n -3 <= a <= 5\n c >= 0.5\n\
        gencons\n g: r = OR ( a , b )\nend\n";
    for problem in [clean(format!("{GUROBI}{text}")), warned(text, "line 4: `c` is made binary")] {
        assert_eq!(bounds(&problem), [(0.0, 5.0), (0.0, 1.0), (0.0, 1.0), (0.5, 1.0)]);
        assert!(problem.variables()[1..].iter().all(|variable| variable.integer));
    }
    let problem = warned(edited(MPS, "ENDATA", "INDICATORS\n IF c1 x3 1\nENDATA"), "`x3` is made binary");
    assert_eq!(bounds(&problem)[2], (0.0, 1.0));
}

#[test]
fn every_spelling_of_a_heading_is_read() {
    let with = |heading: &str, body: &str| {
        clean(format!("min\n x + y\n{heading}\n {body}\nbounds\n 2 <= y <= 9\n x <= 1\nend\n"))
    };
    for (spellings, body) in [
        ("Subject To|subject|such|SubjectTo|suchthat|subject to:", "c: x >= 1"),
        ("General Constraints|General Constraint|gencons|G.C.", "g: x = ABS ( y )"),
        ("Generals|gens|int|Ints|integer|integers", "x y"),
        ("Binaries|bins", "x"),
        ("Semi-continuous|Semi Continuous|semis|s.c.", "y"),
        ("gen y semi|Semi Integers|semi integer|s.i.|Semi-Integer|semi-integers", "y"),
    ] {
        let problems: Vec<Problem> = spellings.split('|').map(|heading| with(heading, body)).collect();
        assert!(problems[0] != with("", "") && problems.iter().all(|it| *it == problems[0]), "{spellings}");
    }
    let named =
        clean("min\nbins\nst\nsubject + int >= 1\ngens\n + bins <= 4\nGenerals\nbins\nint\ngens\nend");
    assert_eq!(
        (names(&named), bounds(&named)),
        (vec!["bins", "subject", "int", "gens"], vec![(0.0, INF); 4])
    );

    refused("min\n x\nSubject\nTo\n - x >= 1\nend", 3, "unknown section");

    let unbounded = "min\n x\nintegers\n x\nend";
    assert_eq!(bounds(&warned(unbounded, "CPLEX and Xpress would make it binary")), [(0.0, INF)]);
    assert_eq!(bounds(&clean(format!("{CPLEX}{unbounded}"))), [(0.0, 1.0)]);
}

#[test]
fn notes_after_the_end_get_a_warning() {
    for notes in [
        "IMPORTANCES\nx1 2\nx2 2",
        "Best known value: 1,881.82\n\n=====\nObjective = 12",
        "Bounds were set by hand, and x1 is the steel <= 5 mm.\nEnd of file",
    ] {
        assert_eq!(warned(format!("{MPS}{notes}"), "after ENDATA is taken for notes"), clean(MPS));
        if !notes.starts_with("IMPORTANCES") {
            assert_eq!(warned(format!("{LP}{notes}"), "after `End` is taken for notes"), clean(LP));
        }
    }
}

#[test]
fn no_part_of_a_model_is_lost_after_the_end() {
    for part in [
        "Bounds",
        "Generals x1",
        " x1 free",
        "x1 x2",
        "c: x1 + z = 3",
        "z >= 1",
        "+ [ x1 ^ 2 ]",
        "x1 = MAX ( x2 , 3 )",
    ] {
        refused(&format!("{LP}a note\n{part}\nEnd"), 16, "nothing after `End`");
    }
    for part in
        ["BOUNDS", "ROWS", " UP BND x1 3", " FR BND x1", " x1 c1 2", " x1 x2 2", "OBJSENSE MAX", "SOS"]
    {
        refused(&format!("{MPS}a note\n{part}\nENDATA"), 33, "nothing after ENDATA");
    }
    let start = "NAME m\nROWS\n N obj\nCOLUMNS\n x obj 1\n";
    let (products, appended) = ("QMATRIX\n x x 2\nENDATA\n", "ENDATA\nNAME m\n");
    let whole = warned(format!("{start}{appended}{products}"), "line 8: QMATRIX after ENDATA is read");
    assert_eq!(whole, clean(format!("{start}{products}")));
    refused(&format!("{start}{products}{products}"), 9, "nothing after ENDATA");
    refused(&format!("{start}{appended}QMATRIX\n x x 2\n"), 9, "cut off");
    refused(&format!("{start}{appended}QMATRIX\n x x 2\nBOUNDS\nENDATA"), 10, "nothing after ENDATA");
    refused(&format!("{start}SOS\n S1 s\nENDATA\n x 1"), 9, "nothing after ENDATA");
}
