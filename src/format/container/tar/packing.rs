//! Headers as their differences from earlier ones (docs/format-layers.md, "Tar layer").

use super::header::{CHECKSUM, Header, RECORD, SIZE, TYPE, checksum, digits, is_extension, octal};
use crate::error::{Result, check};
use crate::format::wire::Reader;
use std::ops::Range;

/// All of a header but its type.
const FIELDS: [Range<usize>; 13] = [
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

/// Beside a bit for each field that differs, these say that a number is stored as it stands.
const OWN_SIZE: u16 = 1 << 13;
const OWN_CHECKSUM: u16 = 1 << 14;

/// A field's bytes end with 0. Those up to this one are written behind it.
const ESCAPE: u8 = 1;

/// The latest header of a member, and that of an extension, with their numbers blanked.
pub struct Packing([Header; 2]);

/// Replaces the digits of a field by zeros if they spell `expected`, which keeps the writer's style.
fn blank(field: &mut [u8], expected: u64) -> bool {
    let (is_expected, digits) = (octal(field) == Some(expected), digits(field));
    if is_expected {
        field[digits].fill(b'0');
    }
    is_expected
}

fn fill_in(field: &mut [u8], mut number: u64) {
    let digits = digits(field);
    for digit in field[digits].iter_mut().rev() {
        *digit = b'0' + (number % 8) as u8;
        number /= 8;
    }
}

fn pack_field(old: &[u8], new: &[u8], out: &mut Vec<u8>) {
    let used = new.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let shared = old.iter().zip(&new[..used]).take_while(|(old, new)| old == new).count();
    out.push(shared as u8);
    for &byte in &new[shared..used] {
        out.extend((byte <= ESCAPE).then_some(ESCAPE));
        out.push(byte);
    }
    out.push(0);
}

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

impl Packing {
    pub fn new() -> Self {
        Self([[0; RECORD]; 2])
    }

    /// Appends the header of a member of `size` bytes. Any 512 bytes will do.
    pub fn pack(&mut self, header: &Header, size: usize, out: &mut Vec<u8>) {
        let (mut blanked, mut flags) = (*header, 0);
        if !blank(&mut blanked[SIZE], size as u64) {
            flags |= OWN_SIZE;
        }
        if !blank(&mut blanked[CHECKSUM], checksum(header)) {
            flags |= OWN_CHECKSUM;
        }
        let latest = &mut self.0[usize::from(is_extension(header[TYPE]))];
        let changed = || (0..).zip(FIELDS).filter(|(_, field)| latest[field.clone()] != blanked[field.clone()]);
        out.push(header[TYPE]);
        out.extend(changed().fold(flags, |flags, (bit, _)| flags | 1 << bit).to_le_bytes());
        changed().for_each(|(_, field)| pack_field(&latest[field.clone()], &blanked[field], out));
        *latest = blanked;
    }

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
