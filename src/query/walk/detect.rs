//! Telling from the first bytes of a stream what the walker is to do with it.

use super::member::MemberKind;
use super::tar::is_start as is_tar;
use crate::error::Error;
use crate::format::container::tar::header::RECORD;
use crate::format::frame::layout::{BLOCK_MARK, CHAINED, Header, MAGIC, VERSION};
use crate::query::reading::packed_name;
use crate::text::sniff::{FileFormat, is_bzip2, is_control, sniff};
use memchr::memmem;

/// How many bytes [`detect`] wants.
pub const START_BYTES: usize = RECORD;
/// The end record of a ZIP archive, with which an empty one starts, and the mark of a split one.
const OTHER_ZIP_STARTS: [&[u8]; 2] = [b"PK\x05\x06", b"PK\x07\x08"];

pub enum Detected {
    /// A `.syl` file, the output of another compressor, ZIP or 7z.
    Packed(FileFormat),
    Tar,
    Member(MemberKind),
    Refused(Error),
}

fn is_text(start: &[u8]) -> bool {
    !start.iter().copied().any(is_control)
}

fn has_wide_mark(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
}

/// Whether fewer than [`START_BYTES`] show what a stream is, so that a slow pipe need not be waited for.
pub fn is_settled(start: &[u8]) -> bool {
    use FileFormat::{Bzip2, Gzip, Lzma, Slabik, Xz, Zstd};
    match sniff(start) {
        // No whole stream is shorter.
        Some(Slabik | Gzip | Xz | Lzma | Zstd) if start.len() >= 10 => true,
        Some(Bzip2) if is_bzip2(start) && !is_text(start) => true,
        // No format starts with a line of text or with a tag, except ar.
        _ if is_text(start) => (start.contains(&b'\n') || start.starts_with(b"<")) && !start.starts_with(b"!<arch>"),
        _ => has_wide_mark(start),
    }
}

pub fn ruined() -> Error {
    Error::Unreadable("it is a .syl file whose start is damaged; --recover restores what is left".into())
}

/// Whether `start` has lost a frame's signature, but still shows that it had one.
fn is_ruined(start: &[u8]) -> bool {
    let is_header = |is_chained, at: usize| {
        let mut bytes = start.iter().skip(at).copied();
        Header::read(is_chained, || bytes.next().ok_or(Error::Truncated)).is_ok()
    };
    let &[first, second, version, ..] = start else { return false };
    let is_known = (1..=VERSION).contains(&(version & !CHAINED));
    let intact = u8::from(first == MAGIC[0]) + u8::from(second == MAGIC[1]) + u8::from(is_known);
    // The header of a chained block has a checksum. That of a lone block can only be plausible.
    memmem::find_iter(start, &BLOCK_MARK).any(|at| is_header(true, at + BLOCK_MARK.len()))
        || intact == 2 && !is_text(start) && is_header(false, 3)
}

/// The refusal of a file that no signature tells, if it is binary and its `name` says what it is.
fn refusal_by_name(start: &[u8], name: &str) -> Option<Error> {
    let is_utf8 = str::from_utf8(start).map_or_else(|error| error.error_len().is_none(), |_| true);
    // A short run of random bytes may well have no control character, but is hardly UTF-8 as well.
    if is_text(start) && (is_utf8 || start.len() == START_BYTES) || has_wide_mark(start) {
        return None;
    }
    match name.rsplit_once('.')?.1 {
        "syl" => Some(ruined()),
        "br" => Some(Error::Unreadable("it is named as brotli data, which slabik does not read".into())),
        _ => None,
    }
}

/// What the stream that begins with `start` is. `name` is that of the file which it is, if it is one.
pub fn detect(start: &[u8], name: Option<&str>) -> Detected {
    use FileFormat::{Ar, Bzip2, Gzip, Lzma, Rtf, SevenZip, SkippableFrame, Slabik, TrueType, Xz, Zip, Zstd};
    // A tar starts with a name, which can look like anything.
    if is_tar(start) {
        return Detected::Tar;
    }
    match (sniff(start), packed_name(start)) {
        (Some(Bzip2), _) if is_bzip2(start) && !is_text(start) => Detected::Packed(Bzip2),
        (Some(format @ (Slabik | Gzip | Xz | Lzma | Zstd | SkippableFrame | Zip | SevenZip)), _) => {
            Detected::Packed(format)
        }
        (Some(Rtf), _) => Detected::Member(MemberKind::Document),
        (_, Some(format)) => Detected::Member(MemberKind::NoText(format)),
        // Several signatures are letters that a text may start with.
        (Some(format), _) if format == Ar || format != TrueType && !is_text(start) => Detected::Refused(format.into()),
        _ if OTHER_ZIP_STARTS.iter().any(|mark| start.starts_with(mark)) => Detected::Packed(Zip),
        _ if is_ruined(start) => Detected::Refused(ruined()),
        _ => name
            .and_then(|name| refusal_by_name(start, name))
            .map_or(Detected::Member(MemberKind::Text), Detected::Refused),
    }
}
