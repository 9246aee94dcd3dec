//! Reading the output of other compressors as a stream.

mod bzip2;

use super::original::{Original, Sniffed, peek};
use crate::error::{Error, Result};
use crate::options::DecodeOptions;
use crate::text::sniff::{FileFormat, SNIFF_BYTES, sniff};
use std::io::{self, BufReader, Read};

const BUFFER: usize = 1 << 16;

/// The formats that can be unpacked as they are read.
#[derive(Clone, Copy, Debug)]
enum Codec {
    Slabik,
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Codec {
    fn of(start: &[u8]) -> Option<Self> {
        match sniff(start)? {
            FileFormat::Slabik => Some(Self::Slabik),
            FileFormat::Gzip => Some(Self::Gzip),
            // Its signature is three letters that a text may start with, so the rest of the header must fit too.
            FileFormat::Bzip2 if bzip2::is_start(start) => Some(Self::Bzip2),
            FileFormat::Xz => Some(Self::Xz),
            FileFormat::Zstd | FileFormat::SkippableFrame => Some(Self::Zstd),
            _ => None,
        }
    }
}

/// Whether `start`, the first 16 bytes of a file or all of a shorter one, begins something that an [`Unpacker`] reads.
pub fn is_stream(start: &[u8]) -> bool {
    Codec::of(start).is_some()
}

/// Reads the content of gzip, bzip2, xz, zstd or `.syl` data, joined streams included. Cut or damaged data is an error.
///
/// bzip2 and `.syl` are decoded on several threads.
pub struct Unpacker<R: Read>(Box<Inner<Sniffed<R>>>);

enum Inner<R: Read> {
    Slabik(Original<Sniffed<R>>),
    Gzip(flate2::bufread::MultiGzDecoder<BufReader<R>>),
    Bzip2(bzip2::Decoder<R>),
    Xz(liblzma::bufread::XzDecoder<BufReader<R>>),
    Zstd(zstd::Decoder<'static, BufReader<R>>),
}

impl<R: Read> Unpacker<R> {
    /// Fails if `reader` is in none of those formats.
    pub fn new(reader: R, options: &DecodeOptions) -> Result<Self> {
        let (start, whole) = peek(reader, SNIFF_BYTES)?;
        let unknown = || io::Error::new(io::ErrorKind::InvalidData, "not gzip, bzip2, xz, zstd or slabik data");
        let codec = Codec::of(&start).ok_or_else(unknown)?;
        let buffered = |whole| BufReader::with_capacity(BUFFER, whole);
        let memory = options.memory_limit.unwrap_or(u64::MAX);
        Ok(Self(Box::new(match codec {
            Codec::Slabik => Inner::Slabik(Original::new(whole, options)?),
            Codec::Gzip => Inner::Gzip(flate2::bufread::MultiGzDecoder::new(buffered(whole))),
            Codec::Bzip2 => Inner::Bzip2(bzip2::Decoder::new(whole, options.thread_count())),
            Codec::Xz => {
                let stream = liblzma::stream::Stream::new_stream_decoder(memory, liblzma::stream::CONCATENATED);
                Inner::Xz(liblzma::bufread::XzDecoder::new_stream(buffered(whole), stream.map_err(io::Error::from)?))
            }
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(buffered(whole))?;
                // Dumps are often packed with `--long=31`.
                decoder.window_log_max(memory.max(1 << 10).ilog2().min(if usize::BITS > 32 { 31 } else { 30 }))?;
                Inner::Zstd(decoder)
            }
        })))
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (outcome, format) = match &mut *self.0 {
            Inner::Slabik(decoder) => return decoder.read(buffer),
            Inner::Gzip(decoder) => (decoder.read(buffer), "gzip"),
            Inner::Bzip2(decoder) => (decoder.read(buffer), "bzip2"),
            Inner::Xz(decoder) => (decoder.read(buffer), "xz"),
            Inner::Zstd(decoder) => (decoder.read(buffer), "zstd"),
        };
        outcome.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            io::ErrorKind::UnexpectedEof => Error::Truncated.into(),
            kind => io::Error::new(kind, format!("cannot unpack the {format} data: {error}")),
        })
    }
}

impl<R: Read> std::fmt::Debug for Unpacker<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Unpacker").finish_non_exhaustive()
    }
}
