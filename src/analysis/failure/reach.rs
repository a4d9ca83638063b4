//! Whether a change can turn a run from good to bad, and through which statements.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::edits::{self, Edit};
use super::load::{Kind, Load, Statement};
use super::split::{Part, Split};
use crate::program::{self, Source};

/// The statements of `new` whose restrictions a run has to decide. `None` if it needs no run.
pub(super) fn focus<'a>(old: &Load<'a>, new: &Load<'a>) -> Option<(Split<'a>, Part)> {
    let edits = edits::between(old, new);
    let expectations = new.expectations();
    let expects_other = expectations.iter().any(|own| !old.expects(own))
        || old.expects(&program::Expectation::Unsatisfiable) && expectations.is_empty();
    // A script may ground any part, and statements outside `base` make no edits.
    let is_scripted = new.sources().any(|source| !source.file.scripts.is_empty());
    if edits.is_empty() && !expects_other && !(is_scripted && has_other_files(old, new)) {
        return None;
    }
    let split = Split::new(new.statements());
    let reached = reached(&split, &edits);
    let restricts = !split.restrictions(&reached).is_empty();
    let is_whole = expects_other
        || split.statements.iter().any(Statement::drives)
        || !expectations.is_empty() && (restricts || bears_on(old, &edits, new));
    let focus = if is_whole { split.all() } else { reached };
    (is_whole || restricts).then_some((split, focus))
}

fn has_other_files(old: &Load<'_>, new: &Load<'_>) -> bool {
    let content = |source: &Source| Arc::as_ptr(&source.file);
    !old.sources().map(content).eq(new.sources().map(content))
}

/// Whether the edits reach an expected atom, or took a restriction away: fewer restrictions mean
/// more answer sets, each of which must meet the expectations.
fn bears_on<'a>(old: &Load<'a>, edits: &[Edit<'a>], new: &Load<'a>) -> bool {
    [old, new].into_iter().any(|load| {
        let split = Split::new(load.statements());
        let reached = reached(&split, edits);
        let mut atoms = new.expectations().into_iter().filter_map(|own| own.atom());
        !split.restrictions(&reached).is_empty()
            || atoms.any(|atom| split.definers(atom.key()).iter().any(|at| reached.contains(at)))
    })
}

/// The edited statements that `split` has.
pub(super) fn edited<'a>(split: &Split<'a>, edits: &[Edit<'a>]) -> Part {
    let addresses: FxHashSet<_> =
        edits.iter().flat_map(Edit::sides).map(|own| own.address()).collect();
    split.select(|statement| addresses.contains(&statement.address()))
}

/// Those, and all that depends on what they or their other versions derive.
fn reached<'a>(split: &Split<'a>, edits: &[Edit<'a>]) -> Part {
    let sides = || edits.iter().flat_map(Edit::sides);
    let mut seeds = edited(split, edits);
    seeds.extend(split.mentioning(sides()));
    // What a theory atom reads, and what a call gives, is not known.
    let is_scripted = sides().any(|statement| statement.kind == Kind::Script);
    seeds.extend(split.select(|statement| {
        statement.is(program::Kind::Theory) || is_scripted && statement.text().contains('@')
    }));
    split.above(seeds, sides().flat_map(|statement| statement.heads()))
}
