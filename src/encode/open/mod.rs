//! Finding the containers in a block, and taking them apart. `format/container/` puts them together again.
//!
//! [`unpack`] walks a block from the outside in. At each depth it opens tar archives first, since the fast levels open
//! those too, and then whatever [`openers`] finds. Parts that hold no more containers may still get a layer of
//! their own: PNG filters, Type 1 encryption or RTF escapes.

mod base64;
mod container;
pub mod content;
pub mod deflate;
pub mod documents;
mod escapes;
mod filters;
mod gzip;
mod insert;
mod jpeg;
pub mod office_xml;
pub mod openers;
pub mod paragraphs;
pub mod pdf;
mod png;
mod quoted;
pub mod rtf;
pub mod tar;
mod type1;
pub mod unpack;
pub mod zip;
mod zlib;
