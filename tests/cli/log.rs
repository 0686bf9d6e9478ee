use saddlebound::Problem;

use crate::support::{Folder, random_box};

#[test]
fn the_log_and_the_page_tell_the_same_course() {
    let folder = Folder::with(&[("a<b>.in", &random_box(30))]);
    let run = folder.run("solve a<b>.in --bound s-mc --node-limit 5 --threads 1 --report r.html --json");
    let (result, page) = (run.json(0), folder.read("r.html"));
    for label in ["Presolve", "Engine", "Gap held open by", "Time"] {
        let text = run.log.lines().find_map(|line| line.strip_prefix(&format!("{label}: "))).expect(label);
        assert!(page.contains(&text.replace('\'', "&#39;")), "{text}");
    }
    assert!(
        result["engine"] == "mccormick" && run.log.contains(result["gap_variables"][0].as_str().unwrap())
    );
    assert!(page.contains("<h1>a&lt;b&gt;.in</h1>"));
}

#[test]
fn a_convex_solve_names_its_engine_and_a_wide_range_its_rows() {
    let model = "Minimize\n obj: [ 2 x ^ 2 + 2 y ^ 2 ] / 2\nSubject To\n big: 1e7 x + y >= 1e7\n small: x + 1e-4 y <= 5\nEnd\n";
    let run = Folder::with(&[("m.lp", model)]).run("solve m.lp --json");
    let result = run.json(0);
    assert!(result["strategy"] == "b-mc" && result["engine"] == "conic" && result["gap_variables"].is_null());
    assert!(run.log.contains("Engine: conic") && run.log.contains("convex solve"), "{}", run.log);
    assert!(
        run.log.contains("warning: the rows' coefficients range from 1.0e-4 in `small` to 1.0e7 in `big`")
    );
}

#[test]
fn a_nonlinear_model_is_described_as_what_it_is() {
    let (folder, mut problem) = (Folder::with(&[]), Problem::new());
    let [x, y] = ["x", "y"].map(|name| problem.var(name, -1.0, 2.0));
    problem.add("turnover", ((x - 0.5).abs() + (y - 0.5).abs()).at_most(0.2));
    for (objective, class, described) in [
        (x * x + y * y, "convex QP with piecewise-linear terms", "2 products in the objective"),
        (x * x * y, "NLP", "a nonlinear objective"),
    ] {
        problem.minimize(objective);
        problem.write(folder.path("m.nl")).unwrap();
        assert_eq!(folder.run("inspect m.nl --json").json(0)["class"], class);
        let log = folder.run("solve m.nl").log;
        assert!(log.contains(&format!("1 row (0 quadratic, 1 nonlinear), {described}")), "{log}");
    }
}
