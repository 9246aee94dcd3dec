//! [`Unpacker`]: the content of one layer of compression.

use super::method::{Method, SNIFF_BYTES};
use super::unpacking::Unpacking;
use crate::error::Result;
use crate::options::DecodeOptions;
use crate::query::input::Input;
use crate::query::ledger::Ledger;
use crate::query::lookahead::Lookahead;
use crate::stream::Decoder;
use crate::text::sniff::{FileFormat, is_bzip2, sniff};
use std::io::{self, BufRead, Read};

/// Its signature is three letters that a text may start with, so the rest of bzip2's header must fit too.
fn format_of(start: &[u8]) -> Option<FileFormat> {
    sniff(start).filter(|&format| format != FileFormat::Bzip2 || is_bzip2(start))
}

/// Whether `start`, the first 16 bytes of a file or all of a shorter one, begins something that an [`Unpacker`] reads.
pub fn is_stream(start: &[u8]) -> bool {
    format_of(start).is_some_and(|format| format == FileFormat::Slabik || Method::of(format).is_some())
}

/// Reads the content of gzip, bzip2, xz, lzma, zstd or `.syl` data, joined streams included. Cut or damaged data is an
/// error, and zeros after a stream are padding.
///
/// bzip2 and `.syl` are decoded on several threads. Only one layer is taken off; [`Content`](crate::query::Content)
/// takes off all.
pub struct Unpacker<R: Read>(Box<Inner<R>>);

enum Inner<R: Read> {
    Slabik(Decoder<Lookahead<Input<R>>>),
    Foreign(Lookahead<Unpacking<Input<R>>>),
}

impl<R: Read> Unpacker<R> {
    /// Fails if `reader` is in none of those formats.
    pub fn new(reader: R, options: &DecodeOptions) -> Result<Self> {
        let mut source = Lookahead::new(Input::new(reader));
        let format = format_of(&source.peek(SNIFF_BYTES, |_| false));
        if format == Some(FileFormat::Slabik) {
            return Ok(Self(Box::new(Inner::Slabik(Decoder::new(source, options).allowing_padding()))));
        }
        let Some(method) = format.and_then(Method::of) else {
            source.fill_buf()?;
            let cause = "not gzip, bzip2, xz, lzma, zstd or slabik data";
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause).into());
        };
        let lease = Ledger::new(options.memory_limit).lease();
        Ok(Self(Box::new(Inner::Foreign(Lookahead::new(Unpacking::new(source, method, options, lease))))))
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut *self.0 {
            Inner::Slabik(decoder) => decoder.fill_located().map(drop).and_then(|()| decoder.read(buffer)),
            Inner::Foreign(unpacking) => unpacking.read(buffer),
        }
    }
}

impl<R: Read> std::fmt::Debug for Unpacker<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Unpacker").finish_non_exhaustive()
    }
}
