//! Reading what other compressors have packed.

mod bzip2;

use super::original::{Original, Sniffed, peek};
use crate::error::{Error, Result};
use crate::format::frame::layout::is_compressed;
use crate::options::DecodeOptions;
use std::io::{self, BufReader, Read};

const BUFFER: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
enum Format {
    Slabik,
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Format {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            _ if is_compressed(start) => Some(Self::Slabik),
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            _ if bzip2::is_start(start) => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            // The second is a frame to skip, as pzstd starts with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }
}

/// Whether `start`, the first 16 bytes of a file or all of a shorter one, begins something that an [`Unpacker`] reads.
pub fn is_stream(start: &[u8]) -> bool {
    Format::of(start).is_some()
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
        let (start, whole) = peek(reader, 16)?;
        let unknown = || io::Error::new(io::ErrorKind::InvalidData, "not gzip, bzip2, xz, zstd or slabik data");
        let format = Format::of(&start).ok_or_else(unknown)?;
        let buffered = |whole| BufReader::with_capacity(BUFFER, whole);
        let memory = options.memory_limit.unwrap_or(u64::MAX);
        Ok(Self(Box::new(match format {
            Format::Slabik => Inner::Slabik(Original::new(whole, options)?),
            Format::Gzip => Inner::Gzip(flate2::bufread::MultiGzDecoder::new(buffered(whole))),
            Format::Bzip2 => Inner::Bzip2(bzip2::Decoder::new(whole, options.thread_count())),
            Format::Xz => {
                let stream = liblzma::stream::Stream::new_stream_decoder(memory, liblzma::stream::CONCATENATED);
                Inner::Xz(liblzma::bufread::XzDecoder::new_stream(buffered(whole), stream.map_err(io::Error::from)?))
            }
            Format::Zstd => {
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
