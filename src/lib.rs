//! A lossless text compressor that reads text as characters, syllables or words instead of bytes.
//!
//! ```
//! use slabik::{DecodeOptions, Options};
//!
//! let letter = "Dobrý den, posílám vám slíbenou smlouvu a těším se na další spolupráci.";
//! let file = slabik::compress(letter.as_bytes(), &Options::new())?;
//! assert!(file.len() < letter.len() / 2);
//! assert_eq!(slabik::decompress(&file, &DecodeOptions::new())?, letter.as_bytes());
//! # Ok::<(), slabik::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | compress or restore a slice | [`compress`], [`decompress`] |
//! | do so for many small records | [`Context`] |
//! | do so for a stream | [`Encoder`], [`Decoder`] |
//! | read parts of a file | [`SeekableDecoder`], [`list`], [`recover`] |
//! | read records or search lines without unpacking | [`query`] |
//! | learn a kind of text | [`Trainer`], [`Lexicon`] |
//! | cut or inspect a text | [`Symbols`], [`stats`] |
//! | work on several files at once, with the output in order | [`parallel`] |
//!
//! The library never prints or exits. It opens files only to learn the system's limits, and in the module `output`,
//! which is a feature. To decode untrusted files, set
//! [`DecodeOptions::output_limit`] and [`DecodeOptions::memory_limit`].

#![deny(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

mod encode;
mod error;
mod format;
mod options;
pub mod query;
pub mod stats;
mod stream;
mod system;
mod text;
mod train;

pub use error::{Error, Result};
pub use format::choice::{Cut, Encoding, Language, Markup, Method, Unit};
pub use format::frame::layout::is_compressed;
pub use format::method::model::Lexicon;
pub use format::stage::pipeline::Pipeline;
pub use options::{DecodeOptions, Options};
pub use stats::symbols::Symbols;
pub use stream::{
    BlockInfo, Context, Decoder, Encoder, Loss, Recovery, SeekableDecoder, StreamInfo, compress, decompress, list,
    recover, recover_padded,
};
#[cfg(feature = "output")]
pub use system::output;
pub use system::parallel;
pub use text::encoding::TextEncoding;
pub use train::{Progress, Trained, Trainer};

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
