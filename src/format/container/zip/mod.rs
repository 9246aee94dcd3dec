//! ZIP archives, and so Word, LibreOffice and Excel files (docs/format-containers.md, "Zip layer").

mod extra;
mod layer;
mod layout;
mod records;
mod scan;

pub use layer::{Zip, separate};
pub use layout::LOCAL as SIGNATURE;
pub use scan::members;
