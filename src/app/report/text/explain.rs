//! `explain`: a finding in plain words.

use rustc_hash::{FxHashMap, FxHashSet};

use super::BOLD;
use crate::analysis::report::{Finding, Proposal, ProposalKind, Report, Rule, Scope, Step};
use crate::app::limits::{
    CHARACTERS_SHOWN, CLAUSE_CHARACTERS, ENTRIES_SHOWN, FINDINGS_IN_FULL, PROGRAM_LINES,
};
use crate::app::report::escape::{
    shell_words, visible, visible_char, visible_lines, without_commands,
};
use crate::app::report::wording::{self, clip, code, count};
use crate::app::report::{English, Hints, Outline};
use crate::program::diagnostic::Level;
use crate::program::vocabulary::Verdict;

/// Every finding of a report that was made with `Detail::Only`.
pub(crate) fn explain(report: &Report, hints: &Hints) -> String {
    let outline = Outline::of(report);
    let mut faults = report.diagnostics.clone();
    faults.retain(|found| found.level != Level::Note);
    let mut page = Page { text: super::diagnostics(&faults), english: English::of(report), hints };
    let findings = with_copies(&report.findings);
    for (finding, copies) in findings.iter().take(FINDINGS_IN_FULL) {
        page.finding(finding, copies, report.scope);
        let mut shown = FxHashSet::default();
        for copy in [finding].into_iter().chain(copies) {
            let proposals = outline.proposals(copy).into_iter();
            for proposal in proposals.filter(|proposal| shown.insert(proposal.id)) {
                page.proposal(proposal, copy);
            }
        }
        if finding.blocks {
            let noun = wording::noun(finding);
            page.heading(&format!("To accept the {noun}, add this comment to a rule file"));
            page.line(2, &wording::allow_comment(finding.id));
        }
        page.reproduction(finding);
    }
    page.text + &super::not_shown(findings.len(), FINDINGS_IN_FULL, "finding")
}

/// Each finding once, with those of its copies that have the same verdict.
fn with_copies(conflicts: &[Finding]) -> Vec<(&Finding, Vec<&Finding>)> {
    let (mut pairs, mut places) = (Vec::<(_, Vec<_>)>::new(), FxHashMap::default());
    for conflict in conflicts {
        let place = *places.entry((conflict.id, conflict.verdict())).or_insert(pairs.len());
        match pairs.get_mut(place) {
            Some((_, copies)) => copies.push(conflict),
            None => pairs.push((conflict, Vec::new())),
        }
    }
    pairs
}

struct Page<'a> {
    text: String,
    english: English<'a>,
    hints: &'a Hints,
}

impl<'a> Page<'a> {
    fn heading(&mut self, text: &str) {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        self.text += &format!("{gap}{BOLD}{}{BOLD:#}\n", visible(text));
    }

    fn line(&mut self, indent: usize, text: &str) {
        let text = visible_lines(&clip(text, CHARACTERS_SHOWN));
        for line in without_commands(&text).lines() {
            self.text += &format!("{:indent$}{line}\n", "");
        }
    }

    /// The first entries under a heading, if there are any.
    fn section<'e, T>(&mut self, heading: &str, all: &'e [T], entry: impl Fn(&mut Self, &'e T)) {
        if !all.is_empty() {
            self.heading(heading);
        }
        all.iter().take(ENTRIES_SHOWN).for_each(|one| entry(self, one));
        if all.len() > ENTRIES_SHOWN {
            self.line(2, &format!("... and {} more", all.len() - ENTRIES_SHOWN));
        }
    }

    fn rule(&mut self, finding: &'a Finding, rule: &Rule) {
        self.line(2, &visible(&rule.place()));
        rule.comment().iter().for_each(|comment| self.line(4, &format!("% {comment}")));
        self.line(4, &rule.text);
        let sentence = self.english.about(finding, rule).sentence(&rule.text);
        sentence.iter().for_each(|sentence| self.line(4, sentence));
    }

    fn finding(&mut self, finding: &'a Finding, copies: &[&Finding], scope: Scope) {
        let (noun, headline) = (wording::noun(finding), wording::headline(finding, scope));
        let title = format!("{} {}: {headline}", wording::capitalised(noun), finding.id);
        let causes = |page: &mut Self| {
            page.section("The edit to blame", &finding.causes, |page, cause| {
                page.line(2, &format!("It is {}", wording::cause(cause)));
            });
        };
        self.heading(&title);
        if let Some(failure) = finding.failure() {
            causes(self);
            let core = wording::capitalised(wording::core_label(failure));
            self.section(&core, &finding.by_weight(), |page, (_, rule)| page.rule(finding, rule));
            self.heading("What went wrong");
        } else {
            finding.statements.iter().for_each(|rule| self.rule(finding, rule));
            self.section("The same two rules also conflict at", copies, |page, copy| {
                page.line(2, &visible(&wording::some_of(copy.rules().iter().map(Rule::place))));
            });
            causes(self);
            self.heading(&format!("Verdict: {}", wording::verdict(finding.verdict())));
        }
        self.line(2, &wording::reason(finding));
        wording::remarks(finding).iter().for_each(|text| self.line(2, &wording::sentence(text)));
        if let Some(refuted) = finding.conflict().filter(|_| finding.verdict() == Verdict::Refuted)
        {
            self.section("The proof uses", &refuted.cited, |page, rule| page.rule(finding, rule));
        }
        if let Some(witness) = &finding.witness {
            self.heading("The input that leaves no answer set");
            match witness.is_empty() {
                true => self.line(2, "None is needed: the rules clash as they stand."),
                false => self.line(2, &wording::facts(witness)),
            }
            let english = self.english;
            let worded = witness.iter().take(ENTRIES_SHOWN).filter_map(|fact| english.worded(fact));
            worded.for_each(|clause| self.line(4, &clause));
        }
        finding.chains.iter().for_each(|chain| self.chain(chain));
    }

