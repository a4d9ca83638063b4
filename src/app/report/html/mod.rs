//! One self-contained page, for someone who knows the domain and not clingo. This module says
//! what is on it; `page.html` lays that out, and escapes every value.

mod diagram;

use base64::Engine;
use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use self::diagram::Diagram;
use super::english::{self, clause, opening, series};
use super::escape::{visible, visible_lines, without_commands};
use super::wording::{self, Segment, clip, count, sentence};
use super::{Hints, Outline, patch};
use crate::analysis::repair::Safety;
use crate::analysis::report::{
    Age, Fate, Finding, Proposal, ProposalKind, Report, Rule, Scope, Status,
};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Verdict;

const CONFLICTS_SHOWN: usize = 500;
const ENTRIES_SHOWN: usize = 200;
const CLAUSES_SHOWN: usize = 40;
const FURTHER_PROPOSALS_SHOWN: usize = 8;
const TEXT_CHARACTERS: usize = 4_000;
const PATCH_BYTES: usize = 100_000;
/// A patch for a file that is not plain UTF-8 converts all of it. Past this much of that, the page
/// gives only the command.
const CONVERTED_BYTES: usize = 1 << 30;

pub(super) fn render(report: &Report, hints: &Hints) -> String {
    let outline = Outline::of(report);
    let mut page = Page { outline: &outline, hints, converted: 0 };
    let shown = outline.live.iter().take(CONFLICTS_SHOWN);
    let conflicts: Vec<_> = shown.map(|conflict| page.conflict(conflict)).collect();
    let mut left_out = report.left_out.clone();
    if conflicts.len() < outline.live.len() {
        let rest = count(outline.live.len() - conflicts.len(), "more conflict");
        left_out.push(format!("{rest} did not fit on this page. `--format json` lists them."));
    }
    let mut diagnostics: Vec<_> = report.diagnostics.iter().collect();
    diagnostics.sort_by_key(|diagnostic| diagnostic.level);
    let errors = diagnostics.partition_point(|diagnostic| diagnostic.level == Level::Error);
    let message = |diagnostic: &&Diagnostic| {
        context! { place => wording::diagnostic_place(diagnostic).map(|place| visible(&place)),
        text => prose(&diagnostic.message) }
    };
    let pair = |conflict: &&Finding| {
        let reason =
            (conflict.verdict() == Verdict::Refuted).then(|| prose(&wording::reason(conflict)));
        context! { place => conflict.rules().first().map(place), title => title(conflict), text => reason.unwrap_or_default() }
    };
    let values = context! {
        style => Value::from_safe_string(include_str!("page.css").into()),
        summary => wording::capitalised(&wording::summary(&outline)),
        failed => report.blocks() || report.has_errors(),
        conflicts,
        errors => entries(&diagnostics[..errors], message),
        remarks => entries(&diagnostics[errors..], message),
        data => entries(&outline.data_warnings, |warning| context! {
            place => place(warning.rule), text => prose(&sentence(&wording::data_warning(warning))),
        }),
        resolved => entries(&outline.resolved, pair),
        refuted => entries(&outline.refuted, pair),
        left_out => entries(&left_out, |text| context! { text => prose(text) }),
    };
    let page = Environment::new()
        .render_named_str("page.html", include_str!("page.html"), values)
        .expect("the template is fixed, and takes any text");
    without_commands(&page) + "\n"
}

fn entries<T>(all: &[T], view: impl Fn(&T) -> Value) -> Value {
    let shown: Vec<_> = all.iter().take(ENTRIES_SHOWN).map(view).collect();
    context! { more => all.len() - shown.len(), shown }
}

struct Page<'a> {
    outline: &'a Outline<'a>,
    hints: &'a Hints,
    converted: usize,
}

