//! Where to end a block or a stream, so that the next one starts like a text of its own.

use super::dumps;
use crate::encode::levels::Level;
use crate::encode::open::pdf;
use crate::encode::open::tar::archives;
use crate::format::choice::{Encoding, Markup, Method};
use crate::format::container::tar::header::RECORD;
use crate::format::container::zip;
use crate::format::text::chars::is_continuation;
use crate::format::text::charset::unit_length;
use crate::options::Options;
use crate::text::chars::{CHAR_KINDS, CharKind};
use crate::text::encoding;
use crate::text::markup::is_markup;
use crate::text::transcode::unit_at;
use crate::text::xml::scanner::{Scanner, TokenKind};

/// A cut moves by at most one part in this many of a block, and leaves no shorter block if it can help it.
const SLACK_SHARE: usize = 8;

/// Where the last of the shallowest elements in `text` ends, including a line end directly after it.
fn last_record_end(text: &[u8]) -> Option<usize> {
    let (mut depth, mut shallowest) = (0i64, None);
    for token in Scanner::new(text) {
        depth += i64::from(token.kind == TokenKind::Start) - i64::from(token.kind == TokenKind::End);
        if matches!(token.kind, TokenKind::End | TokenKind::Empty) && shallowest.is_none_or(|(least, _)| depth <= least)
        {
            shallowest = Some((depth, token.span.end));
        }
    }
    let (_, end) = shallowest?;
    let line_end = [&b"\r\n"[..], b"\n"].into_iter().find(|line_end| text[end..].starts_with(line_end));
    Some(end + line_end.map_or(0, <[u8]>::len))
}

/// Whether a block that `bytes` fill may grow. Only a wiki's history does, whose long repeats are removed before
/// sorting.
pub fn may_grow(bytes: &[u8], options: &Options) -> bool {
    let level = Level::of(options);
    let is_sorted = !level.models_large && matches!(options.implied_method(), None | Some(Method::Tree));
    options.lets_blocks_grow
        && level.simplifies
        && is_sorted
        && dumps::is_history(bytes)
        && options.encoding.unwrap_or_else(|| encoding::detect(bytes)) == Encoding::Utf8
        && archives(bytes).is_empty()
}

/// How many of `bytes`, which fill a block, should go into it.
pub fn block_end(bytes: &[u8], options: &Options) -> usize {
    if let Some(end) = Level::of(options).simplifies.then(|| member_boundary(bytes)).flatten() {
        return end;
    }
    let encoding = options.encoding.unwrap_or_else(|| encoding::detect(bytes));
    let is_xml = options.markup.map_or_else(|| is_markup(bytes, encoding), |markup| markup == Markup::Xml);
    text_end(bytes, encoding, is_xml)
}

/// Where to halve `bytes`, of which there are at least two: before a member of an archive or an
/// object of a PDF, if one is near their middle.
pub fn middle(bytes: &[u8]) -> usize {
    let (half, near) = (bytes.len() / 2, bytes.len().div_ceil(SLACK_SHARE)..bytes.len() - bytes.len() / SLACK_SHARE);
    let archives = archives(bytes);
    let entries = archives.iter().flat_map(|archive| archive.entries.array_windows());
    let members = entries.filter(|[before, _]| !before.is_extension).map(|[_, entry]| entry.start);
    let member = members.filter(|start| near.contains(start)).min_by_key(|start| start.abs_diff(half));
    let signature = |signature| memchr::memmem::find(&bytes[half..near.end], signature).map(|at| half + at);
    member.or_else(|| signature(zip::SIGNATURE)).or_else(|| signature(pdf::OBJECT_END)).unwrap_or(half)
}

/// Where a tar archive is best cut: before the member that does not fit, so that it stays in one piece.
fn member_boundary(bytes: &[u8]) -> Option<usize> {
    let archive = archives(bytes).pop()?;
    if archive.span.end < bytes.len() {
        // The rest may be the start of the next header.
        return (bytes.len() - archive.span.end < RECORD).then_some(archive.span.end);
    }
    let last = archive.entries.last()?;
    if last.missing == 0 && !last.is_extension {
        return Some(bytes.len());
    }
    // Long names and pax records stay with the member that they describe.
    let extensions = archive.entries.iter().rev().skip(1).take_while(|entry| entry.is_extension);
    let start = extensions.last().unwrap_or(last).start;
    // If the member will be cut in any case, do not make a short block for its sake.
    let is_cut_anyway = last.missing > start as u64;
    (start > 0 && !(is_cut_anyway && start < bytes.len() / SLACK_SHARE)).then_some(start)
}

/// The end of the last line or word within the first `limit` bytes of `text`, if one is near.
pub fn line_end_before(text: &[u8], limit: usize) -> usize {
    text_end(&text[..limit], Encoding::Utf8, false)
}

/// The length of the part of `bytes` that ends best: with a record, a line, a word or at least
/// a character. At most about an eighth is left over.
fn text_end(bytes: &[u8], encoding: Encoding, is_xml: bool) -> usize {
    // Aligned to the code units of UTF-16 and UTF-32.
    let start = (bytes.len() - bytes.len() / SLACK_SHARE) & !3;
    let tail = &bytes[start..];
    let end = match encoding {
        Encoding::Binary => None,
        _ if unit_length(encoding) > 1 => {
            let after = |test: fn(u32) -> bool| {
                let mut starts = (0..tail.len()).step_by(unit_length(encoding));
                starts.rfind(|&at| unit_at(tail, at, encoding).is_some_and(test)).map(|at| at + unit_length(encoding))
            };
            // After a line feed, or else a space, or else anything but a high surrogate.
            after(|unit| unit == 10)
                .or_else(|| after(|unit| unit == 32))
                .or_else(|| after(|unit| !(0xd800..0xdc00).contains(&unit)))
        }
        _ => (is_xml.then(|| last_record_end(tail)).flatten())
            .or_else(|| memchr::memrchr(b'\n', tail).or_else(|| memchr::memrchr(b' ', tail)).map(|at| at + 1))
            .or_else(|| {
                (0..tail.len().saturating_sub(4))
                    .rfind(|&at| !is_continuation(tail[at]) && CHAR_KINDS.first(&tail[at..]).0 != CharKind::Mark)
            }),
    };
    end.map_or(bytes.len(), |end| start + end)
}

#[test]
fn blocks_end_after_a_record() {
    let text = b"x</title></page>\n<page><title>y</title></page>\n<page><title>z</title><te";
    assert!(text[last_record_end(text).unwrap()..].starts_with(b"<page><title>z"));
}
