//! The Slovak lexicon `sk-2` of the compressor slabik. It never changes.

#![no_std]

pub static FILE: &[u8] = include_bytes!("../sk-2.lex");
