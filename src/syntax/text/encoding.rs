//! The ways in which editors store text.

use encoding_rs::WINDOWS_1252;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    form: Form,
    /// The length of the byte-order mark.
    mark: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    /// UTF-8, in which each stray byte is read as Windows-1252. That covers files in either, and
    /// those that were edited in both.
    Bytes,
    Utf16(Order),
    Utf32(Order),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    Little,
    Big,
}

impl Encoding {
    pub(super) const PLAIN: Self = Self { form: Form::Bytes, mark: 0 };

    pub(super) fn detect(bytes: &[u8]) -> Self {
        let (form, mark) = match bytes {
            [0xFF, 0xFE, 0, 0, ..] => (Form::Utf32(Order::Little), 4),
            [0, 0, 0xFE, 0xFF, ..] => (Form::Utf32(Order::Big), 4),
            [0xFF, 0xFE, ..] => (Form::Utf16(Order::Little), 2),
            [0xFE, 0xFF, ..] => (Form::Utf16(Order::Big), 2),
            _ if bytes.starts_with(UTF8_MARK) => (Form::Bytes, UTF8_MARK.len()),
            _ => (unmarked_utf16(bytes).map_or(Form::Bytes, Form::Utf16), 0),
        };
        Self { form, mark }
    }

    /// Its name, if clingo cannot read it.
    pub fn refused_by_clingo(self) -> Option<&'static str> {
        match self.form {
            Form::Bytes if self.mark == 0 => None,
            Form::Bytes => Some("UTF-8 with a byte-order mark"),
            Form::Utf16(_) => Some("UTF-16"),
            Form::Utf32(_) => Some("UTF-32"),
        }
    }

    /// Whether it is UTF-8, Windows-1252 or a mix, where ASCII takes one byte.
    pub fn extends_ascii(self) -> bool {
        self.form == Form::Bytes
    }

    /// Whether decoded text looks like UTF-16 read as bytes, or like bytes read as UTF-16.
    pub fn has_misread(self, text: &str) -> bool {
        let is_two_letters = |character: char| {
            u16::try_from(character).is_ok_and(|unit| {
                unit.to_le_bytes()
                    .iter()
                    .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
            })
        };
        let start = text.chars().take(4);
        match self.form {
            Form::Bytes => {
                let nuls: Vec<bool> =
                    text.chars().take(8).map(|character| character == '\0').collect();
                nuls.windows(4).any(|four| {
                    four == [true, false, true, false] || four == [false, true, false, true]
                })
            }
            Form::Utf16(_) => start.filter(|&character| is_two_letters(character)).count() > 2,
            Form::Utf32(_) => false,
        }
    }

    /// Each character of a file, with the bytes that store it.
    pub(super) fn characters(self, stored: &[u8]) -> impl Iterator<Item = (char, &[u8])> {
        let mut rest = stored.get(self.mark..).unwrap_or_default();
        std::iter::from_fn(move || {
            let (character, length) = self.first_character(rest)?;
            let (bytes, after) = rest.split_at(length.min(rest.len()));
            rest = after;
            Some((character, bytes))
        })
    }

    /// Answers where the character at an offset of the decoded text is stored. Offsets must rise.
    pub(super) fn stored_offsets(self, stored: &[u8]) -> impl FnMut(usize) -> usize {
        let (mut characters, mut decoded, mut position) = (self.characters(stored), 0, self.mark);
        move |offset| {
            while decoded < offset
                && let Some((character, bytes)) = characters.next()
            {
                decoded += character.len_utf8();
                position += bytes.len();
            }
            position
        }
    }

    /// Appends a character as the file `stored` would hold it in the place of its part `replaced`.
    pub(super) fn encode(self, character: char, stored: &[u8], replaced: &[u8], out: &mut Vec<u8>) {
        match self.form {
            Form::Bytes if character.is_ascii() => out.push(character as u8),
            Form::Bytes => out.extend(self.spelling(character, stored, replaced)),
            Form::Utf16(order) => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    out.extend(order.arrange(unit.to_be_bytes()));
                }
            }
            Form::Utf32(order) => out.extend(order.arrange(u32::from(character).to_be_bytes())),
        }
    }

    /// clingo compares strings by their bytes, so a character keeps the spelling that it has in
    /// the replaced text, or else in one of the file's strings. Any other is Windows-1252 only in
    /// a file that is so throughout.
    fn spelling(self, character: char, stored: &[u8], replaced: &[u8]) -> Vec<u8> {
        let mut quoted = false;
        let in_strings = self.characters(stored).filter(|&(other, _)| {
            quoted = other != '\n' && quoted != (other == '"');
            quoted
        });
        let mut known = Self::PLAIN.characters(replaced).chain(in_strings);
        if let Some((_, bytes)) = known.find(|&(other, _)| other == character) {
            return bytes.to_vec();
        }
        let legacy = self.mark == 0 && self.characters(stored).all(|(_, bytes)| bytes.len() == 1);
        let text = character.to_string();
        match WINDOWS_1252.encode(&text) {
            (bytes, _, false) if legacy => bytes.into_owned(),
            _ => text.as_bytes().to_vec(),
        }
    }

    fn first_character(self, bytes: &[u8]) -> Option<(char, usize)> {
        let first = *bytes.first()?;
        let broken = char::REPLACEMENT_CHARACTER;
        Some(match self.form {
            Form::Bytes if first.is_ascii() => (first.into(), 1),
            Form::Bytes => {
                let window = bytes.get(..4).unwrap_or(bytes);
                match window.utf8_chunks().next()?.valid().chars().next() {
                    Some(character) => (character, character.len_utf8()),
                    None => {
                        (WINDOWS_1252.decode_without_bom_handling(&[first]).0.chars().next()?, 1)
                    }
                }
            }
            Form::Utf16(order) => {
                let units = bytes.as_chunks().0.iter();
                let units = units.map(|&unit| u16::from_be_bytes(order.arrange(unit)));
                let character = char::decode_utf16(units).next().and_then(Result::ok);
                character.map_or((broken, 2), |character| (character, 2 * character.len_utf16()))
            }
            Form::Utf32(order) => {
                let unit = bytes.first_chunk().map(|&unit| u32::from_be_bytes(order.arrange(unit)));
                (unit.and_then(char::from_u32).unwrap_or(broken), 4)
            }
        })
    }
}

impl Order {
    /// From big-endian to this order, or back.
    fn arrange<const N: usize>(self, mut unit: [u8; N]) -> [u8; N] {
        if self == Self::Little {
            unit.reverse();
        }
        unit
    }
}

/// Rules are mostly ASCII, so in UTF-16 many units have a zero byte, all on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<Order> {
    let start = bytes.get(..4096).unwrap_or(bytes);
    memchr::memchr(0, start)?;
    let units = start.as_chunks::<2>().0;
    let big = units.iter().filter(|[first, _]| *first == 0).count();
    let little = units.iter().filter(|[_, second]| *second == 0).count();
    let prevails = |side: usize, other: usize| side * 8 >= units.len() && side > other * 4;
    if prevails(little, big) {
        Some(Order::Little)
    } else {
        prevails(big, little).then_some(Order::Big)
    }
}
