//! `--train`: making a lexicon from a folder of documents.

mod documents;
mod memory;

use crate::cli::usage;
use crate::invocation::{General, Invocation, Status};
use crate::options::{Destination, Resources, values};
use crate::output::{Output, Target};
use crate::progress::Bar;
use crate::show;
use crate::sources::documents_below;
use crate::system::streams::say;
use anyhow::{Context, Result, ensure};
use clap::Args;
use documents::Documents;
use memory::Footprint;
use slabik::output::{Existing, Outcome};
use slabik::{Lexicon, Options, Trained, Trainer};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const TRAINING: &str = "Training a lexicon";

#[derive(Args)]
pub struct Train {
    /// Make a lexicon from the documents in DIR; write it to -o. Each subfolder is a source
    #[arg(long, value_name = "DIR")]
    train: PathBuf,
    /// Learn the markup of the office files and PDFs in DIR, instead of text
    #[arg(long, conflicts_with = "train_words", help_heading = TRAINING)]
    train_markup: bool,
    /// Train for at most this long, such as 90s, 10m or 2h [default: 5m]
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = TRAINING)]
    train_time: Option<Duration>,
    /// The size of the lexicon's alphabet
    #[arg(long, value_name = "N", help_heading = TRAINING)]
    train_symbols: Option<usize>,
    /// Make a source count WEIGHT times
    #[arg(long, value_name = "SOURCE=WEIGHT", value_delimiter = ',', value_parser = values::weight, help_heading = TRAINING)]
    train_weight: Vec<(String, f64)>,
    /// Validate on this whole source before learning from it
    #[arg(long, value_name = "SOURCE", value_delimiter = ',', help_heading = TRAINING)]
    train_holdout: Vec<String>,
    /// Lean toward the words in FILE: on each line a word, a tab and its frequency
    #[arg(long, value_name = "FILE", help_heading = TRAINING)]
    train_words: Option<PathBuf>,
    /// Start from the lexicon in FILE instead of from nothing, and keep its alphabet
    #[arg(long, value_name = "FILE", help_heading = TRAINING)]
    train_from: Option<PathBuf>,
    /// Save the training to FILE as it goes, and resume from it if it exists
    #[arg(long, value_name = "FILE", help_heading = TRAINING)]
    train_checkpoint: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    resources: Resources,
}

impl Train {
    pub fn run(&self, general: General) -> Result<Status> {
        if self.destination.output.is_none() {
            usage::exit("--train needs --output PATH for the lexicon");
        }
        let invocation = Invocation::new(general, documents_below(&self.train), &self.destination, &self.resources)?;
        train(&invocation, self)?;
        Ok(invocation.status())
    }
}

fn add_words(invocation: &Invocation, path: &Path, trainer: &mut Trainer) -> Result<()> {
    let words = String::from_utf8(invocation.read_source(path)?)?;
    for (number, line) in (1..).zip(words.trim_start_matches('\u{feff}').lines()).filter(|(_, line)| !line.is_empty()) {
        let entry =
            line.rsplit_once('\t').and_then(|(word, frequency)| Some((word, frequency.trim().parse::<f64>().ok()?)));
        let (word, frequency) = entry
            .filter(|entry| entry.1.is_finite())
            .with_context(|| format!("line {number}: expected a word, a tab and a number"))?;
        trainer.word_frequency(word, frequency);
    }
    Ok(())
}

/// What training takes before any document is counted.
fn footprint(args: &Train) -> Footprint {
    // A file that cannot be read gets its error when it is needed.
    let size =
        |path: &Option<PathBuf>| path.as_ref().and_then(|path| path.metadata().ok()).map_or(0, |file| file.len());
    Footprint {
        limit: args.resources.memory,
        threads: args.resources.thread_count() as u64,
        symbols: args.train_symbols.map(|symbols| symbols as u64),
        lexicon: size(&args.train_from),
        word_list: size(&args.train_words),
        has_weights: args.train_weight.iter().any(|(_, weight)| *weight < 1.0),
        is_markup: args.train_markup,
        ..Footprint::default()
    }
}

