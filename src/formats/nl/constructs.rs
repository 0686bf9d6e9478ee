//! What a `.nl` file says of choices: suffixes that declare special ordered sets, and complementarity.

use std::collections::BTreeMap;

use super::scanner::Scanner;
use crate::formats::error::Parsed;
use crate::model::{Expression, Problem, Rule, SosKind};

/// The suffix that numbers the sets, and that of the weights. AMPL uses the second pair for its own SOS2.
const SUFFIXES: [[&str; 2]; 2] = [["sosno", "ref"], ["sos", "sosref"]];

/// For each of [`SUFFIXES`], the values by variable.
#[derive(Default)]
pub(super) struct Suffixes([[BTreeMap<usize, f64>; 2]; 2]);

impl Suffixes {
    /// Reads a segment. Suffixes are hints, except those that declare sets.
    pub fn read(&mut self, scanner: &mut Scanner<'_>, variables: usize) -> Parsed<()> {
        const OWNER: usize = 3;
        const REAL_VALUED: usize = 4;
        let (kind, count, name) = (scanner.count()?, scanner.count()?, scanner.name()?);
        let place =
            SUFFIXES.as_flattened().iter().position(|&known| known == name).filter(|_| kind & OWNER == 0);
        for _ in 0..count {
            scanner.record()?;
            let j = if place.is_some() { scanner.index("variable", variables)? } else { scanner.count()? };
            let value =
                if kind & REAL_VALUED == 0 { scanner.number(b'l')? } else { scanner.real_or_nan()? };
            let Some(place) = place else { continue };
            if !value.is_finite() {
                return Err(scanner.fault(format!("the suffix `{name}` has the value {value}")));
            }
            self.0.as_flattened_mut()[place].insert(j, value);
        }
        Ok(())
    }

    pub fn add_sets(&self, problem: &mut Problem) {
        for ([numbers, weights], [suffix, _]) in self.0.iter().zip(SUFFIXES) {
            let mut members: Vec<_> = numbers.iter().filter(|member| *member.1 != 0.0).collect();
            members.sort_by(|a, b| a.1.total_cmp(b.1));
            for set in members.chunk_by(|a, b| a.1 == b.1) {
                let number = set[0].1;
                let kind = if suffix == "sosno" && *number > 0.0 { SosKind::One } else { SosKind::Two };
                let weighted: Vec<_> =
                    set.iter().map(|&(j, _)| (*j, weights.get(j).copied().unwrap_or(0.0))).collect();
                problem.add_sos(format!("{suffix}={number}"), kind, &weighted);
            }
        }
    }
}

/// The variable that a row complements, and which of its bounds take part.
#[derive(Clone, Copy)]
pub(super) struct Partner {
    variable: usize,
    bounds: usize,
}

impl Partner {
    pub fn read(scanner: &mut Scanner<'_>, variables: usize) -> Parsed<Self> {
        match (scanner.count()?, scanner.count()?) {
            (bounds @ ..=3, number @ 1..) if number <= variables => Ok(Self { variable: number - 1, bounds }),
            _ => {
                Err(scanner
                    .fault("a complementarity needs a kind from 0 to 3, and a variable counted from 1"))
            }
        }
    }

    pub fn rule(self, body: Expression, problem: &Problem) -> Rule {
        let variable = &problem.variables[self.variable];
        Rule::Complementarity {
            body,
            lower: if self.bounds & 1 == 0 { f64::NEG_INFINITY } else { variable.lower },
            partner: Expression::variable(self.variable),
            upper: if self.bounds & 2 == 0 { f64::INFINITY } else { variable.upper },
        }
    }
}
