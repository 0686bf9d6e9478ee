use saddlebound::Quadratic;

use crate::samples::{LP, model};
use crate::support::*;

#[test]
fn spellings_of_one_model() {
    for (old, new) in [
        ("Maximize\n obj:", "MAX"),
        ("Maximize\n obj:", "maximum\nthe-cost :\n"),
        ("Subject To", "s.t."),
        ("Subject To", "such that"),
        ("Subject To", "st:"),
        ("[ 6 x1 ^2 + 10 x1 * x2 ] / 2", "[6x1*x1+4x2*x1+6e0x1*x2]/2"),
        ("+ [ 6 x1 ^2 + 10 x1 * x2 ] / 2", "- [\n-6 x1 ^ 2\n-10 x1 * x2\n] / 2"),
        ("1.5 x1 + 0 x2 - 2 x3 +", "3 + x1 + .5 x1 + 0 x2 + - 2 x3 - 3 +"),
        ("<= 10", "=< +1e1 \\ a comment"),
        (">= 1\n", "> 1 "),
        ("-1 <= x1 <= 2.5", "2.5 >= x1 >= -1"),
        ("-1 <= x1 <= 2.5", "x1 <= 9\n x1 >= -1\n x1 <= 2.5"),
        ("x2 free", "-Infinity <= x2 <= +INF"),
        ("x2 free", "-1e20 <= x2 <= 1e999"),
        ("Generals\n x3\n", "bin\ngen\n x3\nsemi\nSemi-Continuous\nsos\n"),
        (" c2_lhs", "Lazy Constraints\n c2_lhs"),
        (" c2_lhs", "Lazy Constraints 3\n c2_lhs"),
        (" c2_lhs", "User Cuts\n c2_lhs"),
        (" c2_lhs", "Delayed rows\nc2_lhs"),
        (" c2_lhs", "Model cuts\nc2_lhs"),
    ] {
        assert_same(&clean(edited(LP, old, new)), &model());
    }
}

#[test]
fn names_keep_their_brackets_and_may_be_keywords() {
    let problem = clean(
        "min\n x[0,-1] + x(0,1)#1 + 2 end + bin + [ x[0,-1]^2 ]/2\nst\n st: bin >= 1\ngen\n bin\n end\nend\n",
    );
    assert_eq!(names(&problem), ["x[0,-1]", "x(0,1)#1", "end", "bin"]);
    assert_eq!(problem.rows()[0].name, "st");
    assert!(problem.variables()[2].integer && problem.variables()[3].integer);
}

#[test]
fn a_binary_keeps_its_fixing() {
    let problem =
        warned("min\n a + b + c\nbinary\n a b c\nbounds\n a = 1\n -3 <= b <= 7\nend\n", "binary `b` are cut");
    assert_eq!(bounds(&problem), [(1.0, 1.0), (0.0, 1.0), (0.0, 1.0)]);
}

#[test]
fn a_marked_constant_is_folded_only_while_it_is_one() {
    let text = "\\ Objective constant: one\nmin\n x + 7 one\nst\n x >= 1\nbounds\n one = 1\nend";
    assert_eq!(clean(text).objective(), &Quadratic::new().plus(1.0, 0).plus_constant(7.0));
    for (old, new) in
        [("one = 1", "one = 2"), ("x >= 1", "x + one >= 1"), ("7 one", "7 one + [ one ^2 ] / 2")]
    {
        assert_eq!(names(&clean(edited(text, old, new))), ["x", "one"]);
    }
}

#[test]
fn empty_parts_are_allowed() {
    let problem = clean("Minimize\n obj:\nSubject To\n never: >= 1\nEnd");
    assert_eq!((problem.objective(), sides(&problem)), (&Quadratic::new(), vec![(1.0, INF)]));
}

