//! What a scan yields, before any of it is selected.

use super::record::Record;
use super::steps::Step;
use crate::error::{Error, Result};
use crate::text::xml::note::Note;

pub enum Found {
    Good(Record),
    /// As much of an ill-formed record as there is, and what is wrong with it.
    Bad(Record, String),
    /// As much of a record as a limit let through, and which limit.
    Refused(Record, String),
    /// Damage in a part where an index lists no match.
    Damage(Box<Error>),
    Member(String),
    Note(Box<Note>),
}

impl Found {
    pub fn note(note: Note) -> Self {
        Self::Note(Box::new(note))
    }

    #[inline]
    pub fn into_step(self) -> Result<Step> {
        match self {
            Self::Good(record) => Ok(Step::Record(record)),
            Self::Bad(record, cause) | Self::Refused(record, cause) => Err(record.error(cause)),
            Self::Damage(damage) => Err(*damage),
            Self::Member(name) => Ok(Step::Member(name)),
            Self::Note(note) => Ok(Step::Note(*note)),
        }
    }
}
