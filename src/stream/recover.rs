//! Saving every intact block of a damaged file.

use super::block::Block;
use super::read::Decoder;
use crate::error::{Error, Result, guarded};
use crate::format::frame::layout::{self, BLOCK_MARK, FRAME_START_BYTES, Header, INDEX_MARK, MAGIC, read_frame_start};
use crate::format::frame::parser::Input;
use crate::format::method::model::Workspace;
use crate::options::DecodeOptions;
use crate::system::cores::Cores;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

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
    /// Where in the compressed input that is, as [`Decoder::error_offset`] tells it.
    pub fault_offset: Option<u64>,
}

/// A part of the original that could not be recovered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts. Earlier losses of unknown length count as none.
    pub start: u64,
    /// `None` if whatever told its length is lost too. It may then be 0.
    pub length: Option<u64>,
    /// Whether [`recover_padded`] wrote zeros in its place.
    pub is_padded: bool,
}

/// What was found of one frame.
#[derive(Default)]
struct Frame {
    /// By their offsets, each with the position of its payload. A block may have been repeated.
    blocks: BTreeMap<u64, Vec<(Header, u64)>>,
    /// The length of its original, if that is known.
    length: Option<u64>,
}

enum Found {
    ChainStart,
    Block(Header),
    Index(u64),
}

/// What starts at `position`, if it is something sound. The input is left behind its header.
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

struct Salvage<'a, R> {
    input: Input<R>,
    options: &'a DecodeOptions,
    frames: Vec<Frame>,
}

impl<R: Read + Seek> Salvage<'_, R> {
    /// The bytes of a block, or `None` if it is damaged. Other trouble is an error.
    fn decode(&mut self, header: Header, payload: u64, written: u64) -> Result<Option<Vec<u8>>> {
        self.input.seek(payload)?;
        let block = Block::read(&mut self.input, header, written + header.length as u64, self.options);
        match block.and_then(|block| guarded(|| block.decode(self.options, Cores::One, &mut Workspace::default()))) {
            Err(error @ (Error::Io(_) | Error::OutputLimit { .. } | Error::MemoryLimit { .. })) => Err(error),
            decoded => Ok(decoded.ok()),
        }
    }

    fn add_block(&mut self, header: Header, payload: u64) {
        let offset = header.offset.unwrap_or(0);
        let continues = self.frames.last().is_some_and(|frame| {
            header.offset.is_some()
                && frame.length.is_none()
                && frame.blocks.get(&offset).is_none_or(|same| same[0].0 == header)
        });
        if !continues {
            self.frames
                .push(Frame { length: header.offset.is_none().then_some(header.length as u64), ..Frame::default() });
        }
        self.frames
            .last_mut()
            .into_iter()
            .for_each(|frame| frame.blocks.entry(offset).or_default().push((header, payload)));
    }

    /// Finds all that there is of each frame.
    fn survey(&mut self) -> Result<()> {
        let size = self.input.size()?;
        // Where the last sound thing ended, and where to look on from.
        let (mut expected, mut from) = (0, 0);
        loop {
            let position = next_candidate(&mut self.input, from)?.unwrap_or(size);
            let found = probe(&mut self.input, position);
            let after = self.input.position;
            // Three bytes can match by chance, so out of turn a frame must prove itself.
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
                    self.frames.last_mut().into_iter().for_each(|frame| frame.length = Some(length));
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

    /// Takes what starts at `position` for a frame of one block whose first bytes are damaged.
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

/// The recovered bytes on their way out, with the record of what is missing between them.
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
    let max_zeros = reader.seek(SeekFrom::End(0))?.saturating_mul(1024).max(1 << 30);
    recover_with(reader, writer, options, max_zeros)
}

fn recover_with(
    mut reader: impl Read + Seek,
    writer: impl Write,
    options: &DecodeOptions,
    max_zeros: u64,
) -> Result<Recovery> {
    reader.rewind()?;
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
        start = start.saturating_add(frame.length.unwrap_or(0).max(done)).min(1 << 62);
    }
    out.writer.flush()?;
    let recovery = out.recovery;
    match fault {
        Some(error @ Error::NotSlabik { .. }) if !has_traces => Err(error),
        Some(error @ Error::MissingLexicon { .. }) if recovery.recovered == 0 => Err(error),
        fault => Ok(Recovery { fault, fault_offset, ..recovery }),
    }
}
