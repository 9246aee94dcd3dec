//! Reading frames from start to end, block by block, without decoding them.

use super::annex::{ANNEX_MARK, AnnexHeader};
use super::layout::{self, BLOCK_MARK, CHAINED, Entry, Header, INDEX_MARK, MAGIC, Summary};
use crate::error::{Error, Result, check};
use std::io::{self, BufRead, BufReader, Read, Seek};

/// Names the format of a file that is not a `.syl` file from its first bytes, for [`Error::NotSlabik`].
pub type NameFormat = fn(&[u8]) -> Option<&'static str>;

/// How many of those bytes a [`NameFormat`] gets. They are few because reading them may block on a pipe.
const FOREIGN_START_BYTES: usize = 6;

/// A buffered reader that tracks its position, and reports an early end as [`Error::Truncated`].
pub struct Input<R> {
    pub reader: BufReader<R>,
    pub position: u64,
}

impl<R: Read> Input<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: BufReader::new(reader), position: 0 }
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        loop {
            match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                other => return Ok(other?.is_empty()),
            }
        }
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.reader.read_exact(&mut bytes).map_err(|error| {
            if error.kind() == io::ErrorKind::UnexpectedEof { Error::Truncated } else { error.into() }
        })?;
        self.position += N as u64;
        Ok(bytes)
    }

    pub fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    /// Up to `count` bytes. Memory grows only as they arrive, whatever a header claims.
    pub fn at_most(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(1 << 20));
        self.position += self.reader.by_ref().take(count as u64).read_to_end(&mut bytes)? as u64;
        Ok(bytes)
    }

    /// Exactly `count` bytes.
    pub fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        // A large read bypasses the buffer. Reading the last byte separately refills it for `has_more_ready`.
        let mut bytes = self.at_most(count.saturating_sub(1))?;
        if bytes.len() + 1 == count {
            bytes.reserve_exact(1);
            bytes.push(self.byte()?);
        }
        Some(bytes).filter(|bytes| bytes.len() == count).ok_or(Error::Truncated)
    }

    /// Passes the content after `header` to `take` in pieces, and returns whether its checksum holds.
    fn annex(&mut self, header: AnnexHeader, mut take: impl FnMut(Vec<u8>)) -> Result<bool> {
        const PIECE: usize = 1 << 16;
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&header.to_bytes());
        for start in (0..header.length).step_by(PIECE) {
            let piece = self.bytes(PIECE.min(header.length - start))?;
            checksum.update(&piece);
            take(piece);
        }
        Ok(self.array()? == checksum.finalize().to_le_bytes())
    }

    /// The content after `header`, if its checksum holds.
    pub fn annex_content(&mut self, header: AnnexHeader) -> Result<Option<Vec<u8>>> {
        let mut content = Vec::new();
        Ok(self.annex(header, |piece| content.extend(piece))?.then_some(content))
    }

    /// Whether a further byte can be read without waiting.
    pub fn has_more_ready(&self) -> bool {
        !self.reader.buffer().is_empty()
    }

    pub fn discard(&mut self, count: usize) -> Result<()> {
        let discarded = io::copy(&mut self.reader.by_ref().take(count as u64), &mut io::sink())?;
        self.position += discarded;
        if discarded == count as u64 { Ok(()) } else { Err(Error::Truncated) }
    }
}

impl<R: Read + Seek> Input<R> {
    pub fn seek(&mut self, position: u64) -> Result<()> {
        self.position = self.reader.seek(io::SeekFrom::Start(position))?;
        Ok(())
    }

    pub fn size(&mut self) -> Result<u64> {
        self.position = self.reader.seek(io::SeekFrom::End(0))?;
        Ok(self.position)
    }
}

/// Splits one or more joined frames into parts, and checks each chain against its index.
pub struct Parser<R> {
    pub input: Input<R>,
    name_format: NameFormat,
    /// The blocks so far of the chained frame that is being read.
    chain: Option<Summary>,
    has_started: bool,
    /// Reading began in the middle of that frame, so only its length can be checked against the index.
    is_partial: bool,
    /// Where the first annex that failed its checksum starts.
    pub damaged_annex: Option<u64>,
    /// Where the latest frame, block or index starts.
    pub part_start: u64,
}

