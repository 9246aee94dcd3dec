//! `--bench`: comparing methods, levels and pipelines on the user's own files.

mod report;
mod setting;

use crate::args::{Args, Format};
use crate::input::for_each_input;
use crate::invocation::Invocation;
use crate::progress::Bar;
use crate::system::streams::say;
use anyhow::{Context, Result, ensure};
use setting::{Measure, Setting, threads};
use slabik::{Method, Pipeline, Unit};
use std::io::{Read, Write};
use std::time::Instant;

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
    for_each_input(invocation, |input| {
        let mut bytes = Vec::new();
        input.original(invocation)?.read_to_end(&mut bytes)?;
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
