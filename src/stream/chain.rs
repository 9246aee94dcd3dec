//! Writing a frame of several blocks, or of one with its annexes.

use super::block::Block;
use crate::format::frame::annex::{KEY_TABLE, MAX_ANNEX, OUTLINE, annex};
use crate::format::frame::layout::{Entry, Summary, frame_start};
use crate::format::index::Indexer;
use std::io::{self, Write};

/// The blocks of some input, and the key tables that were full once it was read.
pub struct Parts {
    pub blocks: Vec<Block<'static>>,
    pub tables: Vec<Vec<u8>>,
}

/// A chain as far as it is written.
#[derive(Default)]
pub struct Chain {
    summary: Summary,
    entries: Vec<Entry>,
}

impl Chain {
    pub fn write(&mut self, parts: &Parts, writer: &mut impl Write) -> io::Result<()> {
        for block in &parts.blocks {
            if self.entries.is_empty() {
                writer.write_all(&frame_start(true))?;
            }
            writer.write_all(&block.header.to_bytes())?;
            self.summary.add(&block.header);
            self.entries.push(Entry::of(&block.header));
            writer.write_all(&block.payload)?;
        }
        parts.tables.iter().try_for_each(|table| self.write_annex(KEY_TABLE, table, writer))
    }

    fn write_annex(&mut self, kind: u8, content: &[u8], writer: &mut impl Write) -> io::Result<()> {
        let annex = annex(kind, content);
        let entry = Entry::of_annex(annex.len() as u64);
        self.summary.add_entry(entry);
        self.entries.push(entry);
        writer.write_all(&annex)
    }

    pub fn end(&mut self, indexer: &mut Indexer, writer: &mut impl Write) -> io::Result<()> {
        let (tables, outline) = indexer.finish();
        self.write(&Parts { blocks: Vec::new(), tables }, writer)?;
        // Readers can do without it, and millions of blocks would make it too long.
        if let Some(outline) = Some(outline.to_bytes()).filter(|outline| outline.len() <= MAX_ANNEX) {
            self.write_annex(OUTLINE, &outline, writer)?;
        }
        writer.write_all(&self.summary.index(&self.entries))
    }
}
