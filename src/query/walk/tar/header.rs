//! The fields of a tar header, and the pax records that override them.

use crate::encode::open::tar::octal;
use crate::format::container::tar::header::{CHECKSUM, Header, checksum};
use std::ops::Range;

const NAME: Range<usize> = 0..100;
/// POSIX has "ustar" and a zero here. GNU has a space instead, and other fields in place of the prefix.
const SIGNATURE: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;

pub fn is_valid(header: &Header) -> bool {
    let sum = checksum(header);
    // Some old writers add the bytes up as signed numbers.
    let as_signed = || sum.wrapping_sub(256 * header.iter().filter(|byte| !byte.is_ascii()).count() as u64);
    octal(&header[CHECKSUM]).is_some_and(|stated| stated == sum || stated == as_signed())
}

/// Whether `start` begins with a header, even a damaged one.
pub fn is_start(start: &[u8]) -> bool {
    let is_signed = |header: &Header| matches!(&header[SIGNATURE.start..][..8], b"ustar\x0000" | b"ustar  \0");
    start.first_chunk().is_some_and(|header| header.contains(&0) && (is_valid(header) || is_signed(header)))
}

/// The number in a field of 12 bytes. A field without digits is 0, as in a volume label.
pub fn number(field: &[u8]) -> Option<u64> {
    match field {
        // GNU writes large numbers in base 256.
        [0x80, 0, 0, 0, binary @ ..] => Some(u64::from_be_bytes(binary.try_into().ok()?)),
        _ => octal(field).or(field.iter().all(|byte| b" \0".contains(byte)).then_some(0)),
    }
}

pub fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

pub fn before_zero(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

pub fn name(header: &Header) -> Vec<u8> {
    match before_zero(&header[PREFIX]) {
        prefix @ [_, ..] if header[SIGNATURE] == *b"ustar\0" => [prefix, b"/", before_zero(&header[NAME])].concat(),
        _ => before_zero(&header[NAME]).into(),
    }
}

/// What the entries before a member's header say about it.
#[derive(Default)]
pub struct Overrides {
    pub name: Option<Vec<u8>>,
    pub size: Option<u64>,
    /// The header of a sparse file has a made-up name, even in a pax record.
    pub sparse_name: Option<Vec<u8>>,
    /// The size of a sparse file with its holes.
    pub sparse_size: Option<u64>,
    /// The offset and the length of each part of it, in turn.
    pub map: Vec<u64>,
    /// The map is at the start of the content instead, as in version 1.0 of GNU's format.
    pub has_map_in_content: bool,
    pub is_malformed: bool,
}

impl Overrides {
    /// Adds pax records, each of which is `LENGTH KEY=VALUE` and a line end.
    pub fn add_records(&mut self, mut records: &[u8]) -> Option<()> {
        while records.first().is_some_and(|&byte| byte != 0) {
            let space = memchr::memchr(b' ', records)?;
            let record = records.split_off(..usize::try_from(decimal(&records[..space])?).ok()?)?;
            let pair = record.get(space + 1..)?.strip_suffix(b"\n")?;
            let equals = memchr::memchr(b'=', pair)?;
            self.add(&pair[..equals], &pair[equals + 1..])?;
        }
        Some(())
    }

    fn add(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        match key {
            _ if value.is_empty() => {}
            b"path" => self.name = Some(value.into()),
            b"size" => self.size = Some(decimal(value)?),
            b"GNU.sparse.name" => self.sparse_name = Some(value.into()),
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_size = Some(decimal(value)?),
            b"GNU.sparse.major" => self.has_map_in_content = decimal(value)? > 0,
            b"GNU.sparse.offset" | b"GNU.sparse.numbytes" | b"GNU.sparse.map" => {
                for digits in value.split(|&byte| byte == b',') {
                    self.map.push(decimal(digits)?);
                }
            }
            _ => {}
        }
        Some(())
    }
}
