//! The entities that are declared, and what a reference to one means (section 4.4).
//!
//! Whether an entity's text is well-formed depends only on the [`Context`] of the reference, so it is read once in each.
//! That keeps time linear, however large the expansion would be.

use super::declarations::{AttributeDeclaration, Declarations};
use super::input::{Input, Parsed};
use super::tokens::{self, Reference};
use ahash::AHashMap;

/// The limit on all names and texts together.
const MAX_TABLE_BYTES: usize = 16 << 20;
/// The overhead that is counted for each entry.
const ENTRY_BYTES: usize = 128;

pub enum Definition {
    /// With its replacement text.
    Internal(String),
    /// Internal, but its text did not fit in the table.
    Oversized,
    External,
    Unparsed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Content,
    AttributeValue,
    /// A default in the DTD. It is separate from other values because more entities may be declared after it.
    DefaultValue,
    /// Between declarations, where references are to parameter entities.
    Subset,
}

struct Entity {
    definition: Definition,
    /// Whether every declaration of it is in the text of a parameter entity.
    is_indirect: bool,
    is_open: bool,
    /// Indexed by [`Context`].
    was_read: [bool; 4],
}

#[derive(Default)]
pub struct Entities {
    /// Indices into `entities`.
    general: AHashMap<String, usize>,
    parameter: AHashMap<String, usize>,
    entities: Vec<Entity>,
    /// The entities being read, the innermost last.
    open: Vec<usize>,
    table_bytes: usize,
    /// Whether the table was too full for some name. An unknown entity is then not a fault.
    has_dropped_names: bool,
    is_standalone: bool,
    /// Whether there is an external subset or a reference to a parameter entity.
    may_be_incomplete: bool,
    /// A parameter entity that was not read may overrule any later declaration (section 5.1).
    ignores_declarations: bool,
    /// The name in the latest reference.
    name: String,
    /// If present, what is declared is kept here, and parameter entities are not read.
    pub collected: Option<Declarations>,
}

impl Entities {
    pub fn new(is_standalone: bool) -> Self {
        Self { is_standalone, ..Self::default() }
    }

    pub fn note_external_subset(&mut self) {
        self.may_be_incomplete = true;
        self.collected.iter_mut().for_each(|collected| collected.has_external_subset = true);
    }

    pub fn is_full(&self) -> bool {
        self.has_dropped_names
    }

    pub fn declare_attribute(&mut self, attribute: AttributeDeclaration) {
        if let Some(collected) = self.collected.as_mut().filter(|_| !self.ignores_declarations) {
            self.table_bytes += ENTRY_BYTES + attribute.element.len() + attribute.name.len();
            self.has_dropped_names |= self.table_bytes >= MAX_TABLE_BYTES;
            collected.attributes.extend((!self.has_dropped_names).then_some(attribute));
        }
    }

    /// The longest replacement text that can still be kept.
    pub fn room(&self) -> usize {
        MAX_TABLE_BYTES.saturating_sub(self.table_bytes)
    }

    /// The first declaration of a name binds (section 4.2).
    pub fn declare(&mut self, name: String, is_parameter: bool, definition: Definition) {
        if self.ignores_declarations {
            return;
        }
        let is_indirect = !self.open.is_empty();
        let names = if is_parameter { &mut self.parameter } else { &mut self.general };
        if let Some(&index) = names.get(&name) {
            self.entities[index].is_indirect &= is_indirect;
        } else if self.table_bytes >= MAX_TABLE_BYTES {
            self.has_dropped_names = true;
        } else {
            let text_bytes = if let Definition::Internal(text) = &definition { text.len() } else { 0 };
            self.table_bytes += ENTRY_BYTES + name.len() + text_bytes;
            if let Some(collected) = self.collected.as_mut().filter(|_| !is_parameter) {
                let text = if let Definition::Internal(text) = &definition { Some(text.clone()) } else { None };
                collected.entities.push((name.clone(), text));
            }
            names.insert(name, self.entities.len());
            self.entities.push(Entity { definition, is_indirect, is_open: false, was_read: [false; 4] });
        }
    }

    /// Makes `input` read an internal entity's text next, unless it has been read in this `context`.
    fn enter(&mut self, input: &mut Input, index: usize, context: Context) -> Parsed {
        let entity = &mut self.entities[index];
        let spelled = || format!("{}{};", if context == Context::Subset { '%' } else { '&' }, self.name);
        // WFC: No Recursion
        if entity.is_open {
            return Err(input.fault_at_mark(format_args!("`{}` refers to itself", spelled())));
        }
        if let Definition::Internal(text) = &entity.definition
            && !std::mem::replace(&mut entity.was_read[context as usize], true)
        {
            input.enter(spelled(), text.clone());
            entity.is_open = true;
            self.open.push(index);
        }
        Ok(())
    }

    /// Returns from the end of an entity's text.
    pub fn leave(&mut self, input: &mut Input) {
        if let Some(index) = self.open.pop() {
            self.entities[index].is_open = false;
            input.leave();
        }
    }

    /// Whether WFC: Entity Declared holds for a reference here.
    fn needs_declaration(&self) -> bool {
        let is_in_parameter_entity =
            self.open.first().is_some_and(|&outermost| self.entities[outermost].was_read[Context::Subset as usize]);
        (self.is_standalone || !self.may_be_incomplete) && !is_in_parameter_entity && !self.has_dropped_names
    }

    /// [67] Reference, at its `&`. It may enter an entity, which the caller must leave.
    pub fn reference(&mut self, input: &mut Input, context: Context) -> Parsed {
        let is_character = matches!(tokens::reference(input, &mut self.name)?, Reference::Character(_));
        if is_character || matches!(self.name.as_str(), "amp" | "lt" | "gt" | "quot" | "apos") {
            return Ok(());
        }
        let problem = match self.general.get(&self.name).map(|&index| (index, &self.entities[index])) {
            // WFC: Entity Declared
            None if self.needs_declaration() => "is not declared",
            None => return Ok(()),
            Some((_, entity)) if entity.is_indirect && self.needs_declaration() => {
                "is declared in a parameter entity, though the document stands alone"
            }
            Some((index, entity)) => match entity.definition {
                // WFC: Parsed Entity
                Definition::Unparsed => "is unparsed, so nothing may refer to it",
                // WFC: No External Entity References
                Definition::External if context != Context::Content => "is external, so no attribute may refer to it",
                _ => return self.enter(input, index, context),
            },
        };
        Err(input.fault_at_mark(format_args!("the entity `&{};` {problem}", self.name)))
    }

    /// [69] PEReference, after its `%`, which is marked. It may enter an entity, which the caller must leave.
    pub fn parameter_reference(&mut self, input: &mut Input) -> Parsed {
        if !(tokens::name(input, &mut self.name) && input.eat(";")) {
            return Err(input.fault_at_mark("`%` starts no reference"));
        }
        self.may_be_incomplete = true;
        self.collected.iter_mut().for_each(|collected| collected.has_parameter_reference = true);
        match self.parameter.get(&self.name).filter(|_| self.collected.is_none()) {
            Some(&index) if matches!(self.entities[index].definition, Definition::Internal(_)) => {
                self.enter(input, index, Context::Subset)
            }
            _ => {
                self.ignores_declarations = !self.is_standalone;
                Ok(())
            }
        }
    }
}
