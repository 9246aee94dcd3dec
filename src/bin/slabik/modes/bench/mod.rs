//! `--bench`: comparing methods, levels and pipelines on the user's own files.

mod report;
mod setting;

use crate::holding::{read_up_to, shortage, within_whole};
use crate::input::{Input, for_each_input, sniff};
use crate::invocation::{General, Invocation, Status};
use crate::options::{Coding, Format, Formatting, Reporting, Verbose};
use crate::progress::{Bar, Watched};
use crate::system::streams::say;
use anyhow::{Context, Result, ensure};
use clap::Args;
use setting::{Measure, Setting};
use slabik::{DecodeOptions, Decoder, Method, Options, Pipeline, Unit};
use std::io::Write;
use std::time::Instant;

#[derive(Args)]
pub struct Bench {
    /// Compare methods, levels and pipelines
    #[arg(long)]
    bench: bool,
    #[command(flatten)]
    formatting: Formatting,
    #[command(flatten)]
    coding: Coding,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    verbose: Verbose,
}

/// A file is held as it is, compressed, and restored.
const COPIES: u64 = 3;
/// A trace takes all of it through the stages as one block, at up to this many bytes for each.
const TRACE_GROWTH: u64 = 64;
/// Every method fits in this much, with its smallest blocks.
const LEAST_SHARE: u64 = 20 << 20;

/// One of each family of stages.
const PIPELINES: [&str; 9] = [
    "bwt,mtf2,rle0,arith",
    "bwt,m03",
    "bwt,rle-bit,wfc,arith",
    "bwt,dc,arith",
    "st4,mtf,rle2,huffman",
    "lzss,huffman",
    "lzw,arith",
    "ppm",
    "huffman",
];

fn settings(coding: &Coding) -> Result<Vec<Setting>> {
    let (asked, level) = (coding.method(), coding.level());
    let takes = |method| {
        if coding.pipeline.is_empty() {
            asked.map_or(level.is_none(), |asked| asked == method)
        } else {
            method == Method::Mtf
        }
    };
    let units = Some(coding.reading.units()).filter(|units| !units.is_empty());
    let chosen: Vec<_> = units.as_ref().map_or(vec![None], |units| units.iter().copied().map(Some).collect());
    let mut settings = Vec::new();
    if coding.pipeline.is_empty() && asked.is_none() {
        for level in level.map_or(1..=9, |level| level..=level) {
            settings.extend(chosen.iter().map(|&unit| Setting {
                method: None,
                level: Some(level),
                pipeline: None,
                unit,
            }));
        }
    }
    if takes(Method::Model) {
        settings.extend(chosen.iter().map(|&unit| Setting {
            method: Some(Method::Model),
            level,
            pipeline: None,
            unit,
        }));
    }
    let pipelines = if coding.pipeline.is_empty() {
        PIPELINES.iter().map(|text| text.parse()).collect::<Result<_, _>>()?
    } else {
        coding.pipeline.clone()
    };
    for unit in units.as_deref().unwrap_or(Unit::ALL).iter().copied().map(Some) {
        settings.extend(takes(Method::Tree).then_some(Setting {
            method: Some(Method::Tree),
            level,
            pipeline: None,
            unit,
        }));
        let of_pipeline = |pipeline: &Pipeline| Setting {
            method: Some(Method::Mtf),
            level: None,
            pipeline: Some(pipeline.clone()),
            unit,
        };
        settings.extend(pipelines.iter().filter(|_| takes(Method::Mtf)).map(of_pipeline));
    }
    Ok(settings)
}

