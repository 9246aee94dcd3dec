//! The document type declaration, with the entities and notations of its internal subset.

use super::chars::is_public_id_char;
use super::definitions::{attribute_list, element_type};
use super::entities::{Definition, Entities};
use super::input::{Input, Parsed};
use super::tokens::{Reference, closing_quote, comment, expect_name, instruction, opening_quote, reference};
use memchr::memchr;

/// [28] doctypedecl, after its `<!DOCTYPE`.
pub fn doctype(input: &mut Input, entities: &mut Entities) -> Parsed {
    input.expect_space()?;
    expect_name(input, "the name of the root element")?;
    if input.skip_space() && matches!(input.peek(), Some(b'S' | b'P')) {
        external_id(input)?;
        entities.note_external_subset();
        input.skip_space();
    }
    if input.eat("[") {
        internal_subset(input, entities)?;
        input.skip_space();
    }
    input.expect(">")
}

/// [28b] intSubset and its `]`.
fn internal_subset(input: &mut Input, entities: &mut Entities) -> Parsed {
    loop {
        input.skip_space();
        input.mark();
        let is_in_entity = input.entity_depth() > 0;
        if !is_in_entity && input.eat("]") {
            return Ok(());
        } else if is_in_entity && input.peek().is_none() {
            // WFC: PE Between Declarations holds, since no declaration can be read across the entity's end.
            entities.leave(input);
        } else if input.eat("%") {
            entities.parameter_reference(input)?;
        } else if input.eat("<!--") {
            comment(input)?;
        } else if input.eat("<?") {
            instruction(input)?;
        } else {
            markup_declaration(input, entities)?;
        }
    }
}

/// [29] markupdecl, other than a comment or a processing instruction.
fn markup_declaration(input: &mut Input, entities: &mut Entities) -> Parsed {
    if input.eat("<!ELEMENT") {
        element_type(input)?;
    } else if input.eat("<!ATTLIST") {
        attribute_list(input, entities)?;
    } else if input.eat("<!ENTITY") {
        entity(input, entities)?;
    } else if input.eat("<!NOTATION") {
        notation(input)?;
    } else if input.starts_with("<") {
        return Err(input.fault("`<` starts no declaration that the internal subset may hold"));
    } else {
        return Err(input.expected("a declaration or the end of the DTD"));
    }
    input.skip_space();
    input.expect(">")
}

/// [70] EntityDecl, between its keyword and its `>`.
fn entity(input: &mut Input, entities: &mut Entities) -> Parsed {
    input.expect_space()?;
    let is_parameter = input.eat("%");
    if is_parameter {
        input.expect_space()?;
    }
    let name = expect_name(input, "the name of an entity")?;
    input.expect_space()?;
    let definition = if is_at_quote(input) {
        entity_value(input, entities.room())?
    } else {
        external_id(input)?;
        // [76] NDataDecl
        if !is_parameter && input.skip_space() && input.eat("NDATA") {
            input.expect_space()?;
            expect_name(input, "the name of a notation")?;
            Definition::Unparsed
        } else {
            Definition::External
        }
    };
    entities.declare(name, is_parameter, definition);
    Ok(())
}

/// [9] EntityValue. Only character references are replaced (section 4.5). At most `room` bytes are kept.
fn entity_value(input: &mut Input, room: usize) -> Parsed<Definition> {
    let quote = char::from(opening_quote(input)?);
    let (mut text, mut name, mut fits) = (String::new(), String::new(), true);
    loop {
        match input.peek_char() {
            None => return Err(input.ends_inside("the value of an entity")),
            // WFC: PEs in Internal Subset
            Some('%') => return Err(input.fault("`%` in the value of an entity in the internal subset")),
            Some('&') => match reference(input, &mut name)? {
                Reference::Character(character) => text.push(character),
                Reference::Entity => text.extend(["&", &name, ";"]),
            },
            Some(character) => {
                input.advance(character.len_utf8());
                if character == quote {
                    return Ok(if fits { Definition::Internal(text) } else { Definition::Oversized });
                }
                text.push(character);
            }
        }
        // An oversized value is still checked to its end, but its text is dropped.
        if text.len() > room {
            text.clear();
            fits = false;
        }
    }
}

/// [82] NotationDecl, between its keyword and its `>`.
fn notation(input: &mut Input) -> Parsed {
    input.expect_space()?;
    expect_name(input, "the name of a notation")?;
    input.expect_space()?;
    if !input.eat("PUBLIC") {
        return external_id(input);
    }
    public_id(input)?;
    if input.skip_space() && is_at_quote(input) { system_literal(input) } else { Ok(()) }
}

/// [75] ExternalID
fn external_id(input: &mut Input) -> Parsed {
    if input.eat("PUBLIC") {
        public_id(input)?;
    } else if !input.eat("SYSTEM") {
        return Err(input.expected("`SYSTEM` or `PUBLIC`"));
    }
    input.expect_space()?;
    system_literal(input)
}

/// [83] PublicID, after its keyword.
fn public_id(input: &mut Input) -> Parsed {
    input.expect_space()?;
    let quote = opening_quote(input)?;
    input.skip_while(|byte| byte != quote && is_public_id_char(byte));
    closing_quote(input, quote)
}

/// [11] SystemLiteral
fn system_literal(input: &mut Input) -> Parsed {
    let quote = opening_quote(input)?;
    input.skip_to(|text| memchr(quote, text));
    closing_quote(input, quote)
}

fn is_at_quote(input: &mut Input) -> bool {
    matches!(input.peek(), Some(b'"' | b'\''))
}
