//! Finding the long repeats of a text (docs/format-dumps.md, "Repeats layer").

pub mod anchors;
pub mod finder;