    fn chain(&mut self, chain: &[Step]) {
        let Some(last) = chain.last() else { return };
        self.heading(&format!("How {} follows", code(&last.literal.to_string())));
        let skipped = chain.len().saturating_sub(ENTRIES_SHOWN);
        if skipped > 0 {
            self.line(2, "... after earlier steps that are left out here:");
        }
        for step in &chain[skipped..] {
            let words = self.english.worded(&step.literal).map(|words| format!(" ({words})"));
            let literal = code(&step.literal.to_string()) + &words.unwrap_or_default();
            let Some(rule) = &step.rule else {
                self.line(2, &format!("{literal} is given."));
                continue;
            };
            let place = visible(&rule.place());
            if step.premises.is_empty() {
                self.line(2, &format!("{literal} is stated at {place}."));
            } else {
                let premises = wording::literals(&step.premises);
                self.line(2, &format!("{literal} follows from `{premises}`, by {place}:"));
                self.line(6, &wording::one_line(&rule.text, CLAUSE_CHARACTERS));
            }
        }
    }

    fn proposal(&mut self, proposal: &Proposal, finding: &Finding) {
        let title = wording::proposal_title(proposal, finding);
        self.heading(&format!("Proposal {}: {title}", proposal.id));
        for edit in proposal.edits.iter().take(ENTRIES_SHOWN) {
            let (place, text) = (visible(&edit.old.place()), edit.replacement.trim());
            let subject = if proposal.kind == ProposalKind::Revert { "text" } else { "rule" };
            self.line(
                2,
                &match (edit.old.text.is_empty(), text.is_empty()) {
                    (true, _) => format!("This comes in at {place}:"),
                    (_, true) => format!("The {subject} at {place} goes."),
                    _ => format!("The {subject} at {place} becomes:"),
                },
            );
            self.line(4, text);
        }
        wording::effect(proposal).iter().for_each(|sentence| self.line(2, sentence));
        if let Some(outcome) = wording::conclusion(proposal, finding) {
            self.line(2, &format!("On the input above, {outcome}."));
        }
        if let Some(input) = proposal.changed_input() {
            self.line(2, &format!("It changes the answer for: {}", wording::facts(input)));
        }
        if let Some([before, after]) = proposal.changed_answer() {
            self.line(4, &format!("before: {}", wording::literals(before)));
            self.line(4, &format!("after:  {}", wording::literals(after)));
        }
        if proposal.safe() != Some(false) {
            let command = wording::fix_command(proposal.id, finding, self.hints);
            self.line(2, &format!("Apply it with: {command}"));
        }
    }

    fn reproduction(&mut self, finding: &Finding) {
        let Some(program) = &finding.reproduction else { return };
        let lines = program.lines().count();
        if lines > PROGRAM_LINES {
            self.heading(
                "To see UNSATISFIABLE for yourself, run clingo on your files and the input above",
            );
            return self.line(
                2,
                &format!("The {} that it turns on are left out here.", count(lines, "line")),
            );
        }
        let clingo = self.hints.clingo.as_ref().map_or("clingo".into(), shell_words);
        self.heading("To see UNSATISFIABLE for yourself, paste this into a shell");
        self.text += &feed(program, &visible(&clingo));
    }
}

/// A shell command that gives `program` to `command` on standard input, byte for byte.
fn feed(program: &str, command: &str) -> String {
    let program = program.trim_end_matches('\n');
    let prints = |character| character == '\n' || visible_char(character) == character;
    if program.chars().all(prints) {
        let mut end = String::from("EOF");
        while program.lines().any(|line| line == end) {
            end.push('_');
        }
        return format!("{command} <<'{end}'\n{program}\n{end}\n");
    }
    // A here-document would show control characters raw, and a pasted tab starts completion.
    let escaped = program.chars().map(|character| match character {
        '\'' => r"'\''".into(),
        '\\' => r"\\".into(),
        _ if prints(character) => character.to_string(),
        _ => character.to_string().bytes().map(|byte| format!("\\0{byte:03o}")).collect(),
    });
    format!("printf '%b\\n' '{}' | {command}\n", escaped.collect::<String>())
}
