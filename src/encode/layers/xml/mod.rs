//! Taking a document apart into steps and text. Nothing here is frozen.

pub mod fields;
mod forms;
mod steps;

pub use crate::text::xml::scanner as outline; // FORWARD

use crate::error::Result;
use crate::format::entropy::range::Encoder;
use crate::format::text::xml::format::max_text_length;
use crate::format::text::xml::references;
use crate::format::text::xml::steps::Walk;
use crate::format::wire::{put_section, put_size};
use forms::Plan;
use steps::Outline;

fn encode_steps(outline: &Outline, plan: &Plan, length: usize) -> Result<Vec<u8>> {
    let mut coded = Vec::new();
    let mut encoder = Encoder::new(&mut coded);
    let mut walk = Walk::new(outline.steps.len(), &plan.text, &plan.script, length);
    let mut positions = vec![None; plan.forms.len()];
    for step in &outline.steps {
        if let Some(field) = walk.structure.chunk(&mut encoder, step.chunk, &outline.chunks[step.chunk as usize])?.field
        {
            let form = walk.script.varint()? as usize;
            let description = &plan.forms.get(form as u32)[2..];
            positions[form] = Some(walk.value(&mut encoder, field.into(), positions[form], description)?);
        }
    }
    encoder.finish();
    Ok(coded)
}

/// Appends the header of the layer, and returns the text of `document`, unless that is too long.
pub fn separate(document: &[u8], out: &mut Vec<u8>) -> Result<Option<Vec<u8>>> {
    let outline = Outline::of(document);
    let plan = Plan::of(&outline, document);
    if plan.text.len() > max_text_length(document.len()) {
        return Ok(None);
    }
    put_size(out, outline.steps.len());
    put_section(out, &encode_steps(&outline, &plan, document.len())?);
    drop((outline, plan.forms, plan.script));
    let text = references::resolve(plan.text, out)?;
    put_size(out, text.len());
    Ok(Some(text))
}
