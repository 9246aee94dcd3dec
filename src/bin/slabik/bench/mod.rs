//! `--bench`: comparing methods, levels and pipelines on the user's own files.

mod report;

use crate::args::{Args, Format};
use crate::invocation::{Invocation, say};
use crate::progress::Bar;
use anyhow::{Context, Result, ensure};
use slabik::{Method, Options, Pipeline, Unit};
use std::io::{Read, Write};
use std::time::Instant;

/// One of each family of stages.
const PIPELINES: [&str; 8] = [
    "bwt,mtf2,rle0,arith",
    "bwt,rle-bit,wfc,arith",
    "bwt,dc,arith",
    "st4,mtf,rle2,huffman",
    "lzss,huffman",
    "lzw,arith",
    "ppm",
    "huffman",
];

struct Setting {
    method: Option<Method>,
    level: Option<u8>,
    pipeline: Option<Pipeline>,
    unit: Option<Unit>,
}

/// What one setting made of one file, or of all.
#[derive(Clone, Copy, Default)]
struct Measure {
    bytes: u64,
    compressed: u64,
    /// The largest of any block.
    alphabet: u64,
    table: u64,
    /// Compressing, and decompressing.
    seconds: [f64; 2],
}

impl Setting {
    fn name(&self) -> String {
        let method = self
            .pipeline
            .as_ref()
            .map_or_else(|| self.method.map_or("auto", Method::name).to_owned(), Pipeline::to_string);
        self.level.map_or(method.clone(), |level| format!("{method} -{level}"))
    }

    fn options(&self, invocation: &Invocation) -> Options {
        let options = invocation.options.clone().method(self.method).pipeline(self.pipeline.clone()).unit(self.unit);
        let options =
            if self.method.is_some_and(|method| method != Method::Model) { options.lexicon(None) } else { options };
        options.threads(threads(&invocation.args)).level(self.level.unwrap_or(5))
    }
}

/// One unless more are asked for, so that speeds can be compared.
fn threads(args: &Args) -> usize {
    args.threads.unwrap_or(1).into()
}

fn settings(args: &Args) -> Result<Vec<Setting>> {
    let (asked, level) = (args.method.and_then(|method| method.0), args.level());
    let takes = |method| {
        if args.pipeline.is_empty() {
            asked.map_or(level.is_none(), |asked| asked == method)
        } else {
            method == Method::Mtf
        }
    };
    let units = Some(args.units()).filter(|units| !units.is_empty());
    let chosen: Vec<_> = units.as_ref().map_or(vec![None], |units| units.iter().copied().map(Some).collect());
    let mut settings = Vec::new();
    if args.pipeline.is_empty() && asked.is_none() {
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
    let pipelines = if args.pipeline.is_empty() {
        PIPELINES.iter().map(|text| text.parse()).collect::<Result<_, _>>()?
    } else {
        args.pipeline.clone()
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

fn measure(invocation: &Invocation, setting: &Setting, bytes: &[u8]) -> Result<Measure> {
    let started = Instant::now();
    let file = slabik::compress(bytes, &setting.options(invocation))?;
    let compressing = started.elapsed();
    let restored = slabik::decompress(&file, &invocation.decode_options.clone().threads(threads(&invocation.args)))?;
    let seconds = [compressing, started.elapsed() - compressing].map(|time| time.as_secs_f64());
    ensure!(restored == bytes, "it does not come back as it was");
    let blocks = slabik::list(file.as_slice())?;
    let alphabet = blocks.iter().map(|block| block.alphabet as u64).max().unwrap_or(0);
    let table = blocks.iter().map(|block| block.table_length as u64).sum();
    Ok(Measure { bytes: bytes.len() as u64, compressed: file.len() as u64, alphabet, table, seconds })
}

pub fn run(invocation: &Invocation) -> Result<()> {
    let (args, settings) = (&invocation.args, settings(&invocation.args)?);
    let (mut files, mut traces) = (Vec::new(), String::new());
    invocation.for_each_input(|input| {
        let mut bytes = Vec::new();
        input.text(invocation)?.read_to_end(&mut bytes)?;
        let bar = Bar::new(Some(settings.len() as u64), "{msg} [{wide_bar}] {pos}/{len}", invocation);
        bar.set_message(input.name());
        let mut measures = Vec::new();
        for setting in &settings {
            measures.push(measure(invocation, setting, &bytes).with_context(|| setting.name())?);
            if args.verbose > 0 && !args.pipeline.is_empty() {
                let stages = slabik::stats::trace(&bytes, &setting.options(invocation))?;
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
    let (results, format) = (report::Results { settings, files }, args.format.unwrap_or(Format::Table));
    if format != Format::Table && !traces.is_empty() {
        say(traces.trim());
    }
    invocation.report(|out| {
        Ok(match format {
            Format::Table => write!(out, "{}{traces}", results.table()),
            Format::Json => writeln!(out, "{:#}", results.json()),
            Format::Csv => crate::show::write_csv(out, results.csv_rows()),
            Format::Html => out.write_all(results.html().as_bytes()),
        }?)
    })
}
