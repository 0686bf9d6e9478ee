//! Splits a text of options, `key=value` or `key value`, into words.

/// Words end at white space and `=`. One that begins with a quote runs to the next quote of its kind.
pub(super) fn split(text: &str) -> Vec<String> {
    let is_gap = |character: char| character.is_whitespace() || character == '=';
    let (mut words, mut rest) = (Vec::new(), text.trim_start_matches(is_gap));
    while let Some(first) = rest.chars().next() {
        let (word, after) = match first {
            '"' | '\'' => rest[1..].split_once(first).unwrap_or((&rest[1..], "")),
            _ => rest
                .split_at(rest.find(|character| is_gap(character) || character == '"').unwrap_or(rest.len())),
        };
        words.push(word.to_owned());
        rest = after.trim_start_matches(is_gap);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hold_spaces_and_equals_signs() {
        let words = split(" a=1 b = 2\nc \"x =y\" d='p \"q' e=it's f=\"\" g=\"open");
        assert_eq!(words, ["a", "1", "b", "2", "c", "x =y", "d", "p \"q", "e", "it's", "f", "", "g", "open"]);
    }
}
