//! Parsing a pattern, and rewriting its syntax tree to mean what it does to grep, on text whose accents are folded.

use super::accents::{Folding, bare_letters, is_accent};
use crate::error::{Error, Result};
use crate::text::accents::composed;
use regex_syntax::ast::parse::Parser;
use regex_syntax::ast::{
    Alternation, AssertionKind, Ast, ClassAscii, ClassAsciiKind, ClassSet, ClassSetItem, ClassSetUnion, Concat, Flag,
    Flags, FlagsItemKind, GroupKind, Literal, LiteralKind, Span,
};
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;
use std::collections::BTreeSet;
use std::fmt::Display;
use unicode_normalization::UnicodeNormalization;

/// How to read a pattern.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub ignores_case: bool,
    pub folding: Folding,
    /// Whether `^`, `$`, `\A` and `\z` all hold at the ends of each line, for searching many lines at once.
    pub anchors_lines: bool,
}

pub fn wrong_pattern(cause: impl Display) -> Error {
    Error::InvalidOption(format!("the pattern is wrong: {cause}"))
}

/// Makes one character of each letter that is typed with combining accents, so that it can be repeated or end a range.
fn with_letters_composed(pattern: &str) -> String {
    let (mut out, mut rest) = (String::new(), pattern);
    // The character after a backslash is no letter.
    while let Some((before, after)) = rest.split_once('\\') {
        let escaped;
        (escaped, rest) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
        out.extend([&Folding::Compose.apply_to_str(before), "\\", escaped]);
    }
    out + &Folding::Compose.apply_to_str(rest)
}

/// The members of a POSIX class in glibc's UTF-8 locales. `None` if they are all ASCII there too.
fn posix_members(kind: &ClassAsciiKind) -> Option<String> {
    const ALPHANUMERIC: &str = r"\p{Alphabetic}\p{Nd}";
    const SPACE: &str = r"[\s--[\x85\xa0\u2007\u202f]]";
    const PRINTABLE: &str = r"[\p{Assigned}--[\p{Cc}\u2028\u2029]]";
    Some(match kind {
        ClassAsciiKind::Alnum => ALPHANUMERIC.into(),
        ClassAsciiKind::Alpha => format!("{ALPHANUMERIC}--0-9"),
        ClassAsciiKind::Blank => format!(r"{SPACE}&&[\t\p{{Zs}}]"),
        ClassAsciiKind::Cntrl => r"\p{Cc}\u2028\u2029".into(),
        ClassAsciiKind::Graph => format!("{PRINTABLE}--{SPACE}"),
        // The four digraphs with one capital, such as ǅ, count as both cases.
        ClassAsciiKind::Lower => r"\p{Lowercase}\u01c5\u01c8\u01cb\u01f2".into(),
        ClassAsciiKind::Upper => r"\p{Uppercase}\p{Lt}".into(),
        ClassAsciiKind::Print => PRINTABLE.into(),
        ClassAsciiKind::Punct => format!("{PRINTABLE}--[{SPACE}{ALPHANUMERIC}]"),
        ClassAsciiKind::Space => SPACE.into(),
        ClassAsciiKind::Word => r"\w".into(),
        ClassAsciiKind::Ascii | ClassAsciiKind::Digit | ClassAsciiKind::Xdigit => return None,
    })
}

fn posix_class(class: &ClassAscii) -> Option<ClassSetItem> {
    let spelling = format!("[{}{}]", if class.negated { "^" } else { "" }, posix_members(&class.kind)?);
    let Ast::ClassBracketed(class) = &Parser::new().parse(&spelling).ok()? else { return None };
    Some(ClassSetItem::Bracketed(class.clone()))
}

fn literal(span: Span, c: char) -> Literal {
    Literal { span, kind: LiteralKind::Verbatim, c }
}

struct Rewriter {
    dialect: Dialect,
    /// `false` under `(?-u)`, where literals and classes are bytes and stay as they are.
    is_unicode: bool,
}

/// The parser limits the depth of a tree, and so of this recursion.
impl Rewriter {
    fn rewrite(&mut self, ast: &mut Ast) {
        match ast {
            Ast::Flags(set) => self.follow_flags(&mut set.flags),
            Ast::Group(group) => {
                let outside = self.is_unicode;
                if let GroupKind::NonCapturing(flags) = &mut group.kind {
                    self.follow_flags(flags);
                }
                self.rewrite(&mut group.ast);
                self.is_unicode = outside;
            }
            Ast::Assertion(assertion) if self.dialect.anchors_lines => match assertion.kind {
                AssertionKind::StartText => assertion.kind = AssertionKind::StartLine,
                AssertionKind::EndText => assertion.kind = AssertionKind::EndLine,
                _ => {}
            },
            Ast::Literal(one) if self.is_unicode => *ast = self.spellings(one.span, &one.c.to_string()),
            Ast::ClassBracketed(class) if self.is_unicode => self.rewrite_set(&mut class.kind),
            Ast::Repetition(repetition) => self.rewrite(&mut repetition.ast),
            Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(|branch| self.rewrite(branch)),
            Ast::Concat(concat) => self.rewrite_sequence(concat),
            _ => {}
        }
    }

