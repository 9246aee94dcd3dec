//! The encoders of the text layers. Their decoders are in `format::text`.

pub mod charset;
pub mod margin;
pub mod repeats;
pub mod xml;
