//! Seeded mutations of each sample. `FUZZ_ROUNDS` sets how many, for a longer run.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::Problem;

use crate::round_trip::{EXTENSIONS, through};
use crate::support::{assert_same_at_a_point, bounds, logging, names, sides};
use crate::{constructs, functions, samples};

const WORDS: [&str; 67] = [
    "\n",
    " ",
    "\t",
    "-",
    "+",
    "[",
    "]",
    "*",
    "^",
    ":",
    "<=",
    "=",
    "$",
    "#",
    "\\",
    "é",
    "\u{a0}",
    "0",
    "1",
    "-1",
    "1e308",
    "-1e308",
    "1e30",
    "inf",
    "nan",
    "99999",
    "4294967296",
    "18446744073709551615",
    "x1",
    "c1",
    "obj",
    "end",
    "RHS",
    "'MARKER'",
    "o5\n",
    "o54\n",
    "o64\n",
    "o11\n",
    "o13\n",
    "o21\n",
    "o24\n",
    "o35\n",
    "o43\n",
    "o44\n",
    "o70\n",
    "o80\n",
    "n0\n",
    "EXPA",
    "LOGA",
    "LOG_2",
    "LOG",
    "TAN",
    "SIGNPOW",
    "(",
    ")",
    ",",
    "->",
    "::",
    "S1",
    "S2",
    "MAX",
    "PWL",
    "POW",
    "VARIABLE",
    "SC",
    "0.5",
    "b[0]",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let at = random.random_range(0..=bytes.len());
    // The piece around `at`: a line, a word or a few bytes.
    let ends: &[u8] = [&b"\n"[..], b" \n", b" \n0123456789"].choose(random).unwrap();
    let start = bytes[..at].iter().rposition(|byte| ends.contains(byte)).map_or(0, |k| k + 1);
    let end = bytes[at..].iter().position(|byte| ends.contains(byte)).map_or(bytes.len(), |k| at + k);
    let word = WORDS.choose(random).unwrap().bytes();
    match random.random_range(0..6) {
        0 => drop(bytes.drain(start..end)),
        1 | 2 => drop(bytes.splice(start..end, word)),
        3 => drop(bytes.splice(at..at, word)),
        4 => drop(bytes.splice(at..bytes.len().min(at + 1), [random.random()])),
        _ => {
            let piece = bytes[start.saturating_sub(1)..end].to_vec();
            let target = if random.random() { end } else { random.random_range(0..=bytes.len()) };
            bytes.splice(target..target, piece);
        }
    }
}

/// A mutant is refused with a short message, or gives a valid problem that survives being written.
fn examine(bytes: &[u8], extension: &str) -> bool {
    match Problem::parse(bytes) {
        Err(error) => {
            assert!((1..400).contains(&error.cause().chars().count()), "{error}");
            assert!(error.line() != Some(0), "{error}");
            false
        }
        Ok(problem) if problem.has_constructs() || extension == "nl" => {
            if problem.has_constructs() {
                // It derives the stand-in.
                saddlebound::inspect(&problem).unwrap();
            }
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(format!("model.{extension}"));
            match problem.write(&path) {
                Ok(()) => {
                    let copy = Problem::read(path).unwrap();
                    // Only names tell the variables of a `.nl` file, where one may be new or renamed.
                    if extension != "nl" || names(&copy).iter().all(|name| names(&problem).contains(name)) {
                        assert_same_at_a_point(&problem, &copy);
                    }
                }
                Err(error) => assert!(error.to_string().contains("cannot hold"), "{error}"),
            }
            true
        }
        Ok(problem) => {
            let copy = through(&problem, extension);
            assert_eq!((copy.objective(), bounds(&copy)), (problem.objective(), bounds(&problem)));
            assert_eq!(sides(&copy), sides(&problem));
            true
        }
    }
}

#[test]
fn mutants_are_refused_or_valid() {
    let rounds: usize = std::env::var("FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut random = ChaCha8Rng::seed_from_u64(11);
    for sample in samples::texts()
        .into_iter()
        .chain(constructs::texts())
        .chain(functions::texts())
        .map(String::into_bytes)
        .chain([samples::binary_nl(false)])
    {
        // A mutant with constructs is also reformulated, which takes longer.
        let is_slow = Problem::parse(sample.clone()).unwrap().has_constructs();
        let (rounds, mut accepted) = (if is_slow { rounds / 5 } else { rounds }, 0);
        for round in 0..rounds {
            let mut bytes = sample.clone();
            for _ in 0..random.random_range(1..4) {
                mutate(&mut bytes, &mut random);
            }
            let (verdict, _) = logging(|| {
                std::panic::catch_unwind(|| {
                    examine(&bytes, if round % 4 == 3 { "nl" } else { EXTENSIONS[round % 4] })
                })
            });
            accepted += usize::from(verdict.unwrap_or_else(|_| panic!("on {}", bytes.escape_ascii())));
        }
        assert!(0 < accepted && accepted < rounds, "the mutations must reach both outcomes");
    }
}
