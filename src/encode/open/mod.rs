//! Finding the containers in a block, and taking them apart.

pub mod containers;
pub mod documents;
pub mod paragraphs;
pub mod rtf;
pub mod unpack;
