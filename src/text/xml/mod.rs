//! Reading XML and HTML as tokens.

pub mod encoding;
pub mod note;
pub mod scanner;
mod unescape;

pub use unescape::unescaped;
