//! The root element and its content.

use super::attributes::{AttributeNames, attributes};
use super::entities::{Context, Entities};
use super::input::{Input, Parsed};
use super::open_elements::OpenElements;
use super::tokens::{self, character_data, comment, instruction};
use memchr::memchr3;

struct Content<'a> {
    input: &'a mut Input,
    entities: &'a mut Entities,
    open: OpenElements,
    /// For each entity being read, how many elements were open at the reference. Its text must close
    /// all the elements that it opens, and no others (section 4.3.2).
    entity_floors: Vec<u64>,
    attribute_names: AttributeNames,
    name: String,
}

/// [39] element, at its `<`.
pub fn root_element(input: &mut Input, entities: &mut Entities) -> Parsed {
    let mut content = Content {
        input,
        entities,
        open: OpenElements::default(),
        entity_floors: Vec::new(),
        attribute_names: AttributeNames::default(),
        name: String::new(),
    };
    content.input.mark();
    content.start_tag()?;
    while content.open.depth() > 0 {
        content.next_item()?;
    }
    Ok(())
}

impl Content<'_> {
    /// Skips [14] CharData, and reads the next part of [43] content.
    fn next_item(&mut self) -> Parsed {
        match self.input.skip_to(|text| memchr3(b'<', b'&', b']', text)) {
            Some(b'<') => self.markup(),
            Some(b'&') => self.reference(),
            Some(_) if self.input.starts_with("]]>") => Err(self.input.fault("`]]>` in text")),
            Some(_) => {
                self.input.advance(1);
                Ok(())
            }
            // The end of an entity that has closed its own elements.
            None if self.entity_floors.pop() == Some(self.open.depth()) => {
                self.entities.leave(self.input);
                Ok(())
            }
            None => Err(self.input.ends_inside(format_args!("`<{}>`", self.open.innermost()))),
        }
    }

    fn reference(&mut self) -> Parsed {
        self.entities.reference(self.input, Context::Content)?;
        if self.input.entity_depth() > self.entity_floors.len() {
            self.entity_floors.push(self.open.depth());
        }
        Ok(())
    }

    fn markup(&mut self) -> Parsed {
        self.input.mark();
        match self.input.peek_at(1) {
            Some(b'/') => self.end_tag(),
            Some(b'?') if self.input.eat("<?") => instruction(self.input),
            Some(b'!') if self.input.eat("<!--") => comment(self.input),
            Some(b'!') if self.input.eat("<![CDATA[") => character_data(self.input),
            Some(b'!') => Err(self.input.fault("`<!` starts no comment or CDATA section")),
            _ => self.start_tag(),
        }
    }

    /// [40] STag or [44] EmptyElemTag, at its `<`, which is marked.
    fn start_tag(&mut self) -> Parsed {
        self.input.advance(1);
        if !tokens::name(self.input, &mut self.name) {
            return Err(self.input.fault_at_mark("`<` starts no tag"));
        }
        attributes(self.input, self.entities, &mut self.attribute_names)?;
        if !self.input.eat("/") {
            self.open.push(&self.name);
        }
        self.input.expect(">")
    }

    /// [42] ETag, at its `<`, which is marked.
    fn end_tag(&mut self) -> Parsed {
        self.input.advance(2);
        if !tokens::name(self.input, &mut self.name) {
            return Err(self.input.expected("the name of an element"));
        }
        let name = &self.name;
        if self.input.peek().is_none() {
            return Err(self.input.ends_inside("an end tag"));
        }
        if self.entity_floors.last() == Some(&self.open.depth()) {
            return Err(self.input.fault_at_mark(format_args!("`</{name}>` closes nothing that the entity opened")));
        }
        // WFC: Element Type Match
        if !self.open.pop(name) {
            let open = self.open.innermost();
            return Err(self.input.fault_at_mark(format_args!("expected `</{open}>`, found `</{name}>`")));
        }
        self.input.skip_space();
        self.input.expect(">")
    }
}
