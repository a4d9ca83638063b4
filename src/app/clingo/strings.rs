//! Keeps awkward characters in strings away from clingo's JSON.
//!
//! clingo 5.4 writes both `"` and `\"` as `\"`, so `p("a\",\"b")` comes back as `p("a","b")`, and no
//! version escapes every control character. So each such character travels as the plain one next
//! to it in ASCII, then its own code in two hex digits. That plain one is spelt the same way, which
//! keeps all strings distinct and in their order.

use std::fmt::Write;

/// The plain character that leads the code for `character`, if it needs one.
fn lead(character: char) -> Option<char> {
    match character {
        '\0'..=' ' => Some(' '),
        '!' | '"' => Some('!'),
        '[' | '\\' => Some('['),
        _ => None,
    }
}

pub(super) fn encode(program: &str) -> String {
    let mut encoded = String::with_capacity(program.len());
    let mut characters = program.chars();
    while let Some(character) = characters.next() {
        encoded.push(character);
        match character {
            '"' => encode_string(&mut characters, &mut encoded),
            // A quote in a comment opens no string.
            '%' => {
                encoded.extend(characters.by_ref().take_while(|&next| next != '\n'));
                encoded.push('\n');
            }
            _ => {}
        }
    }
    encoded
}

/// From after the opening quote, through the closing one.
fn encode_string(characters: &mut impl Iterator<Item = char>, encoded: &mut String) {
    while let Some(character) = characters.next() {
        let meant = match character {
            '"' => return encoded.push('"'),
            '\\' => characters.next().map_or('\\', |next| if next == 'n' { '\n' } else { next }),
            _ => character,
        };
        match lead(meant) {
            Some(lead) => write!(encoded, "{lead}{:02x}", u32::from(meant)).unwrap_or_default(),
            None => encoded.push(meant),
        }
    }
}

/// A shown atom, as clingo prints it for the program before `encode`.
pub(super) fn decode(atom: String) -> String {
    if !atom.contains('"') {
        return atom;
    }
    let mut decoded = String::with_capacity(atom.len());
    let mut characters = atom.chars();
    let mut in_string = false;
    while let Some(character) = characters.next() {
        in_string ^= character == '"';
        if !in_string || lead(character) != Some(character) {
            decoded.push(character);
            continue;
        }
        let digits = characters.by_ref().take(2).filter_map(|digit| digit.to_digit(16));
        match char::from_u32(digits.fold(0, |code, digit| code * 16 + digit)) {
            Some('\n') => decoded.push_str("\\n"),
            Some(escaped @ ('"' | '\\')) => decoded.extend(['\\', escaped]),
            plain => decoded.extend(plain),
        }
    }
    decoded
}
