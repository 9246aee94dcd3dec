//! A progress bar for long work, on a terminal only.

use crate::invocation::Invocation;
use crate::system::{SMALL_STACK, streams};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::time::{Duration, Instant};

/// Shorter work shows nothing.
const DELAY: Duration = Duration::from_millis(500);

pub struct Bar {
    bar: ProgressBar,
    is_wanted: bool,
    started: Instant,
}

impl Bar {
    pub fn new(total: Option<u64>, template: &str, invocation: &Invocation) -> Self {
        let (bar, is_wanted) = (ProgressBar::hidden(), !invocation.general.is_quiet && io::stderr().is_terminal());
        if is_wanted {
            total.into_iter().for_each(|total| bar.set_length(total));
            bar.set_style(
                ProgressStyle::with_template(template).expect("the templates are fixed").progress_chars("=> "),
            );
        }
        Self { bar: bar.with_finish(ProgressFinish::AndClear), is_wanted, started: Instant::now() }
    }

    pub fn set_message(&self, message: String) {
        self.bar.set_message(message);
    }

    pub fn set_position(&self, position: u64) {
        if self.is_wanted && self.bar.is_hidden() && self.started.elapsed() > DELAY {
            self.bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
        }
        self.bar.set_position(position);
    }

    /// Keeps the bar alive through a long step, even before the next position is known.
    fn keep_ticking(&self) {
        if self.is_wanted {
            let bar = self.bar.downgrade();
            let _ = std::thread::Builder::new().stack_size(SMALL_STACK).spawn(move || {
                std::thread::sleep(DELAY);
                if let Some(bar) = bar.upgrade() {
                    bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(DELAY / 2);
                }
            });
        }
    }

    pub fn say(&self, line: String) {
        self.bar.suspend(|| streams::say(line));
    }
}

/// A file whose reading moves a bar.
pub struct Watched {
    file: File,
    bar: Bar,
    pub bytes: u64,
}

impl Watched {
    /// `prints` says that output is written during the reading, to standard output unless there is `-o`.
    pub fn new(file: File, name: String, invocation: &Invocation, prints: bool) -> Self {
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let template = if size.is_some() {
            "{msg} [{wide_bar}] {bytes}/{total_bytes} {elapsed}"
        } else {
            "{msg} {bytes} {elapsed}"
        };
        let mut bar = Bar::new(size, template, invocation);
        // It would be drawn over what someone types, or over the text that is printed.
        bar.is_wanted &=
            !(file.is_terminal() || prints && invocation.destination.output.is_none() && io::stdout().is_terminal());
        bar.set_message(name);
        bar.keep_ticking();
        Self { file, bar, bytes: 0 }
    }
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.bytes += count as u64;
        self.bar.set_position(self.bytes);
        Ok(count)
    }
}
