//! The best known values in a `reference.tsv` beside a model.

use std::io::ErrorKind;
use std::path::Path;

use crate::model::Sense;

/// The value listed for `model`, if the table exists and has one. An error names the file and line.
pub(crate) fn best_value(model: &Path, sense: Sense) -> Result<Option<f64>, String> {
    let table = model.with_file_name("reference.tsv");
    let Some(name) = model.file_name().and_then(|name| name.to_str()) else { return Ok(None) };
    match std::fs::read_to_string(&table) {
        Ok(text) => look_up(&text, name, sense)
            .map_err(|(line, cause)| format!("{}:{line}: {cause}", table.display())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(format!("{}: {error}", table.display())),
    }
}

fn look_up(text: &str, name: &str, sense: Sense) -> Result<Option<f64>, (usize, String)> {
    let mut lines = text
        .trim_start_matches('\u{feff}')
        .lines()
        .map(|line| line.split('\t').map(str::trim).collect::<Vec<_>>());
    let heading = lines.next().unwrap_or_default();
    let column = |title: &str| heading.iter().position(|field| *field == title);
    let (Some(file), Some(value)) = (column("file"), column("value")) else {
        return Err((1, "expected tab-separated headings with `file` and `value`".to_owned()));
    };
    let Some((line, fields)) = (2..).zip(lines).find(|(_, fields)| fields.get(file) == Some(&name)) else {
        return Ok(None);
    };
    let field = |title| column(title).and_then(|index| fields.get(index).copied());
    if matches!(field("kind"), Some("infeasible" | "unbounded" | "refused")) {
        return Ok(None);
    }
    let own_sense = if sense == Sense::Minimize { "min" } else { "max" };
    if let Some(listed) = field("sense").filter(|listed| *listed != own_sense) {
        return Err((line, format!("the sense is `{listed}`, but that of {name} is `{own_sense}`")));
    }
    let text = fields.get(value).copied().unwrap_or_default();
    if text.is_empty() && field("kind") == Some("best-known") {
        return Ok(None);
    }
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.map(Some).ok_or((line, format!("the value `{text}` is not a finite number")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_taken_only_from_a_sound_line() {
        let table = "file\tsense\tvalue\tkind\na.lp\tmin\t-2.5\toptimal\nb.lp\tmin\t\tinfeasible\nc.lp\tmin\tnan\toptimal\n\
            e.lp\tmin\t\tbest-known";
        assert_eq!(look_up(table, "a.lp", Sense::Minimize), Ok(Some(-2.5)));
        assert_eq!(look_up(table, "b.lp", Sense::Minimize), Ok(None));
        assert_eq!(look_up(table, "e.lp", Sense::Minimize), Ok(None));
        assert_eq!(look_up(table, "d.lp", Sense::Minimize), Ok(None));
        assert_eq!(look_up(table, "a.lp", Sense::Maximize).unwrap_err().0, 2);
        assert_eq!(look_up(table, "c.lp", Sense::Minimize).unwrap_err().0, 4);
        assert_eq!(look_up("a.lp,1", "a.lp", Sense::Minimize).unwrap_err().0, 1);
    }
}
