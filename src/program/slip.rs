//! Whether one name looks like a slip of the hand for another.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// A name, with what rules out most others at a glance.
#[derive(Clone, Copy)]
pub(super) struct Spelt<'a> {
    name: &'a str,
    /// Only names that agree on this can be slips for each other.
    pub numbering: u64,
    /// A bit for each letter of the alphabet that it has.
    letters: u32,
}

impl<'a> Spelt<'a> {
    pub fn new(name: &'a str) -> Self {
        let letters = name.bytes().filter(u8::is_ascii_alphabetic);
        let letters = letters.fold(0, |bits, letter| bits | 1 << (letter & 31));
        Self { name, numbering: numbering(name), letters }
    }

    /// A slip takes away two letters at most, and brings two.
    pub fn may_mean(self, other: Self) -> bool {
        (self.letters & !other.letters).count_ones() <= 2
            && (other.letters & !self.letters).count_ones() <= 2
            && (self.name == other.name || is_slip(self.name, other.name))
    }
}

/// A hash of what sets `step1`, `step2`, `step'`, `_step` and `step_` apart on purpose.
fn numbering(name: &str) -> u64 {
    let inner = name.len() - name.trim_start_matches('_').len()..name.trim_end_matches('_').len();
    let is_mark = |(at, letter): &(usize, u8)| {
        letter.is_ascii_digit() || *letter == b'\'' || !inner.contains(at)
    };
    let marks = name.bytes().enumerate().filter(is_mark);
    marks.fold(0, |hash, (_, letter)| FxBuildHasher.hash_one((hash, letter)))
}

/// The words of `has_car` and of `hasCar`.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    for letter in name.chars() {
        if letter == '_' || letter.is_ascii_uppercase() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter != '_') {
            word.push(letter.to_ascii_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether one name looks like a slip of the hand for the other, and not like another word.
fn is_slip(written: &str, meant: &str) -> bool {
    if written.len().abs_diff(meant.len()) > 2 {
        return false;
    }
    let (written, meant) = (words(written), words(meant));
    let mut differing = written.iter().zip(&meant).filter(|(one, other)| one != other);
    written.concat() == meant.concat()
        || written.len() == meant.len()
            && differing.next().is_some_and(|(written, meant)| is_misspelt(written, meant))
            && differing.next().is_none()
}

/// The shorter two words are, and the nearer an end they differ, the likelier both are real:
/// `cold` and `hold`, `male` and `female`, `employer` and `employee`.
fn is_misspelt(written: &str, meant: &str) -> bool {
    let common = |one: &mut dyn Iterator<Item = (u8, u8)>| one.take_while(|(a, b)| a == b).count();
    let start = common(&mut written.bytes().zip(meant.bytes()));
    let (one, other) = (&written[start..], &meant[start..]);
    let end = common(&mut one.bytes().rev().zip(other.bytes().rev()));
    let (one, other) = (&one[..one.len() - end], &other[..other.len() - end]);
    let both_among = |letters: &str| letters.contains(one) && letters.contains(other);
    let shortest = match (one.len(), other.len()) {
        (2, 2) if one.bytes().rev().eq(other.bytes()) => 3,
        // `nholds` and `atypical` are negations.
        (0, 1) | (1, 0) if start == 0 && both_among("an") => return false,
        (0, 1) | (1, 0) if start == 0 => 6,
        (0, 1) | (1, 0) if end > 0 || both_among("s") => 4,
        (0, 1) => 5,
        (1, 0) => 7,
        (1, 1) if end == 0 && ["dersn", "abc", "xyz"].into_iter().any(both_among) => return false,
        (1, 1) if start == 0 => 8,
        (1, 1) => 5,
        _ if start > 0 && end > 0 && strsim::osa_distance(one, other) == 2 => 8,
        _ => return false,
    };
    written.len().max(meant.len()) >= shortest
}

#[cfg(test)]
mod tests {
    use super::is_slip;

    fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
        text.split_whitespace().filter_map(|pair| pair.split_once('/'))
    }

    #[test]
    fn slips_of_the_hand_are_near_misses() {
        let slips = "supsended/suspended chr/char hols/holds aeg/age eligable/eligible edges/edge
            elegable/eligible hasCar/has_car lowincome/low_income is_residnet/is_resident
            uspended/suspended membe/member occurrs/occurs";
        pairs(slips).for_each(|(one, other)| assert!(is_slip(one, other), "{one}"));
    }

    #[test]
    fn other_words_are_not() {
        let words = "p/q male/female cold/hold east/west north/south left/lift age/wage card/car
            employer/employee legal/illegal married/unmarried increase/decrease min_x/max_x
            pos_x/pos_y condA/condB nholds/holds block/blocked import/export moves/moved";
        pairs(words).for_each(|(one, other)| assert!(!is_slip(one, other), "{one}"));
    }
}