#[test]
fn doubtful_things_are_taken_with_a_warning() {
    assert_eq!(sides(&warned("min\n x\nst\n x + 2 <= 5\nend", "line 4: the constant")), [(-INF, 3.0)]);
    assert_eq!(bounds(&warned("min\n x\nbounds\n x <= -2\nend", "infeasible")), [(0.0, -2.0)]);
    assert_same(&warned(edited(LP, "End\n", ""), "line 13: the file has no `End`"), &model());
    warned("min\n x\nbounds\n xx <= 1\nend", "`xx` is not in the objective");
    assert_eq!(bounds(&warned("min\n x\nbounds\n x <= 2\n x free\nend", "`free` lifts")), [(-INF, INF)]);
    warned("min\nc: 2 bin + x\nGenerals\nbin\nx\nEnd", "`bin` is read as a heading");
    warned("min\n x/2\nend", "not as a division");
}

#[test]
fn warnings_do_not_flood() {
    let text = format!("min\n x\nst\n{}end", " x + 1 >= 0\n".repeat(500));
    let (_, warnings) = logging(|| saddlebound::Problem::parse(text));
    assert!(warnings.lines().count() == 1 && warnings.contains("499 more"), "{warnings}");
}

#[test]
fn faults_name_their_line_and_cause() {
    for (old, new, line, cause) in [
        ("1.5 x1", "1,5 x1", 3, "decimal comma"),
        ("1.5 x1", "1.5.2 x1", 3, "expected a number"),
        ("1.5 x1", "NaN x1", 3, "NaN"),
        ("1.5 x1", "1e999 x1", 3, "finite"),
        ("1.5 x1", "1e308 x1 + 1e308 x1", 2, "overflows"),
        ("1.5 x1", "x1²", 3, "typographic"),
        ("1.5 x1", "2 (x1 + x2)", 3, "parenthes"),
        ("1.5 x1", "exp(x2)", 3, "function `exp`"),
        ("1.5 x1", "log ( x1 )", 3, "function `log`"),
        ("1.5 x1", "x1 * x2", 3, "inside `[ ]`"),
        ("x1 ^2", "x1 ^3", 3, "`x1` is cubic"),
        ("x1 * x2", "x1 * x2 * x3", 3, "cubic"),
        (" / 2", "", 3, "`/ 2`"),
        (" / 2", " / 4", 3, "expected `2`"),
        ("] <= 10", "] / 2 <= 10", 5, "not a row's"),
        ("c1: x2", "c1: 1e308 x2 + 1e308 x2", 5, "overflows"),
        ("c1: x2", "c1: 1e25 + x2", 5, "constant in row `c1` overflows"),
        ("<= 10", "<= nan", 5, "NaN"),
        ("<= 10", "<= x3", 5, "variables on the left"),
        ("<= 10", "<= 2 x3", 5, "variables on the left"),
        ("<= 10", "<= 2\n + 3", 7, "comparison"),
        ("c1: x2", "c1: 1 <= 2 x2", 5, "one comparison"),
        ("Subject To", "Restrictions", 4, "unknown section `Restrictions`"),
        ("Bounds", "Limits", 8, "unknown section `Limits`"),
        ("Generals", "Wholes", 12, "unknown section `Wholes`"),
        ("End", "Flags\n x1\nEnd", 14, "unknown section `Flags`"),
        ("End", "Minimize\n x1\nEnd", 14, "second objective"),
        ("End", "End\n x1 >= 1", 15, "nothing after"),
        ("-1 <= x1 <= 2.5", "-1 <= x1 >= 2.5", 9, "both"),
    ] {
        refused(&edited(LP, old, new), line, cause);
    }
}

#[test]
fn the_sections_mean_the_same_in_any_order() {
    let sections =
        ["Subject To\n c: a + b + k <= 4\n", "Bounds\n b = 0\n k <= 3\n", "Binaries\n b\n", "Generals\n k\n"];
    for code in 0..256 {
        let order = [code % 4, code / 4 % 4, code / 16 % 4, code / 64];
        if (0..4).all(|k| order.contains(&k)) {
            let problem = clean(format!("Maximize\n a\n{}End\n", order.map(|k| sections[k]).concat()));
            let mut variables: Vec<_> =
                problem.variables().iter().map(|v| (&*v.name, v.upper, v.integer)).collect();
            variables.sort_by_key(|variable| variable.0);
            assert_eq!(variables, [("a", INF, false), ("b", 0.0, true), ("k", 3.0, true)]);
        }
    }
}

