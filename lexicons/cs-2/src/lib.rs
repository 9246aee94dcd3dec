//! The Czech lexicon `cs-2` of the compressor slabik. It never changes.

#![no_std]

pub static FILE: &[u8] = include_bytes!("../cs-2.lex");
