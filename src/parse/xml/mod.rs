//! XML and HTML: markup and typed values are coded here, and the text is left to a method.

mod calendar;
pub mod fields;
mod numbers;
pub mod outline;
mod pattern;
pub mod plan;
mod references;
pub mod scanner;
mod steps;
mod structure;
#[cfg(test)]
mod tests;

use crate::choice::Encoding;
use crate::error::Result;
use crate::wire::{Reader, put_section, put_size};
use outline::Outline;
use plan::Plan;
use references::References;
use scanner::{Kind, Scanner};

/// Whether `text`, which was in `encoding`, starts as markup does or is dense with tags.
pub fn is_markup(text: &[u8], encoding: Encoding) -> bool {
    if encoding == Encoding::Binary {
        // Such as Shift_JIS, in which markup is still ASCII.
        return text.starts_with(b"<?xml");
    }
    let (mut tags, mut sampled) = (0, 0);
    for window in super::sample(text, 16, 4096) {
        tags += Scanner::new(window).filter(|token| matches!(token.kind, Kind::End | Kind::Empty)).count();
        sampled += window.len();
    }
    let start = text.trim_ascii_start();
    match Scanner::new(&start[..start.len().min(1 << 16)]).next().map(|token| token.kind) {
        Some(Kind::Instruction) if start.starts_with(b"<?xml") => true,
        Some(Kind::Text) | None => tags >= 8 && tags * 200 >= sampled,
        Some(_) => tags > 0,
    }
}

/// Where the last of the outermost elements that end in `text` does so, with its line.
pub fn last_record_end(text: &[u8]) -> Option<usize> {
    let (mut depth, mut shallowest) = (0i64, None);
    for token in Scanner::new(text) {
        depth += i64::from(token.kind == Kind::Start) - i64::from(token.kind == Kind::End);
        if matches!(token.kind, Kind::End | Kind::Empty) && shallowest.is_none_or(|(least, _)| depth <= least) {
            shallowest = Some((depth, token.span.end));
        }
    }
    let (_, end) = shallowest?;
    Some(
        end + [&b"\r\n"[..], b"\n"]
            .iter()
            .find(|line_end| text[end..].starts_with(line_end))
            .map_or(0, |line_end| line_end.len()),
    )
}

/// The longest that the text of a document of `length` bytes may be: each value gains a terminator.
fn max_text_length(length: usize) -> usize {
    length + length / 2 + 16
}

/// Appends what [`Layer::read`] needs, and returns the text of `document`, unless that is too long.
pub fn separate(document: &[u8], out: &mut Vec<u8>) -> Result<Option<Vec<u8>>> {
    let outline = Outline::of(document);
    let plan = Plan::of(&outline, document);
    if plan.text.len() > max_text_length(document.len()) {
        return Ok(None);
    }
    put_size(out, outline.steps.len());
    put_section(out, &steps::encode(&outline, &plan, document.len())?);
    drop((outline, plan.forms, plan.script));
    let text = references::resolve(plan.text, out)?;
    put_size(out, text.len());
    Ok(Some(text))
}

/// All of a document but its text.
pub struct Layer<'a> {
    length: usize,
    step_count: usize,
    steps: &'a [u8],
    references: References<'a>,
    pub text_length: usize,
}

impl<'a> Layer<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let (step_count, steps) = (input.size(length)?, input.section()?);
        let references = References::read(input)?;
        Ok(Self { length, step_count, steps, references, text_length: input.size(max_text_length(length))? })
    }

    pub fn restore(&self, text: Vec<u8>) -> Result<Vec<u8>> {
        let text = self.references.restore(text, max_text_length(self.length))?;
        steps::decode(self.steps, self.step_count, &text, self.length)
    }
}
