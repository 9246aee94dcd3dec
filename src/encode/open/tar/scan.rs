//! Finding tar entries in a block, which may start or end anywhere in an archive.
//!
//! No state is carried from block to block: a header is recognized by its checksum. So the scan also recovers after
//! damage.

use crate::format::container::tar::header::{CHECKSUM, Header, RECORD, SIZE, TYPE, checksum, digits, is_extension};
use std::ops::Range;

const SIGNATURE_AT: usize = 257;
/// The type of GNU's sparse files. Their header, and each further record of their map, has a byte that says whether
/// another record follows.
const SPARSE: u8 = b'S';
const HEADER_IS_EXTENDED: usize = 482;
const MAP_IS_EXTENDED: usize = 504;

pub struct Entry<'a> {
    /// Where its header starts.
    pub start: usize,
    pub header: &'a Header,
    /// This includes the padding, unless that is all zeros.
    pub content: &'a [u8],
    /// The entry describes the member that follows it.
    pub is_extension: bool,
    /// How many bytes of its content lie past the end of the block.
    pub missing: u64,
}

/// Consecutive entries, and the zeros after them.
pub struct Archive<'a> {
    pub span: Range<usize>,
    pub entries: Vec<Entry<'a>>,
}

/// The number in a field of at most 12 bytes, if it has digits.
pub fn octal(field: &[u8]) -> Option<u64> {
    let digits = &field[digits(field)];
    (!digits.is_empty()).then(|| digits.iter().fold(0, |number, digit| number * 8 + u64::from(digit - b'0')))
}

/// The size of the content after `header`, or `None` if that is not a valid header.
fn content_size(header: &Header) -> Option<u64> {
    let stated = octal(&header[CHECKSUM])?;
    // Some old writers add the bytes up as signed numbers.
    let as_signed = |sum: u64| sum.wrapping_sub(256 * header.iter().filter(|byte| !byte.is_ascii()).count() as u64);
    if stated != checksum(header) && stated != as_signed(checksum(header)) {
        return None;
    }
    match (header[TYPE], &header[SIZE]) {
        // Links, devices, folders and FIFOs have no content, whatever size they state.
        (b'1'..=b'6', _) => Some(0),
        // GNU writes large sizes in base 256.
        (_, [0x80, 0, 0, 0, binary @ ..]) => Some(u64::from_be_bytes(binary.try_into().ok()?)),
        (_, field) => octal(field),
    }
}

fn header_at(bytes: &[u8], start: usize) -> Option<&Header> {
    bytes.get(start..)?.first_chunk()
}

/// The entry whose header is at `start`, and where the next one would be.
fn entry_at(bytes: &[u8], start: usize, size: u64) -> Option<(Entry<'_>, usize)> {
    let (header, rest) = bytes.get(start..)?.split_first_chunk()?;
    let present = size.min(rest.len() as u64) as usize;
    let padded = present.next_multiple_of(RECORD).min(rest.len());
    let content = &rest[..if rest[present..padded].iter().all(|&byte| byte == 0) { present } else { padded }];
    let entry =
        Entry { start, header, content, is_extension: is_extension(header[TYPE]), missing: size - present as u64 };
    Some((entry, start + RECORD + padded))
}

/// Reads the member at `start`, and returns where it ends.
fn read_member<'a>(bytes: &'a [u8], mut start: usize, entries: &mut Vec<Entry<'a>>) -> Option<usize> {
    let header = header_at(bytes, start)?;
    let size = content_size(header)?;
    // The records of a sparse file's map count as headers, and the last of them gets the content.
    let mut is_extended = header[TYPE] == SPARSE && header[HEADER_IS_EXTENDED] != 0;
    while is_extended && let Some(map) = header_at(bytes, start + RECORD) {
        entries.push(Entry { is_extension: true, ..entry_at(bytes, start, 0)?.0 });
        (start, is_extended) = (start + RECORD, map[MAP_IS_EXTENDED] != 0);
    }
    let (entry, end) = entry_at(bytes, start, size)?;
    entries.push(entry);
    Some(end)
}

/// Where the first header at or after `from` starts. The old format has no signature, so it is found only at `from`
/// itself.
fn find_header(bytes: &[u8], from: usize) -> Option<usize> {
    let signed = memchr::memmem::find_iter(bytes.get(from + SIGNATURE_AT..)?, b"ustar").map(|at| from + at);
    [from].into_iter().chain(signed).find(|&start| header_at(bytes, start).and_then(content_size).is_some())
}

/// The archives in `bytes`, in order.
pub fn archives(bytes: &[u8]) -> Vec<Archive<'_>> {
    let (mut archives, mut end) = (Vec::new(), 0);
    while let Some(start) = find_header(bytes, end) {
        let mut entries = Vec::new();
        end = start;
        while let Some(next) = read_member(bytes, end, &mut entries) {
            end = next;
        }
        debug_assert!(!entries.is_empty());
        end += bytes[end..].iter().take_while(|&&byte| byte == 0).count();
        archives.push(Archive { span: start..end, entries });
    }
    archives
}
