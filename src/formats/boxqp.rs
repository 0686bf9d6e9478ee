//! BoxQP files: n, then c, then Q by rows. They mean: maximise `x'Qx/2 + c'x` on the unit box.

use super::error::{Fault, Parsed, Quoted};
use super::limits::Limits;
use super::{builder, number};
use crate::model::{Problem, Quadratic, Sense};

pub(super) fn read(text: &str, limits: &Limits) -> Parsed<Problem> {
    let lines = (1..).zip(text.lines()).map(|(line, text)| (line, text.split('#').next().unwrap_or(text)));
    let mut words =
        lines.flat_map(|(line, text)| text.split_ascii_whitespace().map(move |word| (line, word)));
    let (mut line, first) = words.next().ok_or_else(|| Fault::at(1, "the file holds no numbers"))?;
    let n = number::count(first)
        .and_then(|n| limits.check_count(n, "variables"))
        .map_err(|cause| Fault::at(line, format!("the number of variables: {cause}")))?;

    let needed = n.saturating_mul(n + 1);
    let mut objective = Quadratic::new();
    for position in 0..needed {
        let Some((next_line, word)) = words.next() else {
            let cause =
                format!("{n} variables need {needed} coefficients, but the file ends after {position}");
            return Err(Fault::at(line, format!("{cause}: it is cut off, or the count is wrong")));
        };
        limits.step()?;
        line = next_line;
        let value = number::finite(word).map_err(|cause| Fault::at(line, cause))?;
        match (position / n, position % n) {
            _ if value == 0.0 => {}
            (0, j) => objective.linear.push((j, value)),
            (row, j) => objective.products.push((row - 1, j, value / 2.0)),
        }
    }
    if let Some((line, word)) = words.next() {
        let cause = format!("{n} variables need {needed} coefficients, but {} follows them", Quoted(word));
        return Err(Fault::at(line, format!("{cause}: is the count wrong?")));
    }

    let mut problem = Problem::new();
    for j in 1..=n {
        problem.add_variable(format!("x{j}"), 0.0, 1.0);
    }
    builder::set_objective(&mut problem, Sense::Maximize, objective)
        .map_err(|cause| Fault::at(line, cause))?;
    Ok(problem)
}
