//! The groups of options that several modes share. A mode accepts exactly the groups that its struct includes.

mod coding;
pub mod values;

pub use coding::{Coding, Reading, SavedAs};

use crate::cli::usage;
use clap::{ArgAction, Args, ValueEnum, ValueHint};
use slabik::query::{Matcher, Search};
use std::path::PathBuf;
use std::sync::OnceLock;

/// The heading of options that belong to no particular mode.
pub const GENERAL: &str = "General options";
pub const QUERYING: &str = "Records, search and reports";

#[derive(Args)]
pub struct Inputs {
    /// Files to read; none, or -, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,
    /// Read all the files in folders
    #[arg(short, long, help_heading = GENERAL)]
    pub recursive: bool,
}

impl Inputs {
    /// Whether there may be several, so that results need their names.
    pub fn are_several(&self) -> bool {
        self.files.len() > 1 || self.recursive
    }
}

#[derive(Args, Clone, Default)]
pub struct Destination {
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", overrides_with = "output", help_heading = GENERAL)]
    pub stdout: bool,
    /// Write to PATH
    #[arg(short, long, value_name = "PATH", help_heading = GENERAL)]
    pub output: Option<PathBuf>,
    /// Overwrite output, and follow symbolic links. With -dc, copy input that is not compressed
    #[arg(short, long, help_heading = GENERAL)]
    pub force: bool,
}

#[derive(Args)]
pub struct Keep {
    /// Keep the input, as is the default
    #[arg(short, long, help_heading = GENERAL)]
    keep: bool,
}

#[derive(Args)]
pub struct Removal {
    #[command(flatten)]
    keep: Keep,
    /// Delete each input once its output is safe
    #[arg(long, overrides_with = "keep", help_heading = GENERAL)]
    pub rm: bool,
    /// Accepted as gzip accepts it, also as -n; no name is ever stored
    #[arg(long, help_heading = GENERAL)]
    no_name: bool,
}

#[derive(Args)]
pub struct Quiet {
    /// Print only errors
    #[arg(short, long, action = ArgAction::Count, help_heading = GENERAL)]
    pub quiet: u8,
}

#[derive(Args)]
pub struct Verbose {
    /// Print more. Given twice, also print where an internal error happened
    #[arg(short, long, action = ArgAction::Count, help_heading = GENERAL)]
    pub verbose: u8,
}

impl Verbose {
    pub fn is_on(&self) -> bool {
        self.verbose > 0
    }
}

/// What any work on compressed data may use.
#[derive(Args, Default)]
pub struct Resources {
    /// Use N threads; 0, the default, is all cores
    #[arg(short = 'T', long, value_name = "N", help_heading = GENERAL)]
    pub threads: Option<u16>,
    /// Use fewer threads, then smaller blocks, to fit in SIZE; refuse a file that cannot fit
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = GENERAL)]
    pub memory: Option<u64>,
    /// Compress with a lexicon made by --train. Decompression needs it too, and accepts several
    #[arg(long, value_name = "FILE", help_heading = GENERAL)]
    pub lexicon: Vec<PathBuf>,
}

impl Resources {
    pub fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&threads| threads > 0).map_or_else(cores, usize::from)
    }
}

/// The options of every mode that reads files of any kind, and prints one result for them all.
#[derive(Args)]
pub struct Reporting {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    Html,
}

#[derive(Args)]
pub struct Formatting {
    /// The form of a report [default: table]. Records are printed as XML, or with `json` as JSON Lines
    #[arg(long, help_heading = QUERYING)]
    pub format: Option<Format>,
}

#[derive(Args)]
pub struct Filter {
    /// Show only the symbols or records that match REGEX; if repeated, any of them
    #[arg(long = "match", value_name = "REGEX", value_parser = pattern, allow_hyphen_values = true, help_heading = QUERYING)]
    filters: Vec<String>,
    /// Let capitals match small letters
    #[arg(short, long, help_heading = QUERYING)]
    ignore_case: bool,
    /// Let letters match whatever their accents
    #[arg(long, help_heading = QUERYING)]
    ignore_accents: bool,
    #[arg(skip)]
    matcher: OnceLock<Matcher>,
}

fn pattern(typed: &str) -> Result<String, String> {
    // A record may have several lines, so a line end in a pattern stands for itself.
    let pattern = typed.replace('\n', r"\n");
    Search::new(&pattern).build().map(|_| pattern).map_err(|error| format!("as a regex, {error}"))
}

impl Filter {
    pub fn is_set(&self) -> bool {
        !self.filters.is_empty()
    }

    /// Notes on the options that have no pattern to act on.
    pub fn notes(&self) -> Vec<String> {
        let given = [("--ignore-case", self.ignore_case), ("--ignore-accents", self.ignore_accents)];
        let unused = given.into_iter().filter(|&(_, is_given)| is_given && !self.is_set());
        unused.map(|(name, _)| format!("{name} has no effect without --match")).collect()
    }

    fn matcher(&self) -> &Matcher {
        self.matcher.get_or_init(|| {
            let search =
                Search::any_of(&self.filters).ignore_case(self.ignore_case).ignore_accents(self.ignore_accents);
            search.build().unwrap_or_else(|error| usage::exit(error))
        })
    }

    pub fn accepts(&self, text: &[u8]) -> bool {
        !self.is_set() || self.matcher().is_match(text)
    }
}

#[derive(Args)]
pub struct Summary {
    /// Print only how many lines or records match in each file
    #[arg(long, help_heading = QUERYING)]
    pub count: bool,
    /// Print only the names of the files that have a match
    #[arg(long, help_heading = QUERYING)]
    pub files_with_matches: bool,
}

impl Summary {
    pub fn is_set(&self) -> bool {
        self.count || self.files_with_matches
    }

    /// Notes on those of the `details`, each an option and whether it was given, that a summary leaves without effect.
    pub fn overruled(&self, details: &[(&str, bool)]) -> Vec<String> {
        let winner = if self.files_with_matches { "--files-with-matches" } else { "--count" };
        let count = [("--count", self.count && self.files_with_matches)];
        let given = details.iter().chain(&count).filter(|(_, is_given)| *is_given && self.is_set());
        given.map(|(name, _)| format!("{name} has no effect with {winner}")).collect()
    }
}
