//! The charset layer, which restores a text to the way it was saved (docs/format-charset.md).
//!
//! Its input is *plain text*: UTF-8 with no byte-order mark, LF line ends, composed accents and no soft hyphens.

mod accents;
mod conventions;
mod form;
pub mod hyphens;
mod tables;
mod transcode;

pub use accents::decomposition;
pub use conventions::Exceptions;
pub use form::{BYTE_ORDER_MARK, Form, max_text_length, text_limit};
pub use hyphens::SOFT_HYPHEN;
pub use tables::{UpperHalf, upper_half};
pub use transcode::{STRAY, unit_length};
