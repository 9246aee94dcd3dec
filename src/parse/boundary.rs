//! Where to end a block, so that the next one starts like a text of its own.

use super::chars::{KINDS, Kind, is_continuation};
use super::xml;
use crate::choice::Encoding;

/// The length of the part of `bytes` that ends best: with a record, a line, a word or at least
/// a character. At most an eighth is left over.
pub fn best_end(bytes: &[u8], encoding: Encoding, is_xml: bool) -> usize {
    let start = (bytes.len() - bytes.len() / 8) & !1;
    let tail = &bytes[start..];
    let end = match encoding {
        Encoding::Binary => None,
        Encoding::Utf16Le | Encoding::Utf16Be => {
            let order = if encoding == Encoding::Utf16Le { u16::from_le_bytes } else { u16::from_be_bytes };
            let after = |test: fn(u16) -> bool| {
                tail.as_chunks().0.iter().rposition(|&pair| test(order(pair))).map(|at| 2 * at + 2)
            };
            after(|unit| unit == 10)
                .or_else(|| after(|unit| unit == 32))
                .or_else(|| after(|unit| !(0xd800..0xdc00).contains(&unit)))
        }
        _ => (is_xml.then(|| xml::last_record_end(tail)).flatten())
            .or_else(|| memchr::memrchr(b'\n', tail).or_else(|| memchr::memrchr(b' ', tail)).map(|at| at + 1))
            .or_else(|| {
                (0..tail.len().saturating_sub(4))
                    .rfind(|&at| !is_continuation(tail[at]) && KINDS.first(&tail[at..]).0 != Kind::Mark)
            }),
    };
    end.map_or(bytes.len(), |end| start + end)
}
