//! Where to end a block, so that the next one starts like a text of its own.

use crate::choice::Encoding;
use crate::text::chars::{KINDS, Kind, is_continuation};
use crate::text::xml::scanner::{self, Scanner};

/// Where the last of the outermost elements that end in `text` does so, with its line.
fn last_record_end(text: &[u8]) -> Option<usize> {
    let (mut depth, mut shallowest) = (0i64, None);
    for token in Scanner::new(text) {
        depth += i64::from(token.kind == scanner::Kind::Start) - i64::from(token.kind == scanner::Kind::End);
        if matches!(token.kind, scanner::Kind::End | scanner::Kind::Empty)
            && shallowest.is_none_or(|(least, _)| depth <= least)
        {
            shallowest = Some((depth, token.span.end));
        }
    }
    let (_, end) = shallowest?;
    Some(
        end + [&b"\r\n"[..], b"\n"]
            .iter()
            .find(|line_end| text[end..].starts_with(line_end))
            .map_or(0, |line_end| line_end.len()),
    )
}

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
        _ => (is_xml.then(|| last_record_end(tail)).flatten())
            .or_else(|| memchr::memrchr(b'\n', tail).or_else(|| memchr::memrchr(b' ', tail)).map(|at| at + 1))
            .or_else(|| {
                (0..tail.len().saturating_sub(4))
                    .rfind(|&at| !is_continuation(tail[at]) && KINDS.first(&tail[at..]).0 != Kind::Mark)
            }),
    };
    end.map_or(bytes.len(), |end| start + end)
}

#[test]
fn blocks_end_behind_a_record() {
    let text = b"x</title></page>\n<page><title>y</title></page>\n<page><title>z</title><te";
    assert!(text[last_record_end(text).unwrap()..].starts_with(b"<page><title>z"));
}
