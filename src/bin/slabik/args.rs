//! The command line.

use clap::builder::{PossibleValue, PossibleValuesParser, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgGroup, Command, Parser, ValueEnum, ValueHint};
use slabik::query::Key;
use slabik::{Cut, DecodeOptions, Encoding, Language, Lexicon, Markup, Method, Options, Pipeline, Unit};
use std::ffi::OsStr;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "Examples:
  slabik dopis.txt                      compress to dopis.txt.syl
  slabik -d dopis.txt.syl               restore it
  slabik --recompress --key page/title dump.xml.bz2
  slabik --get 'page/title=Brno' dump.xml.syl
  slabik --records page --format json dump.xml.syl
  slabik -d --range 1G:4K dump.xml.syl  print a part of it
  tar -I slabik -cf docs.tar.syl docs   use it from tar
  slabik --grep prilis --ignore-accents -r spisy
  slabik --stats --format html kniha.txt -o kniha.html
  slabik --bench --pipeline lzw,huffman --pipeline ppm kniha.txt
  slabik --train letters -o letters.lex

Exit status: 0 on success, 1 if any file failed, 2 for bad usage.
With --get: 1 also if no record has the value.
With --grep: 0 if a line matched, 1 if none did, 2 for any error.";

const CODING: &str = "Choosing how to compress";
const QUERYING: &str = "Records and search";
const TRAINING: &str = "Training a lexicon";

/// A choice that may be left to slabik.
#[derive(Clone, Copy, Debug)]
pub struct Auto<T>(pub Option<T>);

fn named<T: std::str::FromStr + Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = Auto<T>> + use<T> {
    PossibleValuesParser::new(["auto"].into_iter().chain(all.iter().map(|&value| name(value))))
        .map(|name| Auto(name.parse().ok()))
}

/// Offers the name of each encoding, and takes whatever else the library knows it by.
#[derive(Clone)]
struct EncodingParser;

