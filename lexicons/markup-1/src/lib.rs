//! The markup lexicon `markup-1` of the compressor slabik. It never changes.

#![no_std]

pub static FILE: &[u8] = include_bytes!("../markup-1.lex");
