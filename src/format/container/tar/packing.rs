//! Reading each tar header from its differences from an earlier one (docs/format-layers.md, "Tar layer").

use super::header::{CHECKSUM, Header, RECORD, SIZE, TYPE, checksum, digits, is_extension};
use crate::error::{Result, check};
use crate::format::wire::Reader;
use std::ops::Range;

/// Every field of a header except its type, in the order of their flags.
pub const FIELDS: [Range<usize>; 13] = [
    0..100,   // name
    136..148, // time
    100..108, // mode
    108..116, // user
    116..124, // group
    SIZE,
    CHECKSUM,
    157..257, // target of a link
    257..265, // signature and version
    265..297, // user's name
    297..329, // group's name
    329..345, // device
    345..512, // folder; or GNU's times and map of holes
];

/// The flags have a bit for each field that changed. These two more say that the size or the checksum is stored as it
/// stands, and is not worked out.
pub const OWN_SIZE: u16 = 1 << 13;
pub const OWN_CHECKSUM: u16 = 1 << 14;

/// A packed field ends with 0. A 0 or a 1 within it is written after this byte.
pub const ESCAPE: u8 = 1;

/// The latest header of a member and the latest of an extension, each with its size and checksum blanked.
pub struct Unpacker([Header; 2]);

/// Writes `number` in octal over the digits of `field`.
fn fill_in(field: &mut [u8], mut number: u64) {
    let digits = digits(field);
    for digit in field[digits].iter_mut().rev() {
        *digit = b'0' + (number % 8) as u8;
        number /= 8;
    }
}

/// `field` holds its earlier value. The first byte read says how much of that is kept.
fn unpack_field(input: &mut Reader, field: &mut [u8]) -> Result<()> {
    let mut at = usize::from(input.byte()?);
    check(at <= field.len(), "a tar field is too long")?;
    field[at..].fill(0);
    loop {
        let byte = match input.byte()? {
            0 => return Ok(()),
            ESCAPE => input.byte()?,
            byte => byte,
        };
        check(at < field.len(), "a tar field is too long")?;
        field[at] = byte;
        at += 1;
    }
}

impl Unpacker {
    pub fn new() -> Self {
        Self([[0; RECORD]; 2])
    }

    /// Reads the header of a member of `size` bytes.
    pub fn unpack(&mut self, input: &mut Reader, size: usize) -> Result<Header> {
        let (type_flag, flags) = (input.byte()?, u16::from_le_bytes(input.array()?));
        check(flags < 2 * OWN_CHECKSUM, "a tar header has an unknown flag")?;
        let latest = &mut self.0[usize::from(is_extension(type_flag))];
        latest[TYPE] = type_flag;
        for (_, field) in (0..).zip(FIELDS).filter(|(bit, _)| flags >> bit & 1 == 1) {
            unpack_field(input, &mut latest[field])?;
        }
        let mut header = *latest;
        if flags & OWN_SIZE == 0 {
            fill_in(&mut header[SIZE], size as u64);
        }
        if flags & OWN_CHECKSUM == 0 {
            let sum = checksum(&header);
            fill_in(&mut header[CHECKSUM], sum);
        }
        Ok(header)
    }
}
