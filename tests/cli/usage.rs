use crate::support::*;

#[test]
fn every_spelling_of_version_prints_it() {
    for flag in ["-v", "-V", "--version"] {
        let run = Folder::with(&[]).run(flag);
        assert_eq!((run.code, run.out), (0, format!("saddlebound {}\n", env!("CARGO_PKG_VERSION"))));
    }
}

#[test]
fn help_shows_examples() {
    for command in
        ["", "solve", "compare", "inspect", "generate", "convert", "check", "explain", "completions"]
    {
        let run = Folder::with(&[]).run(&format!("{command} --help"));
        assert!(run.code == 0 && run.out.contains("Examples:\n"), "{run:?}");
    }
    Folder::with(&[]).run("").assert_refused("Usage:");
}

#[test]
fn slips_get_a_suggestion() {
    let folder = Folder::with(&[("m.lp", BOX)]);
    folder.run("slove m.lp").assert_refused("'solve'");
    folder.run("m.lp --time-limt 3").assert_refused("'--time-limit'");
    folder.run("solve m.lp --bound spd").assert_refused("Did you mean `sdp`?");
}

#[test]
fn values_out_of_range_are_refused() {
    let folder = Folder::with(&[("m.lp", BOX)]);
    for (option, cause) in [
        ("--time-limit -1", "at least 0"),
        ("--time-limit nan", "at least 0"),
        ("--gap -0.1", "at least 0"),
        ("--threads 0", "thread count"),
        ("--node-limit many", "--node-limit"),
    ] {
        folder.run(&format!("solve m.lp {option}")).assert_refused(cause);
    }
}

#[test]
fn completions_know_commands_options_and_strategies() {
    for shell in ["bash", "zsh", "fish"] {
        let run = Folder::with(&[]).run(&format!("completions {shell}"));
        let has_all =
            ["convert", "explain", "time-limit", "b-mc-ext-disj"].iter().all(|word| run.out.contains(word));
        assert!(run.code == 0 && has_all, "{run:?}");
    }
}
