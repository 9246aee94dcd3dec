//! Recovering every intact block of a damaged file: one pass finds the blocks by their marks, and a second decodes them.

use super::admit::read_block;
use super::read::Decoder;
use crate::error::{Error, Result, guarded};
use crate::format::frame::layout::{self, BLOCK_MARK, FRAME_START_BYTES, Header, INDEX_MARK, MAGIC, read_frame_start};
use crate::format::frame::parser::Input;
use crate::format::method::model::Counters;
use crate::options::DecodeOptions;
use crate::system::cores::Cores;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

/// [`recover_padded`] writes at most this many zeros for each byte of the file, or [`MIN_ZERO_LIMIT`] if that is more.
const ZEROS_PER_BYTE: u64 = 1024;
const MIN_ZERO_LIMIT: u64 = 1 << 30;

/// Caps the sum of the lengths that damaged frames claim, so that adding another cannot overflow.
const MAX_OFFSET: u64 = 1 << 62;

/// What [`recover`] did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Recovery {
    /// The bytes of the original that were written, without any zeros that fill gaps.
    pub recovered: u64,
    /// The parts of the original that are lost, in order.
    pub lost: Vec<Loss>,
    /// The first thing found wrong, or `None` if the file is whole.
    pub fault: Option<Error>,
    /// Where in the compressed input that is, as [`Decoder::error_offset`] reports it.
    pub fault_offset: Option<u64>,
}

/// A part of the original that could not be recovered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts. Earlier losses of unknown length count as empty.
    pub start: u64,
    /// `None` if the header or index that stated it is lost too. The true length may then be 0.
    pub length: Option<u64>,
    /// Whether [`recover_padded`] wrote zeros in its place.
    pub is_padded: bool,
}

/// What was found of one frame.
#[derive(Default)]
struct Frame {
    /// The copies of the block at each offset, with the positions of their payloads. Damage can duplicate a block.
    blocks: BTreeMap<u64, Vec<(Header, u64)>>,
    /// The length of its original, if that is known.
    length: Option<u64>,
}

enum Found {
    ChainStart,
    Block(Header),
    /// An index, with the length of its frame's original.
    Index(u64),
}

/// The valid frame start, block header or index at `position`, if there is one. The input is left after it.
fn probe<R: Read + Seek>(input: &mut Input<R>, position: u64) -> Option<Found> {
    input.seek(position).ok()?;
    let start: [u8; 3] = input.array().ok()?;
    if read_frame_start(start) == Some(false) {
        return Header::read(false, || input.byte()).ok().map(Found::Block);
    }
    match [start[0], start[1], start[2], input.byte().ok()?] {
        BLOCK_MARK => Header::read(true, || input.byte()).ok().map(Found::Block),
        INDEX_MARK => layout::read_index(|| input.byte(), drop).ok().map(|digest| Found::Index(digest.length)),
        _ => (read_frame_start(start) == Some(true)).then_some(Found::ChainStart),
    }
}

/// The next position from `position` on where a mark could start.
fn next_candidate<R: Read + Seek>(input: &mut Input<R>, mut position: u64) -> Result<Option<u64>> {
    input.seek(position)?;
    while !input.is_at_end()? {
        let buffer = input.reader.buffer();
        // All marks share their first byte. At the end of the buffer, the second is unknown and may match.
        let is_mark =
            |&at: &usize| buffer.get(at + 1).is_none_or(|next| [MAGIC[1], BLOCK_MARK[1], INDEX_MARK[1]].contains(next));
        if let Some(at) = memchr::memchr_iter(MAGIC[0], buffer).find(is_mark) {
            return Ok(Some(position + at as u64));
        }
        position += buffer.len() as u64;
        input.reader.consume(input.reader.buffer().len());
    }
    Ok(None)
}

/// The first pass, and the frames that it has found.
struct Salvage<'a, R> {
    input: Input<R>,
    options: &'a DecodeOptions,
    frames: Vec<Frame>,
}

