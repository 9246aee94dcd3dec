//! `-l`: what compressed files hold.

use super::decompress::AlsoDecompress;
use crate::input::for_each_input;
use crate::invocation::{General, Invocation, Status};
use crate::options::{Destination, Inputs, Resources, Verbose};
use crate::show::{self, bits_per_byte, columns, row};
use crate::sources::{self, is_compressed_name};
use crate::tally::Tally;
use anyhow::Result;
use clap::Args;
use slabik::{BlockInfo, Markup, Method};
use std::collections::BTreeSet;
use std::io::Write;

#[derive(Args)]
pub struct List {
    /// List compressed files; with -v, also their blocks and streams
    #[arg(short, long)]
    list: bool,
    #[command(flatten)]
    also: AlsoDecompress,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    verbose: Verbose,
}

impl List {
    pub fn run(&self, general: General) -> Result<Status> {
        let entries = sources::entries(&self.inputs, is_compressed_name);
        let invocation = Invocation::new(general, entries, &self.destination, &Resources::default())?;
        list(&invocation, self.verbose.is_on())?;
        Ok(invocation.status())
    }
}

fn method(block: &BlockInfo) -> &'static str {
    block.method.map_or(if block.markup == Markup::Xml { "xml" } else { "stored" }, |method| method.name())
}

/// The methods of a block's streams, apart from those that only say how to put it together.
fn methods(block: &BlockInfo) -> Vec<&'static str> {
    let contents = block.streams.iter().filter(|stream| !matches!(stream.kind, "recipe" | "headers"));
    contents.filter_map(|stream| stream.method).map(Method::name).chain([method(block)]).collect()
}

fn stream_table(blocks: &[BlockInfo]) -> String {
    let mut rows = vec![row!["block", "stream", "decoded", "compressed", "method"]];
    for (number, block) in (1..).zip(blocks) {
        for stream in &block.streams {
            let lexicon = stream.lexicon.map_or(String::new(), |id| format!(" lexicon {id:08x}"));
            let method = stream.method.map_or("stored", Method::name).to_owned() + &lexicon;
            rows.push(row![number, stream.kind, stream.length, stream.compressed_length, method]);
        }
    }
    if rows.len() > 1 { format!("\n{}", columns(&rows, "rlrrl")) } else { String::new() }
}

fn block_table(blocks: &[BlockInfo]) -> String {
    let mut rows = vec![row!["block", "offset", "original", "compressed", "crc32", "memory", "method"]];
    for (number, block) in (1..).zip(blocks) {
        let details = [
            Some(method(block).to_owned()),
            block.pipeline.as_ref().map(ToString::to_string),
            block.lexicon.map(|id| format!("lexicon {id:08x}")),
            (block.method.is_some() && block.markup == Markup::Xml).then(|| "xml".to_owned()),
            block.encoding.map(|encoding| encoding.to_string()),
        ];
        let (checksum, memory) = (format!("{:08x}", block.checksum), format!("{}M", block.memory.div_ceil(1 << 20)));
        let details = details.into_iter().flatten().collect::<Vec<_>>().join(" ");
        rows.push(row![number, block.offset, block.length, block.compressed_length, checksum, memory, details]);
    }
    columns(&rows, "rrrrrrl")
}

fn list(invocation: &Invocation, is_verbose: bool) -> Result<()> {
    let mut rows = vec![row!["blocks", "compressed", "original", "bits/byte", "method", "name"]];
    let (mut details, mut totals) = (String::new(), [0; 3]);
    let summary = |[blocks, compressed, original]: [u64; 3], methods: &str, name: &str| {
        row![blocks, compressed, original, format!("{:.3}", bits_per_byte(compressed, original)), methods, name]
    };
    for_each_input(invocation, |input| {
        let mut file = Tally::new(input.open_compressed(invocation)?, false);
        let blocks = slabik::list(&mut file)?;
        let sizes = [blocks.len() as u64, file.bytes, blocks.iter().map(|block| block.length).sum()];
        let methods: BTreeSet<_> = blocks.iter().flat_map(methods).collect();
        rows.push(summary(sizes, &Vec::from_iter(methods).join(","), &input.name()));
        totals = std::array::from_fn(|i| totals[i] + sizes[i]);
        let keys: BTreeSet<_> = blocks.iter().flat_map(|block| &block.keys).map(|key| show::line(key)).collect();
        if !keys.is_empty() {
            details += &format!("\nkeys of {}: {}\n", input.name(), Vec::from_iter(keys).join(", "));
        }
        if is_verbose {
            details += &format!("\n{}\n{}{}", input.name(), block_table(&blocks), stream_table(&blocks));
        }
        Ok(())
    });
    match rows.len() {
        1 => return Ok(()),
        2 => {}
        _ => rows.push(summary(totals, "", "(total)")),
    }
    invocation.report(|out| Ok(write!(out, "{}{details}", columns(&rows, "rrrrll"))?))
}
