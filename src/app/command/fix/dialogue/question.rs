//! The questions about one conflict, and what those about a failure share with them.

use super::by_hand;
use super::prompt::{self, Answer, heading, option, say};
use crate::analysis::policy::{Index, Repair};
use crate::analysis::report::{Bar, Edit, Finding, Proposal, ProposalKind, Report, Rule, Scope};
use crate::analysis::review::Detail;
use crate::app::command::fix::Base;
use crate::app::command::{output, show};
use crate::app::fatal::Fatal;
use crate::app::host::Contents;
use crate::app::host::repairs::{Reviewed, allowing};
use crate::app::limits::DIFF_LINES_SHOWN;
use crate::app::report::wording::{self, code, count};
use crate::app::report::{English, patch};
use crate::program::vocabulary::Verdict;

pub(super) struct Question<'a> {
    pub base: &'a Base,
    pub contents: &'a Contents,
    pub state: &'a Reviewed,
    pub finding: &'a Finding,
}

pub(super) enum Decision {
    /// The rule base after the change, which has been checked.
    Change(Box<Reviewed>),
    Skip,
    Quit,
}

/// `None` to go back to the question before.
pub(super) type Outcome = Result<Option<Decision>, Fatal>;

impl Question<'_> {
    pub fn ask(&self) -> Result<Decision, Fatal> {
        let pair = self.finding.pair();
        if pair.is_some() { self.present() } else { self.present_failure() }?;
        loop {
            let outcome =
                pair.map_or_else(|| self.ask_about_failure(), |pair| self.ask_who_wins(pair));
            if let Some(decision) = outcome? {
                return Ok(decision);
            }
        }
    }

    fn ask_who_wins(&self, pair: &[Rule; 2]) -> Outcome {
        heading("Which rule should win where both apply?")?;
        self.list(pair)?;
        let keys = ["edit a rule yourself", "allow the conflict, with a reason", "skip it", "quit"];
        match prompt::choose(2, &keys)? {
            Answer::Numbers(numbers) => match numbers[..] {
                [winner] => self.offer(&pair[1 - winner]),
                _ => say(0, "Only one rule can win.").map(|()| None),
            },
            Answer::Key('e') => self.edit_one_of(pair),
            Answer::Key('a') => self.allow(),
            Answer::Key('s') => Ok(Some(Decision::Skip)),
            Answer::Key(_) => Ok(Some(Decision::Quit)),
        }
    }

    fn present(&self) -> Result<(), Fatal> {
        let conflict = self.finding;
        say(2, &wording::sentence(&wording::headline(conflict, Scope::Check)))?;
        if let Some(constraint) = conflict.constraint() {
            say(
                2,
                &format!(
                    "The constraint is {}, at {}.",
                    code(&constraint.text),
                    constraint.place()
                ),
            )?;
        }
        if let Some(witness) = &conflict.witness {
            say(
                2,
                match conflict.verdict() {
                    Verdict::Confirmed => "For this input, the rules give no answer at all:",
                    _ => "For this input, both rules apply:",
                },
            )?;
            say(6, &wording::facts(witness))?;
        }
        say(2, &wording::reason(conflict))?;
        if let Some(line) = wording::assume_line(conflict) {
            say(2, "If no real input is like that, skip this, and say so in rulewarden.toml:")?;
            say(6, &line)?;
        }
        if conflict.blocks { Ok(()) } else { say(2, "This conflict does not block a commit.") }
    }

    fn list(&self, rules: &[Rule]) -> Result<(), Fatal> {
        for (number, rule) in (1..).zip(rules) {
            option(number, &Self::quoted(rule))?;
            let sentence = English::of(&self.state.report).sentence(&rule.text);
            sentence.iter().try_for_each(|sentence| say(5, sentence))?;
        }
        Ok(())
    }

    pub fn quoted(rule: &Rule) -> String {
        format!("{}  ({})", wording::one_line(&rule.text, usize::MAX), rule.place())
    }

    /// A report on this finding alone, with its proposals.
    pub fn proposals(&self) -> Report {
        self.base.check(self.state.draft.version(), self.contents, Detail::Only(self.finding.id))
    }

    /// Offers the proposals that make `rule` yield.
    fn offer(&self, rule: &Rule) -> Outcome {
        let report = self.proposals();
        let mut proposals = Index::of(&report).proposals(rule).to_vec();
        // A spelling may mend the conflict in any rule.
        let is_spelling = |own: &&Proposal| own.kind == ProposalKind::Spelling;
        proposals.retain(|own| !is_spelling(own));
        let spellings = report.proposals.iter().filter(is_spelling);
        proposals.splice(..0, spellings.filter(|own| own.resolves.contains(&self.finding.id)));
        let index = Index::of(&self.state.report);
        let mut conflicts = index.conflicts(rule).to_vec();
        conflicts.retain(|finding| finding.conflict().is_some());

        heading(&format!("Then the rule at {} must give way.", rule.place()))?;
        let bar = report.barred.iter().find(|(barred, _)| barred.is(rule)).map(|(_, bar)| *bar);
        self.caveats(rule, bar, &conflicts, proposals.is_empty())?;
        (1..).zip(&proposals).try_for_each(|(number, proposal)| self.show(number, proposal))?;
        let is_extension = |proposal: &Proposal| proposal.kind == ProposalKind::Extension;
        if proposals.iter().filter(|proposal| is_extension(proposal)).count() > 1 {
            say(0, "Choices that add conditions can be taken together: type several numbers.")?;
            say(0, "The rule is then kept once for each, and applies where any of them does.")?;
        }
        let helper = proposals.iter().find(|proposal| proposal.helper.is_some());
        let mut keys = vec!["edit the rule yourself", "back"];
        keys.splice(..0, helper.map(|_| "name the exception yourself, and take that choice"));
        loop {
            let taken: Vec<_> = match prompt::choose(proposals.len(), &keys)? {
                Answer::Numbers(numbers) => {
                    numbers.iter().map(|&number| proposals[number]).collect()
                }
                Answer::Key('n') => match helper.map(|own| self.rename(own)).transpose()?.flatten()
                {
                    Some(named) => return self.take(Repair::of(&[&named], &conflicts)),
                    None => continue,
                },
                Answer::Key('e') => return self.edit(rule),
                Answer::Key('b') => return Ok(None),
                Answer::Key(_) => return Ok(Some(Decision::Quit)),
            };
            if taken.len() > 1 && !taken.iter().all(|proposal| is_extension(proposal)) {
                say(0, "Only the choices that start with \"add\" can be taken together.")?;
            } else if let Some(decision) =
                self.take(Repair::of(&taken, &resolved(&conflicts, &taken)))?
            {
                return Ok(Some(decision));
            }
        }
    }

    /// The proposal with a name for its helper that the person gives. `None` to go back.
    fn rename(&self, proposal: &Proposal) -> Result<Option<Proposal>, Fatal> {
        say(0, "What do you call these cases? An empty line goes back.")?;
        while let Some(name) = prompt::line("Name")?.filter(|name| !name.is_empty()) {
            match proposal.with_helper_named(&name, self.state.draft.version()) {
                Ok(named) => return Ok(Some(named)),
                Err(why) => say(0, &format!("That does not work: {why}."))?,
            }
        }
        Ok(None)
    }

    pub fn take(&self, repair: Option<Repair>) -> Outcome {
        match repair.map(|repair| self.check(repair)).transpose() {
            Ok(decision) => Ok(decision),
            Err(why) => say(0, &format!("That does not work: {why}.")).map(|()| None),
        }
    }

    fn caveats(
        &self,
        rule: &Rule,
        bar: Option<Bar>,
        conflicts: &[&Finding],
        is_stuck: bool,
    ) -> Result<(), Fatal> {
        match bar {
            Some(Bar::Fact) => say(2, "It is a fact, so no condition can be added to it.")?,
            Some(Bar::Protected) => {
                say(2, "It is protected: your team has said that it should not yield.")?
            }
            Some(Bar::NeverFires) => {
                say(2, "It would then never apply again, so there is no safe proposal.")?
            }
            None if is_stuck => say(2, "There is no proposal for it.")?,
            None => {}
        }
        let winner = self.finding.adversary_of(rule);
        let others = conflicts.iter().map(|conflict| conflict.adversary_of(rule));
        let others: Vec<_> = others.filter(|other| !other.is(winner)).collect();
        if is_stuck || others.is_empty() {
            return Ok(());
        }
        say(
            2,
            &format!(
                "Each choice also makes it give way to {}:",
                count(others.len(), "other rule")
            ),
        )?;
        others.iter().try_for_each(|other| say(6, &Self::quoted(other)))
    }

    pub fn show(&self, number: usize, proposal: &Proposal) -> Result<(), Fatal> {
        option(number, &format!("{} ({})", wording::action(proposal), wording::merits(proposal)))?;
        match &proposal.edits[..] {
            [edit] if proposal.kind != ProposalKind::Revert => say(7, &edit.replacement)?,
            _ => output::print_styled(&show::styled(&patch::bare(proposal), DIFF_LINES_SHOWN))?,
        }
        wording::effect(proposal).iter().try_for_each(|sentence| say(5, sentence))?;
        if let Some(conclusion) = wording::conclusion(proposal, self.finding) {
            say(5, &format!("For the input above, {conclusion}."))?;
        }
        if let Some(input) = proposal.changed_input() {
            say(5, &format!("It also changes the answer for: {}", wording::facts(input)))?;
        }
        if let Some([before, after]) = proposal.changed_answer() {
            say(7, &format!("before: {}", wording::literals(before)))?;
            say(7, &format!("after:  {}", wording::literals(after)))?;
        }
        say(0, "\n")
    }

    pub fn edit_one_of(&self, rules: &[Rule]) -> Outcome {
        heading("Which rule do you want to edit?")?;
        self.list(rules)?;
        match prompt::choose(rules.len(), &["back"])? {
            Answer::Numbers(numbers) if numbers.len() == 1 => self.edit(&rules[numbers[0]]),
            Answer::Key('q') => Ok(Some(Decision::Quit)),
            _ => Ok(None),
        }
    }

    fn edit(&self, rule: &Rule) -> Outcome {
        let original = rule.span.of(rule.source.as_str());
        let mut text = original.to_owned();
        loop {
            text = match prompt::edit(&text) {
                Ok(text) if text.trim().is_empty() || text == original => {
                    return say(0, "The rule is unchanged.").map(|()| None);
                }
                Ok(text) => text,
                Err(failure) => {
                    output::complain(&failure);
                    return Ok(None);
                }
            };
            match by_hand::edited(self.finding, rule, &text).and_then(|repair| self.check(repair)) {
                Ok(decision) => return Ok(Some(decision)),
                Err(why) => say(0, &format!("That does not work yet: {why}"))?,
            }
            match prompt::choose(0, &["edit it again", "back, and drop this edit"])? {
                Answer::Key('e') => {}
                Answer::Key('b') => return Ok(None),
                _ => return Ok(Some(Decision::Quit)),
            }
        }
    }

    pub fn allow(&self) -> Outcome {
        say(0, "The rules stay as they are, and a comment records why. An empty line goes back.")?;
        let Some(reason) = prompt::line("Reason")?.filter(|reason| !reason.is_empty()) else {
            return Ok(None);
        };
        let mut edits = allowing(self.finding, self.state.draft.version(), &reason);
        let first = edits.next();
        // The best place may lie in a file that cannot be written.
        let can_write = |edit: &Edit| self.state.draft.target(&edit.old.file).is_ok();
        let edit = first.clone().into_iter().chain(edits).find(can_write).or(first);
        self.take(edit.map(Repair::by_hand))
    }

    fn check(&self, repair: Repair) -> Result<Decision, String> {
        let review = |version: &_| super::findings(self.base, version);
        self.state.with(&[repair], review).map(Box::new).map(Decision::Change)
    }
}

/// Those of the conflicts that each of the proposals resolves.
fn resolved<'a>(conflicts: &[&'a Finding], proposals: &[&Proposal]) -> Vec<&'a Finding> {
    let is_resolved =
        |own: &&Finding| proposals.iter().all(|taken| taken.resolves.contains(&own.id));
    conflicts.iter().copied().filter(is_resolved).collect()
}
