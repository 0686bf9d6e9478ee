//! A user's text, made safe to show.

/// `text` with its control characters spelled out, so that it cannot steer a terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// `text` as the content of an element or of an attribute.
pub(super) fn escape(text: &str) -> String {
    let replacements = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    replacements.iter().fold(printable(text), |text, (from, to)| text.replace(from, to))
}
