//! Reading a DOCTYPE alone, for what it declares.

use super::declarations::Declarations;
use super::decoder::Decoder;
use super::doctype::doctype;
use super::entities::Entities;
use super::input::Input;

impl Declarations {
    /// Reads the DOCTYPE that `text` starts with.
    pub fn read(text: &str, is_standalone: bool) -> Self {
        let mut input = Input::new(Decoder::new(Box::new(std::iter::once(text.into())), None));
        // Once the encoding is settled, all the text is decoded into one window.
        _ = input.decoder.declare(None);
        let mut entities = Entities::new(is_standalone);
        entities.collected = Some(Self::default());
        let outcome = input.expect("<!DOCTYPE").and_then(|()| doctype(&mut input, &mut entities));
        let fault = outcome.is_err().then(|| input.verdict(outcome)).flatten();
        let fault = fault.map(|fault| format!("{}, in its line {}", fault.message, fault.line));
        let fault = fault.or_else(|| entities.is_full().then(|| "it declares too much".into()));
        Self { fault, ..entities.collected.unwrap_or_default() }
    }
}
