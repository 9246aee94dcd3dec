//! Reading XML and HTML as tokens.

pub mod scanner;
