//! The questions about one failure.

use super::prompt::{self, Answer, heading, option, say};
use super::question::{Decision, Outcome, Question};
use crate::analysis::policy::Repair;
use crate::analysis::report::{Change, Rule, Scope};
use crate::app::fatal::Fatal;
use crate::app::report::wording;
use crate::syntax::span::Span;

impl Question<'_> {
    pub(super) fn ask_about_failure(&self) -> Outcome {
        let report = self.proposals();
        let mut proposals: Vec<_> = report.proposals.iter().collect();
        proposals.retain(|proposal| proposal.resolves.contains(&self.finding.id));
        heading("What should happen?")?;
        (1..).zip(&proposals).try_for_each(|(number, proposal)| self.show(number, proposal))?;
        let keys =
            ["edit a statement yourself", "allow the failure, with a reason", "skip it", "quit"];
        match prompt::choose(proposals.len(), &keys)? {
            Answer::Numbers(numbers) => match numbers[..] {
                [number] => self.take(Repair::of(&[proposals[number]], &[self.finding])),
                _ => say(0, "Choose one at a time.").map(|()| None),
            },
            Answer::Key('e') => self.edit_one_of(&self.editable()),
            Answer::Key('a') => self.allow(),
            Answer::Key('s') => Ok(Some(Decision::Skip)),
            Answer::Key(_) => Ok(Some(Decision::Quit)),
        }
    }

    pub(super) fn present_failure(&self) -> Result<(), Fatal> {
        let finding = self.finding;
        say(2, &wording::sentence(&wording::headline(finding, Scope::Check)))?;
        let mut sentences = wording::details(finding).into_iter().chain(wording::causes(finding));
        sentences.try_for_each(|sentence| say(2, &sentence))?;
        if let Some(failure) = finding.failure().filter(|_| !finding.statements.is_empty()) {
            say(2, &format!("{}:", wording::capitalised(wording::core_label(failure))))?;
        }
        for (at, rule) in finding.statements.iter().enumerate() {
            let values = finding.failure().and_then(|failure| wording::values(failure, at));
            let values = values.map_or(String::new(), |values| format!(", {values}"));
            option("", &format!("{}{values}", Self::quoted(rule)))?;
        }
        Ok(())
    }

    /// What the change added, and the rules of the core.
    fn editable(&self) -> Vec<Rule> {
        let version = self.state.draft.version();
        let added = self.finding.causes.iter().filter(|cause| cause.change == Change::Added);
        let added = added.filter_map(|cause| {
            let file = &version.member(&cause.file)?.file;
            let mut spans = file.outline.entries.iter().map(|entry| entry.span);
            let span: Span = spans.find(|span| file.text.position(span.start) == cause.position)?;
            Some(Rule::at(&cause.file, &file.text, span))
        });
        let mut rules: Vec<Rule> = Vec::new();
        for rule in added.chain(self.finding.statements.iter().cloned()) {
            if version.member(&rule.file).is_some() && !rules.iter().any(|other| other.is(&rule)) {
                rules.push(rule);
            }
        }
        rules
    }
}
