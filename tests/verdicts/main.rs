//! Answers that must not hang on the last digit, and convex models of every shape.

mod convex;
mod failing_lps;
mod last_digit;
#[path = "../rows/model.rs"]
#[allow(dead_code)]
mod model;
mod squares;
#[path = "../cli/support.rs"]
#[allow(dead_code)]
mod support;

use model::INF;

const FREE: (f64, f64) = (-INF, INF);
const PLUS: (f64, f64) = (0.0, INF);
const UNIT: (f64, f64) = (0.0, 1.0);
