//! The lines of the BOUNDS section, and what several of them mean for one column.

use super::cursor::Cursor;
use crate::formats::error::{Parsed, Quoted, Warnings};
use crate::formats::number;
use crate::formats::origin::{Origin, set_default_threshold};
use crate::model::Variable;

/// One line.
pub(super) struct Bound<'a> {
    pub set: Option<&'a str>,
    pub column: &'a str,
    kind: [u8; 2],
    value: f64,
}

impl<'a> Bound<'a> {
    pub fn parse(fields: &[&'a str], is_column: impl Fn(&str) -> bool, at: &Cursor<'_>) -> Parsed<Self> {
        let kind = match fields.first().map(|word| word.as_bytes()) {
            Some(&[first, second]) => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0; 2],
        };
        let takes_value = match &kind {
            b"LO" | b"UP" | b"FX" | b"LI" | b"UI" | b"SC" | b"SI" => true,
            b"FR" | b"MI" | b"PL" | b"BV" => false,
            _ => return Err(at.wrong_fields("a bound type such as LO, UP, FX or FR", fields)),
        };
        let (set, column, value) = match fields[1..] {
            [set, name, value] => (Some(set), name, value),
            [name, value]
                if takes_value || (is_column(name) && !is_column(value)) && number::real(value).is_ok() =>
            {
                (None, name, value)
            }
            [set, name] => (Some(set), name, "0"),
            [name] if !takes_value => (None, name, "0"),
            _ => return Err(at.wrong_fields("a bound type, a set name, a column and a value", fields)),
        };
        let value = number::widened(number::real(value).map_err(|cause| at.fault(cause))?);
        Ok(Self { set, column, kind, value })
    }

    pub fn is_semicontinuous(&self) -> bool {
        matches!(&self.kind, b"SC" | b"SI")
    }

    fn lower_and_upper(&self) -> (Option<f64>, Option<f64>) {
        match &self.kind {
            b"LO" | b"LI" => (Some(self.value), None),
            b"UP" | b"UI" | b"SC" | b"SI" => (None, Some(self.value)),
            b"FX" => (Some(self.value), Some(self.value)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            _ => (None, None),
        }
    }
}

/// What the file has said of a column's bounds, since the defaults depend on it.
pub(super) struct StatedBounds {
    /// Of its last bound, or else of its first mention.
    line: usize,
    has_lower: bool,
    has_upper: bool,
    is_binary: bool,
}

impl StatedBounds {
    pub fn none(line: usize) -> Self {
        Self { line, has_lower: false, has_upper: false, is_binary: false }
    }

    pub fn add(&mut self, bound: &Bound<'_>, variable: &mut Variable, at: &mut Cursor<'_>) {
        let (lower, upper) = bound.lower_and_upper();
        let differs = |new: Option<f64>, old: f64| new.is_some_and(|new| new != old);
        let name = Quoted(&variable.name);
        if (self.has_lower && differs(lower, variable.lower))
            || (self.has_upper && differs(upper, variable.upper))
        {
            at.warn(format_args!(
                "this bound on {name} replaces an earlier one; Gurobi and HiGHS would keep the earlier"
            ));
        } else if self.is_binary && (differs(lower, 0.0) || differs(upper, 1.0)) {
            at.warn(format_args!(
                "this bound on the binary {name} holds within 0 and 1; Gurobi and HiGHS would ignore it"
            ));
        }
        variable.lower = lower.unwrap_or(variable.lower);
        variable.upper = upper.unwrap_or(variable.upper);
        variable.integer |= matches!(&bound.kind, b"LI" | b"UI" | b"BV" | b"SI");
        self.line = at.line;
        self.has_lower |= lower.is_some();
        self.has_upper |= upper.is_some();
        self.is_binary |= &bound.kind == b"BV";
    }

    /// For a semicontinuous column.
    pub fn settle_threshold(&self, variable: &mut Variable, origin: Origin, warnings: &mut Warnings) {
        let threshold = match origin {
            Origin::Xpress | Origin::Cplex | Origin::Scip => Some(1.0),
            Origin::Gurobi | Origin::Highs => Some(0.0),
            _ => None,
        };
        if !self.has_lower {
            set_default_threshold(variable, threshold, self.line, warnings);
        }
    }

    /// Applies what depends on all of the column's lines, whatever their order.
    pub fn settle(&self, variable: &mut Variable, warnings: &mut Warnings) {
        let name = Quoted(&variable.name);
        if self.is_binary {
            // Gurobi and Xpress write a fixed binary as FX and then BV.
            (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
        } else if variable.integer && !self.has_lower && !self.has_upper {
            variable.upper = 1.0;
            warnings.at(
                self.line,
                format_args!("the integer {name} has no bound line, so its bounds are 0 and 1"),
            );
        } else if variable.upper < 0.0 && !self.has_lower {
            variable.lower = f64::NEG_INFINITY;
            let effect = "and no lower bound, so its lower bound is minus infinity";
            warnings.at(self.line, format_args!("{name} has a negative upper bound {effect}"));
        }
    }
}