impl<R: Read + Seek> Salvage<'_, R> {
    /// The bytes of a block, or `None` if it is damaged. I/O errors and exceeded limits are errors.
    fn decode(&mut self, header: Header, payload: u64, written: u64) -> Result<Option<Vec<u8>>> {
        self.input.seek(payload)?;
        let block = read_block(&mut self.input, header, written + header.length as u64, self.options);
        match block
            .and_then(|block| guarded(|| block.decode(&self.options.lexicons, Cores::One, &mut Counters::default())))
        {
            Err(error @ (Error::Io(_) | Error::OutputLimit { .. } | Error::MemoryLimit { .. })) => Err(error),
            decoded => Ok(decoded.ok()),
        }
    }

    fn add_block(&mut self, header: Header, payload: u64) {
        let offset = header.offset.unwrap_or(0);
        // A chained block belongs to the last frame, unless that has ended or has another block at this offset.
        let continues = self.frames.last().is_some_and(|frame| {
            header.offset.is_some()
                && frame.length.is_none()
                && frame.blocks.get(&offset).is_none_or(|same| same[0].0 == header)
        });
        if !continues {
            self.frames
                .push(Frame { length: header.offset.is_none().then_some(header.length as u64), ..Frame::default() });
        }
        let frame = self.frames.last_mut().expect("there was one, or one was just added");
        frame.blocks.entry(offset).or_default().push((header, payload));
    }

    /// Finds what is left of each frame.
    fn survey(&mut self) -> Result<()> {
        let size = self.input.size()?;
        // Where the last valid part ended, and where the search continues.
        let (mut expected, mut from) = (0, 0);
        loop {
            let position = next_candidate(&mut self.input, from)?.unwrap_or(size);
            let found = probe(&mut self.input, position);
            let after = self.input.position;
            // Three bytes can match by chance, so a frame start needs more evidence: a chain must go on with
            // a valid block header, and a single block in an unexpected place must decode.
            let found = match found {
                Some(Found::ChainStart)
                    if !matches!(probe(&mut self.input, position + FRAME_START_BYTES), Some(Found::Block(_))) =>
                {
                    None
                }
                Some(Found::Block(header))
                    if header.offset.is_none() && position != expected && self.decode(header, after, 0)?.is_none() =>
                {
                    None
                }
                other => other,
            };
            if found.is_none() && position < size {
                from = position + 1;
                continue;
            }
            let is_between_frames = self.frames.last().is_none_or(|frame| frame.length.is_some());
            // A gap between frames may be a single block with a damaged start, unless the tail of a chain follows it.
            if position > expected
                && is_between_frames
                && !matches!(found, Some(Found::Index(_) | Found::Block(Header { offset: Some(_), .. })))
            {
                self.rescue_whole(expected)?;
            }
            (expected, from) = match found {
                None => return Ok(()),
                Some(Found::ChainStart) => {
                    self.frames.push(Frame::default());
                    (position + FRAME_START_BYTES, position + FRAME_START_BYTES)
                }
                Some(Found::Index(length)) => {
                    self.frames.extend(is_between_frames.then(Frame::default));
                    self.frames.last_mut().expect("there was one, or one was just added").length = Some(length);
                    (after, after)
                }
                Some(Found::Block(header)) => {
                    self.add_block(header, after);
                    // If bytes were cut out of the block, the next one starts inside it.
                    let end = after + header.payload_length() as u64;
                    let is_whole = end == size
                        || probe(&mut self.input, end).is_some()
                        || self.decode(header, after, 0)?.is_some();
                    (end, if is_whole { end } else { after })
                }
            };
        }
    }

    /// Tries to read `position` as a frame of one block with a damaged start. Otherwise records a frame that is lost.
    fn rescue_whole(&mut self, position: u64) -> Result<()> {
        self.input.seek(position + FRAME_START_BYTES)?;
        let (header, payload) = (Header::read(false, || self.input.byte()), self.input.position);
        match header {
            Ok(header) if header.length > 0 && self.decode(header, payload, 0)?.is_some() => {
                self.add_block(header, payload)
            }
            _ => self.frames.push(Frame::default()),
        }
        Ok(())
    }
}

/// The output of the second pass, with the record of the gaps in it.
struct Patchwork<W> {
    writer: W,
    recovery: Recovery,
    /// How many more zeros may be written.
    zeros_left: u64,
    written: u64,
    output_limit: u64,
}

impl<W: Write> Patchwork<W> {
    fn keep(&mut self, bytes: &[u8]) -> Result<()> {
        self.recovery.recovered += bytes.len() as u64;
        self.written += bytes.len() as u64;
        Ok(self.writer.write_all(bytes)?)
    }

