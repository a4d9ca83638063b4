//! What a statement that could not be read may have been meant to derive.
//!
//! Missing a head would let a proof rest on a rule's absence, so each doubt counts as a head.

use super::ast::Span;
use super::lexer::Lexer;
use super::recovery::merge_marker;
use super::token::{Kind, Token};

/// Every name that stands where a head may have been meant, sorted.
pub(super) fn may_derive(skipped: &str) -> Vec<String> {
    if merge_marker(skipped, 0).is_some_and(|marker| marker.range() == (0..skipped.len())) {
        return Vec::new();
    }
    let mut names = heads(skipped);
    let may_hide_rules = |token: Token| match token.kind {
        Kind::UnclosedComment | Kind::UnclosedScript | Kind::UnclosedString => true,
        Kind::RunawayComment => true,
        // A lost quote turns the rules up to the next one into a string.
        Kind::String | Kind::BadString => token.span.of(skipped).contains('.'),
        _ => false,
    };
    let bare;
    if Lexer::new(skipped, 0).any(may_hide_rules) {
        bare = skipped.replace(['"', '%'], " ").replace("#script", " ").replace('\r', "\n");
        names.extend(heads(&bare));
    }
    let mut names: Vec<_> = names.into_iter().map(as_predicate).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// `Bird(X)` was meant as `bird(X)`.
fn as_predicate(word: &str) -> String {
    let mut name = word.to_owned();
    if let Some(initial) = name.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    name
}

/// What the tokens at hand are taken for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Region {
    #[default]
    Head,
    /// The atom of an `#external`, up to its condition.
    Declared,
    /// Any other directive, up to its condition. No comma carries it to the next line.
    Directive,
    Body,
    /// After a gap in a body's line, where a comma is missing or a full stop: a head, but only up
    /// to the next comma.
    Gap,
}

impl Region {
    fn only_reads(self) -> bool {
        matches!(self, Self::Body | Self::Directive)
    }
}

fn heads(text: &str) -> Vec<&str> {
    let mut scan = Scan::default();
    let mut previous = Token { kind: Kind::Dot, span: Span::default() };
    for token in Lexer::new(text, 0).filter(|token| token.kind != Kind::Stray) {
        let blank = Span { start: previous.span.end, end: token.span.start }.of(text);
        if blank.contains(['\n', '\r']) {
            scan.line_break(previous.kind);
        }
        if is_gap(previous.kind, token.kind) && (token.kind != Kind::Minus || scan.parentheses == 0)
        {
            scan.gap();
        }
        scan.token(previous.kind, token.kind, token.span.of(text));
        previous = token;
    }
    scan.abandon_parentheses();
    scan.heads
}

#[derive(Default)]
struct Scan<'a> {
    heads: Vec<&'a str>,
    /// The body's last names, which a second `:-` makes a head.
    doubtful: Vec<&'a str>,
    /// How many of those stand before a separator of disjunctions, so that head may span lines.
    joined: usize,
    /// The names in the open parentheses: mere terms, if these close.
    enclosed: Vec<&'a str>,
    region: Region,
    parentheses: usize,
    braces: usize,
}

impl<'a> Scan<'a> {
    fn line_break(&mut self, last: Kind) {
        if !continues(last, self.parentheses)
            || (self.region == Region::Directive && self.braces == 0)
        {
            self.enter(Region::Head);
        } else if last == Kind::Comma && self.braces == 0 {
            self.doubtful.truncate(self.joined);
        }
    }

    fn gap(&mut self) {
        self.abandon_parentheses();
        if self.region.only_reads() {
            self.region = Region::Gap;
        }
    }

    fn token(&mut self, previous: Kind, kind: Kind, word: &'a str) {
        let outside = self.parentheses == 0;
        match kind {
            Kind::Name if !outside => self.enclosed.push(word),
            Kind::Name if self.region.only_reads() => self.doubtful.push(word),
            Kind::Name => self.heads.push(word),
            Kind::Variable if outside && self.region == Region::Head => self.heads.push(word),
            Kind::OpenParen if !outside || matches!(previous, Kind::Name | Kind::Variable) => {
                self.parentheses += 1;
            }
            Kind::CloseParen if !outside => {
                self.parentheses -= 1;
                if self.parentheses == 0 {
                    self.enclosed.clear();
                }
            }
            Kind::OpenBrace => {
                self.abandon_parentheses();
                self.braces += 1;
            }
            Kind::CloseBrace => self.braces = self.braces.saturating_sub(1),
            Kind::Colon if matches!(self.region, Region::Declared | Region::Directive) => {
                self.region = Region::Body
            }
            Kind::Colon | Kind::Semicolon | Kind::Bar => self.joined = self.doubtful.len(),
            Kind::Comma if outside && self.braces == 0 && self.region == Region::Gap => {
                self.region = Region::Body;
            }
            Kind::If => {
                self.abandon_parentheses();
                self.heads.append(&mut self.doubtful);
                self.enter(Region::Body);
            }
            Kind::Dot => self.enter(Region::Head),
            Kind::External | Kind::Defined => self.enter(Region::Declared),
            Kind::WeakIf => self.enter(Region::Body),
            _ if kind.is_directive() => self.enter(Region::Directive),
            _ => {}
        }
    }

    fn enter(&mut self, region: Region) {
        self.abandon_parentheses();
        self.doubtful.clear();
        (self.region, self.joined, self.braces) = (region, 0, 0);
    }

    fn abandon_parentheses(&mut self) {
        let names = if self.region.only_reads() { &mut self.doubtful } else { &mut self.heads };
        names.append(&mut self.enclosed);
        self.parentheses = 0;
    }
}

/// Whether a line that ends in `last` plainly goes on.
fn continues(last: Kind, parentheses: usize) -> bool {
    use Kind::*;
    parentheses == 0 && matches!(last, If | WeakIf | Comma | Semicolon | Colon | Not | OpenBrace)
}

/// Whether something must be missing between two tokens, if the second starts a statement.
fn is_gap(first: Kind, second: Kind) -> bool {
    use Kind::*;
    let ends = first.ends_term() || matches!(first, CloseBrace | CloseBracket | True | False);
    let starts = matches!(second, Name | Minus | Number | Variable) || second.starts_aggregate();
    (ends && starts) || (first == DotDot && second == Name)
}
