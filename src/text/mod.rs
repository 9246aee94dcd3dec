//! The front end that encoders, queries and statistics share: encodings, languages, words, syllables and XML tokens.

pub mod accents;
pub mod chars;
pub mod conventions;
pub mod encoding;
mod histogram;
pub mod interner;
pub mod joined;
pub mod language;
pub mod lexicons;
pub mod markup;
pub mod passages;
mod sample;
pub mod sniff;
pub mod spelling;
pub mod syllables;
pub mod symbols;
pub mod transcode;
pub mod words;
pub mod xml;

pub use histogram::byte_counts;
pub use sample::sample;