/// What comes next in a file.
pub enum Part {
    /// The caller must then read or skip the block's payload.
    Header(Header),
    /// The caller must then read or skip its content and checksum.
    Annex(AnnexHeader),
    /// The start of a chained frame, or its index.
    Framing,
    End,
}

impl<R: Read> Parser<R> {
    pub fn new(input: Input<R>, name_format: NameFormat) -> Self {
        Self {
            input,
            name_format,
            chain: None,
            has_started: false,
            is_partial: false,
            damaged_annex: None,
            part_start: 0,
        }
    }

    /// For an `input` that is positioned at the block at `offset` of a chain's original.
    pub fn within_chain(input: Input<R>, offset: u64) -> Self {
        Self {
            chain: Some(Summary::from_offset(offset)),
            has_started: true,
            is_partial: true,
            ..Self::new(input, |_| None)
        }
    }

    /// Whether a frame has been read, and the next one has not begun.
    pub fn is_between_frames(&self) -> bool {
        self.has_started && self.chain.is_none()
    }

    /// Reads the start of a frame, and returns whether it is chained.
    fn frame_start(&mut self) -> Result<bool> {
        let offset = self.input.position;
        let mut start = self.input.at_most(MAGIC.len())?;
        if !MAGIC.starts_with(&start) {
            start.extend(self.input.at_most(FOREIGN_START_BYTES - MAGIC.len())?);
            return Err(if self.has_started {
                Error::TrailingGarbage { offset }
            } else {
                Error::NotSlabik { found: (self.name_format)(&start) }
            });
        }
        self.has_started = true;
        let version = self.input.byte()?;
        let unknown = Error::Unsupported { what: "format version", id: (version & !CHAINED).into() };
        layout::read_frame_start([MAGIC[0], MAGIC[1], version]).ok_or(unknown)
    }

    pub fn next_part(&mut self) -> Result<Part> {
        self.part_start = self.input.position;
        let Some(chain) = &mut self.chain else {
            if self.has_started && self.input.is_at_end()? {
                return Ok(Part::End);
            } else if !self.frame_start()? {
                return Header::read(false, || self.input.byte()).map(Part::Header);
            }
            self.chain = Some(Summary::default());
            return Ok(Part::Framing);
        };
        match self.input.array()? {
            BLOCK_MARK => {
                let header = Header::read(true, || self.input.byte())?;
                check(header.offset == Some(chain.length), "a block is missing, repeated or out of order")?;
                chain.add(&header);
                Ok(Part::Header(header))
            }
            INDEX_MARK => {
                let digest = layout::read_index(|| self.input.byte(), drop)?;
                let fits = if self.is_partial { chain.length == digest.length } else { chain.digest() == digest };
                check(fits, "the blocks are not those of the index")?;
                (self.chain, self.is_partial) = (None, false);
                Ok(Part::Framing)
            }
            ANNEX_MARK => {
                let header = AnnexHeader::read(|| self.input.byte())?;
                chain.add_entry(Entry::of_annex(header.stored_length()));
                Ok(Part::Annex(header))
            }
            _ => Err(Error::Damaged("no block starts where one should")),
        }
    }

    /// Reads the rest of an annex without keeping it, and records whether it is damaged.
    pub fn pass_annex(&mut self, header: AnnexHeader) -> Result<()> {
        let is_sound = self.input.annex(header, drop)?;
        self.damaged_annex = self.damaged_annex.or((!is_sound).then_some(self.part_start));
        Ok(())
    }

    /// The next block's header, or `None` after the last frame. The caller must then read or skip its payload.
    pub fn next_header(&mut self) -> Result<Option<Header>> {
        loop {
            match self.next_part()? {
                Part::Header(header) => return Ok(Some(header)),
                Part::Annex(header) => self.pass_annex(header)?,
                Part::Framing => {}
                Part::End => return Ok(None),
            }
        }
    }
}
