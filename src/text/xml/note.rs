//! What a reader of XML tells its caller besides records and errors.

use std::fmt;

/// Something that did not stop the work, but that a user should hear of. It prints as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The whole input has no record or key of this name.
    #[non_exhaustive]
    NoSuchName {
        /// The element's name, or the key.
        name: String,
        /// The most similar ones that do exist, the best first.
        nearest: Vec<String>,
        /// Whether the input looks like an empty dump, so that the name may well be right.
        is_input_empty: bool,
    },
    /// References to this entity stay in values as they are written.
    #[non_exhaustive]
    UnresolvedEntity {
        /// Without `&` and `;`.
        name: String,
    },
    /// A part of the input was not read, such as a picture in an archive.
    #[non_exhaustive]
    Skipped {
        /// Which part.
        what: String,
        /// Why not.
        cause: String,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoSuchName { name, nearest, .. } => {
                write!(f, "there is no {} `{name}`", if name.contains('/') { "key" } else { "element" })?;
                match nearest.len() {
                    0 => Ok(()),
                    1 => write!(f, "; the nearest is `{}`", nearest[0]),
                    _ => write!(f, "; the nearest are `{}`", nearest.join("`, `")),
                }
            }
            Self::UnresolvedEntity { name } => {
                write!(f, "`&{name};` is left as it is, since the document does not give its text")
            }
            Self::Skipped { what, cause } => write!(f, "skipped {what}: {cause}"),
        }
    }
}
