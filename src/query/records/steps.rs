//! What a query returns: its records, or every step of reading them.

use super::record::Record;
use crate::error::Result;
use crate::text::xml::note::Note;

/// An item of [`Records::steps`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Step {
    /// The next record.
    Record(Record),
    /// The member of an archive with this name starts. The records up to the next such step are in it.
    Member(String),
    /// Something to tell the user.
    Note(Note),
}

/// An iterator over the records of a [`Query`](super::Query) or a [`Split`](super::Split).
#[must_use]
pub struct Records<I>(pub(super) I);

impl<I: Iterator<Item = Result<Step>>> Records<I> {
    /// The same records and errors, with the notes that explain what is missing from them.
    ///
    /// ```
    /// use slabik::query::{Query, Step};
    ///
    /// for step in Query::new("pgae")?.records(&b"<wiki><page/></wiki>"[..])?.steps() {
    ///     match step? {
    ///         Step::Record(record) => println!("{}", record.text()),
    ///         Step::Note(note) => eprintln!("{note}"),
    ///         _ => {}
    ///     }
    /// }
    /// # Ok::<(), slabik::Error>(())
    /// ```
    pub fn steps(self) -> I {
        self.0
    }
}

impl<I: Iterator<Item = Result<Step>>> Iterator for Records<I> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        self.0.find_map(|step| match step {
            Ok(Step::Record(record)) => Some(Ok(record)),
            Ok(_) => None,
            Err(error) => Some(Err(error)),
        })
    }
}

/// The items of whichever of two iterators there is.
pub(super) fn either<T>(
    mut one: std::result::Result<impl Iterator<Item = T>, impl Iterator<Item = T>>,
) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || match &mut one {
        Ok(first) => first.next(),
        Err(second) => second.next(),
    })
}

impl<I> std::fmt::Debug for Records<I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Records").finish_non_exhaustive()
    }
}
