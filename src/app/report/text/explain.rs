//! `explain`: a conflict in plain words.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BOLD, MESSAGE_CHARACTERS};
use crate::analysis::report::{Finding, Proposal, Report, Rule, Scope, Step};
use crate::app::report::escape::{
    shell_words, visible, visible_char, visible_lines, without_commands,
};
use crate::app::report::wording::{self, clip, code, count};
use crate::app::report::{Hints, Outline};
use crate::program::diagnostic::Level;
use crate::program::vocabulary::Verdict;

const CONFLICTS_SHOWN: usize = 20;
const STEPS_SHOWN: usize = 60;
const PROGRAM_LINES: usize = 500;

/// Every conflict of a report that was made with `Detail::Only`.
pub(crate) fn explain(report: &Report, hints: &Hints) -> String {
    let outline = Outline::of(report);
    let mut faults = report.diagnostics.clone();
    faults.retain(|found| found.level != Level::Note);
    let mut page = Page(super::diagnostics(&faults));
    let pairs = with_copies(&report.findings);
    for (conflict, copies) in pairs.iter().take(CONFLICTS_SHOWN) {
        page.conflict(conflict, copies, report.scope);
        let mut shown = FxHashSet::default();
        for pair in [conflict].into_iter().chain(copies) {
            let proposals = outline.proposals(pair).into_iter();
            for proposal in proposals.filter(|proposal| shown.insert(proposal.id)) {
                page.proposal(proposal, pair, hints);
            }
        }
        page.acceptance(conflict);
        page.reproduction(conflict, hints);
    }
    page.0 + &super::not_shown(pairs.len(), CONFLICTS_SHOWN, "conflict")
}

/// Each pair once, with those of its copies that have the same verdict.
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

#[derive(Default)]
struct Page(String);

impl Page {
    fn heading(&mut self, text: &str) {
        let gap = if self.0.is_empty() { "" } else { "\n" };
        self.0 += &format!("{gap}{BOLD}{}{BOLD:#}\n", visible(text));
    }

    fn line(&mut self, indent: usize, text: &str) {
        let text = visible_lines(&clip(text, MESSAGE_CHARACTERS));
        for line in without_commands(&text).lines() {
            self.0 += &format!("{:indent$}{line}\n", "");
        }
    }

    fn rule(&mut self, rule: &Rule) {
        self.line(2, &visible(&rule.place()));
        self.line(4, &rule.text);
    }

    fn conflict(&mut self, conflict: &Finding, copies: &[&Finding], scope: Scope) {
        self.heading(&format!("Conflict {}: {}", conflict.id, wording::headline(conflict, scope)));
        for rule in conflict.statements.iter() {
            self.rule(rule);
        }
        if !copies.is_empty() {
            self.heading("The same two rules also conflict at");
            for copy in copies.iter().take(STEPS_SHOWN) {
                self.line(
                    2,
                    &visible(
                        &copy.rules().iter().map(Rule::place).collect::<Vec<_>>().join(" and "),
                    ),
                );
            }
            if copies.len() > STEPS_SHOWN {
                self.line(2, &format!("... and {} more", copies.len() - STEPS_SHOWN));
            }
        }
        self.heading(&format!("Verdict: {}", wording::verdict(conflict.verdict())));
        self.line(2, &wording::reason(conflict));
        let causes = conflict.causes.iter().take(STEPS_SHOWN).map(wording::cause);
        for clause in causes.chain(wording::allowed(conflict)) {
            self.line(2, &format!("It is {clause}"));
        }
        if let Some(why) = &conflict.held_back {
            self.line(2, &format!("The policy did not repair it: {why}"));
        }
        let refuted = conflict.conflict().filter(|_| conflict.verdict() == Verdict::Refuted);
        if let Some(proof) = refuted.map(|found| &found.cited).filter(|proof| !proof.is_empty()) {
            self.heading("The proof uses");
            proof.iter().take(STEPS_SHOWN).for_each(|rule| self.rule(rule));
            if proof.len() > STEPS_SHOWN {
                self.line(2, &format!("... and {} more", proof.len() - STEPS_SHOWN));
            }
        }
        self.witness(conflict);
        conflict.chains.iter().for_each(|chain| self.chain(chain));
    }

    fn witness(&mut self, conflict: &Finding) {
        let Some(witness) = &conflict.witness else { return };
        self.heading(match conflict.verdict() {
            Verdict::Confirmed => "The input that leaves no answer set",
            _ => "An input on which both rules fire",
        });
        if witness.is_empty() {
            self.line(2, "None is needed: the rules clash as they stand.");
        } else {
            self.line(2, &wording::facts(witness));
        }
        if let Some(line) = wording::assume_line(conflict) {
            self.line(2, "If no real input is like that, say so in rulewarden.toml:");
            self.line(4, &line);
        }
    }

    fn chain(&mut self, chain: &[Step]) {
        let Some(last) = chain.last() else { return };
        self.heading(&format!("How {} follows", code(&last.literal)));
        let skipped = chain.len().saturating_sub(STEPS_SHOWN);
        if skipped > 0 {
            self.line(2, "... after earlier steps that are left out here:");
        }
        for step in &chain[skipped..] {
            let literal = code(&step.literal);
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
                self.line(6, &wording::one_line(&rule.text, 400));
            }
        }
    }

    fn proposal(&mut self, proposal: &Proposal, conflict: &Finding, hints: &Hints) {
        let title = wording::proposal_title(proposal, conflict);
        self.heading(&format!("Proposal {}: {title}", proposal.id));
        self.line(2, &format!("The rule at {} becomes:", visible(&proposal.rule().place())));
        self.line(4, proposal.replacement());
        self.line(2, &wording::sentence(&wording::merits(proposal)));
        if let Some(outcome) = wording::conclusion(proposal, conflict) {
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
            let command = wording::fix_command(proposal.id, hints);
            self.line(2, &format!("Apply it with: {command}"));
        }
    }

    fn acceptance(&mut self, conflict: &Finding) {
        if conflict.blocks {
            self.heading("To accept the conflict, add this comment to a rule file");
            self.line(2, &wording::allow_comment(conflict.id));
        }
    }

    fn reproduction(&mut self, conflict: &Finding, hints: &Hints) {
        let Some(program) = &conflict.reproduction else { return };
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
        let clingo = hints.clingo.as_ref().map_or("clingo".into(), shell_words);
        self.heading("To see UNSATISFIABLE for yourself, paste this into a shell");
        self.0 += &feed(program, &visible(&clingo));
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
