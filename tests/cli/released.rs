//! A script written against the first release: every flag, keyword and JSON key of it. Add, never change.

use serde_json::Value;

use crate::ampl::box_stub;
use crate::support::*;

const CUTS: &str = "--max-cuts 4 --cuts-per-round 2 --eta midpoint --ranges optimized --no-unit-rows \
    --cglp full --dc-split rest";

#[track_caller]
fn assert_keys(object: &Value, keys: &str) {
    for key in keys.split_whitespace() {
        assert!(object.get(key).is_some(), "{key} is not in {object}");
    }
}

#[test]
fn solve_and_check() {
    let folder = Folder::with(&[("m.lp", MIXED), ("first.sol", "k 3\n")]);
    let line = format!(
        "solve m.lp --time-limit 600 --node-limit 10000 --memory-limit 1e5 --gap=1e-5 --abs-gap 1e-7 \
         --feasibility-tolerance 1e-7 --threads 1 --bound b-mc --seed 3 --start first.sol --solution best.sol \
         --proof m.proof --checkpoint m.ckpt --checkpoint-interval 30 --report m.html --json --quiet {CUTS}"
    );
    for line in [&line, &format!("{line} --resume m.ckpt")] {
        let result = folder.run(line).json(0);
        assert_keys(&result, "status sense objective bound gap nodes seconds strategy solution");
        assert!(result["status"] == "optimal" && result["strategy"] == "b-mc", "{result}");
    }
    let defaults = "m.lp -q --json --eta relaxed --ranges box --cglp priced --dc-split whole --bound auto";
    assert_near(&folder.run(defaults).json(0)["objective"], -7.5);
    folder.run("m.lp --checkpoint-interval 1").assert_refused("--checkpoint");

    let point = folder.run("check m.lp --solution best.sol --feasibility-tolerance 1e-6 --json").json(0);
    assert_keys(&point, "status feasible objective worst_violation violations missing");
    let proof = folder.run("check m.lp --proof m.proof --json").json(0);
    assert_keys(&proof, "verified status sense objective bound gap worst_violation tolerances nodes leaves");
    assert_keys(&proof["tolerances"], "gap abs_gap feasibility");
}

#[test]
fn compare_and_inspect() {
    let folder = Folder::with(&[("m.lp", BOX)]);
    let keys = "instance strategy bound best gap_percent closed_percent cuts seconds n m density_percent \
        rank_percent note";
    let line = format!(
        "compare . --bounds s-mc,s-mc-disj,b-mc,b-mc-disj,b-mc-ext-disj,b-mc-mixed,dc,sdp --time-limit 600 \
         --search-time 60 --threads 1 --seed 3 --report m.html --quiet {CUTS}"
    );
    assert_keys(&folder.run(&format!("{line} --json")).json(0)[7], keys);
    assert_eq!(folder.run("compare m.lp --json -q").json(0)[7]["strategy"], "sdp");
    assert!(folder.run("compare m.lp --bounds s-mc -q --csv").out.starts_with(&keys.replace(' ', ",")));
    folder.run("compare m.lp --bounds auto").assert_refused("only for `solve`");

    let facts = folder.run("inspect m.lp --json").json(0);
    assert_keys(&facts, "class sense size negative_eigenvalues convex_blocks ranges strategy");
    let size = "variables integers binaries unbounded rows quadratic_rows equalities objective_products row_products";
    assert_keys(&facts["size"], size);
    assert_keys(
        &facts["ranges"],
        "objective_linear objective_quadratic row_linear row_quadratic row_sides bounds",
    );
}

#[test]
fn generate_and_convert() {
    let folder = Folder::with(&[]);
    for line in [
        "generate bilinear --n 3 --m 2 --density 50 --rank 50 --seed 1 --output a.lp",
        "generate bilinear -n 3 -m 2 --density 50 --rank 50 --seed 1 -o b.lp",
        "generate boxqp -n 3 --density 50",
        "generate pseudo-inverse --rows 2 --columns 2 --rank 1",
        "generate pseudo-inverse --m 2 --n 2",
        "convert a.lp a.qps",
    ] {
        assert_eq!(folder.run(line).code, 0, "{line}");
    }
    assert_eq!(folder.read("a.lp"), folder.read("b.lp"));
    folder.run("generate bilinear --paper -o a.lp").assert_refused("--paper needs a folder");
}

#[test]
fn ampl_keywords() {
    let folder = Folder::with(&[("m.nl", &box_stub(2))]);
    let run = folder.run(
        "m -AMPL time_limit=600 node_limit=1e4 memory_limit=100000 gap=1e-5 abs_gap=1e-7 threads=1 bound=b-mc \
         feasibility_tolerance=1e-7 seed=3 quiet=yes mipgap=0.1 mipgapabs 0.1 feastol=1e-6 timelim=60 --Abs-Gap=1",
    );
    assert!(run.code == 0 && run.log.is_empty() && folder.read("m.sol").ends_with("objno 0 0\n"), "{run:?}");
}