impl Page<'_> {
    fn conflict(&mut self, conflict: &Finding) -> Value {
        let scope = self.outline.report.scope;
        let named = ["Rule A", "Rule B", "The restriction"].into_iter();
        let rules = named.zip(conflict.statements.iter());
        let (best, others) = self.outline.choices(conflict);
        let shown = others.iter().take(FURTHER_PROPOSALS_SHOWN);
        let mut notes = vec![wording::reason(conflict)];
        let causes = conflict.causes.iter().take(wording::CAUSES_SHOWN).map(wording::cause);
        notes.extend(causes.chain(wording::allowed(conflict)).map(|note| sentence(&note)));
        notes.extend(
            conflict
                .held_back
                .iter()
                .map(|why| sentence(&format!("not repaired by the policy: {why}"))),
        );
        context! {
            id => conflict.id.to_string(),
            title => title(conflict),
            blocks => conflict.blocks,
            standing => standing(conflict, scope),
            rules => rules.map(|(name, rule)| self::rule(name, rule, scope)).collect::<Vec<_>>(),
            outcome => outcome(conflict),
            witness => conflict.witness.as_deref().map(clauses),
            facts => conflict.witness.as_deref().map(|facts| visible(&wording::facts(facts))),
            assume => wording::assume_line(conflict).map(|line| visible(&clip(&line, TEXT_CHARACTERS))),
            notes => notes.iter().map(|note| prose(note)).collect::<Vec<_>>(),
            diagram => Value::from(Serde(Diagram::of(conflict))),
            best => best.iter().map(|best| self.proposal(best, conflict)).collect::<Vec<_>>(),
            others => shown.map(|other| self.proposal(other, conflict)).collect::<Vec<_>>(),
            more => others.len().saturating_sub(FURTHER_PROPOSALS_SHOWN),
            allow => wording::allow_comment(conflict.id),
        }
    }

    fn proposal(&mut self, proposal: &Proposal, conflict: &Finding) -> Value {
        let (yields, wins) =
            if conflict.rules().first().is_some_and(|first| first.is(proposal.rule())) {
                ("A", "B")
            } else {
                ("B", "A")
            };
        let copies = proposal.extensions.iter().take(CLAUSES_SHOWN);
        let cases = copies.map(|added| {
            visible(&series(added.iter().take(CLAUSES_SHOWN).map(|l| clause(l)), "and"))
        });
        let changed = proposal.changed_answer().map(|[before, after]| {
            let only = |these: &[String], those: &[String]| {
                let those: rustc_hash::FxHashSet<_> = those.iter().collect();
                clauses(&these.iter().filter(|l| !those.contains(l)).cloned().collect::<Vec<_>>())
            };
            context! { lost => only(before, after), gained => only(after, before) }
        });
        context! {
            id => proposal.id.to_string(),
            yields,
            wins,
            cases => cases.collect::<Vec<_>>(),
            defers => proposal.kind == ProposalKind::Defer,
            safe => proposal.safe(),
            hazard => if let Safety::Unsafe(hazard) = proposal.safety { Some(prose(wording::hazard(hazard))) } else { None },
            lossless => proposal.lossless(),
            outcome => conclusion(proposal, conflict),
            changed_input => proposal.changed_input().map(clauses),
            changed,
            effect => proposal.effect,
            also => proposal.resolves.len().saturating_sub(1),
            replacement => source(proposal.replacement()),
            applied => proposal.fate == Fate::Applied,
            would_apply => proposal.fate == Fate::WouldApply,
            command => visible(&wording::fix_command(proposal.id, self.hints)),
            patch => self.patch(proposal),
        }
    }

    fn patch(&mut self, proposal: &Proposal) -> Option<Value> {
        if !proposal.edits.iter().all(|edit| edit.is_plain_utf8()) {
            self.converted = self.converted.saturating_add(proposal.rule().source.bytes().len());
        }
        let is_affordable =
            self.converted <= CONVERTED_BYTES && patch::is_within(proposal, PATCH_BYTES);
        let patch = is_affordable.then(|| patch::of(proposal, self.outline.report))?;
        Some(Value::from_safe_string(base64::engine::general_purpose::STANDARD.encode(patch)))
    }
}

fn title(conflict: &Finding) -> Vec<String> {
    conflict.rules().iter().map(|rule| visible(&clause(rule.head_text()))).collect()
}

fn standing(conflict: &Finding, scope: Scope) -> Vec<&'static str> {
    let verdict = match conflict.verdict() {
        Verdict::Confirmed => "Confirmed",
        Verdict::Prunes => "Only under some choices",
        Verdict::Possible | Verdict::Refuted => "Not ruled out",
    };
    let age = match conflict.status {
        Status::New if scope == Scope::Change => Some("New in this change"),
        Status::Existing => Some("Was already there"),
        _ => None,
    };
    [verdict].into_iter().chain(age).chain(conflict.allowed.as_ref().map(|_| "Accepted")).collect()
}

fn outcome(conflict: &Finding) -> &'static str {
    match (conflict.verdict(), &conflict.witness) {
        (Verdict::Confirmed, _) => {
            "Both rules apply, and the rule base then gives no answer at all."
        }
        (Verdict::Prunes, _) => "Under some choices both rules apply, and those answers are lost.",
        (_, Some(_)) => "Both rules may apply, and the rule base might then give no answer at all.",
        (_, None) => {
            "No example was found, but it could not be ruled out that both rules apply at once."
        }
    }
}

fn conclusion(proposal: &Proposal, conflict: &Finding) -> Option<String> {
    let (left, own) = (proposal.conclusions_in(conflict)?, &conflict.literal_of(proposal.rule())?);
    if left.contains(own) {
        let own = visible(&clause(own));
        return Some(format!(
            "this rule no longer concludes that {own}, but a copy of it or another rule still does"
        ));
    }
    Some(match series(left.iter().map(|literal| clause(literal)), "and") {
        clauses if clauses.is_empty() => "neither conclusion follows".into(),
        clauses => visible(&clauses),
    })
}

fn rule(name: &str, rule: &Rule, scope: Scope) -> Value {
    let reading = english::rule(&rule.text).map(|reading| {
        let shown = reading.conditions.iter().take(CLAUSES_SHOWN);
        context! {
            conditions => shown.map(|condition| visible(condition)).collect::<Vec<_>>(),
            more => reading.conditions.len().saturating_sub(CLAUSES_SHOWN),
            conclusion => visible(&reading.conclusion),
        }
    });
    let is_new = scope == Scope::Change && rule.age == Age::New;
    context! { name, is_new, reading, place => place(rule), source => source(&rule.text) }
}

fn place(rule: &Rule) -> String {
    visible(&format!("{}, line {}", rule.file, rule.position.line))
}

fn source(text: &str) -> String {
    visible_lines(&clip(text, TEXT_CHARACTERS))
}

fn clauses(literals: &[impl ToString]) -> Vec<String> {
    let shown = literals
        .iter()
        .take(CLAUSES_SHOWN)
        .map(|literal| visible(&opening(&clause(&literal.to_string()))));
    let rest = literals.len().saturating_sub(CLAUSES_SHOWN);
    shown.chain((rest > 0).then(|| format!("… and {rest} more"))).collect()
}

fn prose(text: &str) -> Vec<Value> {
    let text = visible(&wording::one_line(text, TEXT_CHARACTERS));
    let pieces = wording::segments(&text).into_iter().map(|segment| match segment {
        Segment::Words(text) => context! { text },
        Segment::Code(text) => context! { text, code => true },
    });
    pieces.collect()
}
