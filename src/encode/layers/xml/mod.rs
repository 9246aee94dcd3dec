//! The encoder of the XML layer (docs/format-xml.md).
//!
//! It cuts a document into steps, finds each field's type from a sample, plans the form of each value, and then runs
//! the format's model over that plan.

mod calendar;
pub mod fields;
mod forms;
mod pattern;
mod references;
mod script;
mod steps;
#[cfg(test)]
mod tests;

use crate::error::Result;
use crate::format::entropy::range::Encoder;
use crate::format::text::xml::format::max_text_length;
use crate::format::text::xml::steps::StepModel;
use crate::format::wire::{put_section, put_size};
use forms::Plan;
use script::PlannedScript;
use steps::StepList;

fn encode_steps(list: &StepList, plan: &Plan, length: usize) -> Result<Vec<u8>> {
    let mut coded = Vec::new();
    let mut encoder = Encoder::new(&mut coded);
    let mut model = StepModel::new(list.steps.len(), &plan.text, PlannedScript::new(&plan.script), length);
    // For each form, its position among those of its field, once it has been coded.
    let mut positions = vec![None; plan.forms.len()];
    for step in &list.steps {
        if let Some(field) = model.structure.chunk(&mut encoder, step.chunk, &list.chunks[step.chunk as usize])?.field {
            let form = model.script.form()?;
            // Skip the field's number.
            let description = &plan.forms.get(form as u32)[2..];
            positions[form] = Some(model.value(&mut encoder, field.into(), positions[form], description)?);
        }
    }
    encoder.finish();
    Ok(coded)
}

/// Appends the layer's header to `out`, and returns the text of `document`. `None` if that is too long for the format.
pub fn separate(document: &[u8], out: &mut Vec<u8>) -> Result<Option<Vec<u8>>> {
    let list = StepList::of(document);
    let plan = Plan::of(&list, document);
    if plan.text.len() > max_text_length(document.len()) {
        return Ok(None);
    }
    put_size(out, list.steps.len());
    put_section(out, &encode_steps(&list, &plan, document.len())?);
    drop((list, plan.forms, plan.script));
    let text = references::resolve(plan.text, out)?;
    put_size(out, text.len());
    Ok(Some(text))
}
