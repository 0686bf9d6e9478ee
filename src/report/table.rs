//! A table of text, for a terminal or a page.

use super::escaping::{escape, printable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Right,
}

pub(super) struct Table {
    pub columns: Vec<(&'static str, Align)>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn as_text(&self) -> String {
        let titles = self.columns.iter().map(|column| column.0.to_owned()).collect();
        let cleaned = self.rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect());
        let lines: Vec<Vec<String>> = std::iter::once(titles).chain(cleaned).collect();
        let width = |k: usize| lines.iter().map(|line| line[k].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
        let padded = |(k, cell): (usize, &String)| {
            let padding = " ".repeat(widths[k] - cell.chars().count());
            if self.columns[k].1 == Align::Left { cell.clone() + &padding } else { padding + cell }
        };
        let line = |cells: &Vec<String>| {
            cells.iter().enumerate().map(padded).collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        lines.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    pub fn as_html(&self) -> String {
        let cell = |tag: &str, align: Align, text: &str| {
            format!(
                "<{tag}{}>{}</{tag}>",
                if align == Align::Right { " class=\"number\"" } else { "" },
                escape(text)
            )
        };
        let titles: String = self.columns.iter().map(|&(title, align)| cell("th", align, title)).collect();
        let row = |row: &Vec<String>| {
            let cells: String =
                row.iter().zip(&self.columns).map(|(text, column)| cell("td", column.1, text)).collect();
            format!("<tr>{cells}</tr>\n")
        };
        let rows: String = self.rows.iter().map(row).collect();
        format!(
            "<div class=\"table\"><table>\n<thead><tr>{titles}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
        )
    }
}

/// A fixed number of decimals, or a dash.
pub(super) fn decimals(value: Option<f64>, places: usize) -> String {
    match value {
        None => "-".to_owned(),
        Some(value) if value.abs() >= 1e7 => format!("{value:.2e}"),
        Some(value) if value.abs() < 0.5 * 0.1f64.powi(places as i32) => format!("{:.places$}", 0.0),
        Some(value) => format!("{value:.places$}"),
    }
}

/// Eight significant digits, or a dash.
pub(super) fn significant(value: Option<f64>) -> String {
    match value {
        Some(value) if (1e-3..1e7).contains(&value.abs()) => {
            decimals(Some(value), (7.0 - value.abs().log10().floor()) as usize)
        }
        Some(value) if value != 0.0 => format!("{value:.7e}"),
        _ => decimals(value, 0),
    }
}
