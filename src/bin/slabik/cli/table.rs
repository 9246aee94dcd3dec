//! The table of modes, and the one command line that accepts the options of them all.

use crate::modes::{
    Mode, bench, compress, decompress, grep, list, manual, recompress, records, recover, split, stats, train,
};
use crate::options::{GENERAL, Quiet};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

pub struct ModeEntry {
    /// The id of the option that selects it. That option's help describes the mode.
    pub selector: &'static str,
    add_options: fn(Command) -> Command,
    pub parse: fn(&ArgMatches) -> Result<Mode, clap::Error>,
    pub examples: &'static str,
}

macro_rules! entry {
    ($selector:literal, $variant:ident($options:ty), $examples:expr) => {
        ModeEntry {
            selector: $selector,
            add_options: <$options>::augment_args,
            parse: |matches| <$options>::from_arg_matches(matches).map(Mode::$variant),
            examples: $examples,
        }
    };
}

/// The first is the default.
pub const MODES: [ModeEntry; 16] = [
    entry!("compress", Compress(compress::Compress), "slabik dopis.txt\ntar -I slabik -cf docs.tar.syl docs"),
    entry!("decompress", Decompress(decompress::Decompress), "slabik -d dopis.txt.syl"),
    entry!("test", Test(decompress::Test), "slabik -t dopis.txt.syl"),
    entry!("list", List(list::List), "slabik -lv dopis.txt.syl"),
    entry!("range", Range(decompress::DecompressRange), "slabik --range 1G:4K dump.xml.syl"),
    entry!("recover", Recover(recover::Recover), "slabik --recover damaged.tar.syl -o saved.tar"),
    entry!("recompress", Recompress(recompress::Recompress), "slabik --recompress --key page/title dump.xml.bz2"),
    entry!("grep", Grep(grep::Grep), "slabik --grep prilis -i --ignore-accents -r spisy"),
    entry!("records", Records(records::Records), "slabik --records page --format json dump.xml.syl"),
    entry!("get", Get(records::Get), "slabik --get 'page/title=Brno' dump.xml.syl"),
    entry!("split", Split(split::Split), "slabik --split --lang cs kniha.txt"),
    entry!("stats", Stats(stats::Stats), "slabik --stats --format html kniha.txt -o kniha.html"),
    entry!("bench", Bench(bench::Bench), "slabik --bench --pipeline lzw,huffman --pipeline ppm kniha.txt"),
    entry!("train", Train(train::Train), "slabik --train letters -o letters.lex"),
    entry!("man", Manual(manual::Manual), "slabik --man | man -l -"),
    entry!("completions", Completions(manual::Completions), "slabik --completions bash"),
];

impl ModeEntry {
    fn own_command(&self) -> Command {
        Quiet::augment_args((self.add_options)(Command::new("")))
    }

    /// The options that it uses, its selector among them.
    pub fn options(&self) -> Vec<Arg> {
        self.own_command().get_arguments().cloned().collect()
    }

    pub fn uses(&self, id: &str) -> bool {
        self.own_command().get_arguments().any(|option| option.get_id() == id)
    }
}

/// An option as messages name it.
pub fn name_of(option: &Arg) -> String {
    match (option.get_long(), option.get_short()) {
        (Some(long), _) => format!("--{long}"),
        (None, Some(short)) => format!("-{short}"),
        (None, None) => "FILE".into(),
    }
}

pub fn option<'a>(command: &'a Command, id: &str) -> &'a Arg {
    command.get_arguments().find(|option| option.get_id() == id).expect("the ids are fixed")
}

/// A command line without options.
pub fn bare_command() -> Command {
    Command::new("slabik").bin_name("slabik").max_term_width(100).disable_help_flag(true).disable_version_flag(true)
}

/// The command line with the options of all modes.
pub fn command() -> Command {
    let (mut selectors, mut options) = (Vec::new(), Vec::<Arg>::new());
    for mode in &MODES {
        // A mode hides an option that it only tolerates, and another mode describes it.
        for option in mode.own_command().get_arguments().filter(|option| !option.is_hide_set()) {
            if option.get_id() == mode.selector {
                selectors.push(option.clone().help_heading("Modes"));
            } else if !options.iter().any(|known| known.get_id() == option.get_id()) {
                options.push(option.clone());
            }
        }
    }
    let flag = |name: &'static str, short, help: &'static str| Arg::new(name).short(short).long(name).help(help);
    options.push(flag("help", 'h', "Print help; with a mode, on that mode alone").action(ArgAction::SetTrue));
    options.push(flag("version", 'V', "Print the version").action(ArgAction::Version));

    let place = |(order, option): (usize, Arg)| {
        let heading = option.get_help_heading().is_none() && !option.is_positional();
        let option = option.required(false).display_order(order);
        if heading { option.help_heading(GENERAL) } else { option }
    };
    bare_command()
        .about("Compresses text as characters, syllables or words")
        .version(env!("CARGO_PKG_VERSION"))
        .override_usage("slabik [MODE] [OPTIONS] [FILE]...")
        .args_override_self(true)
        .args(selectors.into_iter().chain(options).enumerate().map(place))
        // As in xz, the last of these wins, so that tar can add -d to any command.
        .mut_arg("compress", |option| option.overrides_with_all(["decompress", "test", "list"]))
        .mut_arg("quiet", |option| option.overrides_with("verbose"))
}

#[test]
fn the_options_of_all_modes_fit_together() {
    command().debug_assert();
}
