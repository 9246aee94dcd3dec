//! The one error type of the library.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The result of any fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Everything that can go wrong. Each message is one line, fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The underlying reader or writer failed.
    #[error(transparent)]
    Io(io::Error),

    /// The input does not start like a `.syl` file.
    #[error("not a slabik file{}", .found.map(|name| format!(": it is {name} data")).unwrap_or_default())]
    #[non_exhaustive]
    NotSlabik {
        /// The other format that it is in, if that is a known one.
        found: Option<&'static str>,
    },

    /// The input ends before its end marker.
    #[error("unexpected end of file: it is truncated")]
    Truncated,

    /// The input contradicts the format. [`Decoder::error_offset`](crate::Decoder::error_offset) tells where.
    #[error("damaged data: {0}")]
    Damaged(&'static str),

    /// A block decoded to other bytes than were compressed.
    #[error("damaged data: checksum is {found:08x}, expected {expected:08x}")]
    #[non_exhaustive]
    Checksum {
        /// The checksum in the file.
        expected: u32,
        /// The checksum of what was decoded.
        found: u32,
    },

    /// Whole frames are followed by something else.
    #[error("trailing garbage after the compressed data, at byte {offset}")]
    #[non_exhaustive]
    TrailingGarbage {
        /// Where it starts in the compressed input.
        offset: u64,
    },

    /// The file uses a part of the format that this version does not know.
    #[error("unknown {what} {id}: the file is damaged, or needs a newer slabik")]
    #[non_exhaustive]
    Unsupported {
        /// The kind of part, such as `method` or `stage`.
        what: &'static str,
        /// Its number in the file.
        id: u64,
    },

    /// The file was compressed with a lexicon that was not supplied.
    #[error("needs the lexicon with id {needed:08x}{}", .found.map(|id| format!(", but was given {id:08x}")).unwrap_or_default())]
    #[non_exhaustive]
    MissingLexicon {
        /// The [`id`](crate::Lexicon::id) of the lexicon that it needs.
        needed: u32,
        /// The id of the one that was supplied.
        found: Option<u32>,
    },

    /// A lexicon file is damaged, or is something else.
    #[error("not a usable lexicon: {0}")]
    BadLexicon(&'static str),

    /// The work does not fit the memory limit.
    #[error("needs {} MiB of memory, but the limit is {} MiB", .needed.div_ceil(1 << 20), .limit >> 20)]
    #[non_exhaustive]
    MemoryLimit {
        /// Bytes that it would take.
        needed: u64,
        /// Bytes allowed.
        limit: u64,
    },

    /// The original is longer than the caller allows.
    #[error("the original is longer than the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// Bytes allowed.
        limit: u64,
    },

    /// The file is in a format whose text slabik cannot read.
    #[error("cannot read the text of {format}")]
    #[non_exhaustive]
    NoText {
        /// What it is, such as `a PDF`.
        format: &'static str,
    },

    /// An option has a value that makes no sense.
    #[error("{0}")]
    InvalidOption(String),

    /// A bug in slabik stopped the work.
    #[error("internal error: {0}")]
    Internal(String),

    /// Something that has to be held in memory whole is too long for that.
    #[error("{what} is longer than the limit of {} MiB", .limit >> 20)]
    #[non_exhaustive]
    TooLong {
        /// What it is, such as `a line`.
        what: &'static str,
        /// Bytes allowed.
        limit: u64,
    },

    /// A record is cut off, ill-formed or too long. Later records can still be read.
    #[error("{}the record at byte {offset} {cause}", .member.as_ref().map(|name| format!("{name}: ")).unwrap_or_default())]
    #[non_exhaustive]
    BadRecord {
        /// Where it starts in the original.
        offset: u64,
        /// What is wrong, as the rest of that sentence.
        cause: String,
        /// The member of an archive that it is in. The offset is then within that member.
        member: Option<String>,
    },

    /// A [query](crate::query) found a fault in a `.syl` file.
    #[error("in the part at byte {offset}: {cause}")]
    #[non_exhaustive]
    InPart {
        /// Where the frame, block or index starts in the compressed input.
        offset: u64,
        /// The fault.
        cause: Box<Error>,
    },

    /// The input is in a format that is known but not read, is encrypted, or is packed too deep.
    #[error("{0}")]
    Unreadable(String),

    /// An error about one member of an archive. Later members can still be read.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    InMember {
        /// As [`Member::name`](crate::query::Member::name) gives it.
        name: String,
        /// The error.
        cause: Box<Error>,
    },

    /// An XML document ends with elements open. The records before the cut have been read.
    #[error("the XML is cut off: it ends before its root element does")]
    CutOff,

    /// A [split](crate::query::Split) has met something that the later splits would misread.
    #[error("the file cannot be read in splits, since its encoding, DTD or xml:space changes; recompress it")]
    Unsplittable,
}

impl Error {
    /// Adds the name of the `member` that it was met in, if there is one.
    pub(crate) fn in_member(self, member: Option<&str>) -> Self {
        match (member, self) {
            (None, error) => error,
            (Some(outer), Self::InMember { name, cause }) => Self::InMember { name: format!("{outer}:{name}"), cause },
            (Some(name), cause) => Self::InMember { name: name.to_owned(), cause: Box::new(cause) },
        }
    }

    /// Adds the `offset` in the compressed input, if this error is a fault in that input.
    pub(crate) fn in_part(self, offset: Option<u64>) -> Self {
        match (&self, offset) {
            (Self::Checksum { .. } | Self::Damaged(_) | Self::Truncated | Self::Unsupported { .. }, Some(offset)) => {
                Self::InPart { offset, cause: Box::new(self) }
            }
            _ => self,
        }
    }
}

/// Unwraps an `Error` that travelled through `Read` or `Write`.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast::<Error>().unwrap_or_else(Error::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Io(inner) => return inner,
            Error::Truncated => io::ErrorKind::UnexpectedEof,
            Error::InvalidOption(_) => io::ErrorKind::InvalidInput,
            Error::MemoryLimit { .. } => io::ErrorKind::OutOfMemory,
            Error::Internal(_) => io::ErrorKind::Other,
            _ => io::ErrorKind::InvalidData,
        };
        io::Error::new(kind, error)
    }
}

/// Fails with [`Error::Damaged`] unless `condition` holds.
#[inline]
pub(crate) fn check(condition: bool, otherwise: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Damaged(otherwise)) }
}

/// Runs `work`, and turns a panic in it, which is always a bug, into [`Error::Internal`].
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(message.unwrap_or("a worker stopped").to_owned()))
    })
}

#[test]
fn a_panic_is_an_error() {
    assert_eq!(guarded::<()>(|| panic!("broken")).unwrap_err().to_string(), "internal error: broken");
}