fn configured(invocation: &Invocation, args: &Train) -> Result<Trainer> {
    let mut trainer = Trainer::new();
    let mut footprint = footprint(args);
    let documents = Documents { invocation, folder: &args.train, is_markup: args.train_markup };
    documents.add_to(&mut trainer, &mut footprint).with_context(|| show::path(&args.train))?;
    footprint.check()?;
    if let Some(path) = &args.train_words {
        add_words(invocation, path, &mut trainer).with_context(|| show::path(path))?;
    }
    if let Some(path) = &args.train_from {
        let read = || anyhow::Ok(Lexicon::from_bytes(invocation.read_source(path)?)?);
        trainer.start_from(read().with_context(|| show::path(path))?);
    }
    trainer.threads(args.resources.threads.unwrap_or(0).into());
    args.train_time.into_iter().for_each(|time| _ = trainer.time(time));
    args.train_symbols.into_iter().for_each(|symbols| _ = trainer.symbols(symbols));
    args.train_weight.iter().for_each(|(source, weight)| _ = trainer.weight(source, *weight));
    args.train_holdout.iter().for_each(|source| _ = trainer.hold_out(source));
    if let Some(path) = args.train_checkpoint.as_ref().filter(|path| path.exists()) {
        trainer.resume(&invocation.read_source(path).with_context(|| show::path(path))?);
    }
    Ok(trainer)
}

fn save_checkpoint(invocation: &Invocation, path: &Path, bytes: &[u8]) -> Result<()> {
    // Training has resumed from what was there, so that was a checkpoint and no document.
    let others = invocation.protected.except(path);
    let mut output = Output::create(Target::chosen(Some(path)), Existing::Replace, &others)?;
    output.write_all(bytes)?;
    invocation.commit(output, Outcome::Whole).map(drop)
}

/// The sizes of the unseen text, each piece compressed alone, with the lexicon and with default options.
fn gain(Trained { lexicon, unseen, .. }: &Trained) -> Result<String> {
    let size = |options: Options| {
        unseen.iter().map(|text| Ok(slabik::compress(text, &options)?.len() as u64)).sum::<Result<u64>>()
    };
    let bytes = unseen.iter().map(|text| text.len() as u64).sum();
    let with = size(Options::new().lexicon(lexicon.clone()))?;
    let without = size(Options::new())?;
    Ok(format!(
        "held-out text, {bytes} bytes: {:.3} bits a byte with the lexicon, {:.3} without it, a {} of {:.1}%",
        show::bits_per_byte(with, bytes),
        show::bits_per_byte(without, bytes),
        if with <= without { "gain" } else { "loss" },
        100.0 * with.abs_diff(without) as f64 / without.max(1) as f64,
    ))
}

fn train(invocation: &Invocation, args: &Train) -> Result<()> {
    const STEPS: f64 = 1000.0;
    let is_quiet = invocation.general.is_quiet;
    // Opened first, so that a name that is taken does not waste the training.
    let mut output = invocation.output(Target::chosen(args.destination.output.as_deref()))?;
    if let Some(path) = &args.train_checkpoint {
        ensure!(!output.inner.will_be_at(path), "{} cannot be both the checkpoint and the lexicon", show::path(path));
    }
    ensure!(!output.is_terminal(), "a lexicon is not written to a terminal");
    let trainer = configured(invocation, args)?;
    let bar = Bar::new(Some(STEPS as u64), "training [{wide_bar}] {percent}% {msg}", invocation);
    let mut tenths = 0;
    let trained = trainer.train(|progress| {
        let cost = format!("{:.2} bits a symbol", progress.bits_per_symbol);
        if !is_quiet && (progress.done * 10.0) as u32 > tenths {
            tenths = (progress.done * 10.0) as u32;
            bar.say(format!("{:3}% trained: {cost}", tenths * 10));
        }
        if let Some(validation) = progress.validation.filter(|_| !is_quiet) {
            bar.say(format!("held-out sources, network alone: {validation:.3} bits a byte"));
        }
        bar.set_message(cost);
        bar.set_position((progress.done * STEPS) as u64);
        let Some((path, bytes)) = args.train_checkpoint.as_deref().zip(progress.checkpoint) else { return Ok(()) };
        save_checkpoint(invocation, path, bytes).map_err(|error| io::Error::other(format!("{error:#}")))
    });
    drop((bar, trainer));
    let trained = trained.with_context(|| show::path(&args.train))?;
    output.write_all(trained.lexicon.as_bytes())?;
    if invocation.finish(output, Outcome::WholeAndSynced)? && !is_quiet {
        say(format_args!(
            "lexicon {:08x}, {} bytes\n{}",
            trained.lexicon.id(),
            trained.lexicon.as_bytes().len(),
            gain(&trained)?
        ));
    }
    Ok(())
}
