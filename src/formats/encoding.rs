//! From bytes to clean text: encodings, line ends and typographic stand-ins.

use super::error::{Fault, Parsed, Warnings};
use super::limits::Limits;

/// Text in which every line ends with `\n` or `\r\n`, and all white space is ASCII.
pub(super) fn decode(bytes: Vec<u8>, limits: &Limits, warnings: &mut Warnings) -> Parsed<String> {
    let mut text = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] => from_utf32(&bytes, u32::from_le_bytes, limits)?,
        [0, 0, 0xfe, 0xff, ..] => from_utf32(&bytes, u32::from_be_bytes, limits)?,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0xff, 0, ..] => from_utf16(&bytes, u16::from_le_bytes, limits)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0xff, ..] => from_utf16(&bytes, u16::from_be_bytes, limits)?,
        _ => from_utf8_or_latin1(bytes, limits, warnings)?,
    };
    if !text.is_ascii() {
        text = collect(text.chars().filter_map(ascii_equivalent), limits)?;
    }
    if text.contains('\r') && text.split('\r').skip(1).any(|rest| !rest.starts_with('\n')) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    match text.find('\0') {
        Some(offset) => {
            Err(Fault::at(line_at(text.as_bytes(), offset), "a zero byte: this is not a text file"))
        }
        None => Ok(text),
    }
}

/// What word processors and web pages put in place of spaces and minus signs, turned back.
pub(super) fn ascii_equivalent(character: char) -> Option<char> {
    match character {
        '\u{feff}' | '\u{200b}' => None,
        '\u{2212}' => Some('-'),
        '\u{2028}' | '\u{2029}' => Some('\n'),
        _ if !character.is_ascii() && character.is_whitespace() => Some(' '),
        _ => Some(character),
    }
}

fn collect(characters: impl Iterator<Item = char>, limits: &Limits) -> Parsed<String> {
    characters.map(|character| limits.step().map(|()| character)).collect()
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

fn from_utf8_or_latin1(bytes: Vec<u8>, limits: &Limits, warnings: &mut Warnings) -> Parsed<String> {
    /// Windows-1252 puts these where Latin-1 has control codes.
    const FROM_0X80: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
        '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
    ];
    String::from_utf8(bytes).or_else(|error| {
        let bytes = error.as_bytes();
        let line = line_at(bytes, error.utf8_error().valid_up_to());
        warnings.at(line, "the text is not UTF-8, so it is read as Latin-1 (Windows-1252)");
        let character = |&byte: &u8| match byte {
            0x80..0xa0 => FROM_0X80[usize::from(byte - 0x80)],
            _ => char::from(byte),
        };
        collect(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).iter().map(character), limits)
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, limits: &Limits) -> Parsed<String> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect_wide(characters, rest, "UTF-16", limits)
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32, limits: &Limits) -> Parsed<String> {
    let (units, rest) = bytes.as_chunks();
    collect_wide(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32", limits)
}

fn collect_wide(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    encoding: &str,
    limits: &Limits,
) -> Parsed<String> {
    let mut text = String::new();
    for character in characters.chain(rest.first().map(|_| None)) {
        let Some(character) = character else {
            let line = line_at(text.as_bytes(), text.len());
            return Err(Fault::at(line, format!("the {encoding} text is damaged or cut off")));
        };
        limits.step()?;
        text.push(character);
    }
    Ok(text)
}
