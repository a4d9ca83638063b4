//! What clingo's incremental mode says of the parameters of `#program` parts.

use super::{Program, Source};

impl Program {
    /// The least step for which the part is grounded, if the mode is certainly loaded with it.
    pub fn first_step(&self, part: &str) -> Option<i32> {
        let first = match part {
            "check" => 0,
            "step" | "cumulative" | "volatile" => 1,
            _ => return None,
        };
        let modes: Vec<&Source> =
            self.sources.iter().filter(|source| source.file.is_incremental).collect();
        let mut parted = self
            .sources
            .iter()
            .filter(|source| source.file.has_parts() || source.inherited.is_some());
        let has_mode =
            |source: &Source| modes.iter().any(|mode| mode.comes_with(source, &self.context));
        (!modes.is_empty() && parted.all(has_mode)).then_some(first)
    }
}
