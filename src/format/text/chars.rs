//! Reading and writing characters in bytes that need not be valid UTF-8.

/// The character that `bytes` start with, and its length. An invalid byte, or no byte at all, is `None` with length 1.
#[inline]
pub fn first_char(bytes: &[u8]) -> (Option<char>, usize) {
    match *bytes {
        [byte @ 0..0x80, ..] => (Some(byte as char), 1),
        [lead @ 0xc2..0xe0, trail @ 0x80..0xc0, ..] => {
            (char::from_u32(u32::from(lead & 0x1f) << 6 | u32::from(trail & 0x3f)), 2)
        }
        [lead @ 0xe0..=0xff, ..] => {
            let length = if lead < 0xf0 { 3 } else { 4 };
            match bytes.get(..length).map(str::from_utf8) {
                Some(Ok(text)) => (text.chars().next(), length),
                _ => (None, 1),
            }
        }
        _ => (None, 1),
    }
}

/// Each character of `bytes`, or `None` for an invalid byte, together with its bytes.
pub fn chars(mut bytes: &[u8]) -> impl Iterator<Item = (Option<char>, &[u8])> {
    std::iter::from_fn(move || {
        let (character, length) = first_char(bytes);
        Some((character, bytes.split_off(..length)?))
    })
}

#[inline]
pub fn push_char(out: &mut Vec<u8>, character: char) {
    if character.is_ascii() {
        out.push(character as u8);
    } else {
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}
