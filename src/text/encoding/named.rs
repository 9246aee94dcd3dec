//! An encoding that a user or a document names.

use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use std::fmt;

/// An encoding to read a text in: an [`Encoding`], or any other of the WHATWG Encoding Standard.
///
/// [`str::parse`] tries slabik's own names first, and then the standard's labels.
///
/// ```
/// use slabik::{Encoding, TextEncoding};
///
/// assert_eq!("csISOLatin2".parse::<TextEncoding>()?, Encoding::Latin2.into());
/// let japanese: TextEncoding = "sjis".parse()?;
/// assert_eq!((japanese.name(), japanese.for_compression()), ("Shift_JIS", None));
/// # Ok::<(), slabik::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextEncoding(pub(crate) Decoding);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decoding {
    Own(Encoding),
    /// Never one that is also an [`Encoding`].
    Standard(&'static encoding_rs::Encoding),
}

impl TextEncoding {
    /// The name that [`Display`](fmt::Display) prints and [`str::parse`] reads.
    pub fn name(self) -> &'static str {
        match self.0 {
            Decoding::Own(encoding) => encoding.name(),
            Decoding::Standard(encoding) => encoding.name(),
        }
    }

    /// The same encoding for [`Options::encoding`](crate::Options::encoding). `None` if slabik can only read it.
    pub fn for_compression(self) -> Option<Encoding> {
        if let Decoding::Own(encoding) = self.0 { Some(encoding) } else { None }
    }

    /// Its decoder, if it is not an [`Encoding`].
    pub(crate) fn standard(self) -> Option<&'static encoding_rs::Encoding> {
        if let Decoding::Standard(encoding) = self.0 { Some(encoding) } else { None }
    }
}

impl From<Encoding> for TextEncoding {
    fn from(encoding: Encoding) -> Self {
        Self(Decoding::Own(encoding))
    }
}

impl std::str::FromStr for TextEncoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        let unknown = match label.parse::<Encoding>() {
            Ok(own) => return Ok(own.into()),
            Err(error) => error,
        };
        match encoding_rs::Encoding::for_label(label.as_bytes()) {
            None => Err(Error::InvalidOption(format!("{unknown}, or any label of the WHATWG Encoding Standard"))),
            Some(standard) if standard == encoding_rs::REPLACEMENT => {
                Err(Error::InvalidOption(format!("the WHATWG Encoding Standard has no decoder for `{label}`")))
            }
            Some(standard) => Ok(Self(standard.name().parse().map_or(Decoding::Standard(standard), Decoding::Own))),
        }
    }
}

impl fmt::Display for TextEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
