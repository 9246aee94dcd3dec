//! Filtering records and writing them out, on several threads where that pays.

use crate::options::Filter;
use crate::show;
use slabik::parallel;
use slabik::query::{Event, Record};
use std::io::{self, Write};

/// Records are rendered in batches of about this many bytes of input.
const BATCH: usize = 1 << 18;
/// Under a limit on memory, a batch ends once its records take this much, and a record that takes more is done alone.
const BATCH_MEMORY: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Xml,
    Json,
    /// The records are only counted.
    Nothing,
}

pub struct Rendering<'a> {
    pub filter: &'a Filter,
    pub form: Form,
    pub is_terminal: bool,
    pub threads: usize,
    pub memory_limit: Option<u64>,
}

impl Rendering<'_> {
    pub fn walks_records(&self) -> bool {
        self.filter.is_set() || self.form == Form::Json
    }

    /// The memory that `record` takes to render, as far as that matters. Fails if it is more than there is.
    pub fn memory_for(&self, record: &Record) -> slabik::Result<u64> {
        match self.memory_limit {
            None => Ok(0),
            Some(_) if self.walks_records() => record.memory_to_walk(),
            Some(_) => Ok(record.as_bytes().len() as u64),
        }
    }

    pub fn fits_batch(memory: u64) -> bool {
        memory <= BATCH_MEMORY
    }

    /// Whether the markup of `record` matches, or any of its values.
    fn accepts(&self, record: &Record) -> bool {
        let mut is_accepted = !self.filter.is_set() || self.filter.accepts(record.text().as_bytes());
        if !is_accepted {
            record.walk(|event| {
                if let (Event::Text(value), false) = (event, is_accepted) {
                    is_accepted = self.filter.accepts(value.as_bytes());
                }
            });
        }
        is_accepted
    }

    fn render(&self, record: &Record, text: &mut Vec<u8>) {
        match self.form {
            Form::Nothing => return,
            Form::Json => record.write_json(text),
            // A terminal reads UTF-8, whatever the document's code page.
            Form::Xml if self.is_terminal => text.extend_from_slice(record.text().as_bytes()),
            Form::Xml => text.extend_from_slice(record.as_bytes()),
        }
        text.push(b'\n');
    }

    fn write(&self, text: &[u8], out: &mut dyn Write) -> io::Result<()> {
        if self.is_terminal { show::write_for_terminal(out, text) } else { out.write_all(text) }
    }

    /// Prints `record` if it passes the filter, and returns whether it does.
    pub fn print(&self, record: &Record, out: &mut dyn Write) -> io::Result<bool> {
        let is_accepted = self.accepts(record);
        if is_accepted && self.form == Form::Xml && !self.is_terminal {
            // It may be too long to copy.
            out.write_all(record.as_bytes())?;
            out.write_all(b"\n")?;
        } else if is_accepted && self.form != Form::Nothing {
            let mut text = Vec::new();
            self.render(record, &mut text);
            self.write(&text, out)?;
        }
        Ok(is_accepted)
    }

    /// The same for many `records`, each with its memory. Returns how many pass.
    pub fn print_all(&self, records: impl Iterator<Item = (Record, u64)>, out: &mut dyn Write) -> io::Result<u64> {
        // One batch more than there are threads keeps them all busy.
        let at_once = if self.threads > 1 { self.threads + 1 } else { 1 };
        // A batch takes up to twice `BATCH_MEMORY`, and all of them together get an eighth of the limit.
        let most = self.memory_limit.map_or(u64::MAX, |limit| limit / (16 * BATCH_MEMORY)).max(1);
        let (mut records, mut found) = (records.fuse(), 0);
        let render = |batch: Vec<Record>, _: &mut dyn Write| {
            let (mut count, mut text) = (0, Vec::with_capacity(if self.form == Form::Nothing { 0 } else { 2 * BATCH }));
            for record in batch.iter().filter(|record| self.accepts(record)) {
                self.render(record, &mut text);
                count += 1;
            }
            (count, text)
        };
        let batches = std::iter::from_fn(|| next_batch(&mut records));
        parallel::map(most.min(at_once as u64) as usize, batches, out, render, |(count, text), out| {
            found += count;
            self.write(&text, out)
        })?;
        Ok(found)
    }
}

/// The next records, up to about [`BATCH`] bytes of the input. `None` if there are none.
fn next_batch(records: &mut impl Iterator<Item = (Record, u64)>) -> Option<Vec<Record>> {
    let (first, mut memory) = records.next()?;
    // A record keeps the text between it and its neighbours in memory too, so the offsets count.
    let end = first.offset() + BATCH as u64;
    let mut batch = vec![first];
    while batch.last().is_some_and(|last| last.offset() + (last.as_bytes().len() as u64) < end)
        // The records in one entity all have the same offset.
        && batch.len() < BATCH / 4
        && memory < BATCH_MEMORY
        && let Some((record, own)) = records.next()
    {
        batch.push(record);
        memory += own;
    }
    Some(batch)
}
