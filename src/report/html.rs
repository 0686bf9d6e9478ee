//! The frame of a self-contained page.

use super::escaping::escape;

const STYLE: &str = "\
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1e21; background: #fff; max-width: 1120px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; overflow-wrap: anywhere }
h2 { font-size: 1.2em; margin-top: 1.8em }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0.5em 0 }
th, td { padding: 0.2em 0.8em; text-align: left; border-bottom: 1px solid #e1e4e8 }
th { border-bottom-color: #555 }
.number { text-align: right; white-space: nowrap }
.plots { display: flex; flex-wrap: wrap; gap: 1em }
figure { margin: 0.5em 0 }
figcaption { font-weight: 600 }
svg { max-width: 100%; height: auto }
summary { cursor: pointer; padding: 0.3em 0; overflow-wrap: anywhere }
footer { margin-top: 3em; color: #666 }";

/// `title` is text and `body` is HTML.
pub(super) fn page(title: &str, body: &str) -> String {
    let (title, version) = (escape(title), env!("CARGO_PKG_VERSION"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n\
         <body>\n<h1>{title}</h1>\n{body}<footer>Saddlebound {version}</footer>\n</body>\n</html>\n"
    )
}

/// Captioned plots in a row that wraps. One with nothing to show is left out.
pub(super) fn figures(plots: impl IntoIterator<Item = (String, Option<String>)>) -> String {
    let figure = |(caption, svg): (String, Option<String>)| {
        Some(format!("<figure><figcaption>{}</figcaption>\n{}</figure>\n", escape(&caption), svg?))
    };
    format!("<div class=\"plots\">\n{}</div>\n", plots.into_iter().filter_map(figure).collect::<String>())
}

/// A part that opens on a click. `title` is text and `body` is HTML.
pub(super) fn folded(title: &str, body: &str, is_open: bool) -> String {
    format!(
        "<details{}><summary>{}</summary>\n{body}</details>\n",
        if is_open { " open" } else { "" },
        escape(title)
    )
}
