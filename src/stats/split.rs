//! Printing a text with marks between its symbols.

use super::reader::TextReader;
use super::settings::Settings;
use crate::error::Result;
use crate::format::choice::Unit;
use crate::query::Walker;
use crate::query::ledger::{Lease, Ledger};
use crate::text::joined::JoinedDocuments;
use crate::text::symbols::Splitter;
use crate::text::words::words;
use std::io::{Read, Write};

/// Writes a text as plain UTF-8 with `|` between its symbols, and none beside a line break.
///
/// These are the symbols that a [`Survey`](super::Survey) with the same settings counts.
pub fn split(reader: impl Read, writer: impl Write, unit: Unit, settings: &Settings) -> Result<()> {
    split_within(reader, writer, unit, settings, &Ledger::new(None))
}

/// The same for the member that `walker` is at, within the walker's limit on memory.
pub fn split_member(walker: &mut Walker<impl Read>, writer: impl Write, unit: Unit, settings: &Settings) -> Result<()> {
    let ledger = walker.ledger();
    split_within(walker, writer, unit, settings, &ledger)
}

fn split_within(
    reader: impl Read,
    mut writer: impl Write,
    unit: Unit,
    settings: &Settings,
    ledger: &Ledger,
) -> Result<()> {
    let mut documents = JoinedDocuments::new(reader);
    loop {
        split_document(TextReader::new(&mut documents, settings)?, &mut writer, unit, settings, ledger.lease())?;
        if !documents.next_document() {
            return Ok(writer.flush()?);
        }
    }
}

fn split_document(
    mut text: TextReader<impl Read>,
    writer: &mut impl Write,
    unit: Unit,
    settings: &Settings,
    lease: Lease,
) -> Result<()> {
    let (language, markup) = (text.language, text.markup);
    let (mut out, mut is_after_break) = (Vec::new(), true);
    text.for_each_piece(lease, |piece| {
        out.clear();
        let mut put = |symbol: &[u8]| {
            if !is_after_break && !matches!(symbol[0], b'\n' | b'\r') {
                out.push(b'|');
            }
            out.extend_from_slice(symbol);
            is_after_break = matches!(symbol[symbol.len() - 1], b'\n' | b'\r');
        };
        piece.for_each_part(markup, |part, is_whole| {
            if is_whole && unit != Unit::Byte {
                put(part);
            } else {
                words(part).flat_map(|(word, _)| Splitter::new(word, unit, language, settings.cut)).for_each(&mut put);
            }
        });
        Ok(writer.write_all(&out)?)
    })
}
