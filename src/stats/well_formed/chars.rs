//! The character classes of XML.

use memchr::memmem;

/// [2] Char
pub fn is_char(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// The first character of `text` that is not a [2] Char, with its offset.
pub fn find_illegal(text: &str) -> Option<(usize, char)> {
    let is_control = |byte: u8| (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
    // Without an early exit this loop is vectorised.
    let has_control = text.bytes().fold(false, |found, byte| found | is_control(byte));
    let has = |character: &str| memmem::find(text.as_bytes(), character.as_bytes()).is_some();
    if has_control || has("\u{fffe}") || has("\u{ffff}") {
        text.char_indices().find(|&(_, character)| !is_char(character))
    } else {
        None
    }
}

/// [3] S
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// [4] NameStartChar
#[inline]
pub fn is_name_start(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphabetic() || matches!(character, ':' | '_');
    }
    matches!(
        u32::from(character),
        0xc0..=0xd6
            | 0xd8..=0xf6
            | 0xf8..=0x2ff
            | 0x370..=0x37d
            | 0x37f..=0x1fff
            | 0x200c..=0x200d
            | 0x2070..=0x218f
            | 0x2c00..=0x2fef
            | 0x3001..=0xd7ff
            | 0xf900..=0xfdcf
            | 0xfdf0..=0xfffd
            | 0x10000..=0xeffff
    )
}

/// [4a] NameChar
#[inline]
pub fn is_name_char(character: char) -> bool {
    is_name_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// [4a] NameChar, within ASCII.
#[inline]
pub fn is_ascii_name_char(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-' | b'.')
}

/// [13] PubidChar
pub fn is_public_id_char(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b" \r\n-'()+,./:=?;!*#@$_%".contains(&byte)
}

/// How an error message names `character`.
pub fn describe(character: char) -> String {
    match character {
        ' ' => "a space".into(),
        '\n' | '\r' => "a line break".into(),
        '"' | '\'' => "a quote".into(),
        _ if character.is_ascii_graphic() || character.is_alphanumeric() => format!("`{character}`"),
        _ => format!("U+{:04X}", u32::from(character)),
    }
}
