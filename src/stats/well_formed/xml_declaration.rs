//! The XML declaration.

use super::chars::is_name_char;
use super::input::{Input, Parsed};
use super::tokens::{closing_quote, equals, name_token, opening_quote};

/// [24] VersionInfo, after its name. Any 1.x is read as 1.0 (section 2.8).
fn version(input: &mut Input) -> Parsed {
    equals(input)?;
    let quote = opening_quote(input)?;
    input.mark();
    if !(input.eat("1.") && input.skip_while(|byte| byte.is_ascii_digit())) {
        return Err(input.fault_at_mark("the version is not `1.` and digits"));
    }
    closing_quote(input, quote)
}

/// [80] EncodingDecl, after its name.
fn encoding(input: &mut Input) -> Parsed {
    equals(input)?;
    let quote = opening_quote(input)?;
    input.mark();
    let mut name = String::new();
    name_token(input, &mut name);
    // [81] EncName
    let is_inner = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-');
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) || !name.bytes().all(is_inner) {
        return Err(input.fault_at_mark("this is not the name of an encoding"));
    }
    closing_quote(input, quote)?;
    input.decoder.declare(Some(&name)).map_err(|message| input.fault_at_mark(message))
}

/// [32] SDDecl, after its name.
fn standalone(input: &mut Input) -> Parsed<bool> {
    equals(input)?;
    let quote = opening_quote(input)?;
    let is_standalone = input.eat("yes");
    if !is_standalone && !input.eat("no") {
        return Err(input.expected("`yes` or `no`"));
    }
    closing_quote(input, quote)?;
    Ok(is_standalone)
}

fn no_encoding(input: &mut Input) -> Parsed {
    input.decoder.declare(None).map_err(|message| input.fault_at_mark(message))
}

/// Whether `<?xml` comes next, and not as the start of a longer name such as `xml-stylesheet`.
fn is_next(input: &mut Input) -> bool {
    input.starts_with("<?xml") && input.peek_at(5).is_some() && !input.window()[5..].starts_with(is_name_char)
}

/// [23] XMLDecl, if there is one. Returns whether it declares the document standalone.
pub fn xml_declaration(input: &mut Input) -> Parsed<bool> {
    if !is_next(input) {
        no_encoding(input)?;
        return Ok(false);
    }
    input.expect("<?xml")?;
    input.skip_space();
    input.expect("version")?;
    version(input)?;
    let mut has_space = input.skip_space();
    if has_space && input.eat("encoding") {
        encoding(input)?;
        has_space = input.skip_space();
    } else {
        no_encoding(input)?;
    }
    let is_standalone = has_space && input.eat("standalone") && standalone(input)?;
    input.skip_space();
    input.expect("?>")?;
    Ok(is_standalone)
}
