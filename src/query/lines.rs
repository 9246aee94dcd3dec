//! Dividing a file into splits whose lines can be read independently.

use super::lookahead::{read_buffered, within};
use super::original::{Original, Region};
use super::records::{frames, read_tagged};
use super::walk::{Detected, START_BYTES, detect};
use crate::error::{Error, Result};
use crate::options::DecodeOptions;
use std::io::{self, BufRead, Read, Seek};
use std::ops::Range;

const TAG: &[u8] = b"lines 1";

/// A range of a file's original, from [`line_splits`]. The texts of all its splits, joined, are the original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineSplit {
    region: Region,
    /// Unless the outline shows that a split ends a line, it reads on through the next line end, and the next split
    /// skips those bytes.
    skips_first_line: bool,
    reads_on: bool,
}

/// Divides a compressed or plain file into splits of at least `size` bytes, or of one block. Only its indexes are read.
///
/// A line ends with the byte 10, so this is not for UTF-16 or UTF-32. If the original is itself compressed, the first
/// split fails; a [`Walker`](super::Walker) reads such a file.
pub fn line_splits(reader: impl Read + Seek, size: u64) -> Result<Vec<LineSplit>> {
    let mut splits = Vec::<LineSplit>::new();
    for frame in frames(reader, size.max(1))? {
        for (number, region) in frame.regions.into_iter().enumerate() {
            let reads_on = frame.outline.as_ref().is_none_or(|outline| !outline.spans[number].ends_line);
            match splits.last_mut() {
                Some(last) if last.region.length() < size => {
                    last.region.extend(&region);
                    last.reads_on = reads_on;
                }
                last => {
                    let skips_first_line = last.is_some_and(|last| last.reads_on);
                    splits.push(LineSplit { region, skips_first_line, reads_on });
                }
            }
        }
    }
    Ok(splits)
}

impl LineSplit {
    /// Its range in the original, give or take a line at each end.
    pub fn range(&self) -> Range<u64> {
        self.region.range.clone()
    }

    /// Its whole lines, from any reader of the same file.
    pub fn text<R: Read + Seek>(&self, reader: R, options: &DecodeOptions) -> Result<impl BufRead + use<R>> {
        let mut source = Original::at(reader, &self.region, options)?;
        if self.region.range.start == 0 {
            refuse_packed(source.fill_buf()?)?;
        }
        let (mut left, mut reads_on) = (self.region.length(), self.reads_on);
        let mut is_skipping = self.skips_first_line;
        while is_skipping && left > 0 {
            let bytes = within(&mut source, left)?;
            let line_end = memchr::memchr(b'\n', bytes);
            let count = line_end.map_or(bytes.len(), |at| at + 1);
            source.consume(count);
            (left, is_skipping) = (left - count as u64, line_end.is_none());
        }
        // A line that covers the whole split belongs to an earlier split.
        reads_on &= !is_skipping;
        Ok(Lines { source, left, reads_on })
    }

    /// Serializes it for another process, which must have the same version of slabik.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = [TAG, &[self.skips_first_line.into(), self.reads_on.into()]].concat();
        self.region.write(&mut out);
        out
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        read_tagged(bytes, TAG, |reader| {
            let [skips_first_line, reads_on] = reader.array()?.map(|byte| byte != 0);
            Ok(Self { region: Region::read(reader)?, skips_first_line, reads_on })
        })
    }
}

/// Fails if the original that begins with `bytes` is itself packed, so that its lines would be those of packed bytes.
fn refuse_packed(bytes: &[u8]) -> Result<()> {
    match detect(&bytes[..bytes.len().min(START_BYTES)], None) {
        Detected::Packed(format) => {
            Err(Error::Unreadable(format!("it holds {} data, which has no splits; read it whole", format.name())))
        }
        Detected::Refused(error) => Err(error),
        Detected::Tar | Detected::Member(_) => Ok(()),
    }
}

struct Lines<R: Read> {
    source: Original<R>,
    /// How many more bytes are known to belong to the split.
    left: u64,
    /// Whether to continue to the next line end once `left` is 0.
    reads_on: bool,
}

impl<R: Read> BufRead for Lines<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.left == 0 && self.reads_on {
            let bytes = self.source.fill_buf()?;
            let line_end = memchr::memchr(b'\n', bytes);
            (self.left, self.reads_on) = (line_end.map_or(bytes.len(), |at| at + 1) as u64, line_end.is_none());
        }
        within(&mut self.source, self.left)
    }

    fn consume(&mut self, amount: usize) {
        self.source.consume(amount);
        self.left -= amount as u64;
    }
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}
