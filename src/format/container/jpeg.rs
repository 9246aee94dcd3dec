//! Rebuilding a JPEG file, whose DCT coefficients Lepton codes (docs/format-containers.md, "JPEG layer").
//!
//! A Lepton file has a fixed header, a deflated *description* of everything but the coefficients, and then the
//! coefficients. The description is this layer's input, and the fixed header is made anew.

use crate::error::{Error, Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::Reader;
use lepton_jpeg::{EnabledFeatures, SingleThreadPool, catch_unwind_result, decode_lepton};
use std::io::Cursor;

const MIN_LENGTH: usize = 512;
const MAX_SIDE: usize = 1 << 14;
/// Time and memory grow with the pixels, so a file must have a byte for this many of them.
const MAX_PIXELS_FOR_BYTE: usize = 128;
/// Each scan is a pass over the picture.
const MAX_SCANS: usize = 64;
pub const START_OF_SCAN: u8 = 0xda;
pub const BEFORE_COEFFICIENTS: &[u8] = b"CMP";

pub struct Jpeg<'a> {
    /// `Z` for a baseline picture, and `X` for a progressive one.
    kind: u8,
    /// Width and height.
    size: [usize; 2],
    description_length: usize,
    coefficients: &'a [u8],
}

/// The number of pixels, with each side rounded up to the largest minimum coded unit.
pub fn pixels(size: [usize; 2]) -> usize {
    size[0].next_multiple_of(32) * size[1].next_multiple_of(32)
}

/// Whether the format allows a file of `length` bytes to be a picture of this `size`.
pub fn is_allowed(size: [usize; 2], length: usize) -> bool {
    length >= MIN_LENGTH && size.iter().all(|&side| side <= MAX_SIDE) && pixels(size) / MAX_PIXELS_FOR_BYTE <= length
}

/// Lepton's settings: one partition on one thread, and no picture larger than `size`.
pub fn features(size: [usize; 2]) -> EnabledFeatures {
    EnabledFeatures {
        max_jpeg_width: size[0] as u32,
        max_jpeg_height: size[1] as u32,
        max_partitions: 1,
        max_processor_threads: 1,
        ..EnabledFeatures::compat_lepton_vector_write()
    }
}

/// Lepton allocates whatever a description asks for, so each length in it is checked first.
fn check_description(description: &[u8]) -> Result<()> {
    fn counted<'a>(input: &mut Reader<'a>, width: usize) -> Result<&'a [u8]> {
        let count = u32::from_le_bytes(input.array()?) as usize;
        input.bytes(count.saturating_mul(width))
    }
    let (mut input, mut partitions) = (Reader::new(description), 0);
    check(input.bytes(3)? == b"HDR", "a JPEG has no headers")?;
    let scans = memchr::memmem::find_iter(counted(&mut input, 1)?, &[0xff, START_OF_SCAN]).count();
    while !input.rest().is_empty() {
        // Lepton's records: the padding bit, a partition, restart counts, wrong restart markers and trailing garbage.
        match input.bytes(3)? {
            b"P0D" => input.bytes(1)?,
            b"HH\x01" => input.bytes(16).inspect(|_| partitions += 1)?,
            b"CRS" => counted(&mut input, 4)?,
            b"FRS" | b"GRB" => counted(&mut input, 1)?,
            _ => return Err(Error::Damaged("a JPEG is described in an unknown way")),
        };
    }
    check(partitions == 1 && scans <= MAX_SCANS, "a JPEG has too many parts")
}

/// `content` as a zlib stream of stored blocks, since Lepton expects the description to be deflated.
fn stored(content: &[u8]) -> Vec<u8> {
    let mut stream = vec![0x78, 0x01];
    for block in content.chunks(u16::MAX.into()) {
        let length = block.len() as u16;
        stream.extend([&[0], &length.to_le_bytes()[..], &(!length).to_le_bytes(), block].concat());
    }
    // An empty final block, and the checksum.
    stream.extend([1, 0, 0, 0xff, 0xff].into_iter().chain(adler2::adler32_slice(content).to_be_bytes()));
    stream
}

impl<'a> Jpeg<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (kind, size) = (input.byte()?, [input.size(MAX_SIDE)?, input.size(MAX_SIDE)?]);
        check(is_allowed(size, length), "a JPEG has too many pixels")?;
        Ok(Self { kind, size, description_length: input.size(length)?, coefficients: input.section()? })
    }

    pub fn rebuild(&self, description: &[u8], length: usize) -> Result<Vec<u8>> {
        check_description(description)?;
        let (deflated, number) = (stored(description), |value: usize| (value as u32).to_le_bytes());
        // Lepton's magic number, its version, the kind of picture and one partition. `MS` marks the extended header.
        let mut lepton = vec![0xcf, 0x84, 1, self.kind, 1, 0, 0, 0, b'M', b'S'];
        // After the size come the flags of `features`, and a version and a revision that mean nothing here.
        lepton.extend([&number(description.len())[..], &[0x83, 0, 0, 0, 0, 0]].concat());
        lepton.extend([&number(length)[..], &number(deflated.len()), &deflated].concat());
        lepton.extend(BEFORE_COEFFICIENTS.iter().chain(self.coefficients));
        lepton.extend(number(lepton.len() + 4));

        let (mut file, pool) = (Cursor::new(vec![0; length].into_boxed_slice()), SingleThreadPool::default());
        let outcome = catch_unwind_result(|| decode_lepton(&mut &lepton[..], &mut file, &features(self.size), &pool));
        check(outcome.is_ok() && file.position() == length as u64, "a JPEG cannot be put together")?;
        Ok(file.into_inner().into())
    }
}

impl Undo for Jpeg<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.description_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        self.rebuild(&only_input(inputs), length)
    }

    fn pixels(&self) -> usize {
        pixels(self.size)
    }
}
