//! The layout of a tar header.

use std::ops::Range;

/// A header is one record, and a member is padded to whole records.
pub const RECORD: usize = 512;

pub type Header = [u8; RECORD];

pub const SIZE: Range<usize> = 124..136;
pub const CHECKSUM: Range<usize> = 148..156;
pub const TYPE: usize = 156;

/// Whether an entry of this type describes other entries, as long names and pax records do.
pub fn is_extension(type_flag: u8) -> bool {
    matches!(type_flag, b'x' | b'g' | b'L' | b'K')
}

/// The sum of the header's bytes, with the checksum field counted as spaces.
pub fn checksum(header: &Header) -> u64 {
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    (sum(header) - sum(&header[CHECKSUM]) + sum(b"        ")).into()
}

/// Where the octal digits of a field lie, after any spaces.
pub fn digits(field: &[u8]) -> Range<usize> {
    let start = field.iter().take_while(|&&byte| byte == b' ').count();
    start..start + field[start..].iter().take_while(|byte| matches!(byte, b'0'..=b'7')).count()
}
