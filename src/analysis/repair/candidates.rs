//! The ways for a rule to yield, before any of them is checked.

use super::adversary::{Adversaries, Condition};
use super::assess::Ration;
use super::effect::Affected;
use super::yielder::Yielder;
use super::{Breadth, Request, RuleConflicts, aggregate, cover, edit, extension, helper, needless};
use crate::analysis::limits::{MAX_EXTENSIONS, MIN_STEPS, SPARE_EXTENSIONS};
use crate::analysis::report::{Helper, ProposalKind};
use crate::program::logic::Key;

pub(super) struct Candidate {
    pub kind: ProposalKind,
    pub copies: Vec<Vec<Condition>>,
    /// What its id is made of: the same for any order of copies and literals.
    pub identity: String,
    pub reads: Vec<Key>,
    /// For each dispute, whether its literals fail only where an adversary fires there.
    pub exact: Vec<bool>,
    pub helper: Option<Helper>,
    /// The helper's rules.
    definition: Vec<String>,
}

impl Candidate {
    fn new(
        kind: ProposalKind,
        copies: Vec<Vec<Condition>>,
        exact: Vec<bool>,
        yielder: &Yielder<'_>,
    ) -> Self {
        let mut texts: Vec<Vec<String>> =
            copies.iter().map(|copy| yielder.copy(copy).literals).collect();
        texts.iter_mut().for_each(|copy| copy.sort());
        texts.sort();
        let identity = texts.iter().map(|copy| copy.join("\n")).collect::<Vec<_>>().join("\n\n");
        let conditions = copies.iter().flatten();
        let reads = conditions.flat_map(|own| aggregate::reads(yielder, &own.literals)).collect();
        Self { kind, copies, identity, reads, exact, helper: None, definition: Vec::new() }
    }

    /// How many literals it writes.
    pub fn size(&self) -> usize {
        self.copies.iter().flatten().count() + self.definition.len()
    }

    /// The literals that each copy gains, and the text that replaces the rule.
    pub fn written(&self, yielder: &Yielder<'_>) -> (Vec<Vec<String>>, String) {
        let copies: Vec<edit::Copy<'_>> =
            self.copies.iter().map(|copy| yielder.copy(copy)).collect();
        let text = edit::replacement(yielder.program, yielder.rule, &copies, &self.definition);
        (copies.into_iter().map(|copy| copy.literals).collect(), text)
    }
}

/// The helper, the cover, the extensions best first, and the deferral; and whether there are more extensions.
pub(super) fn all(
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    adversaries: &Adversaries,
    affected: &Affected,
    request: Request<'_>,
    ration: &Ration,
) -> (Vec<Candidate>, bool) {
    let wanted = wanted(request, adversaries.all.len(), ration);
    let search = |usable: &dyn Fn(&Condition) -> bool| {
        extension::best(yielder, &adversaries.all, affected, wanted, usable, &ration.shared())
    };
    let can_hold = |condition: &Condition| yielder.can_hold(condition);
    let (mut extensions, mut more) = match request.breadth {
        Breadth::Paper => search(&|_| true),
        _ => search(&can_hold),
    };
    // Those that never fire must not crowd out the others.
    if request.breadth == Breadth::Everything
        && !adversaries.all.iter().flat_map(|adversary| &adversary.preventers).all(can_hold)
    {
        let (others, more_others) = search(&|_| true);
        extensions.extend(others.into_iter().filter(|other| !other.iter().all(can_hold)));
        more |= more_others;
    }
    let extensions = extensions.into_iter().map(|extension| {
        Candidate::new(
            ProposalKind::Extension,
            vec![extension],
            vec![false; disputes.len()],
            yielder,
        )
    });
    if request.breadth == Breadth::Paper {
        return (extensions.collect(), more);
    }
    let cover = cover(disputes, yielder, adversaries, ration);
    let takes_copies = cover.as_ref().is_none_or(|cover| cover.copies.len() > 1);
    let is_affordable = adversaries.all.len().saturating_pow(2) <= ration.shared().left();
    let helper = (takes_copies && is_affordable)
        .then(|| helper(disputes, yielder, adversaries, request))
        .flatten();
    let deferral = deferral(disputes, yielder, adversaries);
    (helper.into_iter().chain(cover).chain(extensions).chain(deferral).collect(), more)
}

