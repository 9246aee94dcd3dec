//! Reading the documents to train on.

use super::memory::Footprint;
use crate::holding::read_up_to;
use crate::input::{Remark, inputs};
use crate::invocation::Invocation;
use anyhow::{Context, Result, ensure};
use slabik::query::{Member, Walker};
use slabik::{Error, Trainer};
use std::fs::File;
use std::path::Path;

pub struct Documents<'a> {
    pub invocation: &'a Invocation,
    pub folder: &'a Path,
    /// Whether their markup is wanted instead of their text.
    pub is_markup: bool,
}

impl Documents<'_> {
    /// Adds each member of each file. Once `footprint` is over its limit, the rest are only counted.
    pub fn add_to(&self, trainer: &mut Trainer, footprint: &mut Footprint) -> Result<()> {
        let Self { invocation, folder, is_markup } = *self;
        ensure!(folder.metadata()?.is_dir(), "is not a folder");
        let unfit = if is_markup { "not an office file" } else { "not text" };
        for input in inputs(invocation) {
            let Some(path) = &input.path else { continue };
            let subfolder = path.strip_prefix(folder)?.parent().and_then(|parent| parent.iter().next());
            let source = subfolder.map_or(".".into(), |name| name.to_string_lossy());
            let add = |member: &Member, walker: &mut Walker<File>| {
                let Some(document) = read(walker.text(is_markup)?, footprint)? else { return Ok(()) };
                let add = if is_markup { Trainer::office_file } else { Trainer::document };
                if !add(trainer, &source, &document) {
                    invocation.note(&format!("{}: {unfit}; skipped", input.label(member.name())));
                }
                Ok(())
            };
            let (file, mut failure) = (input.open(invocation).with_context(|| input.name())?, None);
            input.walk(&mut input.walker(file, &invocation.decode_options), add, |remark| match remark {
                // Training answers no question, so it can do without a format that is not read, such as a lexicon.
                Remark::Failed(error) if matches!(error.downcast_ref(), Some(Error::Unreadable(_))) => {
                    invocation.note(&format!("{error:#}; skipped"));
                }
                Remark::Failed(error) => _ = failure.get_or_insert(error),
                Remark::Skipped(_) => remark.report(invocation),
            });
            failure.map_or(Ok(()), Err)?;
        }
        Ok(())
    }
}

/// The current member of `walker`, if training can still fit with it.
fn read(walker: &mut Walker<File>, footprint: &mut Footprint) -> Result<Option<Vec<u8>>> {
    let decoders = footprint.limit.zip(walker.memory_left()).map_or(0, |(limit, left)| limit - left);
    let document = read_up_to(walker, footprint.room(decoders))?;
    footprint.add(document.as_ref().map_or_else(|&length| length, |bytes| bytes.len() as u64), decoders);
    Ok(document.ok().filter(|_| footprint.check().is_ok()))
}
