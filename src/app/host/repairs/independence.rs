//! Repairs that can be made at once, since none changes what was worked out for another.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::policy::{Place, Repair};
use crate::analysis::report::ProposalKind;
use crate::app::limits::FEW_REPAIRS;
use crate::program::logic::Key;
use crate::program::{File, Usage, Version};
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
    let (mut upstream, mut downstream) = (Closure::default(), Closure::default());
    for (heads, body) in version.members.iter().flat_map(|member| rules(&member.file)) {
        for head in heads {
            for read in body.clone() {
                upstream.edges.entry(head).or_default().push(read);
                downstream.edges.entry(read).or_default().push(head);
            }
        }
    }
    let mut opposed = FxHashSet::default();
    let are_few = repairs.len() <= FEW_REPAIRS;
    repairs.retain(|repair| {
        let text = if are_few { repair.replacement().to_owned() } else { additions(repair) };
        let copies = File::parse(Text::decode(text.into()));
        let heads = || rules(&copies).flat_map(|(heads, _)| heads);
        let body = || rules(&copies).flat_map(|(_, body)| body);
        let is_apart = !opposed.contains(&Place::of(repair.rule()))
            && !heads().any(|head| upstream.reached.contains(&head))
            && !body().any(|read| downstream.reached.contains(&read));
        if is_apart {
            upstream.extend(body());
            downstream.extend(heads());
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

/// For each rule, the predicates that it derives and those that it reads.
fn rules(
    file: &File,
) -> impl Iterator<Item = (impl Iterator<Item = Key>, impl Iterator<Item = Key> + Clone)> {
    (0..file.outline.entries.len()).map(|index| {
        let uses = file.outline.uses(index).iter();
        let heads = uses.clone().filter(|used| used.usage() == Usage::Head);
        let body = uses.filter(|used| used.usage() != Usage::Head);
        (heads.map(|used| used.key()), body.map(|used| used.key()))
    })
}

/// The predicates that the edges lead to from some starting ones.
#[derive(Default)]
struct Closure {
    edges: FxHashMap<Key, Vec<Key>>,
    reached: FxHashSet<Key>,
}

impl Closure {
    fn extend(&mut self, starts: impl Iterator<Item = Key>) {
        let mut pending: Vec<_> = starts.collect();
        while let Some(key) = pending.pop() {
            if self.reached.insert(key) {
                pending.extend(self.edges.get(&key).into_iter().flatten());
            }
        }
    }
}
