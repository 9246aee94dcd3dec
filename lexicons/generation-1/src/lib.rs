//! The lexicons `cs-1`, `sk-1` and `en-1` of the compressor slabik. They never change.

#![no_std]

pub static CZECH: &[u8] = include_bytes!("../cs-1.lex");
pub static SLOVAK: &[u8] = include_bytes!("../sk-1.lex");
pub static ENGLISH: &[u8] = include_bytes!("../en-1.lex");
