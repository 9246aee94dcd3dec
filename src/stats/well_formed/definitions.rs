//! The syntax of the DTD's element and attribute declarations. Validity against them is not checked.

use super::attributes::attribute_value;
use super::declarations::AttributeDeclaration;
use super::entities::{Context, Entities};
use super::input::{Input, Parsed};
use super::tokens::{self, expect_name};

/// Deeper groups of a content model may mix `,` and `|` unnoticed.
const MAX_GROUP_DEPTH: usize = 1 << 16;

/// [55] StringType and [56] TokenizedType, each before any keyword that is a prefix of it.
const ATTRIBUTE_TYPES: [&str; 8] = ["CDATA", "IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN"];

/// [45] elementdecl, between its keyword and its `>`.
pub fn element_type(input: &mut Input) -> Parsed {
    input.expect_space()?;
    expect_name(input, "the name of an element")?;
    input.expect_space()?;
    if input.eat("EMPTY") || input.eat("ANY") {
        return Ok(());
    }
    if !input.eat("(") {
        return Err(input.expected("`EMPTY`, `ANY` or `(`"));
    }
    input.skip_space();
    if input.eat("#PCDATA") { mixed_content(input) } else { children(input) }
}

/// [51] Mixed, after its `#PCDATA`.
fn mixed_content(input: &mut Input) -> Parsed {
    input.skip_space();
    if input.eat(")") {
        input.eat("*");
        return Ok(());
    }
    while input.eat("|") {
        input.skip_space();
        expect_name(input, "the name of an element")?;
        input.skip_space();
    }
    input.expect(")*")
}

fn skip_quantifier(input: &mut Input) {
    if matches!(input.peek(), Some(b'?' | b'*' | b'+')) {
        input.advance(1);
    }
}

/// [47] children, after its first `(`.
fn children(input: &mut Input) -> Parsed {
    // For each open group, whether it has turned out to be a [49] choice or a [50] seq.
    let mut separators: Vec<Option<u8>> = vec![None];
    let mut depth = 1;
    loop {
        input.skip_space();
        if input.eat("(") {
            depth += 1;
            separators.resize(depth.min(MAX_GROUP_DEPTH), None);
            continue;
        }
        expect_name(input, "the name of an element, or `(`")?;
        skip_quantifier(input);
        input.skip_space();
        while input.eat(")") {
            skip_quantifier(input);
            depth -= 1;
            if depth == 0 {
                return Ok(());
            }
            separators.truncate(depth);
            input.skip_space();
        }
        let Some(separator @ (b',' | b'|')) = input.peek() else { return Err(input.expected("`,`, `|` or `)`")) };
        if separators.get_mut(depth - 1).is_some_and(|first| *first.get_or_insert(separator) != separator) {
            return Err(input.fault("a group mixes `,` and `|`"));
        }
        input.advance(1);
    }
}

/// [52] AttlistDecl, between its keyword and its `>`.
pub fn attribute_list(input: &mut Input, entities: &mut Entities) -> Parsed {
    input.expect_space()?;
    let element = expect_name(input, "the name of an element")?;
    // [53] AttDef
    while input.skip_space() && !input.starts_with(">") {
        let name = expect_name(input, "the name of an attribute")?;
        input.expect_space()?;
        let is_tokenized = !input.starts_with("CDATA");
        attribute_type(input)?;
        input.expect_space()?;
        let default = default_value(input, entities)?;
        entities.declare_attribute(AttributeDeclaration { element: element.clone(), name, is_tokenized, default });
    }
    Ok(())
}

/// [60] DefaultDecl. Returns the value as it is written, if there is one and it lies within the window.
fn default_value(input: &mut Input, entities: &mut Entities) -> Parsed<Option<String>> {
    if input.eat("#REQUIRED") || input.eat("#IMPLIED") {
        return Ok(None);
    }
    if input.eat("#FIXED") {
        input.expect_space()?;
    }
    let mut ahead = input.window().chars();
    let written = ahead.next().and_then(|quote| ahead.as_str().split_once(quote)).map(|(value, _)| value.to_owned());
    attribute_value(input, entities, Context::DefaultValue)?;
    Ok(written)
}

/// [54] AttType
fn attribute_type(input: &mut Input) -> Parsed {
    if ATTRIBUTE_TYPES.iter().any(|keyword| input.eat(keyword)) {
        Ok(())
    } else if input.eat("NOTATION") {
        input.expect_space()?;
        enumeration(input, tokens::name)
    } else if input.starts_with("(") {
        enumeration(input, tokens::name_token)
    } else {
        Err(input.expected("the type of an attribute"))
    }
}

/// The list of [58] NotationType or [59] Enumeration.
fn enumeration(input: &mut Input, read_item: fn(&mut Input, &mut String) -> bool) -> Parsed {
    input.expect("(")?;
    let mut item = String::new();
    loop {
        input.skip_space();
        if !read_item(input, &mut item) {
            return Err(input.expected("a name"));
        }
        input.skip_space();
        if !input.eat("|") {
            return input.expect(")");
        }
    }
}