impl TypedValueParser for EncodingParser {
    type Value = Auto<Encoding>;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<Self::Value, clap::Error> {
        let parse = |name: String| (name != "auto").then(|| name.parse::<Encoding>()).transpose().map(Auto);
        StringValueParser::new().try_map(parse).parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let names = Encoding::ALL.iter().map(|encoding| encoding.name());
        Some(Box::new(["auto"].into_iter().chain(names).map(PossibleValue::new)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    Html,
}

/// Compresses text as characters, syllables or words
#[derive(Parser, Debug)]
#[command(name = "slabik", version, args_override_self = true, max_term_width = 100)]
#[command(after_help = "See --help for all options, and examples.", after_long_help = EXAMPLES)]
#[command(disable_help_flag = true, disable_version_flag = true)]
#[command(help_template = "{about}\n{usage-heading} {usage}\n\n{all-args}{after-help}")]
#[command(group(ArgGroup::new("mode").args(["test", "list", "split", "stats", "bench", "train", "recover", "recompress", "records", "get", "grep", "man", "completions"])))]
#[command(group(ArgGroup::new("report").args(["stats", "bench", "records", "get"])))]
#[command(group(ArgGroup::new("filtered").args(["stats", "records", "get"])))]
pub struct Args {
    /// Files to read; none, or -, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath, hide_short_help = true)]
    pub files: Vec<PathBuf>,

    /// Compress, as is the default; undoes an earlier -d, -t or -l
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"], hide_short_help = true)]
    #[arg(conflicts_with_all = ["split", "stats", "bench", "train", "recover", "range", "records", "get", "grep"])]
    compress: bool,
    /// Restore FILE.syl to FILE
    #[arg(short, long, alias = "uncompress")]
    #[arg(conflicts_with_all = ["split", "stats", "bench", "train", "recompress", "records", "get", "grep"])]
    pub decompress: bool,
    /// Check compressed files, and write nothing
    #[arg(short, long, conflicts_with = "output")]
    pub test: bool,
    /// List compressed files; with -v, their blocks
    #[arg(short, long)]
    pub list: bool,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", overrides_with = "output")]
    pub stdout: bool,
    /// Write to PATH
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Overwrite output, and follow symbolic links
    ///
    /// With -dc, pass on whatever is not compressed
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input, as is the default
    #[arg(short, long, overrides_with = "rm", hide_short_help = true)]
    keep: bool,
    /// Delete each input once its output is safe
    #[arg(long)]
    pub rm: bool,
    /// Take all the files in folders
    #[arg(short, long)]
    pub recursive: bool,
    /// Print only errors
    #[arg(short, long, action = ArgAction::Count, overrides_with = "verbose", hide_short_help = true)]
    pub quiet: u8,
    /// Print more
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
    /// Be fast: -1 is the first of the levels -1 to -9
    #[arg(short = '1', long, overrides_with_all = LEVELS)]
    fast: bool,
    #[arg(short = '2', hide = true, overrides_with_all = LEVELS)]
    level2: bool,
    #[arg(short = '3', hide = true, overrides_with_all = LEVELS)]
    level3: bool,
    #[arg(short = '4', hide = true, overrides_with_all = LEVELS)]
    level4: bool,
    #[arg(short = '5', hide = true, overrides_with_all = LEVELS)]
    level5: bool,
    #[arg(short = '6', hide = true, overrides_with_all = LEVELS)]
    level6: bool,
    #[arg(short = '7', hide = true, overrides_with_all = LEVELS)]
    level7: bool,
    #[arg(short = '8', hide = true, overrides_with_all = LEVELS)]
    level8: bool,
    /// Be smallest; the default is -5
    #[arg(short = '9', long, overrides_with_all = LEVELS)]
    best: bool,
    /// Use N threads; 0, the default, is all cores
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<u16>,
    /// Compress blocks of SIZE apart, from 1K to 256M [default: 32M, or 64M of text that is mostly repeats]
    #[arg(short = 'B', long, value_name = "SIZE", value_parser = size, hide_short_help = true)]
    block_size: Option<u64>,
    /// Use fewer threads, then smaller blocks, to fit in SIZE; refuse a file that cannot
    #[arg(long, value_name = "SIZE", value_parser = size, hide_short_help = true)]
    pub memory: Option<u64>,

    /// How symbols are coded
    #[arg(long, value_parser = named(Method::ALL, Method::name), hide_short_help = true, help_heading = CODING)]
    pub method: Option<Auto<Method>>,
    /// What a symbol is; --stats and --bench take several
    #[arg(long, value_parser = named(Unit::ALL, Unit::name), hide_short_help = true, help_heading = CODING)]
    unit: Vec<Auto<Unit>>,
    /// How to read the input
    #[arg(long, value_parser = named(Markup::ALL, Markup::name), hide_short_help = true, help_heading = CODING)]
    markup: Option<Auto<Markup>>,
    /// How the text is saved; its bytes come back exactly even if this is wrong
    #[arg(long, value_name = "NAME", value_parser = EncodingParser, hide_short_help = true, help_heading = CODING)]
    pub encoding: Option<Auto<Encoding>>,
    /// The language of the text
    #[arg(long, value_parser = named(Language::ALL, Language::name), hide_short_help = true, help_heading = CODING)]
    lang: Option<Auto<Language>>,
    /// Where the consonants between two vowels go
    #[arg(long, value_name = "CUT", default_value_t, hide_short_help = true, help_heading = CODING)]
    #[arg(value_parser = PossibleValuesParser::new(Cut::ALL.iter().map(|cut| cut.name())).try_map(|name| name.parse::<Cut>()))]
    syllables: Cut,
    #[arg(long, value_name = "STAGES", hide_short_help = true, help_heading = CODING, help = pipeline_help())]
    pub pipeline: Vec<Pipeline>,
    /// Compress with a lexicon made by --train; decompression needs it too, and takes several
    #[arg(long, value_name = "FILE", hide_short_help = true, help_heading = CODING)]
    pub lexicon: Vec<PathBuf>,

    /// Decompress only these bytes, to standard output or -o; without LENGTH, to the end
    #[arg(long, value_name = "START:LENGTH", value_parser = range, conflicts_with_all = ["mode", "rm"], hide_short_help = true)]
    pub range: Option<Range<u64>>,
    /// Decompress every intact block of a damaged file, and list what is lost
    #[arg(long, hide_short_help = true)]
    pub recover: bool,
    /// Compress what is inside a gzip, bzip2, xz, zstd or .syl file
    #[arg(long, hide_short_help = true, help_heading = QUERYING)]
    pub recompress: bool,
    /// Add an index of XML records by KEY, which is RECORD/CHILD or RECORD/@ATTRIBUTE; may be repeated
    #[arg(long, value_name = "KEY", hide_short_help = true, help_heading = QUERYING)]
    pub key: Vec<Key>,
    /// Print each outermost XML element called NAME
    #[arg(long, value_name = "NAME", conflicts_with = "rm", hide_short_help = true, help_heading = QUERYING)]
    pub records: Option<String>,
    /// Print the XML records whose KEY has that VALUE, by the index if there is one
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value, conflicts_with = "rm", hide_short_help = true, help_heading = QUERYING)]
    pub get: Option<(Key, String)>,
    /// Print the lines that match REGEX, in compressed or plain files
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true, conflicts_with = "rm", hide_short_help = true, help_heading = QUERYING)]
    pub grep: Option<String>,
    /// Let capitals match small letters in --grep
    #[arg(long, requires = "grep", hide_short_help = true, help_heading = QUERYING)]
    pub ignore_case: bool,
    /// Let letters match whatever their accents in --grep
    #[arg(long, requires = "grep", hide_short_help = true, help_heading = QUERYING)]
    pub ignore_accents: bool,
    /// Print only how many lines match in --grep
    #[arg(long, requires = "grep", hide_short_help = true, help_heading = QUERYING)]
    pub count: bool,
    /// Print each line of --grep behind its number
    #[arg(long, requires = "grep", hide_short_help = true, help_heading = QUERYING)]
    pub line_number: bool,
    /// Print only the names of the files that match in --grep
    #[arg(long, requires = "grep", hide_short_help = true, help_heading = QUERYING)]
    pub files_with_matches: bool,
    /// Print the text with | between its syllables
    #[arg(long)]
    pub split: bool,
    /// Report on the alphabet of the text
    #[arg(long)]
    pub stats: bool,
    /// Compare methods, levels and pipelines
    #[arg(long)]
    pub bench: bool,
    /// The form of the report of --stats or --bench [default: table]; json also for --records and --get
    #[arg(long, requires = "report", hide_short_help = true)]
    pub format: Option<Format>,
    /// Show the N most frequent symbols in --stats; 0 is all
    #[arg(long, value_name = "N", requires = "stats", hide_short_help = true)]
    pub top: Option<usize>,
    /// Show only the symbols of --stats, or the records, that match REGEX
    #[arg(
        long = "match",
        value_name = "REGEX",
        requires = "filtered",
        allow_hyphen_values = true,
        hide_short_help = true
    )]
    pub pattern: Option<regex::bytes::Regex>,

    /// Make a lexicon from the documents in DIR, and write it to -o. Each subfolder is a source
    #[arg(long, value_name = "DIR", requires = "output", conflicts_with = "files", hide_short_help = true, help_heading = TRAINING)]
    pub train: Option<PathBuf>,
    /// Learn the markup of the office files and PDFs in DIR, instead of text
    #[arg(long, requires = "train", conflicts_with = "train_words", hide_short_help = true, help_heading = TRAINING)]
    pub train_markup: bool,
    /// Train for at most so long, such as 90s, 10m or 2h [default: 5m]
    #[arg(long, value_name = "TIME", value_parser = duration, requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_time: Option<Duration>,
    /// The size of the lexicon's alphabet
    #[arg(long, value_name = "N", requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_symbols: Option<usize>,
    /// Make a source count WEIGHT times
    #[arg(long, value_name = "SOURCE=WEIGHT", value_delimiter = ',', value_parser = weight, requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_weight: Vec<(String, f64)>,
    /// Validate on this whole source before learning from it
    #[arg(long, value_name = "SOURCE", value_delimiter = ',', requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_holdout: Vec<String>,
    /// Lean toward the words in FILE: on each line a word, a tab and its frequency
    #[arg(long, value_name = "FILE", requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_words: Option<PathBuf>,
    /// Start from the lexicon in FILE instead of from nothing, and keep its alphabet
    #[arg(long, value_name = "FILE", requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_from: Option<PathBuf>,
    /// Save the training to FILE as it goes, and resume from it if it exists
    #[arg(long, value_name = "FILE", requires = "train", hide_short_help = true, help_heading = TRAINING)]
    pub train_checkpoint: Option<PathBuf>,

    /// Print the manual page
    #[arg(long, hide_short_help = true)]
    pub man: bool,
    /// Print completions for a shell
    #[arg(long, value_name = "SHELL", hide_short_help = true)]
    pub completions: Option<clap_complete::Shell>,
    /// Print help
    #[arg(short, long, action = ArgAction::Help, hide_short_help = true)]
    help: (),
    /// Print the version
    #[arg(short = 'V', long, action = ArgAction::Version, hide_short_help = true)]
    version: (),

    /// The files that options name for reading.
    #[arg(skip)]
    pub paths_in_options: Vec<PathBuf>,
}

