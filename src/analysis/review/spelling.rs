//! Proposals that mend the near miss behind a finding. Each is tried in a review of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::near_misses::is_missed_everywhere;
use super::{Detail, Listing, Options, Side, review};
use crate::analysis::change::{Analysis, Effort};
use crate::analysis::conflict::Pair;
use crate::analysis::limits::{MAX_RESPELLINGS, MAX_TRACED};
use crate::analysis::repair::{Hazard, Safety, respellings};
use crate::analysis::report::{FailureKind, Finding, Proposal, ProposalKind, Report, Status};
use crate::program::vocabulary::Id;
use crate::program::{NearMiss, Program, RuleId, Version, programs};

struct Speller<'a> {
    new: &'a Side<'a>,
    parents: &'a [Version],
    options: Options<'a>,
    findings: &'a [Finding],
    /// How many more ways to spell may be tried.
    tries: usize,
}

pub(super) fn add(report: &mut Report, new: &Side<'_>, parents: &[Version], options: Options<'_>) {
    let mut speller =
        Speller { new, parents, options, findings: &report.findings, tries: MAX_RESPELLINGS };
    let mut seen = FxHashSet::default();
    let mut proposals = Vec::new();
    for (at, analysis) in new.analyses.iter().enumerate() {
        let program = analysis.program;
        let cited = |finding: &Finding| finding.located(program).unwrap_or_default();
        let live = report.findings.iter().filter(|own| own.is_live()).take(MAX_TRACED);
        let (conflicts, failures): (Vec<&Finding>, _) = live.partition(|own| own.pair().is_some());
        let pair = |rules: Vec<RuleId>| {
            Some(Pair::new(*rules.first()?, *rules.get(1)?, rules.get(2).copied()))
        };
        let pairs: Vec<Pair> = conflicts.into_iter().map(cited).filter_map(pair).collect();
        let cores =
            failures.iter().flat_map(|own| &own.statements).filter_map(|own| own.id_in(program));
        let failing = program.grounds_of(&cores.collect::<Vec<_>>());
        let clashing =
            program.grounds_of(&pairs.iter().flat_map(Pair::members).collect::<Vec<_>>());
        for miss in program.near_misses(failing.iter().chain(&clashing).copied()) {
            if is_missed_everywhere(new, program, &miss) && seen.insert(miss.key().unsigned()) {
                let suspects = (!failing.contains(&miss.rule)).then_some(&pairs[..]);
                proposals.extend(speller.mend(at, &miss, suspects));
            }
        }
    }
    // What was meant goes before the ways to make do with what was written.
    for proposal in proposals {
        let is_rival = |other: &Proposal| other.rule().is(proposal.rule());
        let first = report.proposals.iter().position(is_rival).unwrap_or(0);
        report.proposals.insert(first, proposal);
    }
    // Each conflict that the id may be the spelling of was kept until now.
    if let Detail::Only(id) = options.detail {
        let mut wanted = vec![id];
        wanted.extend(
            report.proposals.iter().filter(|own| own.id == id).flat_map(|own| &own.resolves),
        );
        report.findings.retain(|own| own.pair().is_none() || wanted.contains(&own.id));
    }
}

impl Speller<'_> {
    /// `pairs` are given where the miss can only be behind a conflict, which is quick to rule out.
    fn mend(&mut self, at: usize, miss: &NearMiss, pairs: Option<&[Pair]>) -> Option<Proposal> {
        let program = self.new.analyses[at].program;
        let mut misses =
            program.near_misses(program.reading(&FxHashSet::from_iter([miss.key().unsigned()])));
        misses.retain(|other| other.key().unsigned() == miss.key().unsigned());
        for edits in respellings(program, &misses) {
            self.tries = self.tries.checked_sub(1)?;
            let id = Id::of(&edits[0].replacement);
            let proposal = Proposal::new(id, ProposalKind::Spelling, edits, Vec::new());
            let mended = proposal.applied_to(self.new.version);
            let ends_one = |pairs| {
                programs(&mended, self.options.grouping)
                    .get(at)
                    .is_some_and(|own| ends_one(own, pairs))
            };
            if pairs.is_none_or(ends_one)
                && let Some(proposal) = self.reviewed(proposal, &mended)
            {
                return Some(proposal);
            }
        }
        None
    }

    /// `None` if every finding is still there, or if clingo would refuse the text.
    fn reviewed(&self, proposal: Proposal, mended: &Version) -> Option<Proposal> {
        let plain = Options { proposals: Some(0), detail: Detail::Nowhere, ..self.options };
        let after = review(mended, self.parents, plain);
        let flaws = |version: &Version| -> usize {
            version.members.iter().map(|own| own.file.errors.len() + own.file.warnings.len()).sum()
        };
        (flaws(mended) <= flaws(self.new.version)).then_some(())?;
        let is_gone =
            |own: &&Finding| own.is_live() && !after.findings.iter().any(|left| remains(own, left));
        let resolves: Vec<Id> = self.findings.iter().filter(is_gone).map(|own| own.id).collect();
        let id = resolves.first()?.child(proposal.replacement());
        // A report about one id does not list all that was there.
        let whole = matches!(self.options.detail, Detail::Only(_))
            .then(|| review(self.new.version, self.parents, plain));
        let before = whole.as_ref().map_or(self.findings, |report| &report.findings);
        let brought = after
            .findings
            .iter()
            .filter(|left| left.blocks && !before.iter().any(|own| remains(own, left)));
        let risk = |left: &Finding| match left.pair() {
            Some(_) => Safety::Unsafe(Hazard::NewConflict),
            None => Safety::Undecided,
        };
        let safety = brought.map(risk).max().unwrap_or(Safety::Safe);
        let is_listed =
            self.options.listing == Listing::All || !matches!(safety, Safety::Unsafe(_));
        is_listed.then_some(Proposal { id, resolves, safety, ..proposal })
    }
}

/// The edits keep each rule's number.
fn ends_one(mended: &Program, pairs: &[Pair]) -> bool {
    let none = FxHashMap::default();
    let findings = Analysis::new(mended, Effort::Embedded, &[], &none).examine(pairs);
    findings.iter().filter(|own| own.judgement.is_live()).count() < pairs.len()
}

/// Whether `left` is that finding, in a version where a rule is spelt otherwise on the same lines.
fn remains(finding: &Finding, left: &Finding) -> bool {
    let places = |own: &Finding| own.statements.iter().map(|rule| rule.place()).collect::<Vec<_>>();
    let is_violation =
        |own: &Finding| own.failure().is_some_and(|own| matches!(own.kind, FailureKind::Violation));
    let is_same = finding.id == left.id
        || finding.pair().is_some() && places(finding) == places(left)
        || is_violation(finding)
            && is_violation(left)
            && places(finding).iter().any(|own| places(left).contains(own));
    is_same && left.is_live() && (left.status == Status::New || finding.status != Status::New)
}
