//! Reading XML and HTML as tokens, and what indexing and querying records have in common.

pub mod ancestors;
pub mod encoding;
pub mod html;
pub mod names;
pub mod note;
pub mod scanner;
pub mod spellings;
pub mod survey;
mod unescape;

pub use unescape::unescaped;
