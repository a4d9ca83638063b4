//! Which clingo answered. Its semantics change between versions: 6 rounds division another way.

use std::ops::RangeInclusive;

use crate::program::diagnostic::{Diagnostic, Level};

/// The tests run with the first and the last.
const TESTED: RangeInclusive<(u32, u32)> = (5, 4)..=(5, 8);

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(super) struct Version([u32; 3]);

impl Version {
    /// From the line `"Solver": "clingo version 5.4.1"` of its answer.
    pub fn in_answer(output: &[u8]) -> Option<Self> {
        let rest = output.get(memchr::memmem::find(output, b"\"Solver\"")?..)?;
        Self::named(str::from_utf8(rest.split(|&byte| byte == b'"').nth(3)?).ok()?)
    }

    /// From text such as `clingo version 5.4.1`, which `--version` prints too.
    pub fn named(text: &str) -> Option<Self> {
        let digits = text.split_once("clingo version ")?.1.split(|c: char| !c.is_ascii_digit());
        let mut numbers = digits.map_while(|number| number.parse().ok());
        Some(Self([numbers.next()?, numbers.next()?, numbers.next().unwrap_or(0)]))
    }

    /// Whether it takes `0 < X < 9` as binding `X`.
    pub fn solves_inequalities(self) -> bool {
        self.0 >= [5, 6, 0]
    }

    pub fn warning(self) -> Option<Diagnostic> {
        let [major, minor, patch] = self.0;
        let name = |(major, minor): &(u32, u32)| format!("{major}.{minor}");
        let (first, last) = (name(TESTED.start()), name(TESTED.end()));
        let message = format!(
            "rulewarden was not tested with clingo {major}.{minor}.{patch}, which may read rules \
             differently from its proofs; name one from {first} to {last} with `--clingo`"
        );
        (!TESTED.contains(&(major, minor))).then(|| Diagnostic::general(Level::Warning, message))
    }
}
