//! The options of a solve. A new one is a field in `fields` or `cuts`, and a row in `table`.

mod cuts;
mod fields;
pub(crate) mod kinds;
mod table;

pub use cuts::{CglpMethod, CutOptions, DcSplit, EtaRule, RangeRule};
pub use fields::Options;
pub(crate) use kinds::Form;
pub(crate) use table::{Scope, Setting, TABLE};
