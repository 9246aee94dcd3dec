//! How a stream is coded (docs/format.md, "Streams").

use crate::error::{Error, Result};
use crate::format::choice::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// Stored as it is.
    Plain,
    Mtf,
    Tree,
    /// The method `model`, over the stream's own alphabet.
    Adaptive,
    /// The method `model`, with a lexicon that the caller supplies.
    OwnLexicon,
    /// The method `model`, with a model for fonts, pages or pictures.
    Media,
    /// The method `model`, with the built-in lexicon of this number.
    BuiltIn(u8),
}

impl Coding {
    /// Built-in lexicon `n`, counted from 1, is coding `BEFORE_BUILT_IN + n`.
    const BEFORE_BUILT_IN: u8 = 7;

    pub fn number(self) -> u8 {
        match self {
            Self::Plain => 0,
            Self::Mtf => 1,
            Self::Tree => 2,
            Self::Adaptive => 3,
            Self::OwnLexicon => 4,
            Self::Media => 5,
            Self::BuiltIn(number) => Self::BEFORE_BUILT_IN + number,
        }
    }

    pub fn from_number(number: u8) -> Result<Self> {
        match number {
            0 => Ok(Self::Plain),
            1 => Ok(Self::Mtf),
            2 => Ok(Self::Tree),
            3 => Ok(Self::Adaptive),
            4 => Ok(Self::OwnLexicon),
            5 => Ok(Self::Media),
            8..128 => Ok(Self::BuiltIn(number - Self::BEFORE_BUILT_IN)),
            _ => Err(Error::Unsupported { what: "method", id: number.into() }),
        }
    }

    pub fn method(self) -> Option<Method> {
        match self {
            Self::Plain => None,
            Self::Mtf => Some(Method::Mtf),
            Self::Tree => Some(Method::Tree),
            Self::Adaptive | Self::OwnLexicon | Self::Media | Self::BuiltIn(_) => Some(Method::Model),
        }
    }
}
