//! Following the steps of one input: its records, its members, and what is said about them.

use super::rendering::Rendering;
use crate::input::Input;
use crate::invocation::Invocation;
use crate::options::Summary;
use crate::show;
use anyhow::{Result, anyhow};
use slabik::Error;
use slabik::query::{Note, Record, Step};
use std::io::Write;

/// What a run has met in all its inputs.
#[derive(Default)]
pub struct Findings {
    pub has_match: bool,
    /// Whether an input has the wanted names and keys.
    has_names: bool,
    /// The notes on the inputs that do not.
    missing: Vec<String>,
    /// Whether an input that is no empty dump lacks a wanted name.
    lacks_name: bool,
}

impl Findings {
    /// A name that no input has is an error, unless they are empty dumps. One input of several may well lack it.
    pub fn report_missing_names(&self, invocation: &Invocation) {
        for message in self.missing.iter().filter(|_| !self.has_names) {
            if self.lacks_name { invocation.fail(&anyhow!("{message}")) } else { invocation.note(message) }
        }
    }
}

/// The input itself, or the member of it that is being read.
#[derive(Default)]
struct Text {
    member: Option<String>,
    matches: u64,
    /// A count of a part of it would look like that of the whole.
    is_incomplete: bool,
}

pub struct Reading<'a> {
    pub invocation: &'a Invocation,
    pub input: &'a Input,
    pub rendering: &'a Rendering<'a>,
    pub summary: &'a Summary,
    pub shows_file: bool,
    /// Whether someone is watching, and the next record may be long in coming.
    pub is_live: bool,
    pub findings: &'a mut Findings,
    pub out: &'a mut dyn Write,
}

impl Reading<'_> {
    pub fn run(mut self, mut steps: impl Iterator<Item = slabik::Result<Step>>) -> Result<()> {
        let (mut text, missing_before) = (Text::default(), self.findings.missing.len());
        // Mere copying gains nothing from threads, and so nothing from batches.
        let uses_batches = self.rendering.walks_records() && !(self.is_live || self.summary.files_with_matches);
        loop {
            let step = if uses_batches { self.print_batches(&mut steps, &mut text)? } else { steps.next() };
            let is_settled = self.summary.files_with_matches && text.matches > 0;
            match step {
                None => break,
                Some(Ok(Step::Member(name))) => {
                    let previous = std::mem::replace(&mut text, Text { member: Some(name), ..Text::default() });
                    if previous.member.is_some() {
                        self.finish(previous)?;
                    }
                }
                Some(Ok(Step::Record(_)) | Err(Error::BadRecord { .. })) if is_settled => {}
                Some(Ok(Step::Record(record))) => self.print_alone(&record, &mut text)?,
                Some(Ok(Step::Note(note))) => self.note(&note)?,
                Some(Ok(_)) => {}
                Some(Err(error)) => self.fail(error, &mut text)?,
            }
            if self.summary.files_with_matches && text.matches > 0 && text.member.is_none() {
                break;
            }
        }
        self.findings.has_names |= self.findings.missing.len() == missing_before && !text.is_incomplete;
        self.finish(text)
    }

    /// Prints records up to the next step that is anything else, or a record too large for a batch, and returns that.
    fn print_batches(
        &mut self,
        steps: &mut impl Iterator<Item = slabik::Result<Step>>,
        text: &mut Text,
    ) -> Result<Option<slabik::Result<Step>>> {
        let mut last = None;
        let records = std::iter::from_fn(|| {
            last = Some(match steps.next()? {
                Ok(Step::Record(record)) => match self.rendering.memory_for(&record) {
                    Ok(memory) if Rendering::fits_batch(memory) => return Some((record, memory)),
                    memory => memory.map(|_| Step::Record(record)),
                },
                other => other,
            });
            None
        });
        text.matches += self.rendering.print_all(records, self.out)?;
        Ok(last)
    }

    fn print_alone(&mut self, record: &Record, text: &mut Text) -> Result<()> {
        if let Err(error) = self.rendering.memory_for(record) {
            return self.fail(error, text);
        }
        text.matches += u64::from(self.rendering.print(record, self.out)?);
        Ok(if self.is_live { self.out.flush() } else { Ok(()) }?)
    }

    fn note(&mut self, note: &Note) -> Result<()> {
        let message = format!("{}: {}", self.input.name(), show::line(&note.to_string()));
        if let Note::NoSuchName { is_input_empty, .. } = note {
            self.findings.lacks_name |= !is_input_empty;
            self.findings.missing.push(message);
        } else {
            self.out.flush()?;
            self.invocation.note(&message);
        }
        Ok(())
    }

    /// Reports an error, after the records that came before it.
    fn fail(&mut self, error: Error, text: &mut Text) -> Result<()> {
        self.out.flush()?;
        let (member, error) = match error {
            Error::InMember { name, cause, .. } => (Some(name), *cause),
            error => (None, error),
        };
        let label = self.input.label(member.as_deref());
        text.is_incomplete |=
            !matches!(error, Error::BadRecord { .. }) && (text.member.is_none() || text.member == member);
        match error {
            // A folder may well have pictures among its dumps.
            Error::NoText { .. } if self.input.is_found => self.invocation.note(&format!("{label}: {error}; skipped")),
            _ => self.invocation.fail(&anyhow!(error).context(label)),
        }
        Ok(())
    }

    /// Prints the summary of a `text`, if one is wanted.
    fn finish(&mut self, text: Text) -> Result<()> {
        self.findings.has_match |= text.matches > 0;
        let label = match (text.member.as_deref(), self.shows_file) {
            (Some(member), false) => Some(show::line(member)),
            (member, true) => Some(self.input.label(member)),
            (None, false) => None,
        };
        match (self.summary, label) {
            (Summary { files_with_matches: true, .. }, label) if text.matches > 0 => {
                writeln!(self.out, "{}", label.unwrap_or_else(|| self.input.name()))?
            }
            (Summary { files_with_matches: true, .. } | Summary { count: false, .. }, _) => {}
            _ if text.is_incomplete => {}
            (_, Some(label)) => writeln!(self.out, "{label}:{}", text.matches)?,
            (_, None) => writeln!(self.out, "{}", text.matches)?,
        }
        Ok(())
    }
}
