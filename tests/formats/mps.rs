use crate::samples::{MPS, model};
use crate::support::*;

const QUADOBJ: &str = "QUADOBJ\n    x1        x1        6\n    x1        x2        5\n";

#[test]
fn spellings_of_one_model() {
    for (old, new) in [
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE\nOBJNAME\n obj"),
        ("ROWS", "* a comment\n\nrows"),
        ("    x1        obj       1.5", "x1\tobj\t15D-1 $ why not"),
        ("    RHS       c2        1", " c2 1"),
        (" UP BND       x1        2.5\n FR BND       x2", " up x1 2.5\n MI x2"),
        (" UP BND       x3        5", " UI BND x3 5"),
        (" FR BND       x2", " LO BND x2 -1e30"),
        (QUADOBJ, "QMATRIX\n x1 x1 6\n x2 x1 5\n x1 x2 5\n"),
        (QUADOBJ, "QSECTION obj\n x1 x1 6\n x2 x1 5\n"),
        ("    x1        x1        3", " x1 x1 1.5\n x1 x1 1.5"),
        ("ENDATA", "SOS\nENDATA"),
        (" G  c2", "LAZYCONS 2\n G  c2"),
        (" G  c2", "USERCUTS\n G  c2"),
        (" G  c2", "DELAYEDROWS\n G  c2"),
        (" G  c2", "MODELCUTS\n G  c2"),
    ] {
        assert_same(&clean(edited(MPS, old, new)), &model());
    }
}

#[test]
fn fixed_columns_allow_spaces_in_names() {
    let problem =
        warned(MPS.replace("x1 ", "x 1").replace("c2 ", "c 2").replace("c2\n", "c 2\n"), "fixed-column");
    assert_eq!(names(&problem), ["x 1", "x2", "x3"]);
    assert_eq!(problem.rows()[1].name, "c 2");
    assert_eq!((bounds(&problem), sides(&problem)), (bounds(&model()), sides(&model())));
    assert_eq!(problem.objective(), model().objective());
}

#[test]
fn a_range_depends_on_the_row_type() {
    let text = "ROWS\n G g\n L l\n E up\n E down\nCOLUMNS\nRHS\n B g 5 l 5\n B up 5 down 5\n\
        RANGES\n R g -2 l 2\n R up 2 down -2\nENDATA";
    assert_eq!(sides(&clean(text)), [(5.0, 7.0), (3.0, 5.0), (5.0, 7.0), (3.0, 5.0)]);
}

#[test]
fn defaults_on_which_readers_disagree() {
    let third =
        |new: &str, warning| bounds(&warned(edited(MPS, " UP BND       x3        5\n", new), warning))[2];
    assert_eq!(third("", "line 12: the integer `x3` has no bound"), (0.0, 1.0));
    assert_eq!(third(" LO BND x3 2\n", ""), (2.0, INF));
    assert_eq!(third(" UP BND x3 -2\n", "line 23: `x3` has a negative upper"), (-INF, -2.0));
    assert_eq!(third(" UP BND x3 -2\n LO BND x3 0\n", ""), (0.0, -2.0));
    assert_eq!(third(" BV BND x3\n", ""), (0.0, 1.0));
    assert_eq!(third(" UP BND x3 4\n MI BND x3\n", ""), (-INF, 4.0));
}

#[test]
fn a_column_may_first_appear_in_bounds() {
    let problem = clean(edited(MPS, "QUADOBJ", " UP BND $late 3\nQUADOBJ"));
    assert_eq!((names(&problem)[3], bounds(&problem)[3]), ("$late", (0.0, 3.0)));
}

#[test]
fn doubtful_things_are_taken_with_a_warning() {
    let both = edited(MPS, "    x1        x2        5", " x1 x2 2\n x2 x1 3");
    assert_same(&warned(both, "both triangles"), &model());
    let spare = edited(&edited(MPS, " L  c1", " N  spare\n L  c1"), "obj       1.5", "obj 1.5 spare 9");
    assert_same(&warned(spare, "`spare` is not the objective"), &model());
}

#[test]
fn faults_name_their_line_and_cause() {
    for (old, new, line, cause) in [
        ("1.5", "1,5", 9, "decimal comma"),
        ("1.5", "nan", 9, "NaN"),
        ("1.5", "inf", 9, "finite"),
        ("obj       1.5", "cost      1.5", 9, "row `cost` is not declared"),
        ("obj       1.5", "obj", 9, "pairs of row and value"),
        ("obj       1.5", "obj 1.5\n x1 obj 2", 10, "second entry"),
        ("RHS\n", " x1 obj 2\nRHS\n", 14, "second entry"),
        ("    MAX", "    BEST", 3, "MIN or MAX"),
        (" G  c2", " G  c1", 7, "declared twice"),
        (" G  c2", " X  c2", 7, "row type"),
        ("c2        1\nRANGES", "c1        1\nRANGES", 16, "second right side"),
        ("RANGES", "SPREADS", 17, "unknown section `SPREADS`"),
        (" UP BND       x3        5", " UP BND       x3", 23, "expected a number"),
        ("QUADOBJ", "QMATRIX", 24, "not symmetric at `x1` and `x2`"),
        ("x1        x2        5", "x1 x2 1e308\n x1 x2 1e308", 5, "overflows"),
        ("QCMATRIX   c1", "QCMATRIX   c9", 27, "not declared"),
        ("ENDATA\n", "", 30, "cut off"),
    ] {
        refused(&edited(MPS, old, new), line, cause);
    }
}

#[test]
fn a_binary_keeps_its_other_bounds_in_either_order() {
    let third = |lines: String, warning| {
        bounds(&warned(edited(MPS, " UP BND       x3        5\n", &lines), warning))[2]
    };
    for (line, expected) in [
        ("FX BND x3 0", (0.0, 0.0)),
        ("FX BND x3 1", (1.0, 1.0)),
        ("UP BND x3 0", (0.0, 0.0)),
        ("LO BND x3 1", (1.0, 1.0)),
        ("UI BND x3 5", (0.0, 1.0)),
        ("FR BND x3", (0.0, 1.0)),
        ("FX BND x3 2", (2.0, 1.0)),
    ] {
        assert_eq!(third(format!(" {line}\n BV BND x3\n"), ""), expected);
        assert_eq!(third(format!(" BV BND x3\n {line}\n"), "would ignore it"), expected);
    }
    assert_eq!(
        third(" UP BND x3 5\n UP BND x3 7\n".into(), "line 24: this bound on `x3` replaces"),
        (0.0, 7.0)
    );
}

#[test]
fn qsection_may_belong_to_a_row() {
    let (start, _) = MPS.split_once("QCMATRIX").unwrap();
    assert_same(&clean(format!("{start}QSECTION c1\n x1 x1 6\n x2 x1 5\nENDATA")), &model());
}

#[test]
fn pulp_states_the_sense_in_a_comment() {
    let text = format!("*SENSE:Maximize\n{MPS}");
    assert_same(&warned(edited(&text, "OBJSENSE\n    MAX\n", ""), "maximised"), &model());
    assert_eq!(clean(edited(&text, "    MAX", "    MIN")).sense(), saddlebound::Sense::Minimize);
}
