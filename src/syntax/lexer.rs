//! Text to tokens, one at a time. It never fails: what is not clingo's is a token too.

use memchr::{memchr, memchr2, memmem};

use super::ast::Span;
use super::character::is_foreign_space;
use super::token::{KEYWORDS, Kind, Token};

/// Inside a theory atom, any run of operator characters is one token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Normal,
    Theory,
}

#[derive(Clone, Debug)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    /// Where the last token starts.
    start: usize,
    position: usize,
    pub mode: Mode,
}

/// Which bytes continue a name.
const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, position: usize) -> Self {
        Self { text, start: position, position, mode: Mode::Normal }
    }

    /// Moves to the next token. Its span is asked for apart, which keeps this in registers.
    #[inline(always)]
    pub fn advance(&mut self) -> Kind {
        // Half of all tokens are these, and need no call.
        let kind = match self.peek() {
            Some(b'(') => Kind::OpenParen,
            Some(b')') => Kind::CloseParen,
            Some(b',') => Kind::Comma,
            _ => return self.advance_past(|_| {}),
        };
        self.start = self.position;
        self.position += 1;
        kind
    }

    /// Of the last token.
    #[inline]
    pub fn span(&self) -> Span {
        Span::new(self.start, self.position)
    }

    /// Like `advance`, but tells `comment` of each comment on the way.
    #[inline(never)]
    pub fn advance_past(&mut self, mut comment: impl FnMut(Span)) -> Kind {
        loop {
            self.position += usize::from(self.peek() == Some(b' '));
            let start = self.position;
            self.start = start;
            let Some(byte) = self.peek() else { return Kind::End };
            self.position += 1;
            return match byte {
                b' ' | b'\t' | b'\n' | b'\r' => continue,
                b'a'..=b'z' => self.name(start),
                b'A'..=b'Z' => self.variable(),
                b'(' => Kind::OpenParen,
                b')' => Kind::CloseParen,
                b',' => Kind::Comma,
                b'0'..=b'9' => self.number(byte),
                b'_' | b'\'' => self.prefixed_name(start),
                b'"' => self.string(),
                b'#' if self.peek() != Some(b'!') => self.keyword(),
                b'%' | b'#' => {
                    let fault = match byte {
                        b'%' if self.eat(b'*') => self.block_comment(),
                        _ => self.line_comment(),
                    };
                    comment(self.span());
                    match fault {
                        Some(kind) => kind,
                        None => continue,
                    }
                }
                0x80.. => match self.foreign_character(start) {
                    Some(kind) => kind,
                    None => continue,
                },
                _ if self.mode == Mode::Theory && is_theory_operator(byte) => {
                    self.theory_operator(start)
                }
                _ => self.punctuation(byte),
            };
        }
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.position..).unwrap_or_default()
    }

    fn since(&self, start: usize) -> &'a [u8] {
        self.text.as_bytes().get(start..self.position).unwrap_or_default()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    #[inline]
    fn eat_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.position += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    #[inline]
    fn name(&mut self, start: usize) -> Kind {
        self.eat_while(|byte| IN_NAME[usize::from(byte)]);
        if self.since(start) == b"not" { Kind::Not } else { Kind::Name }
    }

    #[inline]
    fn variable(&mut self) -> Kind {
        self.eat_while(|byte| IN_NAME[usize::from(byte)]);
        Kind::Variable
    }

    fn prefixed_name(&mut self, start: usize) -> Kind {
        self.eat_while(|byte| matches!(byte, b'_' | b'\''));
        match self.peek() {
            Some(b'a'..=b'z') => self.name(start),
            Some(b'A'..=b'Z') => self.variable(),
            _ if self.since(start) == b"_" => Kind::Anonymous,
            _ => Kind::Stray,
        }
    }

    fn number(&mut self, first: u8) -> Kind {
        let is_digit: fn(u8) -> bool = match (first, self.peek()) {
            (b'0', Some(b'x')) => |byte| byte.is_ascii_hexdigit(),
            (b'0', Some(b'o')) => |byte| matches!(byte, b'0'..=b'7'),
            (b'0', Some(b'b')) => |byte| matches!(byte, b'0' | b'1'),
            (b'0', _) => return Kind::Number,
            _ => {
                self.eat_while(|byte| byte.is_ascii_digit());
                return Kind::Number;
            }
        };
        if self.rest().get(1).copied().is_some_and(is_digit) {
            self.position += 1;
            self.eat_while(is_digit);
        }
        Kind::Number
    }

    #[inline(never)]
    fn string(&mut self) -> Kind {
        let mut kind = Kind::String;
        loop {
            self.eat_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            if self.eat(b'"') {
                return kind;
            }
            if !self.eat(b'\\') {
                return Kind::UnclosedString;
            }
            if !(self.eat(b'"') || self.eat(b'\\') || self.eat(b'n')) {
                kind = Kind::BadString;
            }
        }
    }

    #[inline(never)]
    fn keyword(&mut self) -> Kind {
        let start = self.position;
        self.eat_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let word = self.since(start);
        match KEYWORDS.iter().find(|(keyword, _)| keyword.as_bytes() == word) {
            Some((_, Kind::Sum)) if self.eat(b'+') => Kind::SumPlus,
            Some(&(_, kind)) => kind,
            None if word == b"script" => self.script(),
            // clingo needs no space in `#showp/1`.
            None if matches!(word, [b's', b'h', b'o', b'w', b'a'..=b'z' | b'_', ..])
                && self.rest().trim_ascii_start().starts_with(b"/") =>
            {
                self.position = start + "show".len();
                Kind::Show
            }
            None => Kind::UnknownKeyword,
        }
    }

    fn script(&mut self) -> Kind {
        const END: &[u8] = b"#end";
        let rest = self.rest();
        let Some(length) = memmem::find(rest, END) else {
            self.position = self.text.len();
            return Kind::UnclosedScript;
        };
        let code = self.text.get(self.position..self.position + length).unwrap_or_default();
        self.position += length + END.len();
        // The code holds no `#end`, so a `#script` in it ends this recursion at once.
        let mut header = Lexer::new(code, 0);
        match [(); 3].map(|()| header.advance()) {
            [Kind::OpenParen, Kind::Name | Kind::Not, Kind::CloseParen] => Kind::Script,
            _ => Kind::BadScript,
        }
    }

    /// Stops before the line end. Gives a token if the comment is at fault.
    #[inline(never)]
    fn line_comment(&mut self) -> Option<Kind> {
        let rest = self.rest();
        let (line, _) = rest.split_at(memchr(b'\n', rest).unwrap_or(rest.len()));
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        self.position += line.len();
        memchr(b'\r', line)?;
        let holds_statement = |hidden: &[u8]| {
            hidden.iter().take_while(|&&byte| byte != b'%').any(|&byte| byte == b'.')
        };
        let mut hidden = line.split(|&byte| byte == b'\r').skip(1);
        hidden.any(holds_statement).then_some(Kind::RunawayComment)
    }

    /// Gives a token if the comment is at fault.
    #[inline(never)]
    fn block_comment(&mut self) -> Option<Kind> {
        let mut depth = 1_usize;
        while let Some(offset) = memchr2(b'%', b'*', self.rest()) {
            self.position += offset;
            if self.eat(b'*') {
                depth -= usize::from(self.eat(b'%'));
            } else if self.eat(b'%') && self.eat(b'*') {
                depth += 1;
            } else {
                self.eat_while(|byte| byte != b'\n');
            }
            if depth == 0 {
                return None;
            }
        }
        self.position = self.text.len();
        Some(Kind::UnclosedComment)
    }

    /// Gives no token for a space.
    #[cold]
    fn foreign_character(&mut self, start: usize) -> Option<Kind> {
        let character = self.text.get(start..)?.chars().next()?;
        self.position = start + character.len_utf8();
        (!is_foreign_space(character)).then_some(Kind::Stray)
    }

    #[inline(never)]
    fn theory_operator(&mut self, start: usize) -> Kind {
        self.eat_while(is_theory_operator);
        match self.since(start) {
            b"." => Kind::Dot,
            b":" => Kind::Colon,
            b";" => Kind::Semicolon,
            b":-" => Kind::If,
            _ => Kind::TheoryOperator,
        }
    }

    #[inline]
    fn punctuation(&mut self, byte: u8) -> Kind {
        match byte {
            b'.' if self.eat(b'.') => Kind::DotDot,
            b'.' => Kind::Dot,
            b':' if self.eat(b'-') => Kind::If,
            b':' if self.eat(b'~') => Kind::WeakIf,
            b':' => Kind::Colon,
            b';' => Kind::Semicolon,
            b'|' => Kind::Bar,
            b'@' => Kind::At,
            b'{' => Kind::OpenBrace,
            b'}' => Kind::CloseBrace,
            b'[' => Kind::OpenBracket,
            b']' => Kind::CloseBracket,
            b'+' => Kind::Plus,
            b'-' => Kind::Minus,
            b'*' if self.eat(b'*') => Kind::StarStar,
            b'*' => Kind::Star,
            b'/' => Kind::Slash,
            b'\\' => Kind::Backslash,
            b'&' => Kind::Ampersand,
            b'?' => Kind::Question,
            b'^' => Kind::Caret,
            b'~' => Kind::Tilde,
            b'=' => {
                self.eat(b'=');
                Kind::Equal
            }
            b'!' if self.eat(b'=') => Kind::NotEqual,
            b'<' if self.eat(b'>') => Kind::NotEqual,
            b'<' if self.eat(b'=') => Kind::LessEqual,
            b'<' => Kind::Less,
            b'>' if self.eat(b'=') => Kind::GreaterEqual,
            b'>' => Kind::Greater,
            _ => Kind::Stray,
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let kind = self.advance();
        (kind != Kind::End).then(|| Token { kind, span: self.span() })
    }
}

fn is_theory_operator(byte: u8) -> bool {
    b"/!<=>+-*\\?&@|:;~^.".contains(&byte)
}
