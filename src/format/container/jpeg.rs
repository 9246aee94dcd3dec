//! JPEG pictures, whose coefficients Lepton models (docs/format-containers.md, "JPEG layer").
//!
//! A file of Lepton is a fixed header, a deflated *description* with all but the coefficients, and
//! those. The description goes to a stream, and the fixed header is made anew.

use super::deflate::inflate;
use crate::error::{Error, Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_section, put_size};
use lepton_jpeg::{EnabledFeatures, SingleThreadPool, catch_unwind_result, decode_lepton, encode_lepton};
use std::io::Cursor;

pub const SIGNATURE: &[u8] = b"\xff\xd8\xff";
const MIN_LENGTH: usize = 512;
const MAX_SIDE: usize = 1 << 14;
/// Time and memory follow the pixels, so a file must have a byte for so many of them.
const MAX_PIXELS_FOR_BYTE: usize = 128;
/// Each is a pass over the picture.
const MAX_SCANS: usize = 64;
const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: u8 = 0xd9;
const FIXED_HEADER: usize = 28;
const BEFORE_COEFFICIENTS: &[u8] = b"CMP";

pub struct Jpeg<'a> {
    /// `Z` for a baseline picture, and `X` for a progressive one.
    kind: u8,
    size: [usize; 2],
    description_length: usize,
    coefficients: &'a [u8],
}

pub struct Separated {
    pub length: usize,
    pub header: Vec<u8>,
    pub description: Vec<u8>,
}

/// The length of the file that `bytes` start with, and its width and height. Fails with how far it got.
fn measure(bytes: &[u8]) -> std::result::Result<(usize, [usize; 2]), usize> {
    let (mut at, mut size) = (2, [0; 2]);
    let number =
        |at: usize| bytes.get(at..at + 2).map(|pair| usize::from(pair[0]) << 8 | usize::from(pair[1])).ok_or(at);
    loop {
        let Some(&[0xff, marker, ..]) = bytes.get(at..) else { return Err(at) };
        match marker {
            END_OF_IMAGE => return Ok((at + 2, size)),
            0xc0..=0xc2 => size = [number(at + 7)?, number(at + 5)?],
            _ => {}
        }
        at += 2 + number(at + 2)?;
        if marker == START_OF_SCAN {
            let scan = bytes.get(at..).unwrap_or_default();
            let ends_scan = |&at: &usize| !matches!(scan.get(at + 1), Some(0 | 0xd0..=0xd7));
            at += memchr::memchr_iter(0xff, scan).find(ends_scan).ok_or(at)?;
        }
    }
}

/// With the sides rounded up to the largest unit that a picture is coded in.
fn pixels(size: [usize; 2]) -> usize {
    size[0].next_multiple_of(32) * size[1].next_multiple_of(32)
}

fn is_allowed(size: [usize; 2], length: usize) -> bool {
    length >= MIN_LENGTH && size.iter().all(|&side| side <= MAX_SIDE) && pixels(size) / MAX_PIXELS_FOR_BYTE <= length
}

fn features(size: [usize; 2]) -> EnabledFeatures {
    EnabledFeatures {
        max_jpeg_width: size[0] as u32,
        max_jpeg_height: size[1] as u32,
        max_partitions: 1,
        max_processor_threads: 1,
        ..EnabledFeatures::compat_lepton_vector_write()
    }
}

/// The file that `bytes` start with, if it has at most `max_pixels`. Fails with how many bytes were looked at.
pub fn separate(bytes: &[u8], max_pixels: usize) -> std::result::Result<Separated, usize> {
    let (length, size) = measure(bytes)?;
    let fits = is_allowed(size, length) && pixels(size) <= max_pixels;
    fits.then(|| with_lepton(&bytes[..length], size)).flatten().ok_or(length)
}

fn with_lepton(file: &[u8], size: [usize; 2]) -> Option<Separated> {
    let (mut lepton, pool) = (Cursor::new(Vec::new()), SingleThreadPool::default());
    catch_unwind_result(|| encode_lepton(&mut Cursor::new(file), &mut lepton, &features(size), &pool)).ok()?;
    let (fixed, rest) = lepton.get_ref().split_first_chunk::<FIXED_HEADER>()?;
    let (deflated, rest) = rest.split_at_checked(u32::from_le_bytes(*fixed.last_chunk()?) as usize)?;
    let (_, description) = inflate(deflated.get(2..)?, &mut { file.len() })?;
    let (coefficients, _total) = rest.strip_prefix(BEFORE_COEFFICIENTS)?.split_last_chunk::<4>()?;

    let mut header = vec![fixed[3]];
    [size[0], size[1], description.len()].into_iter().for_each(|number| put_size(&mut header, number));
    put_section(&mut header, coefficients);
    let rebuilt = Jpeg::read(&mut Reader::new(&header), file.len()).ok()?.rebuild(&description, file.len()).ok()?;
    (rebuilt == file).then_some(Separated { length: file.len(), header, description })
}

/// Lepton allocates whatever a description says, so each of its lengths is checked first.
fn check_description(description: &[u8]) -> Result<()> {
    fn counted<'a>(input: &mut Reader<'a>, width: usize) -> Result<&'a [u8]> {
        let count = u32::from_le_bytes(input.array()?) as usize;
        input.bytes(count.saturating_mul(width))
    }
    let (mut input, mut partitions) = (Reader::new(description), 0);
    check(input.bytes(3)? == b"HDR", "a JPEG has no headers")?;
    let scans = memchr::memmem::find_iter(counted(&mut input, 1)?, &[0xff, START_OF_SCAN]).count();
    while !input.rest().is_empty() {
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

/// A zlib stream of stored blocks.
fn stored(content: &[u8]) -> Vec<u8> {
    let mut stream = vec![0x78, 0x01];
    for block in content.chunks(u16::MAX.into()) {
        let length = block.len() as u16;
        stream.extend([&[0], &length.to_le_bytes()[..], &(!length).to_le_bytes(), block].concat());
    }
    stream.extend([1, 0, 0, 0xff, 0xff].into_iter().chain(adler2::adler32_slice(content).to_be_bytes()));
    stream
}

impl<'a> Jpeg<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (kind, size) = (input.byte()?, [input.size(MAX_SIDE)?, input.size(MAX_SIDE)?]);
        check(is_allowed(size, length), "a JPEG has too many pixels")?;
        Ok(Self { kind, size, description_length: input.size(length)?, coefficients: input.section()? })
    }

    fn rebuild(&self, description: &[u8], length: usize) -> Result<Vec<u8>> {
        check_description(description)?;
        let (deflated, number) = (stored(description), |value: usize| (value as u32).to_le_bytes());
        let mut lepton = vec![0xcf, 0x84, 1, self.kind, 1, 0, 0, 0, b'M', b'S'];
        // Behind the size come the flags of `features`, and a version and a revision that say nothing.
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
