//! Repairs that can be made at once, since none changes what was worked out for another.

use rustc_hash::FxHashSet;

use crate::analysis::policy::{Place, Repair};
use crate::analysis::report::ProposalKind;
use crate::app::limits::FEW_REPAIRS;
use crate::program::logic::Key;
use crate::program::{File, Grouping, Usage, Version, programs};
use crate::syntax::text::Text;

/// The first repair, and each further one whose rule is no adversary of those before it, and
/// neither depends on them nor feeds them. Only such rules could change one another's Effect, or
/// close a loop together.
///
/// Among many repairs, only what the added literals depend on counts. That still rules out a joint
/// loop, and spares a rule base around one recursive predicate a review for each conflict.
pub(crate) fn independent(mut repairs: Vec<Repair>, version: &Version) -> Vec<Repair> {
    if repairs.len() < 2 {
        return repairs;
    }
    // Nothing is known of what a revert or a spelling bears on.
    let is_general = |repair: &Repair| {
        let mut kinds = repair.proposals.iter().map(|proposal| proposal.kind);
        kinds.any(|kind| matches!(kind, ProposalKind::Revert | ProposalKind::Spelling))
    };
    if let Some(at) = repairs.iter().position(is_general) {
        return vec![repairs.swap_remove(at)];
    }
    let programs = programs(version, Grouping::Configured);
    let read_for = |key: Key| {
        programs
            .iter()
            .flat_map(move |own| own.definers(key).iter().flat_map(|&rule| own.reads(rule)))
    };
    let derived_from = |key: Key| {
        programs.iter().flat_map(move |own| {
            let readers = own.readers(key).iter().copied();
            let readers = readers.filter(move |&rule| own.reads(rule).any(|read| read == key));
            readers.flat_map(|rule| own.heads(rule))
        })
    };
    let (mut upstream, mut downstream) = (FxHashSet::default(), FxHashSet::default());
    let mut opposed = FxHashSet::default();
    let are_few = repairs.len() <= FEW_REPAIRS;
    repairs.retain(|repair| {
        let text = if are_few { repair.replacement().to_owned() } else { additions(repair) };
        let copies = File::parse(Text::decode(text.into()));
        let keys = |is_head: bool| {
            let uses = copies.outline.all_uses().iter();
            uses.filter(move |used| (used.usage() == Usage::Head) == is_head).map(|used| used.key())
        };
        let (heads, body) = (|| keys(true), || keys(false));
        let is_apart = !opposed.contains(&Place::of(repair.rule()))
            && !heads().any(|head| upstream.contains(&head))
            && !body().any(|read| downstream.contains(&read));
        if is_apart {
            reach(&mut upstream, body(), read_for);
            reach(&mut downstream, heads(), derived_from);
            opposed.extend(repair.findings.iter().flat_map(|c| c.rules()).map(Place::of));
        }
        is_apart
    });
    repairs
}

/// The rule's head, with the added literals as its body.
fn additions(repair: &Repair) -> String {
    let added = repair.proposals.iter().flat_map(|proposal| proposal.extensions.iter().flatten());
    let body: Vec<_> = added.map(String::as_str).collect();
    format!("{} :- {}.", repair.rule().head_text(), body.join("; "))
}

/// Adds these predicates, and all that `next` leads to from them.
fn reach<Next: Iterator<Item = Key>>(
    reached: &mut FxHashSet<Key>,
    starts: impl Iterator<Item = Key>,
    next: impl Fn(Key) -> Next,
) {
    let mut pending: Vec<_> = starts.collect();
    while let Some(key) = pending.pop() {
        if reached.insert(key) {
            pending.extend(next(key));
        }
    }
}
