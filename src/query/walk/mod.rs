//! The one way into an input: through layers of compression and through archives, to its members.

#[cfg(feature = "unpack")]
mod content;
mod detect;
mod layer;
#[cfg(feature = "unpack")]
mod listed;
mod member;
mod own;
mod stack;
mod tar;
mod walker;

#[cfg(feature = "unpack")]
pub use content::Content;
pub use detect::{Detected, START_BYTES, detect};
pub use member::{Member, MemberKind};
pub use walker::Walker;
