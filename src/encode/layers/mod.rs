//! The encoders of the text layers. Their decoders are in `format::text`.

pub mod charset;
pub mod interleave;
pub mod links;
pub mod repeats;
pub mod revisions;
pub mod wrap;
pub mod xml;
