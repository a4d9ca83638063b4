//! A report, arranged for people: what comes first, and which proposals go with which conflict.

use rustc_hash::FxHashMap;

use crate::analysis::repair::ProposalKind;
use crate::analysis::report::{Age, Change, Conflict, Proposal, Report, Rule, Status};
use crate::program::RelPath;
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::text::Position;

pub(crate) struct Outline<'a> {
    pub report: &'a Report,
    /// Live conflicts to show one by one: those that block, then new ones, then the rest.
    pub live: Vec<&'a Conflict>,
    pub data_warnings: Vec<DataWarning<'a>>,
    pub resolved: Vec<&'a Conflict>,
    pub refuted: Vec<&'a Conflict>,
    proposals: FxHashMap<Id, Vec<&'a Proposal>>,
}

/// The facts that one general rule would contradict, given further data.
pub(crate) struct DataWarning<'a> {
    pub rule: &'a Rule,
    pub example: &'a Conflict,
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
        for conflict in &report.conflicts {
            if conflict.status == Status::Resolved {
                outline.resolved.push(conflict);
            } else if conflict.verdict == Verdict::Refuted {
                outline.refuted.push(conflict);
            } else if let Some(side) = conflict.data_against {
                let [first, second] = &conflict.rules;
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
    pub fn proposals(&self, conflict: &Conflict) -> Vec<&'a Proposal> {
        let named = self.proposals.get(&conflict.id).into_iter().flatten().copied();
        // Copies of a pair share their id, so the id alone would bring the other copies' edits.
        let mut proposals: Vec<_> = named
            .filter(|proposal| conflict.rules.iter().any(|rule| rule.is(&proposal.rule)))
            .collect();
        proposals.sort_by_key(|proposal| {
            let sound = proposal.safe == Some(true) && proposal.lossless == Some(true);
            let defers = proposal.kind == ProposalKind::Defer;
            let is_unsafe = proposal.safe == Some(false);
            (!proposal.is_taken(), is_unsafe, !sound, sound && defers, proposal.effect)
        });
        proposals
    }

    /// The best proposal for each of the two rules, and the others. Which rule is right is the
    /// expert's call, so a short list must offer both.
    pub fn choices(&self, conflict: &Conflict) -> (Vec<&'a Proposal>, Vec<&'a Proposal>) {
        let (mut best, mut others) = (Vec::<&Proposal>::new(), Vec::new());
        for proposal in self.proposals(conflict) {
            if proposal.is_taken() || !best.iter().any(|other| other.rule.is(&proposal.rule)) {
                best.push(proposal);
            } else {
                others.push(proposal);
            }
        }
        (best, others)
    }
}

impl Conflict {
    /// The rule to point at, which is the new one or else the later one, and then the other.
    pub fn primary_first(&self) -> [&Rule; 2] {
        let [first, second] = &self.rules;
        if first.age == Age::New && second.age == Age::Old {
            [first, second]
        } else {
            [second, first]
        }
    }

    /// The line that brought the conflict: a new rule, else what was added elsewhere.
    pub fn anchor(&self) -> Region<'_> {
        let [primary, _] = self.primary_first();
        let new = [primary].into_iter().chain(&self.constraint).find(|rule| rule.age == Age::New);
        let added = self.causes.iter().find(|cause| cause.change == Change::Added);
        match (new, added) {
            (Some(rule), _) => rule.region(),
            (_, Some(cause)) => {
                Region { file: &cause.file, start: cause.position, text: &cause.text }
            }
            (None, None) => primary.region(),
        }
    }

    /// The literal that `rule` derives in the clash.
    pub fn literal_of(&self, rule: &Rule) -> &String {
        &self.clash[usize::from(!self.rules[0].is(rule))]
    }

    /// The rule that wins if `yielding` yields.
    pub fn adversary_of(&self, yielding: &Rule) -> &Rule {
        let [first, second] = &self.rules;
        if first.is(yielding) { second } else { first }
    }
}

impl Proposal {
    /// Which of the conflict's two literals still follow from its witness, where that is known.
    pub fn conclusions_in(&self, conflict: &Conflict) -> Option<&[String]> {
        let mut all = self.conclusions.iter();
        all.find(|(id, _)| *id == conflict.id).map(|(_, left)| left.as_slice())
    }
}

impl Rule {
    /// Whether both name the same place.
    pub fn is(&self, other: &Self) -> bool {
        self.position == other.position && self.file == other.file
    }

    pub fn region(&self) -> Region<'_> {
        Region { file: &self.file, start: self.position, text: &self.text }
    }

    pub fn head_text(&self) -> &str {
        self.head.of(self.source.as_str())
    }
}