    fn follow_flags(&mut self, flags: &mut Flags) {
        self.is_unicode = flags.flag_state(Flag::Unicode).unwrap_or(self.is_unicode);
        if self.dialect.anchors_lines {
            flags.items.retain(|item| item.kind != FlagsItemKind::Flag(Flag::MultiLine));
        }
    }

    /// Adjacent literals are folded together, since one may be the accent of another, as in `e\x{301}`.
    fn rewrite_sequence(&mut self, sequence: &mut Concat) {
        let mut letters = String::new();
        for mut item in std::mem::take(&mut sequence.asts) {
            match &item {
                Ast::Literal(one) if self.is_unicode => letters.push(one.c),
                _ => {
                    sequence.asts.push(self.spellings(sequence.span, &std::mem::take(&mut letters)));
                    self.rewrite(&mut item);
                    sequence.asts.push(item);
                }
            }
        }
        sequence.asts.push(self.spellings(sequence.span, &letters));
    }

    /// What matches `letters` in a folded text.
    ///
    /// Folding leaves the marks of other scripts alone, such as those of kana, so both their forms are alternatives.
    fn spellings(&self, span: Span, letters: &str) -> Ast {
        let forms = [letters, &composed(letters), &String::from_iter(letters.nfd())];
        let forms = BTreeSet::from(forms.map(|form| self.dialect.folding.apply_to_str(form)));
        let sequence = |form: &String| {
            Concat { span, asts: form.chars().map(|c| Ast::literal(literal(span, c))).collect() }.into_ast()
        };
        Alternation { span, asts: forms.iter().map(sequence).collect() }.into_ast()
    }

    fn rewrite_set(&self, set: &mut ClassSet) {
        match set {
            ClassSet::Item(item) => self.rewrite_member(item),
            ClassSet::BinaryOp(operation) => {
                self.rewrite_set(&mut operation.lhs);
                self.rewrite_set(&mut operation.rhs);
            }
        }
    }

    /// Members are folded before their class is negated, so without accents `[^é]` does not match `e`.
    fn rewrite_member(&self, item: &mut ClassSetItem) {
        match item {
            ClassSetItem::Literal(Literal { c, .. }) => self.add_bare_letters((*c, *c), item),
            ClassSetItem::Range(range) => self.add_bare_letters((range.start.c, range.end.c), item),
            ClassSetItem::Ascii(class) => posix_class(class).into_iter().for_each(|class| *item = class),
            ClassSetItem::Bracketed(class) => self.rewrite_set(&mut class.kind),
            ClassSetItem::Union(union) => {
                union.items.dedup_by(|next, previous| join_accent(previous, next));
                union.items.iter_mut().for_each(|item| self.rewrite_member(item));
            }
            ClassSetItem::Empty(_) | ClassSetItem::Unicode(_) | ClassSetItem::Perl(_) => {}
        }
    }

    fn add_bare_letters(&self, (first, last): (char, char), item: &mut ClassSetItem) {
        if self.dialect.folding == Folding::Remove {
            let (span, letters) = (*item.span(), BTreeSet::from_iter(bare_letters(first, last)));
            let added = letters.into_iter().map(|c| ClassSetItem::Literal(literal(span, c)));
            *item = ClassSetUnion { span, items: added.chain([item.clone()]).collect() }.into_item();
        }
    }
}

/// Composes a `letter` of a class with the `next` member, if that is its accent. Returns whether it did.
fn join_accent(letter: &mut ClassSetItem, next: &ClassSetItem) -> bool {
    let (ClassSetItem::Literal(letter), ClassSetItem::Literal(next)) = (letter, next) else { return false };
    let joined = unicode_normalization::char::compose(letter.c, next.c).filter(|_| is_accent(next.c));
    joined.map(|joined| *letter = literal(letter.span, joined)).is_some()
}

impl Dialect {
    pub fn parse(self, pattern: &str) -> Result<Hir> {
        let pattern = with_letters_composed(pattern);
        let mut ast = Parser::new().parse(&pattern).map_err(|error| wrong_pattern(error.kind()))?;
        Rewriter { dialect: self, is_unicode: true }.rewrite(&mut ast);
        let mut translator = TranslatorBuilder::new();
        translator.utf8(false).case_insensitive(self.ignores_case).multi_line(self.anchors_lines);
        translator.build().translate(&pattern, &ast).map_err(|error| wrong_pattern(error.kind()))
    }
}