const GUROBI: &str = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";

#[test]
fn a_name_may_look_like_a_function() {
    assert_eq!(names(&clean("min\n pow(g) + g\nbounds\n pow(g) <= 1\nend")), ["pow(g)", "g"]);
    assert_eq!(names(&clean(format!("{GUROBI}min\n log(t) + exp(1)\nend"))), ["log(t)", "exp(1)"]);
    warned("min\n log(t)\nend", "`log(t)` is read as a name");
    warned(format!("{GUROBI}min\n log(t) + t\nend"), "`log(t)` is read as a name");
}

#[test]
fn a_word_that_can_be_read_both_ways_gets_a_warning() {
    let flights = "min\n 3 NYC-LAX + 5 NYC-SFO\nst\n c: NYC-LAX + NYC-SFO >= 10\n";
    let as_names = "line 3: `NYC-LAX` is read as one name";
    assert_eq!(names(&warned(format!("{GUROBI}{flights}end"), as_names)), ["NYC-LAX", "NYC-SFO"]);
    assert_eq!(
        names(&warned(format!("\n{flights}bounds\n NYC-LAX <= 4\nend"), as_names)),
        ["NYC-LAX", "NYC-SFO"]
    );
    assert_eq!(
        names(&warned(format!("{flights}end"), "`NYC-LAX` is read as a formula")),
        ["NYC", "LAX", "SFO"]
    );
    assert_eq!(names(&warned("min\n x-1 + x-2\nend", "`x-1` is read as a formula")), ["x"]);
    assert_eq!(
        names(&warned(format!("{GUROBI}min\n 2 1st + a+b\nend"), "`1st` is read as one")),
        ["1st", "a+b"]
    );
    assert_eq!(names(&warned(format!("{GUROBI}min\n 2 p*1 + q<2>\nend"), "read as one")), ["p*1", "q<2>"]);
    assert_eq!(
        names(&warned("\\* m *\\\nmin\nOBJ: 2 1st + 2nd\nend", "`1st` is read as one")),
        ["1st", "2nd"]
    );
    assert_eq!(names(&clean("\\* m *\\\nmin\n 3x + 2y\nend")), ["x", "y"]);
    refused(&format!("{GUROBI}min\n x + y + x*y\nend"), 3, "inside `[ ]`");
    let edited_by_hand = format!("{GUROBI}min\n x + y\nst\n c: x-y >= 1\nend");
    assert_eq!(names(&warned(edited_by_hand, "`x-y` is read as a formula")), ["x", "y"]);
    refused(&format!("{flights}bounds\n NYC-LAX <= 4\n NYC-SFO <= many\nend"), 7, "`many`");
}

#[test]
fn an_ordinary_difference_gets_no_warning() {
    for body in [
        " x-y\nst\n x-y >= 1",
        " x1-2x2\nst\n my-row: x2-x3 >= 1",
        " sales-cost\nst\n sales <= 5",
        " sales-cost\nst\n sales-cost<=5",
        " 3sales-2cost+tax",
        " sales-cost\nbounds\n cost >= 1\nsemi-continuous",
    ] {
        assert!(names(&clean(format!("max\n{body}\nend"))).iter().all(|name| !name.contains('-')));
    }
}

#[test]
fn mosek_halves_a_row_s_bracket() {
    let halved = edited(LP, "[ 3 x1 ^2 + 5 x1 * x2 ]", "[ 6 x1 ^ 2 + 10 x1 * x2 ]/2");
    assert_same(&clean(format!("\\ Created by MOSEK version 11\n{halved}")), &model());
}
