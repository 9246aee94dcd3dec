//! `--split`: a text with its symbols marked.

use crate::input::for_each_member;
use crate::invocation::{General, Invocation, Status};
use crate::options::{Reading, Reporting};
use crate::show::Guarded;
use anyhow::Result;
use clap::Args;
use slabik::Unit;

#[derive(Args)]
pub struct Split {
    /// Print the text with | between its syllables
    #[arg(long)]
    split: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    reading: Reading,
}

impl Split {
    pub fn run(&self, general: General) -> Result<Status> {
        let invocation = &Invocation::for_report(general, &self.reporting)?;
        let (unit, settings) = (self.reading.unit().unwrap_or(Unit::Syllable), self.reading.settings());
        invocation.report(|out| {
            let mut out = Guarded { is_terminal: out.get_ref().is_terminal(), out };
            for_each_member(invocation, true, |_, _, walker| {
                let text = walker.text(self.reading.saved_as.is_given())?;
                Ok(slabik::stats::split_member(text, &mut out, unit, &settings)?)
            });
            Ok(())
        })?;
        Ok(invocation.status())
    }
}
