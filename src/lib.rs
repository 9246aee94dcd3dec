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
//!
//! The library never prints or exits, and only the module `output`, a feature, opens files. To decode files from strangers, set
//! [`DecodeOptions::output_limit`] and [`DecodeOptions::memory_limit`].

#![deny(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

mod alphabet;
mod body;
mod choice;
mod container;
mod cores;
mod cpu;
mod detect;
mod entropy;
mod error;
mod frame;
mod index;
mod layer;
mod method;
mod options;
mod plan;
pub mod query;
mod scratch;
mod sort;
mod stage;
pub mod stats;
mod system;
mod text;
mod train;
mod vectors;
mod wire;

pub use choice::{Cut, Encoding, Language, Markup, Method, Unit};
pub use error::{Error, Result};
pub use frame::{
    BlockInfo, Context, Decoder, Encoder, Loss, Recovery, SeekableDecoder, StreamInfo, compress, decompress,
    is_compressed, list, recover, recover_padded,
};
pub use method::model::Lexicon;
pub use options::{DecodeOptions, Options};
pub use stage::pipeline::Pipeline;
pub use stats::symbols::Symbols;
#[cfg(feature = "output")]
pub use system::output;
pub use train::{Progress, Trained, Trainer};

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