const LEVELS: [&str; 9] = ["fast", "level2", "level3", "level4", "level5", "level6", "level7", "level8", "best"];

fn pipeline_help() -> String {
    let stages = Pipeline::stage_names().collect::<Vec<_>>().join(", ");
    format!(
        "The stages of --method mtf, which it implies; --bench takes several [default: {}] [stages: {stages}]",
        Pipeline::default()
    )
}

/// A number with one of `units` behind it.
fn amount(text: &str, units: impl Fn(&str) -> Option<u64>) -> Option<u64> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    number.parse::<u64>().ok()?.checked_mul(units(&unit.to_ascii_lowercase())?)
}

fn size(text: &str) -> Result<u64, &'static str> {
    let units = |unit: &str| {
        let letter =
            unit.strip_suffix("ib").filter(|letter| !letter.is_empty()).or(unit.strip_suffix('b')).unwrap_or(unit);
        ["", "k", "m", "g", "t"].iter().position(|&known| known == letter).map(|power| 1 << (10 * power))
    };
    amount(text, units).ok_or("expected a size such as 4096, 64K, 8M or 1G")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = |unit: &str| {
        [("", 1), ("s", 1), ("m", 60), ("h", 3600)].iter().find(|known| known.0 == unit).map(|known| known.1)
    };
    amount(text, units).map(Duration::from_secs).ok_or("expected a time such as 90s, 10m or 2h")
}

fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let (start, length) = text.split_once(':').ok_or("expected START:LENGTH, such as 1000:200 or 1G:4K")?;
    let start = size(start)?;
    Ok(start..if length.is_empty() { u64::MAX } else { start.saturating_add(size(length)?) })
}

fn weight(text: &str) -> Result<(String, f64), &'static str> {
    text.rsplit_once('=')
        .and_then(|(source, weight)| Some((source.to_owned(), weight.parse().ok()?)))
        .ok_or("expected SOURCE=WEIGHT, such as laws=0.5")
}

fn key_and_value(text: &str) -> Result<(Key, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, such as page/title=Brno")?;
    Ok((key.parse().map_err(|error: slabik::Error| error.to_string())?, value.to_owned()))
}

impl Args {
    /// The name of the records that are asked for.
    pub fn record_name(&self) -> Option<&str> {
        self.records.as_deref().or(self.get.as_ref().map(|(key, _)| key.record()))
    }

    pub fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&threads| threads > 0).map_or_else(cores, usize::from)
    }

    pub fn decodes(&self) -> bool {
        self.decompress || self.test || self.list || self.recover || self.range.is_some()
    }

    pub fn level(&self) -> Option<u8> {
        let flags = [
            self.fast,
            self.level2,
            self.level3,
            self.level4,
            self.level5,
            self.level6,
            self.level7,
            self.level8,
            self.best,
        ];
        flags.iter().position(|&is_set| is_set).map(|index| index as u8 + 1)
    }

    /// The units that were named, each once.
    pub fn units(&self) -> Vec<Unit> {
        Unit::ALL.iter().copied().filter(|&unit| self.unit.iter().any(|named| named.0 == Some(unit))).collect()
    }

    /// The last unit that was named.
    pub fn unit(&self) -> Option<Unit> {
        self.unit.last()?.0
    }

    pub fn options(&self, lexicon: Option<Lexicon>) -> Options {
        let mut options = Options::new()
            .method(self.method.and_then(|method| method.0))
            .unit(self.unit())
            .markup(self.markup.and_then(|markup| markup.0))
            .encoding(self.encoding.and_then(|encoding| encoding.0))
            .language(self.lang.and_then(|language| language.0))
            .cut(self.syllables)
            .pipeline(self.pipeline.last().cloned())
            .lexicon(lexicon)
            .keys(self.key.clone())
            .threads(self.threads.unwrap_or(0).into())
            .memory_limit(self.memory);
        if let Some(level) = self.level() {
            options = options.level(level);
        }
        if let Some(size) = self.block_size {
            options = options.block_size(size.try_into().unwrap_or(usize::MAX));
        }
        options
    }

    pub fn decode_options(&self, lexicons: Vec<Lexicon>) -> DecodeOptions {
        DecodeOptions::new().lexicons(lexicons).threads(self.threads.unwrap_or(0).into()).memory_limit(self.memory)
    }

    pub fn settings(&self) -> slabik::stats::Settings {
        let settings = slabik::stats::Settings::new()
            .markup(self.markup.and_then(|markup| markup.0))
            .encoding(self.encoding.and_then(|encoding| encoding.0))
            .language(self.lang.and_then(|language| language.0))
            .cut(self.syllables)
            .compress(self.verbose > 0);
        if self.units().is_empty() { settings } else { settings.units(self.units()) }
    }
}
