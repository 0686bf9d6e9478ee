//! The second release's files for models that it got wrong, and its checkpoints with proofs that are not theirs.

use std::fs;

use crate::{copy_of, output, run};

#[test]
fn a_proof_about_a_rounded_product_is_rejected_with_the_reason() {
    let folder = copy_of("version-2/wrong-optima");
    let checked = output(&folder, "check product-of-differences.nl --proof product-of-differences.proof");
    let text = String::from_utf8(checked.stdout).unwrap();
    assert!(checked.status.code() == Some(1) && text.contains("multiplied out"), "{text}");
}

#[test]
fn a_search_of_a_rounded_product_starts_again() {
    let folder = copy_of("version-2/wrong-optima");
    let resume = "--resume product-of-differences.ckpt --proof product-of-differences-open.proof";
    let (result, log) = run(&folder, &format!("solve product-of-differences.nl {resume}"));
    assert!(result["objective"] == -9.0 && log.contains("starts again"), "{result} {log}");
    let checked = run(&folder, "check product-of-differences.nl --proof product-of-differences-open.proof").0;
    assert!(checked["status"] == "optimal" && checked["objective"] == -9.0, "{checked}");
}

#[test]
fn a_proof_about_a_row_in_doubles_keeps_its_meaning() {
    let folder = copy_of("version-2/wrong-optima");
    let checked =
        run(&folder, "check balance-of-large-decimals.lp --proof balance-of-large-decimals.proof").0;
    assert!(checked["status"] == "optimal" && checked["objective"] == 0.0, "{checked}");
}

#[test]
fn a_checkpoint_refuses_another_proof_and_a_damaged_one() {
    let folder = copy_of("version-2");
    let mut damaged = fs::read(folder.path().join("proved.proof")).unwrap();
    let third = damaged.len() / 3;
    damaged[third..third + 40].fill(0x41);
    fs::write(folder.path().join("damaged.proof"), damaged).unwrap();
    for proof in ["optimal.proof", "damaged.proof"] {
        let before = fs::read(folder.path().join(proof)).unwrap();
        let refused = output(&folder, &format!("solve model.lp --resume proved.ckpt --proof {proof}"));
        assert_eq!(refused.status.code(), Some(2), "{refused:?}");
        assert_eq!(fs::read(folder.path().join(proof)).unwrap(), before);
    }
}
