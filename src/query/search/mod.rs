//! Searching the lines of any text that a file holds.

mod accents;
mod context;
mod matcher;
mod scan;
mod selection;
mod syntax;
mod texts;

pub use matcher::{Matcher, Search};
pub use selection::{Line, Selection};
pub use texts::{Text, for_each_text};
