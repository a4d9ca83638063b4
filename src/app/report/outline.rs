//! A report, arranged for people: what comes first, and which proposals go with which finding.

use rustc_hash::FxHashMap;

use crate::analysis::report::{
    Age, Change, Edit, Finding, Proposal, ProposalKind, Report, Rule, Status,
};
use crate::analysis::verdict::Judgement;
use crate::program::RelPath;
use crate::program::logic::Atom;
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::text::Position;

pub(crate) struct Outline<'a> {
    pub report: &'a Report,
    /// Live findings to show one by one: those that block, then new ones, then the rest.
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
        outline.live.sort_by_key(|conflict| {
            (!conflict.blocks, conflict.allowed.is_some(), conflict.status)
        });
        for proposal in &report.proposals {
            for id in &proposal.resolves {
                outline.proposals.entry(*id).or_default().push(proposal);
            }
        }
        outline
    }

    /// How many of the live findings, from the first, nobody has chosen to live with.
    pub fn open(&self) -> usize {
        self.live
            .partition_point(|finding| finding.status == Status::New && finding.allowed.is_none())
    }

    /// Every proposal for the finding, best first.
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
            let is_other = proposal.kind != ProposalKind::Spelling;
            (!proposal.is_taken(), is_unsafe, is_other, !sound, sound && defers, proposal.effect)
        });
        proposals
    }

    /// The best proposal for each rule, and the others. Which rule is right is the
    /// expert's call, so a short list must offer both.
    pub fn choices(&self, conflict: &Finding) -> (Vec<&'a Proposal>, Vec<&'a Proposal>) {
        let (mut best, mut others) = (Vec::<&Proposal>::new(), Vec::new());
        for proposal in self.proposals(conflict) {
            if proposal.is_taken() || !best.iter().any(|other| other.is_rival_of(proposal)) {
                best.push(proposal);
            } else {
                others.push(proposal);
            }
        }
        (best, others)
    }

    /// The line that brought a finding, as the new version has it. Where none did, its main one.
    pub fn anchor(&self, finding: &'a Finding) -> Option<Region<'a>> {
        let start = |file, start| Region { file, start, text: "" };
        let added = finding.causes.iter().find(|cause| cause.change == Change::Added);
        let added = added.map(|new| Region { text: &new.text, ..start(&new.file, new.position) });
        let primary = finding.primary().map(Rule::region);
        let Some(failure) = finding.failure() else {
            let mut own = finding.primary().into_iter().chain(finding.constraint());
            return own.find(|rule| rule.age == Age::New).map(Rule::region).or(added).or(primary);
        };
        // What was deleted has no line, but its revert knows where it stood.
        let reverts =
            self.proposals(finding).into_iter().filter(|p| p.kind == ProposalKind::Revert);
        let gap = reverts.flat_map(|revert| &revert.edits).find(|edit| !edit.creates_file);
        let instance = failure.instance.as_ref().map(|file| start(file, Position::START));
        let gap = gap.map(|Edit { old, .. }| {
            let last = old.source.as_str().trim_end().len() as u32;
            start(&old.file, old.source.position(old.span.start.min(last)))
        });
        added.or(gap).or(primary).or(instance)
    }
}

impl Finding {
    /// The statement to point at. Of a conflict's rules that is the new one, or else the later
    /// one; of a core, the first that has no head, since that is what rejects.
    pub fn primary(&self) -> Option<&Rule> {
        match self.pair() {
            Some(pair) => pair.iter().max_by_key(|rule| rule.age == Age::New),
            None => self.statements.iter().min_by_key(|rule| !rule.head_text().is_empty()),
        }
    }

    /// The statements with their indices, as people should meet them: of a core, first the one that
    /// rejects, and then those whose values matter.
    pub fn by_weight(&self) -> Vec<(usize, &Rule)> {
        let mut statements: Vec<_> = self.statements.iter().enumerate().collect();
        if let (Some(failure), Some(primary)) = (self.failure(), self.primary()) {
            let is_plain = |index| failure.values.iter().all(|(at, _)| *at != index);
            statements.sort_by_key(|&(index, rule)| (!rule.is(primary), is_plain(index)));
        }
        statements
    }

    /// Constraints for `assume` that rule out a witness with two values for one key.
    pub fn assume(&self) -> &[String] {
        match self.conflict().map(|conflict| &conflict.judgement) {
            Some(Judgement::Confirmed(clash)) => &clash.assume,
            _ => &[],
        }
    }
}

impl Proposal {
    /// Whether both do the same for the reader: make one rule yield, mend it, or revert.
    fn is_rival_of(&self, other: &Self) -> bool {
        let aim = |kind| [ProposalKind::Revert, ProposalKind::Spelling].map(|own| own == kind);
        self.rule().is(other.rule()) && aim(self.kind) == aim(other.kind)
    }

    /// Which of a conflict's two literals follow from its witness with this proposal, where that
    /// is known. The error is the yielding rule's own, if another rule still derives it.
    pub fn outcome(&self, conflict: &Finding) -> Option<Result<&[Atom], &Atom>> {
        let (_, left) = self.conclusions.iter().find(|(id, _)| *id == conflict.id)?;
        let side = conflict.pair()?.iter().position(|own| own.is(self.rule()))?;
        let own = conflict.conflict()?.judgement.clash()?.literals.get(side)?;
        Some(left.iter().find(|literal| *literal == own).map_or(Ok(left), Err))
    }
}

impl Rule {
    pub fn region(&self) -> Region<'_> {
        Region { file: &self.file, start: self.position, text: &self.text }
    }
}
