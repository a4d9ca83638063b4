//! The questions about one conflict.

use super::by_hand;
use super::prompt::{self, Answer, heading, option, say};
use crate::analysis::policy::{Index, Repair};
use crate::analysis::report::{Bar, Finding, Proposal, ProposalKind, Rule, Scope};
use crate::analysis::review::Detail;
use crate::app::command::fix::Base;
use crate::app::fatal::Fatal;
use crate::app::host::Contents;
use crate::app::host::repairs::Reviewed;
use crate::app::report::English;
use crate::app::report::wording::{self, code, count};
use crate::program::vocabulary::Verdict;

pub(super) struct Question<'a> {
    pub base: &'a Base,
    pub contents: &'a Contents,
    pub state: &'a Reviewed,
    pub conflict: &'a Finding,
}

pub(super) enum Decision {
    /// The rule base after the change, which has been checked.
    Change(Box<Reviewed>),
    Skip,
    Quit,
}

/// `None` to go back to the question before.
type Outcome = Result<Option<Decision>, Fatal>;

impl Question<'_> {
    pub fn ask(&self) -> Result<Decision, Fatal> {
        self.present()?;
        loop {
            heading("Which rule should win where both apply?")?;
            self.list_rules()?;
            let keys =
                ["edit a rule yourself", "allow the conflict, with a reason", "skip it", "quit"];
            let decision = match prompt::choose(2, &keys)? {
                Answer::Numbers(numbers) => match numbers[..] {
                    [0] => self.offer(&self.conflict.rules()[1])?,
                    [1] => self.offer(&self.conflict.rules()[0])?,
                    _ => say(0, "Only one rule can win.").map(|()| None)?,
                },
                Answer::Key('e') => self.edit_either()?,
                Answer::Key('a') => self.allow()?,
                Answer::Key('s') => Some(Decision::Skip),
                Answer::Key(_) => Some(Decision::Quit),
            };
            if let Some(decision) = decision {
                return Ok(decision);
            }
        }
    }

    fn present(&self) -> Result<(), Fatal> {
        let conflict = self.conflict;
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

    fn list_rules(&self) -> Result<(), Fatal> {
        for (number, rule) in (1..).zip(self.conflict.rules()) {
            option(number, &format!("{}  ({})", wording::one_line(&rule.text, 400), rule.place()))?;
            let sentence = English::of(&self.state.report).sentence(&rule.text);
            sentence.iter().try_for_each(|sentence| say(5, sentence))?;
        }
        Ok(())
    }

    /// Offers the proposals that make `rule` yield.
    fn offer(&self, rule: &Rule) -> Outcome {
        let version = self.state.draft.version();
        let report = self.base.check(version, self.contents, Detail::Only(self.conflict.id));
        let proposals = Index::of(&report).proposals(rule).to_vec();
        let index = Index::of(&self.state.report);
        let conflicts = index.conflicts(rule);

        heading(&format!("Then the rule at {} must give way.", rule.place()))?;
        let bar = report.barred.iter().find(|(barred, _)| barred.is(rule)).map(|(_, bar)| *bar);
        self.caveats(rule, bar, conflicts, proposals.is_empty())?;
        (1..).zip(&proposals).try_for_each(|(number, proposal)| self.show(number, proposal))?;
        let is_extension = |proposal: &Proposal| proposal.kind == ProposalKind::Extension;
        if proposals.iter().filter(|proposal| is_extension(proposal)).count() > 1 {
            say(0, "Choices that add conditions can be taken together: type several numbers.")?;
            say(0, "The rule is then kept once for each, and applies where any of them does.")?;
        }
        loop {
            let taken: Vec<_> =
                match prompt::choose(proposals.len(), &["edit the rule yourself", "back"])? {
                    Answer::Numbers(numbers) => {
                        numbers.iter().map(|&number| proposals[number]).collect()
                    }
                    Answer::Key('e') => return self.edit(rule),
                    Answer::Key('b') => return Ok(None),
                    Answer::Key(_) => return Ok(Some(Decision::Quit)),
                };
            if taken.len() > 1 && !taken.iter().all(|proposal| is_extension(proposal)) {
                say(0, "Only the choices that start with \"add\" can be taken together.")?;
            } else if let Some(repair) = Repair::of(&taken, conflicts) {
                match self.check(repair) {
                    Ok(decision) => return Ok(Some(decision)),
                    Err(why) => say(0, &format!("That does not work: {why}."))?,
                }
            }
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
        let winner = self.conflict.adversary_of(rule);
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
        let lines = others
            .iter()
            .map(|other| format!("{}  ({})\n", wording::one_line(&other.text, 400), other.place()));
        say(6, &lines.collect::<String>())
    }

    fn show(&self, number: usize, proposal: &Proposal) -> Result<(), Fatal> {
        option(number, &format!("{} ({})", wording::action(proposal), wording::merits(proposal)))?;
        say(7, proposal.replacement())?;
        wording::effect(proposal).iter().try_for_each(|sentence| say(5, sentence))?;
        if let Some(conclusion) = wording::conclusion(proposal, self.conflict) {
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

    fn edit_either(&self) -> Outcome {
        heading("Which rule do you want to edit?")?;
        self.list_rules()?;
        match prompt::choose(2, &["back"])? {
            Answer::Numbers(numbers) if numbers.len() == 1 => {
                self.edit(&self.conflict.rules()[numbers[0]])
            }
            Answer::Key('q') => Ok(Some(Decision::Quit)),
            _ => Ok(None),
        }
    }

    fn edit(&self, rule: &Rule) -> Outcome {
        let (_, original, _) = by_hand::around(rule);
        let mut text = original.to_owned();
        loop {
            text = match prompt::edit(&text) {
                Ok(text) if text.trim().is_empty() || text == original => {
                    return say(0, "The rule is unchanged.").map(|()| None);
                }
                Ok(text) => text,
                Err(failure) => {
                    crate::app::command::output::complain(&failure);
                    return Ok(None);
                }
            };
            match by_hand::edited(self.conflict, rule, &text).and_then(|repair| self.check(repair))
            {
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

    fn allow(&self) -> Outcome {
        say(0, "Both rules stay as they are, and a comment records why. An empty line goes back.")?;
        let Some(reason) = prompt::line("Reason")?.filter(|reason| !reason.is_empty()) else {
            return Ok(None);
        };
        let Some(primary) = self.conflict.primary() else { return Ok(None) };
        let other = self.conflict.adversary_of(primary);
        let with_comment = |rule| self.check(by_hand::allowed(self.conflict, rule, &reason));
        match with_comment(primary).or_else(|_| with_comment(other)) {
            Ok(decision) => Ok(Some(decision)),
            Err(why) => say(0, &format!("That does not work: {why}.")).map(|()| None),
        }
    }

    fn check(&self, repair: Repair) -> Result<Decision, String> {
        let review = |version: &_| super::conflicts(self.base, version);
        self.state.with(&[repair], review).map(Box::new).map(Decision::Change)
    }
}
