//! The document as a whole: what may come before and after the root element.

use super::content::root_element;
use super::decoder::Decoder;
use super::doctype::doctype;
use super::entities::Entities;
use super::input::{Input, Parsed};
use super::place::Place;
use super::tokens::{self, comment, instruction};
use super::xml_declaration::xml_declaration;
use crate::stats::report::Fault;

/// What the check of one document found.
pub enum Verdict {
    WellFormed,
    IllFormed(Fault),
    /// The fault was met at the end of the input, so it may only be that the rest could not be read.
    Unfinished(Fault),
    /// No fault was found, but there may be one, since this encoding cannot be read.
    Unreadable(String),
}

/// Checks a document that starts at `start` in its file. Also returns where the reading ended.
pub fn check(decoder: Decoder, start: Place) -> (Verdict, Place) {
    let mut input = Input::new(decoder);
    input.start_at(start);
    let outcome = document(&mut input);
    let (unreadable, end) = (input.decoder.unreadable_encoding().map(str::to_owned), input.end_of_window());
    let has_met_end = input.has_met_end;
    match input.verdict(outcome) {
        Some(fault) if has_met_end => (Verdict::Unfinished(*fault), end),
        Some(fault) => (Verdict::IllFormed(*fault), end),
        None => (unreadable.map_or(Verdict::WellFormed, Verdict::Unreadable), end),
    }
}

/// [1] document
fn document(input: &mut Input) -> Parsed {
    let mut entities = Entities::new(xml_declaration(input)?);
    miscellany(input)?;
    if input.eat("<!DOCTYPE") {
        doctype(input, &mut entities)?;
        miscellany(input)?;
    }
    if input.peek().is_none() {
        return Err(input.fault("there is no root element"));
    }
    if input.peek() != Some(b'<') || input.starts_with("<!") || input.starts_with("</") {
        return Err(misplaced(input));
    }
    root_element(input, &mut entities)?;
    miscellany(input)?;
    if input.peek().is_some() { Err(misplaced(input)) } else { Ok(()) }
}

/// Any number of [27] Misc.
fn miscellany(input: &mut Input) -> Parsed {
    loop {
        input.skip_space();
        input.mark();
        if input.eat("<!--") {
            comment(input)?;
        } else if input.eat("<?") {
            instruction(input)?;
        } else {
            return Ok(());
        }
    }
}

/// The fault for the marked construct, which is not allowed outside the root element.
fn misplaced(input: &mut Input) -> Box<Fault> {
    let mut name = String::new();
    let message = if input.starts_with("<!DOCTYPE") {
        "a DOCTYPE may come only once, before the root element".into()
    } else if input.starts_with("<![CDATA[") {
        "a CDATA section outside the root element".into()
    } else if input.starts_with("<!") {
        "`<!` starts no comment or `<!DOCTYPE`".into()
    } else if input.eat("</") {
        tokens::name(input, &mut name);
        format!("`</{name}>` closes nothing")
    } else if !input.eat("<") {
        "text outside the root element".into()
    } else if tokens::name(input, &mut name) {
        "a second root element".into()
    } else {
        "`<` starts no tag".into()
    };
    input.fault_at_mark(message)
}
