//! The methods of compression that can be unpacked, in a file of their own or in an archive.

use crate::text::sniff::FileFormat;
use liblzma::stream::{self, Filters};
use std::{fmt, io};

/// How many of a stream's first bytes are enough to tell its method.
pub const SNIFF_BYTES: usize = 16;

/// Adds a filter with these properties to a chain.
pub type AddFilter = for<'a> fn(&'a mut Filters, &[u8]) -> Result<&'a mut Filters, stream::Error>;

/// A `size` is that of the content.
pub enum Method {
    Gzip,
    Bzip2,
    Xz,
    Lzma,
    Zstd,
    Deflate,
    Deflate64,
    /// LZMA after the short header that it has in a ZIP.
    ZipLzma {
        size: u64,
    },
    RawLzma {
        properties: [u8; 5],
        size: u64,
    },
    Lzma2 {
        dictionary: u8,
        size: u64,
        filter: Option<Box<(AddFilter, Vec<u8>)>>,
    },
    Ppmd {
        order: u8,
        memory: u32,
        size: u64,
    },
    /// Reading fails, for this reason.
    Refused(String),
}

impl Method {
    /// The method of a file in this `format`, if it is one stream or several joined.
    pub fn of(format: FileFormat) -> Option<Self> {
        match format {
            FileFormat::Gzip => Some(Self::Gzip),
            FileFormat::Bzip2 => Some(Self::Bzip2),
            FileFormat::Xz => Some(Self::Xz),
            FileFormat::Lzma => Some(Self::Lzma),
            FileFormat::Zstd | FileFormat::SkippableFrame => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn unknown(name: &str) -> Self {
        Self::Refused(format!("it is packed with the method {name}, which slabik does not read"))
    }

    /// The error for data of this method that is damaged.
    pub fn damage(&self, cause: impl fmt::Display) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("cannot unpack the {} data: {cause}", self.name()))
    }

    /// What messages call it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Lzma | Self::ZipLzma { .. } | Self::RawLzma { .. } | Self::Lzma2 { .. } => "lzma",
            Self::Zstd => "zstd",
            Self::Deflate | Self::Deflate64 => "deflate",
            Self::Ppmd { .. } => "PPMd",
            Self::Refused(_) => "packed",
        }
    }
}
