//! Locating the blocks and annexes of a seekable file, from the indexes at the ends of its frames.

use super::layout::{self, END_MARK, FRAME_START_BYTES, INDEX_MARK, TRAILER_BYTES, read_frame_start};
use super::parser::{Input, NameFormat, Parser, Part};
use crate::error::{Error, Result, check};
use std::io::{Read, Seek};
use std::ops::Range;

/// Where a block lies in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Where its header starts.
    pub position: u64,
    pub stored_length: u64,
    /// Where it starts in its frame's original, as its header states it.
    pub offset: Option<u64>,
    pub length: u64,
}

#[derive(Default)]
pub struct FrameMap {
    pub blocks: Vec<Place>,
    pub annexes: Vec<Range<u64>>,
}

pub struct Map {
    pub frames: Vec<FrameMap>,
    /// The error that ended the frames before the end of the file, if any, and its position.
    pub fault: Option<(Error, u64)>,
}

/// Maps the chained frame that ends at `end` from its index, and returns where the frame starts.
fn read_frame_back<R: Read + Seek>(input: &mut Input<R>, end: u64) -> Result<(FrameMap, u64)> {
    let before = |position: u64, length: u64| {
        position.checked_sub(length).ok_or(Error::Damaged("the index points outside the file"))
    };
    let trailer = before(end, TRAILER_BYTES as u64)?;
    input.seek(trailer)?;
    let mut position = before(trailer, u64::from_le_bytes(input.array()?))?;
    check(input.array()? == END_MARK, "no index ends here")?;
    input.seek(position)?;
    check(input.array()? == INDEX_MARK, "no index starts here")?;
    let (mut entries, mut frame) = (Vec::new(), FrameMap::default());
    let mut offset = layout::read_index(|| input.byte(), |entry| entries.push(entry))?.length;
    for layout::Entry { length, stored_length } in entries.into_iter().rev() {
        (position, offset) = (before(position, stored_length)?, offset - length);
        match length {
            0 => frame.annexes.push(position..position + stored_length),
            _ => frame.blocks.push(Place { position, stored_length, offset: Some(offset), length }),
        }
    }
    frame.blocks.reverse();
    frame.annexes.reverse();
    position = before(position, FRAME_START_BYTES)?;
    input.seek(position)?;
    check(read_frame_start(input.array()?) == Some(true), "no frame starts where the index says")?;
    Ok((frame, position))
}

/// Maps a file of `size` bytes by skipping from header to header, up to the first error.
fn walk<R: Read + Seek>(parser: &mut Parser<R>, size: u64, frames: &mut Vec<FrameMap>) -> Result<()> {
    loop {
        let part = parser.next_part()?;
        let end = match part {
            Part::Header(header) => parser.input.position + header.payload_length() as u64,
            Part::Annex(header) => parser.part_start + header.stored_length(),
            Part::Framing => continue,
            Part::End => return Ok(()),
        };
        if end > size {
            return Err(Error::Truncated);
        }
        // A block at the start of an original begins a new frame.
        if frames.is_empty() || matches!(part, Part::Header(header) if header.offset.unwrap_or(0) == 0) {
            frames.push(FrameMap::default());
        }
        let frame = frames.last_mut().expect("one was just added");
        match part {
            Part::Header(header) => {
                let (stored_length, length) = (header.stored_length(), header.length as u64);
                frame.blocks.push(Place {
                    position: end - stored_length,
                    stored_length,
                    offset: header.offset,
                    length,
                });
            }
            _ => frame.annexes.push(parser.part_start..end),
        }
        parser.input.seek(end)?;
    }
}

impl Map {
    /// Maps all of `reader` from its indexes, or failing that from its block headers. Fails only if no block is found.
    pub fn from_reader(reader: impl Read + Seek, name_format: NameFormat) -> Result<Self> {
        let (mut input, mut frames) = (Input::new(reader), Vec::new());
        let size = input.size()?;
        let mut unread = size;
        while let Ok((frame, start)) = read_frame_back(&mut input, unread) {
            frames.push(frame);
            unread = start;
        }
        frames.reverse();
        if unread == 0 && size > 0 {
            return Ok(Self { frames, fault: None });
        }
        // Some frame has no index, or a damaged one.
        input.seek(0)?;
        frames.clear();
        let mut parser = Parser::new(input, name_format);
        match walk(&mut parser, size, &mut frames) {
            Err(error) if frames.is_empty() => Err(error),
            walked => Ok(Self { frames, fault: walked.err().map(|error| (error, parser.part_start)) }),
        }
    }
}
