//! Faults in the solver's own reasoning give a wrong bound, and a proof that the checker rejects.

use super::*;
use crate::analysis::fault::{Fault, PLANTED};

#[test]
fn a_fault_in_the_locks_or_the_symmetry_test_gives_a_rejected_proof() {
    let cases = [
        // Alone in the first row, x would rise until it binds. The last row holds it down.
        (
            Fault::Locks,
            "min\n - x + [ -2 y * z ] / 2\nst\n x + [ y * z ] <= 9\n x + y + z <= 3\nbounds\n x free\n y <= 2\n z <= 2\nend",
        ),
        (
            Fault::Objections,
            "min\n x + y + [ -2 y * z ] / 2\nst\n x + y + z >= 5\nbounds\n x <= 4\n y <= 2\n z <= 2\nend",
        ),
        // The products of a ring of six pass for those of two rings of three.
        (
            Fault::Permutation,
            "min\n [ 2 a * b + 2 b * c + 2 c * d + 2 d * e + 2 e * f + 2 f * a + 2 g * h + 2 h * i + 2 i * g + 2 j * k + 2 k * l \
             + 2 l * j ] / 2\nst\n a + b + c + d + e + f + g + h + i + j + k + l >= 7\nbinary\n a b c d e f g h i j k l\nend",
        ),
        (
            Fault::Reflection,
            "min\n [ -2 x * y - 4 y * z ] / 2\nst\n x + y + z <= -1\nbounds\n -2 <= x <= 2\n -2 <= y <= 2\n -2 <= z <= 2\nend",
        ),
    ];
    for (fault, model) in cases {
        let problem = Problem::parse(model).unwrap();
        let options = Options { threads: 1, node_limit: Some(50), ..Options::default() };
        let verdicts = [None, Some(fault)].map(|planted| {
            PLANTED.set(planted);
            verdict(&problem, &prove(&problem, &options).1).map(|verified| verified.claim.bound)
        });
        assert!(verdicts[0].is_ok() && verdicts[1].is_err(), "{fault:?}: {verdicts:?}");
    }
}
