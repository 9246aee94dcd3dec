//! The English lexicon `en-2` of the compressor slabik. It never changes.

#![no_std]

pub static FILE: &[u8] = include_bytes!("../en-2.lex");
