//! Writing each tar header as its differences from an earlier one (docs/format-layers.md, "Tar layer").

use super::scan::octal;
use crate::format::container::tar::header::{CHECKSUM, Header, RECORD, SIZE, TYPE, checksum, digits, is_extension};
use crate::format::container::tar::packing::{ESCAPE, FIELDS, OWN_CHECKSUM, OWN_SIZE};

/// The latest header of a member and the latest of an extension, each with its size and checksum blanked.
pub struct Packer([Header; 2]);

/// If the digits of `field` spell `expected`, replaces them with zeros and returns true. The writer's spaces and
/// terminators stay, so the field then rarely changes from one header to the next.
fn blank(field: &mut [u8], expected: u64) -> bool {
    let (is_expected, digits) = (octal(field) == Some(expected), digits(field));
    if is_expected {
        field[digits].fill(b'0');
    }
    is_expected
}

/// Appends the length of the prefix that `new` shares with `old`, and then the rest without its trailing zeros.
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

impl Packer {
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
}
