//! The small productions that both the DTD and the content use.

use super::chars::{is_ascii_name_char, is_char, is_name_char, is_name_start};
use super::input::{Input, Parsed};
use memchr::memchr;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A longer name is replaced by its first `KEPT_NAME_BYTES` and a hash.
const MAX_NAME_BYTES: usize = 256;
const KEPT_NAME_BYTES: usize = 40;

/// Shortens a long name. The result is itself a valid short name, so it survives being parsed again in an entity's text.
#[cold]
fn abbreviate(name: &mut String) {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    name.truncate(name.floor_char_boundary(KEPT_NAME_BYTES));
    *name += &format!("...{:016x}", hasher.finish());
}

/// Reads [7] Nmtoken into `name`, if there is one.
#[inline]
pub fn name_token(input: &mut Input, name: &mut String) -> bool {
    name.clear();
    // Most names are ASCII and lie within the window, and are copied in one piece.
    let window = input.window();
    let ascii = window.bytes().take(MAX_NAME_BYTES).take_while(|&byte| is_ascii_name_char(byte)).count();
    name.push_str(&window[..ascii]);
    input.advance(ascii);
    while let Some(character) = input.peek_char().filter(|&character| is_name_char(character)) {
        input.advance(character.len_utf8());
        name.push(character);
        if name.len() > MAX_NAME_BYTES {
            abbreviate(name);
        }
    }
    !name.is_empty()
}

/// Reads [5] Name into `name`, if there is one.
#[inline]
pub fn name(input: &mut Input, name: &mut String) -> bool {
    input.peek_char().is_some_and(is_name_start) && name_token(input, name)
}

/// [5] Name, where speed matters little.
pub fn expect_name(input: &mut Input, what: &str) -> Parsed<String> {
    let mut found = String::new();
    if name(input, &mut found) { Ok(found) } else { Err(input.expected(what)) }
}

/// [25] Eq
#[inline]
pub fn equals(input: &mut Input) -> Parsed {
    input.skip_space();
    input.expect("=")?;
    input.skip_space();
    Ok(())
}

#[inline]
pub fn opening_quote(input: &mut Input) -> Parsed<u8> {
    let Some(quote @ (b'"' | b'\'')) = input.peek() else { return Err(input.expected("a value in quotes")) };
    input.advance(1);
    Ok(quote)
}

pub fn closing_quote(input: &mut Input, quote: u8) -> Parsed {
    if input.peek() != Some(quote) {
        return Err(input.expected("the closing quote"));
    }
    input.advance(1);
    Ok(())
}

/// Skips to the start of `closer`, which ends the construct `what`.
fn skip_to_closer(input: &mut Input, closer: &str, what: &str) -> Parsed {
    while input.skip_to(|text| memchr(closer.as_bytes()[0], text)).is_some() {
        if input.starts_with(closer) {
            return Ok(());
        }
        input.advance(1);
    }
    Err(input.ends_inside(what))
}

/// [15] Comment, after its `<!--`.
pub fn comment(input: &mut Input) -> Parsed {
    skip_to_closer(input, "--", "a comment")?;
    if input.eat("-->") { Ok(()) } else { Err(input.fault("`--` in a comment")) }
}

/// [18] CDSect, after its `<![CDATA[`.
pub fn character_data(input: &mut Input) -> Parsed {
    skip_to_closer(input, "]]>", "a CDATA section")?;
    input.expect("]]>")
}

/// [16] PI, after its `<?`, which is marked.
pub fn instruction(input: &mut Input) -> Parsed {
    let target = expect_name(input, "the name of a processing instruction")?;
    // [17] PITarget
    if target == "xml" {
        return Err(input.fault_at_mark("the XML declaration is not at the very start"));
    }
    if target.eq_ignore_ascii_case("xml") {
        return Err(input.fault_at_mark(format_args!("the name `{target}` is reserved")));
    }
    if input.skip_space() {
        skip_to_closer(input, "?>", "a processing instruction")?;
    }
    input.expect("?>")
}

pub enum Reference {
    Character(char),
    Entity,
}

/// [66] CharRef, after its `&#`.
fn character_reference(input: &mut Input) -> Parsed<char> {
    let radix = if input.eat("x") { 16 } else { 10 };
    let mut number: Option<u32> = None;
    while let Some(digit) = input.peek().and_then(|byte| char::from(byte).to_digit(radix)) {
        number = Some(number.unwrap_or(0).saturating_mul(radix).saturating_add(digit));
        input.advance(1);
    }
    // WFC: Legal Character
    let message = match number.filter(|_| input.eat(";")) {
        Some(number) => match char::from_u32(number) {
            Some(character) if is_char(character) => return Ok(character),
            _ if number > u32::from(char::MAX) => "a reference to a character beyond U+10FFFF".into(),
            _ => format!("a reference to U+{number:04X}, which is not allowed"),
        },
        None => "`&#` starts no character reference".into(),
    };
    Err(input.fault_at_mark(message))
}

/// [67] Reference, at its `&`, which it marks. An entity's name is read into `entity`.
pub fn reference(input: &mut Input, entity: &mut String) -> Parsed<Reference> {
    input.mark();
    input.advance(1);
    if input.eat("#") {
        character_reference(input).map(Reference::Character)
    } else if name(input, entity) && input.eat(";") {
        Ok(Reference::Entity)
    } else {
        Err(input.fault_at_mark("`&` starts no reference"))
    }
}
