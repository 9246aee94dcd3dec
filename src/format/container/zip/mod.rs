//! Rebuilding ZIP archives, which include Word, Excel and LibreOffice files (docs/format-containers.md, "Zip layer").

mod extra;
mod layer;
pub mod layout;
mod records;

pub use layer::{Zip, rebuild};
pub use layout::LOCAL as SIGNATURE;
pub use records::{Member, Records};
