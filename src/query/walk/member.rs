//! What the walker tells about each member.

use crate::error::Error;

/// How a member's bytes relate to its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberKind {
    /// Its bytes are its text, in some encoding. Binary data of no known format counts too.
    Text,
    /// An office file, an e-book or RTF, whose text has to be extracted.
    Document,
    /// A format whose text cannot be read, by the name that [`Error::NoText`] gives it, such as `a picture`.
    NoText(&'static str),
}

/// A file in an archive, or the whole input if that is none, with all compression taken off.
#[derive(Clone, Debug)]
pub struct Member {
    pub(super) name: Option<String>,
    pub(super) kind: MemberKind,
    pub(super) is_direct: bool,
}

impl Member {
    /// Its path in its archive, after those of the archives around that, with `:` between them. `None` outside archives.
    ///
    /// It is as the archive has it, so it may hold `..` and control characters.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether it is text.
    pub fn kind(&self) -> MemberKind {
        self.kind
    }

    /// Whether it is the input itself, or the original of an input that is a `.syl` file. Only then can indexes and
    /// splits reach into it.
    pub fn is_direct(&self) -> bool {
        self.is_direct
    }

    /// `error` as an [`Error::InMember`], if this member has a name.
    pub fn locate(&self, error: Error) -> Error {
        error.in_member(self.name())
    }
}
