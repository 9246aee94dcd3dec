//! The encoder's last step: writing blocks as a frame, with its annexes and index (docs/format.md, "Frame").

use super::index::Indexer;
use super::{Job, encode};
use crate::encode::code::workspace::Workspace;
use crate::error::Result;
use crate::format::frame::annex::{AnnexHeader, CAVEATS, KEY_TABLE, MAX_ANNEX, OUTLINE};
use crate::format::frame::block::Block;
use crate::format::frame::layout::{CHAINED, END_MARK, Entry, Header, INDEX_MARK, MAGIC, Summary, VERSION};
use crate::format::wire::put_varint;
use std::io::{self, Write};

/// The blocks of `bytes`, which start at `offset` in the original.
pub fn encode_blocks(bytes: &[u8], offset: u64, job: Job, workspace: &mut Workspace) -> Result<Vec<Block>> {
    let (mut blocks, mut start) = (Vec::new(), 0);
    for (length, body) in encode(bytes, job, workspace)? {
        let original = &bytes[start..start + length];
        let (offset, body_length) = (Some(offset + start as u64), body.as_ref().map(Vec::len));
        let header = Header { offset, length, body_length, checksum: crc32fast::hash(original) };
        blocks.push(Block { header, payload: body.unwrap_or_else(|| original.to_vec()) });
        start += length;
    }
    Ok(blocks)
}

/// Writes a frame of one block, which has a shorter header and no index.
pub fn write_single(block: &Block, writer: &mut impl Write) -> io::Result<()> {
    let header = Header { offset: None, ..block.header };
    writer.write_all(&[&MAGIC[..], &[VERSION], &header.to_bytes()].concat())?;
    writer.write_all(&block.payload)
}

/// The blocks of some input, and the key tables that filled up while that input was indexed.
pub struct Parts {
    pub blocks: Vec<Block>,
    pub tables: Vec<Vec<u8>>,
}

/// The writer of a chained frame: one with several blocks, or with annexes.
#[derive(Default)]
pub struct Chain {
    summary: Summary,
    entries: Vec<Entry>,
}

impl Chain {
    pub fn write(&mut self, parts: &Parts, writer: &mut impl Write) -> io::Result<()> {
        for block in &parts.blocks {
            if self.entries.is_empty() {
                writer.write_all(&[MAGIC[0], MAGIC[1], VERSION | CHAINED])?;
            }
            writer.write_all(&block.header.to_bytes())?;
            self.summary.add(&block.header);
            self.entries.push(Entry::of(&block.header));
            writer.write_all(&block.payload)?;
        }
        parts.tables.iter().try_for_each(|table| self.write_annex(KEY_TABLE, table, writer))
    }

    fn write_annex(&mut self, kind: u8, content: &[u8], writer: &mut impl Write) -> io::Result<()> {
        let mut annex = [&AnnexHeader { kind, length: content.len() }.to_bytes(), content].concat();
        annex.extend(crc32fast::hash(&annex).to_le_bytes());
        let entry = Entry::of_annex(annex.len() as u64);
        self.summary.add_entry(entry);
        self.entries.push(entry);
        writer.write_all(&annex)
    }

    /// Writes the last key tables, the outline and the index.
    pub fn end(&mut self, indexer: &mut Indexer, writer: &mut impl Write) -> io::Result<()> {
        let (tables, caveats, outline) = indexer.finish();
        self.write(&Parts { blocks: Vec::new(), tables }, writer)?;
        // Millions of blocks would make the outline too long for an annex, and readers can do without it.
        let outline = outline.to_bytes();
        if outline.len() <= MAX_ANNEX {
            caveats.iter().try_for_each(|caveats| self.write_annex(CAVEATS, &caveats.to_bytes(), writer))?;
            self.write_annex(OUTLINE, &outline, writer)?;
        }
        writer.write_all(&self.index())
    }

    /// The index, with the trailer that lets a reader find it from the end of the frame.
    fn index(&self) -> Vec<u8> {
        let mut out = INDEX_MARK.to_vec();
        put_varint(&mut out, self.entries.len() as u64);
        out.extend(self.entries.iter().flat_map(|entry| entry.to_bytes()));
        out.extend(self.summary.digest().checksums.to_le_bytes());
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out.extend((out.len() as u64).to_le_bytes());
        out.extend(END_MARK);
        out
    }
}
