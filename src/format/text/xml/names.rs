//! Which bytes make up the names in tags (docs/format-index.md, "Tokens"). Stored outlines depend on this.

static IS_NAME_BYTE: [bool; 256] = {
    let mut table = [true; 256];
    let mut byte = 0u8;
    while byte < 0x80 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
        byte += 1;
    }
    table
};

#[inline]
pub fn is_name_byte(byte: u8) -> bool {
    IS_NAME_BYTE[usize::from(byte)]
}

#[inline]
pub fn is_name_start(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'_' | b':' | 0x80..=0xff)
}

pub fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| is_name_start(first)) && text.iter().all(|&byte| is_name_byte(byte))
}
