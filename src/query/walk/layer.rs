//! One layer of a walk: a reader of bytes that owns the layer which it reads from.

#[cfg(feature = "unpack")]
use super::listed::{Blocks, Entries};
use super::own::Own;
use super::tar::Tar;
use crate::query::input::Input;
use crate::query::ledger::Lease;
use crate::query::lookahead::{Lookahead, read_buffered};
#[cfg(feature = "unpack")]
use crate::query::unpack::Unpacking;
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

pub type Stream<R> = Lookahead<Layer<R>>;

/// An enum and not a trait object, so that a walker is `Send` and `'static` whenever its reader is.
pub enum Layer<R: Read> {
    /// Only while one layer is put on or taken off another, and after the end.
    Closed,
    Input(Input<R>),
    Own(Box<Own<Stream<R>>>),
    Tar(Box<Tar<Stream<R>>>),
    Extracted(Box<Extracted<R>>),
    #[cfg(feature = "unpack")]
    Unpacking(Box<Unpacking<Layer<R>>>),
    /// A copy of all of the stream below, in which one can seek.
    #[cfg(feature = "unpack")]
    Spool(Box<(Input<tempfile::SpooledTempFile>, Stream<R>)>),
    #[cfg(feature = "unpack")]
    Blocks(Box<Blocks<Stream<R>>>),
    #[cfg(feature = "unpack")]
    Entries(Box<Entries<Stream<R>>>),
}

/// The text of the document below.
pub struct Extracted<R: Read> {
    pub text: Cursor<Vec<u8>>,
    pub document: Stream<R>,
    pub _lease: Lease,
}

impl<R: Read> Layer<R> {
    /// The stream that it reads from.
    pub fn into_source(self) -> Option<Stream<R>> {
        Some(match self {
            Self::Closed | Self::Input(_) => return None,
            Self::Own(own) => own.into_inner(),
            Self::Tar(tar) => tar.source,
            Self::Extracted(extracted) => extracted.document,
            #[cfg(feature = "unpack")]
            Self::Unpacking(unpacking) => unpacking.into_source(),
            #[cfg(feature = "unpack")]
            Self::Spool(spool) => spool.1,
            #[cfg(feature = "unpack")]
            Self::Blocks(blocks) => blocks.source,
            #[cfg(feature = "unpack")]
            Self::Entries(entries) => entries.source,
        })
    }
}

impl<R: Read> BufRead for Layer<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self {
            Self::Closed => Ok(&[]),
            Self::Input(input) => input.fill_buf(),
            Self::Own(own) => own.fill_buf(),
            Self::Tar(tar) => tar.fill_buf(),
            Self::Extracted(extracted) => extracted.text.fill_buf(),
            #[cfg(feature = "unpack")]
            Self::Unpacking(unpacking) => unpacking.fill_buf(),
            #[cfg(feature = "unpack")]
            Self::Spool(spool) => spool.0.fill_buf(),
            #[cfg(feature = "unpack")]
            Self::Blocks(blocks) => blocks.fill_buf(),
            #[cfg(feature = "unpack")]
            Self::Entries(entries) => entries.fill_buf(),
        }
    }

    fn consume(&mut self, amount: usize) {
        match self {
            Self::Closed => {}
            Self::Input(input) => input.consume(amount),
            Self::Own(own) => own.consume(amount),
            Self::Tar(tar) => tar.consume(amount),
            Self::Extracted(extracted) => extracted.text.consume(amount),
            #[cfg(feature = "unpack")]
            Self::Unpacking(unpacking) => unpacking.consume(amount),
            #[cfg(feature = "unpack")]
            Self::Spool(spool) => spool.0.consume(amount),
            #[cfg(feature = "unpack")]
            Self::Blocks(blocks) => blocks.consume(amount),
            #[cfg(feature = "unpack")]
            Self::Entries(entries) => entries.consume(amount),
        }
    }
}

impl<R: Read> Read for Layer<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            // A large read of a plain file then takes no copy.
            Self::Input(input) => input.read(buffer),
            _ => read_buffered(self, buffer),
        }
    }
}

impl<R: Read> Seek for Layer<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::Input(input) => input.seek(to),
            #[cfg(feature = "unpack")]
            Self::Spool(spool) => spool.0.seek(to),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}
