//! The end of a summary line, where rules went unread.

use std::collections::BTreeMap;

use super::wording::code;
use crate::program::{Gap, RelPath};

/// As many as leave the summary one line.
const NAMED: usize = 3;

pub(super) fn clause(gaps: &BTreeMap<RelPath, Gap>) -> Option<String> {
    let named = gaps.iter().take(NAMED).map(|(path, gap)| {
        let cause = match gap {
            Gap::Submodule => "a submodule",
            Gap::Folder => "could not be searched",
            Gap::Pointer => "in Git LFS",
            Gap::Filter => "behind a git filter",
        };
        format!("{} ({cause})", code(path.as_str()))
    });
    let more = (gaps.len() > NAMED).then(|| format!("and {} more", gaps.len() - NAMED));
    let list: Vec<_> = named.chain(more).collect();
    (!list.is_empty()).then(|| format!("but not read: {}", list.join(", ")))
}
