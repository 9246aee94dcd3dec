//! Rebuilding a tar archive from its packed headers and its members (docs/format-layers.md, "Tar layer").

use super::header::RECORD;
use super::packing::Unpacker;
use crate::error::{Result, check};
use crate::format::layer::Undo;
use crate::format::wire::Reader;

pub struct Tar {
    packed_length: usize,
    sizes: Vec<usize>,
}

/// The archive, padded with zeros to `length`.
pub fn assemble(packed: &[u8], members: impl Iterator<Item = impl AsRef<[u8]>>, length: usize) -> Result<Vec<u8>> {
    let (mut unpacker, mut input, mut archive) = (Unpacker::new(), Reader::new(packed), Vec::with_capacity(length));
    for member in members {
        archive.resize(archive.len().next_multiple_of(RECORD), 0);
        archive.extend(unpacker.unpack(&mut input, member.as_ref().len())?);
        archive.extend_from_slice(member.as_ref());
    }
    check(input.rest().is_empty(), "tar headers are left over")?;
    debug_assert!(archive.len() <= length);
    archive.resize(length, 0);
    Ok(archive)
}

impl Tar {
    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        // Escapes can make a packed header longer than its record.
        let (packed_length, mut sizes, mut end) = (input.size(3 * length)?, Vec::new(), 0usize);
        for _ in 0..input.size(length / RECORD)? {
            let size = input.size(length)?;
            end = end.next_multiple_of(RECORD) + RECORD + size;
            check(end <= length, "a tar's members are longer than it is")?;
            sizes.push(size);
        }
        Ok(Self { packed_length, sizes })
    }
}

impl Undo for Tar {
    fn input_lengths(&self) -> Vec<usize> {
        [&[self.packed_length], &self.sizes[..]].concat()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        let mut inputs = inputs.into_iter();
        assemble(&inputs.next().unwrap_or_default(), inputs, length)
    }
}
