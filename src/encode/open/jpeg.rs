//! Finding where a JPEG file ends, and recompressing it with Lepton.

use super::container::{Container, Outcome};
use super::content::Content;
use super::deflate::{Inflater, inflate};
use crate::format::body::layers;
use crate::format::container::jpeg::{BEFORE_COEFFICIENTS, Jpeg, START_OF_SCAN, features, is_allowed, pixels};
use crate::format::wire::{Reader, put_section, put_size};
use crate::text::sniff::JPEG_SIGNATURE;
use lepton_jpeg::{SingleThreadPool, catch_unwind_result, encode_lepton};
use std::io::Cursor;

pub const SIGNATURES: &[&[u8]] = &[JPEG_SIGNATURE];

const END_OF_IMAGE: u8 = 0xd9;
/// The bytes of a Lepton file before its description. The last four give the description's deflated length.
const FIXED_HEADER: usize = 28;

/// The length of the file that `bytes` start with, and its width and height. Fails with how many bytes were read.
fn measure(bytes: &[u8]) -> Result<(usize, [usize; 2]), usize> {
    let (mut at, mut size) = (2, [0; 2]);
    let number =
        |at: usize| bytes.get(at..at + 2).map(|pair| usize::from(pair[0]) << 8 | usize::from(pair[1])).ok_or(at);
    loop {
        let Some(&[0xff, marker, ..]) = bytes.get(at..) else { return Err(at) };
        match marker {
            END_OF_IMAGE => return Ok((at + 2, size)),
            // The start of a frame: baseline, extended or progressive.
            0xc0..=0xc2 => size = [number(at + 7)?, number(at + 5)?],
            _ => {}
        }
        at += 2 + number(at + 2)?;
        if marker == START_OF_SCAN {
            let scan = bytes.get(at..).unwrap_or_default();
            // Within a scan, `ff` is followed only by a stuffed zero or a restart marker.
            let ends_scan = |&at: &usize| !matches!(scan.get(at + 1), Some(0 | 0xd0..=0xd7));
            at += memchr::memchr_iter(0xff, scan).find(ends_scan).ok_or(at)?;
        }
    }
}

/// A picture may have as many pixels as the block may inflate bytes.
pub fn open<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Outcome<'a> {
    let (length, size) = measure(bytes)?;
    let fits = is_allowed(size, length) && pixels(size) <= inflater.limit;
    fits.then(|| with_lepton(&bytes[..length], size)).flatten().ok_or(length)
}

fn with_lepton(file: &[u8], size: [usize; 2]) -> Option<Container<'static>> {
    let (mut lepton, pool) = (Cursor::new(Vec::new()), SingleThreadPool::default());
    catch_unwind_result(|| encode_lepton(&mut Cursor::new(file), &mut lepton, &features(size), &pool)).ok()?;
    let (fixed, rest) = lepton.get_ref().split_first_chunk::<FIXED_HEADER>()?;
    let (deflated, rest) = rest.split_at_checked(u32::from_le_bytes(*fixed.last_chunk()?) as usize)?;
    // Skip the two bytes of the zlib header.
    let (_, description) = inflate(deflated.get(2..)?, &mut { file.len() })?;
    let (coefficients, _total) = rest.strip_prefix(BEFORE_COEFFICIENTS)?.split_last_chunk::<4>()?;

    // That byte says whether the picture is baseline or progressive.
    let mut header = vec![fixed[3]];
    [size[0], size[1], description.len()].into_iter().for_each(|number| put_size(&mut header, number));
    put_section(&mut header, coefficients);
    let rebuilt = Jpeg::read(&mut Reader::new(&header), file.len()).ok()?.rebuild(&description, file.len()).ok()?;
    (rebuilt == file).then(|| Container::of_one(layers::JPEG, header, 0..file.len(), description, Content::Metadata))
}