fn wanted(request: Request<'_>, adversaries: usize, ration: &Ration) -> usize {
    let (share, (few, many)) =
        (|all: usize| all / adversaries.max(1), SPARE_EXTENSIONS.into_inner());
    let is_unassessed = request.breadth == Breadth::Paper || request.only.is_some();
    let most = share(if is_unassessed { MAX_EXTENSIONS } else { MAX_EXTENSIONS / 5 }).max(many);
    let spare = match request.breadth {
        Breadth::Paper => 0,
        _ if request.limit == Some(0) => few,
        _ => share(ration.steps / (5 * MIN_STEPS)).clamp(few, many),
    };
    let limit = request.limit.filter(|_| request.only.is_none());
    limit.map_or(most, |limit| limit.saturating_add(spare).min(most))
}

fn cover(
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    adversaries: &Adversaries,
    ration: &Ration,
) -> Option<Candidate> {
    let candidate = |denied: &[cover::Copy<'_>]| {
        let copies: Vec<Vec<Condition>> =
            denied.iter().map(|copy| copy.iter().map(|own| own.denial.clone()).collect()).collect();
        let is_extension =
            matches!(&*copies, [only] if extension::is_extension(only, &adversaries.all));
        let kind = if is_extension { ProposalKind::Extension } else { ProposalKind::Cover };
        Candidate::new(kind, copies, adversaries.complete.clone(), yielder)
    };
    let mut denied = cover::fewest(yielder, &adversaries.all, &ration.shared())?;
    // Its id does not turn on what the prover can show of the other rules.
    let identity = candidate(&denied).identity;
    needless::drop_copies(&mut denied, disputes, yielder, ration);
    let lean = candidate(&denied);
    Some(if lean.kind == ProposalKind::Cover { Candidate { identity, ..lean } } else { lean })
}

fn helper(
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    adversaries: &Adversaries,
    request: Request<'_>,
) -> Option<Candidate> {
    let name = request.namer.name(disputes)?;
    let helper::Definition { absence, rules } = helper::define(&name, yielder, &adversaries.all)?;
    let conditions = adversaries.all.iter().flat_map(|adversary| &adversary.conditions);
    let mut bodies: Vec<String> = rules.iter().map(|rule| rule.replacen(&name, "", 1)).collect();
    bodies.sort();
    let is_shown = disputes.iter().any(|dispute| helper::shows_everything(dispute.program));
    Some(Candidate {
        kind: ProposalKind::Helper,
        copies: vec![vec![absence]],
        identity: bodies.join("\n"),
        reads: conditions.flat_map(|literals| aggregate::reads(yielder, literals)).collect(),
        exact: adversaries.complete.clone(),
        helper: Some(Helper { name, is_shown }),
        definition: rules,
    })
}

fn deferral(
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    adversaries: &Adversaries,
) -> Option<Candidate> {
    let heads = adversaries.all.iter().map(|adversary| adversary.deference.clone());
    let mut heads: Vec<Condition> = heads.collect::<Option<_>>()?;
    heads.sort_by(|a, b| a.texts.cmp(&b.texts));
    heads.dedup();
    // The other literal of a constraint may hold where the constraint does not apply.
    let is_exact =
        disputes.iter().flat_map(|dispute| &dispute.pairs).all(|pair| pair.constraint.is_none());
    Some(Candidate::new(ProposalKind::Defer, vec![heads], vec![is_exact; disputes.len()], yielder))
}