fn measure(options: &Options, decode_options: &DecodeOptions, bytes: &[u8]) -> Result<Measure> {
    let started = Instant::now();
    let file = slabik::compress(bytes, options)?;
    let compressing = started.elapsed();
    let restored = slabik::decompress(&file, decode_options)?;
    let seconds = [compressing, started.elapsed() - compressing].map(|time| time.as_secs_f64());
    ensure!(restored == bytes, "it does not come back as it was");
    let blocks = slabik::list(file.as_slice())?;
    let alphabet = blocks.iter().map(|block| block.alphabet as u64).max().unwrap_or(0);
    let table = blocks.iter().map(|block| block.table_length as u64).sum();
    Ok(Measure { bytes: bytes.len() as u64, compressed: file.len() as u64, alphabet, table, seconds })
}

impl Bench {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = Invocation::for_report(general, &self.reporting)?;
        // One thread unless more are asked for, so that speeds can be compared.
        let threads = self.reporting.resources.threads.unwrap_or(1).into();
        let options = invocation.options(&self.coding, &self.reporting.resources).threads(threads);
        let decode_options = invocation.decode_options.clone().threads(threads);
        invocation.report(|out| self.compare(&invocation, &options, &decode_options, out))?;
        Ok(invocation.status())
    }

    fn traces(&self) -> bool {
        self.verbose.is_on() && !self.coding.pipeline.is_empty()
    }

    /// The bytes of `input`, or its original if it is a `.syl` file, provided that measuring them fits in memory.
    fn read(&self, invocation: &Invocation, input: &Input) -> Result<Vec<u8>> {
        let limit = self.reporting.resources.memory;
        let growth = if self.traces() { TRACE_GROWTH } else { COPIES };
        let most = limit.map_or(u64::MAX, |limit| limit.saturating_sub(LEAST_SHARE) / growth);
        let (is_compressed, whole) = sniff(Watched::new(input.open(invocation)?, input.name(), invocation, false))?;
        let read = if is_compressed {
            let options = invocation.decode_options.clone().memory_limit(limit.map(|limit| limit - most));
            read_up_to(Decoder::new(whole, &options), most)
        } else {
            read_up_to(whole, most)
        };
        read.map_err(|error| within_whole(error.into(), limit))?
            .map_err(|length| shortage(growth * length + LEAST_SHARE, limit.unwrap_or(u64::MAX)))
    }

    fn compare(
        &self,
        invocation: &Invocation,
        options: &Options,
        decode_options: &DecodeOptions,
        out: &mut impl Write,
    ) -> Result<()> {
        let (settings, limit) = (settings(&self.coding)?, self.reporting.resources.memory);
        let (mut files, mut traces) = (Vec::new(), String::new());
        for_each_input(invocation, |input| {
            let bytes = self.read(invocation, &input)?;
            let share = limit.map(|limit| limit - COPIES * bytes.len() as u64);
            let options = &options.clone().memory_limit(share);
            let decode_options = &decode_options.clone().memory_limit(share);
            let bar = Bar::new(Some(settings.len() as u64), "{msg} [{wide_bar}] {pos}/{len}", invocation);
            bar.set_message(input.name());
            let mut measures = Vec::new();
            for setting in &settings {
                let options = setting.applied_to(options);
                let measured = measure(&options, decode_options, &bytes).map_err(|error| within_whole(error, limit));
                measures.push(measured.with_context(|| setting.name())?);
                if self.traces() {
                    let stages = slabik::stats::trace(&bytes, &options)?;
                    traces += &report::trace(&input.name(), setting, &stages, measures[measures.len() - 1].compressed);
                }
                bar.set_position(measures.len() as u64);
            }
            files.push((input.name(), measures));
            Ok(())
        });
        if files.is_empty() {
            return Ok(());
        }
        let (results, format) = (report::Results { settings, files }, self.formatting.format.unwrap_or(Format::Table));
        if format != Format::Table && !traces.is_empty() {
            say(traces.trim());
        }
        Ok(match format {
            Format::Table => write!(out, "{}{traces}", results.table()),
            Format::Json => writeln!(out, "{:#}", results.json()),
            Format::Csv => crate::show::write_csv(out, results.csv_rows()),
            Format::Html => out.write_all(results.html().as_bytes()),
        }?)
    }
}
