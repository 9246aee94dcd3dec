//! The options that say how to read a text, and how to compress it.

use super::Resources;
use super::values::{Auto, EncodingParser, named, size};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use slabik::query::Key;
use slabik::stats::Settings;
use slabik::{Cut, Encoding, Language, Markup, Method, Options, Pipeline, TextEncoding, Unit};

const READING: &str = "How to read a text";
const CODING: &str = "How to compress";

const LEVELS: [&str; 9] = ["fast", "level2", "level3", "level4", "level5", "level6", "level7", "level8", "best"];

#[derive(Args)]
pub struct SavedAs {
    /// How the text is saved: one of these names, or any WHATWG label. Compressed bytes come back exactly even if this is wrong
    #[arg(long, value_name = "NAME", value_parser = EncodingParser, help_heading = READING)]
    encoding: Option<Auto<TextEncoding>>,
}

impl SavedAs {
    /// Whether the option was given, even as `auto`.
    pub fn is_given(&self) -> bool {
        self.encoding.is_some()
    }

    pub fn text_encoding(&self) -> Option<TextEncoding> {
        self.encoding?.0
    }

    /// The same, if compression has a layer for it.
    pub fn encoding(&self) -> Option<Encoding> {
        self.text_encoding()?.for_compression()
    }
}

#[derive(Args)]
pub struct Reading {
    /// What a symbol is; --stats and --bench accept several
    #[arg(long, value_parser = named(Unit::ALL, Unit::name), help_heading = READING)]
    unit: Vec<Auto<Unit>>,
    /// Whether the input is plain text or XML
    #[arg(long, value_parser = named(Markup::ALL, Markup::name), help_heading = READING)]
    markup: Option<Auto<Markup>>,
    #[command(flatten)]
    pub saved_as: SavedAs,
    /// The language of the text
    #[arg(long, value_parser = named(Language::ALL, Language::name), help_heading = READING)]
    lang: Option<Auto<Language>>,
    /// Where the consonants between two vowels go
    #[arg(long, value_name = "CUT", default_value_t, help_heading = READING)]
    #[arg(value_parser = PossibleValuesParser::new(Cut::ALL.iter().map(|cut| cut.name())).try_map(|name| name.parse::<Cut>()))]
    syllables: Cut,
}

impl Reading {
    /// The units that were named, each once.
    pub fn units(&self) -> Vec<Unit> {
        Unit::ALL.iter().copied().filter(|&unit| self.unit.iter().any(|named| named.0 == Some(unit))).collect()
    }

    /// The last unit that was named.
    pub fn unit(&self) -> Option<Unit> {
        self.unit.last()?.0
    }

    pub fn settings(&self) -> Settings {
        let settings = Settings::new()
            .markup(self.markup.and_then(|markup| markup.0))
            .text_encoding(self.saved_as.text_encoding())
            .language(self.lang.and_then(|language| language.0))
            .cut(self.syllables);
        if self.units().is_empty() { settings } else { settings.units(self.units()) }
    }
}

#[derive(Args)]
pub struct Coding {
    /// The fastest of the levels -1 to -9
    #[arg(short = '1', long, overrides_with_all = LEVELS, help_heading = CODING)]
    fast: bool,
    /// Level 2
    #[arg(short = '2', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level2: bool,
    /// Level 3
    #[arg(short = '3', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level3: bool,
    /// Level 4
    #[arg(short = '4', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level4: bool,
    /// Level 5 (the default)
    #[arg(short = '5', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level5: bool,
    /// Level 6
    #[arg(short = '6', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level6: bool,
    /// Level 7
    #[arg(short = '7', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level7: bool,
    /// Level 8
    #[arg(short = '8', overrides_with_all = LEVELS, hide_short_help = true, help_heading = CODING)]
    level8: bool,
    /// The smallest output; the default level is -5
    #[arg(short = '9', long, overrides_with_all = LEVELS, help_heading = CODING)]
    best: bool,
    /// Compress in blocks of SIZE, from 1K to 256M [default: 32M, or 64M of text that is mostly repeats]
    #[arg(short = 'B', long, value_name = "SIZE", value_parser = size, help_heading = CODING)]
    block_size: Option<u64>,
    /// Add an index of XML records by KEY, which is RECORD/CHILD or RECORD/@ATTRIBUTE; may be repeated
    #[arg(long, value_name = "KEY", help_heading = CODING)]
    pub key: Vec<Key>,
    /// How symbols are coded
    #[arg(long, value_parser = named(Method::ALL, Method::name), help_heading = CODING)]
    method: Option<Auto<Method>>,
    #[arg(long, value_name = "STAGES", help = pipeline_help(), help_heading = CODING)]
    pub pipeline: Vec<Pipeline>,
    #[command(flatten)]
    pub reading: Reading,
}

fn pipeline_help() -> String {
    let stages = Pipeline::stage_names().collect::<Vec<_>>().join(", ");
    format!(
        "The stages of --method mtf, which it implies, with commas between them; --bench accepts several \
         [default: {}] [stages: {stages}]",
        Pipeline::default()
    )
}

impl Coding {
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

    pub fn method(&self) -> Option<Method> {
        self.method?.0
    }

    /// All but the lexicon, which has to be read first.
    pub fn options(&self, resources: &Resources) -> Options {
        let reading = &self.reading;
        let mut options = Options::new()
            .method(self.method())
            .unit(reading.unit())
            .markup(reading.markup.and_then(|markup| markup.0))
            .encoding(reading.saved_as.encoding())
            .language(reading.lang.and_then(|language| language.0))
            .cut(reading.syllables)
            .pipeline(self.pipeline.last().cloned())
            .keys(self.key.clone())
            .threads(resources.threads.unwrap_or(0).into())
            .memory_limit(resources.memory);
        if let Some(level) = self.level() {
            options = options.level(level);
        }
        if let Some(size) = self.block_size {
            options = options.block_size(size.try_into().unwrap_or(usize::MAX));
        }
        options
    }
}
