//! A report, arranged for people: what comes first, and which proposals go with which conflict.

use rustc_hash::FxHashMap;

use crate::analysis::report::{Age, Change, Finding, Proposal, ProposalKind, Report, Rule, Status};
use crate::program::RelPath;
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::text::Position;

pub(crate) struct Outline<'a> {
    pub report: &'a Report,
    /// Live conflicts to show one by one: those that block, then new ones, then the rest.
    pub live: Vec<&'a Finding>,
    pub data_warnings: Vec<DataWarning<'a>>,
    pub resolved: Vec<&'a Finding>,
    pub refuted: Vec<&'a Finding>,
    proposals: FxHashMap<Id, Vec<&'a Proposal>>,
}

/// The facts that one general rule would contradict, given further data.
pub(crate) struct DataWarning<'a> {
    pub rule: &'a Rule,
    pub example: &'a Finding,
    /// The fact of `example`.
    pub fact: &'a Rule,
    pub count: usize,
}

/// Some text of a file, to point at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Region<'a> {
    pub file: &'a RelPath,
    pub start: Position,
    pub text: &'a str,
}

impl Region<'_> {
    /// Just past the last character.
    pub fn end(&self) -> Position {
        let width = |text: &str| text.chars().count() as u32;
        match self.text.rsplit_once('\n') {
            Some((earlier, last)) => Position {
                line: self.start.line + earlier.matches('\n').count() as u32 + 1,
                column: width(last) + 1,
            },
            None => Position { column: self.start.column + width(self.text), ..self.start },
        }
    }
}

impl<'a> Outline<'a> {
    pub fn of(report: &'a Report) -> Self {
        let mut outline = Self {
            report,
            live: Vec::new(),
            data_warnings: Vec::new(),
            resolved: Vec::new(),
            refuted: Vec::new(),
            proposals: FxHashMap::default(),
        };
        let mut warned = FxHashMap::default();
        for conflict in &report.findings {
            if conflict.status == Status::Resolved {
                outline.resolved.push(conflict);
            } else if conflict.verdict() == Verdict::Refuted {
                outline.refuted.push(conflict);
            } else if let Some(side) = conflict.conflict().and_then(|found| found.data_against)
                && let Some([first, second]) = conflict.pair()
            {
                let (rule, fact) = if side == 0 { (first, second) } else { (second, first) };
                let warnings = &mut outline.data_warnings;
                let index = *warned.entry((&rule.file, rule.position)).or_insert_with(|| {
                    warnings.push(DataWarning { rule, example: conflict, fact, count: 0 });
                    warnings.len() - 1
                });
                warnings[index].count += 1;
            } else {
                outline.live.push(conflict);
            }
        }
        outline.live.sort_by_key(|conflict| (!conflict.blocks, conflict.status));
        for proposal in &report.proposals {
            for id in &proposal.resolves {
                outline.proposals.entry(*id).or_default().push(proposal);
            }
        }
        outline
    }

    /// Every proposal for one of the conflict's rules, best first.
    pub fn proposals(&self, conflict: &Finding) -> Vec<&'a Proposal> {
        let named = self.proposals.get(&conflict.id).into_iter().flatten().copied();
        // Copies of a pair share their id, so the id alone would bring the other copies' edits.
        let mut proposals: Vec<_> = named
            .filter(|proposal| {
                conflict.pair().is_none_or(|pair| pair.iter().any(|rule| rule.is(proposal.rule())))
            })
            .collect();
        proposals.sort_by_key(|proposal| {
            let sound = proposal.safe() == Some(true) && proposal.lossless() == Some(true);
            let defers = proposal.kind == ProposalKind::Defer;
            let is_unsafe = proposal.safe() == Some(false);
            (!proposal.is_taken(), is_unsafe, !sound, sound && defers, proposal.effect)
        });
        proposals
    }

    /// The best proposal for each of the two rules, and the others. Which rule is right is the
    /// expert's call, so a short list must offer both.
    pub fn choices(&self, conflict: &Finding) -> (Vec<&'a Proposal>, Vec<&'a Proposal>) {
        let (mut best, mut others) = (Vec::<&Proposal>::new(), Vec::new());
        for proposal in self.proposals(conflict) {
            if proposal.is_taken() || !best.iter().any(|other| other.rule().is(proposal.rule())) {
                best.push(proposal);
            } else {
                others.push(proposal);
            }
        }
        (best, others)
    }
}

impl Finding {
    /// The rule to point at: the last of the new ones, or else the last.
    pub fn primary(&self) -> Option<&Rule> {
        self.rules().iter().max_by_key(|rule| rule.age == Age::New)
    }

    /// The line that brought it: a new statement, else what was added elsewhere.
    pub fn anchor(&self) -> Option<Region<'_>> {
        let mut own = self.primary().into_iter().chain(self.constraint());
        let added = self.causes.iter().find(|cause| cause.change == Change::Added);
        let added = added.map(|cause| Region {
            file: &cause.file,
            start: cause.position,
            text: &cause.text,
        });
        let new = own.find(|rule| rule.age == Age::New).map(Rule::region);
        new.or(added).or(self.primary().map(Rule::region))
    }

    /// The literal that `rule` derives in a conflict's clash.
    pub fn literal_of(&self, rule: &Rule) -> Option<String> {
        let side = self.pair()?.iter().position(|own| own.is(rule))?;
        Some(self.conflict()?.judgement.clash()?.literals[side].to_string())
    }
}

impl Proposal {
    /// Which of the conflict's two literals still follow from its witness, where that is known.
    pub fn conclusions_in(&self, conflict: &Finding) -> Option<&[String]> {
        let mut all = self.conclusions.iter();
        all.find(|(id, _)| *id == conflict.id).map(|(_, left)| left.as_slice())
    }
}

impl Rule {
    pub fn region(&self) -> Region<'_> {
        Region { file: &self.file, start: self.position, text: &self.text }
    }
}
