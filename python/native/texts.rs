//! The texts of a Python file, one after another, through any compression and archives.

use crate::file::File;
use slabik::query::{Member, MemberKind, Walker};
use slabik::{DecodeOptions, Error, Result};

pub fn walker(file: File, name: Option<&str>, can_seek: bool, options: &DecodeOptions) -> Walker<File> {
    let walker = if can_seek { Walker::seekable(file, options) } else { Walker::new(file, options) };
    name.into_iter().fold(walker, Walker::file_name)
}

/// What a walk has come to.
pub enum Found {
    /// The walker now reads its text.
    Text(Member),
    /// A note on a member that has no text.
    Skipped(String),
    End,
}

/// Moves to the next member. A file without text is an error, unless it is in an archive or `is_in_folder`.
pub fn next_text(walker: &mut Walker<File>, keeps_bytes: bool, is_in_folder: bool) -> Result<Found> {
    let Some(member) = walker.next_member().transpose()? else { return Ok(Found::End) };
    match walker.text(keeps_bytes) {
        Ok(_) => Ok(Found::Text(member)),
        Err(error @ Error::NoText { .. }) if is_in_folder || member.name().is_some() => {
            Ok(Found::Skipped(format!("{}; skipped", member.locate(error))))
        }
        Err(error) => Err(member.locate(error)),
    }
}

/// Whether the file is one text whose splits can be read, and not an archive, a document or packed by another tool.
pub fn is_divisible(walker: &mut Walker<File>) -> Result<bool> {
    match walker.next_member().transpose() {
        Ok(member) => Ok(member.is_some_and(|member| member.is_direct() && member.kind() == MemberKind::Text)),
        // The task that gets the damaged block reports it.
        Err(Error::InPart { .. }) => Ok(true),
        Err(Error::InMember { .. }) => Ok(false),
        Err(error) => Err(error),
    }
}