    /// Records a gap, and fills it with zeros if its length is known and allowed. Adjacent gaps are merged.
    fn lose(&mut self, start: u64, length: Option<u64>) -> Result<()> {
        if length == Some(0) {
            return Ok(());
        }
        let zeros = length.filter(|&length| length <= self.zeros_left);
        if let Some(zeros) = zeros {
            self.zeros_left -= zeros;
            self.written += zeros;
            if self.written > self.output_limit {
                return Err(Error::OutputLimit { limit: self.output_limit });
            }
            io::copy(&mut io::repeat(0).take(zeros), &mut self.writer)?;
        }
        let is_padded = zeros.is_some();
        match self.recovery.lost.last_mut() {
            Some(last) if last.is_padded == is_padded && last.start + last.length.unwrap_or(0) == start => {
                last.length = last.length.zip(length).map(|(a, b)| a + b)
            }
            _ => self.recovery.lost.push(Loss { start, length, is_padded }),
        }
        Ok(())
    }
}

/// Writes every intact block of a damaged or cut file, in the order of the original.
///
/// Nothing is written in place of what is lost, which suits text. Fails if `reader` holds no trace of a `.syl`
/// file, or if nothing can be decoded for want of a lexicon.
pub fn recover(reader: impl Read + Seek, writer: impl Write, options: &DecodeOptions) -> Result<Recovery> {
    recover_with(reader, writer, options, 0)
}

/// As [`recover`], but fills each gap of known length with zeros. Later bytes keep their offsets, as a tar archive needs.
///
/// A damaged file can claim any length, so the zeros come to at most 1 GiB, or 1,024 times the file if that is more.
pub fn recover_padded(mut reader: impl Read + Seek, writer: impl Write, options: &DecodeOptions) -> Result<Recovery> {
    let max_zeros = reader.seek(SeekFrom::End(0))?.saturating_mul(ZEROS_PER_BYTE).max(MIN_ZERO_LIMIT);
    recover_with(reader, writer, options, max_zeros)
}

fn recover_with(
    mut reader: impl Read + Seek,
    writer: impl Write,
    options: &DecodeOptions,
    max_zeros: u64,
) -> Result<Recovery> {
    reader.rewind()?;
    // An ordinary decoder finds the first fault, so that it is reported just as decompression would report it.
    let mut decoder = Decoder::new(&mut reader, options);
    let fault = io::copy(&mut decoder, &mut io::sink()).err().map(Error::from);
    let fault = fault.or(decoder.damaged_index().map(|_| Error::Damaged("an index of records fails its checksum")));
    let fault_offset = decoder.error_offset().or(decoder.damaged_index());
    drop(decoder);
    let mut salvage = Salvage { input: Input::new(reader), options, frames: Vec::new() };
    salvage.survey()?;

    let output_limit = options.output_limit.unwrap_or(u64::MAX);
    let mut out = Patchwork { writer, recovery: Recovery::default(), zeros_left: max_zeros, written: 0, output_limit };
    let mut start = 0;
    let has_traces = salvage.frames.iter().any(|frame| !frame.blocks.is_empty() || frame.length.is_some());
    for frame in std::mem::take(&mut salvage.frames) {
        // The end of what has been written of this frame. Further copies of a block start before it, and are skipped.
        let mut done = 0;
        for (offset, copies) in frame.blocks {
            for (header, payload) in copies {
                if offset >= done
                    && let Some(bytes) = salvage.decode(header, payload, out.written)?
                {
                    out.lose(start + done, Some(offset - done))?;
                    out.keep(&bytes)?;
                    done = offset + bytes.len() as u64;
                }
            }
        }
        out.lose(start + done, frame.length.map(|length| length.saturating_sub(done)))?;
        start = start.saturating_add(frame.length.unwrap_or(0).max(done)).min(MAX_OFFSET);
    }
    out.writer.flush()?;
    let recovery = out.recovery;
    match fault {
        Some(error @ Error::NotSlabik { .. }) if !has_traces => Err(error),
        Some(error @ Error::MissingLexicon { .. }) if recovery.recovered == 0 => Err(error),
        fault => Ok(Recovery { fault, fault_offset, ..recovery }),
    }
}
