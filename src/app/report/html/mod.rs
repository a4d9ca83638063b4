//! One self-contained page, for someone who knows the domain and not clingo. This module says
//! what is on it; `page.html` lays that out, and escapes every value.

mod answers;
mod diagram;

use base64::Engine;
use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use self::diagram::Diagram;
use super::english::{English, opening};
use super::escape::{visible_lines, without_commands};
use super::wording::{self, Segment, clip, count, sentence, series};
use super::{Hints, Outline, patch};
use crate::analysis::repair::Safety;
use crate::analysis::report::{
    Age, Cause, Change, FailureKind, Fate, Finding, Proposal, Report, Rule, Scope, Status, Unmet,
};
use crate::app::limits::{
    CHARACTERS_SHOWN, CONVERTED_BYTES, ENTRIES_SHOWN, EXCERPT_BYTES, ITEMS_NAMED, SECTIONS_SHOWN,
};
use crate::program::RelPath;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Atom;
use crate::program::vocabulary::Verdict;
use crate::syntax::text::Position;

pub(super) fn render(report: &Report, hints: &Hints) -> String {
    let outline = Outline::of(report);
    let mut page = Page { outline: &outline, english: English::of(report), hints, converted: 0 };
    let shown = outline.live.iter().take(SECTIONS_SHOWN);
    let findings: Vec<_> = shown.map(|finding| page.finding(finding)).collect();
    let mut left_out = report.left_out.clone();
    if findings.len() < outline.live.len() {
        let rest = count(outline.live.len() - findings.len(), "more finding");
        left_out.push(format!("{rest} did not fit on this page. `--format json` lists them."));
    }
    let mut diagnostics: Vec<_> = report.diagnostics.iter().collect();
    diagnostics.sort_by_key(|diagnostic| diagnostic.level);
    let errors = diagnostics.partition_point(|diagnostic| diagnostic.level == Level::Error);
    let message = |found: &&Diagnostic| {
        context! { place => wording::diagnostic_place(found), text => found.message.clone() }
    };
    let settled = |finding: &&Finding| {
        let text = (finding.verdict() == Verdict::Refuted).then(|| wording::reason(finding));
        context! { place => first_place(finding), title => page.title(finding), text }
    };
    let values = context! {
        style => Value::from_safe_string(include_str!("page.css").into()),
        summary => wording::capitalised(&wording::summary(&outline)),
        failed => report.blocks() || report.has_errors(),
        findings,
        answers => report.diff.as_ref().map(|diff| answers::section(diff, page.english)),
        is_diff => report.scope == Scope::Answers,
        errors => entries(&diagnostics[..errors], message),
        remarks => entries(&diagnostics[errors..], message),
        data => entries(&outline.data_warnings, |warning| context! {
            place => place(&warning.rule.file, warning.rule.position),
            text => sentence(&wording::data_warning(warning)),
        }),
        resolved => entries(&outline.resolved, settled),
        refuted => entries(&outline.refuted, settled),
        left_out => entries(&left_out, |text| context! { text => text.clone() }),
    };
    let mut environment = Environment::new();
    environment.add_filter("segments", segments);
    let page = environment
        .render_named_str("page.html", include_str!("page.html"), values)
        .expect("the template is fixed, and takes any text");
    without_commands(&visible_lines(&page)) + "\n"
}

/// A sentence as its words and its clingo text.
fn segments(text: &str) -> Vec<Value> {
    let text = wording::one_line(text, CHARACTERS_SHOWN);
    let pieces = wording::segments(&text).into_iter().map(|segment| match segment {
        Segment::Words(text) => context! { text },
        Segment::Code(text) => context! { text, code => true },
    });
    pieces.collect()
}

fn entries<T>(all: &[T], view: impl Fn(&T) -> Value) -> Value {
    let shown: Vec<_> = all.iter().take(ENTRIES_SHOWN).map(view).collect();
    context! { more => all.len() - shown.len(), shown }
}

/// The first few, and how many more there are.
fn bullets(clauses: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let rest = clauses.len().saturating_sub(ENTRIES_SHOWN);
    let shown = clauses.take(ENTRIES_SHOWN).map(|clause| opening(&clause));
    shown.chain((rest > 0).then(|| format!("… and {rest} more"))).collect()
}

fn place(file: &RelPath, position: Position) -> String {
    format!("{file}, line {}", position.line)
}

fn first_place(finding: &Finding) -> Option<String> {
    finding.primary().map(|rule| place(&rule.file, rule.position))
}

struct Page<'a> {
    outline: &'a Outline<'a>,
    english: English<'a>,
    hints: &'a Hints,
    converted: usize,
}

impl<'a> Page<'a> {
    fn finding(&mut self, finding: &'a Finding) -> Value {
        let (best, others) = self.outline.choices(finding);
        let further = others.iter().take(ITEMS_NAMED);
        let mut notes = vec![wording::reason(finding)];
        notes.extend(wording::remarks(finding).iter().map(|clause| sentence(clause)));
        let statements = finding.by_weight().into_iter().take(ENTRIES_SHOWN);
        context! {
            id => finding.id.to_string(),
            noun => wording::noun(finding),
            title => self.title(finding),
            place => first_place(finding),
            blocks => finding.blocks,
            standing => standing(finding, self.outline.report.scope),
            causes => entries(&finding.causes, |cause| self.cause(cause)),
            core => finding.failure().map(|found| wording::capitalised(wording::core_label(found))),
            rules => statements.map(|(at, rule)| self.rule(finding, at, rule)).collect::<Vec<_>>(),
            outcome => self.outcome(finding),
            witness => finding.witness.as_deref().map(|facts| self.atoms(facts)),
            facts => finding.witness.as_deref().map(wording::facts),
            notes,
            diagram => Value::from(Serde(Diagram::of(finding, self.english))),
            best => best.iter().map(|best| self.proposal(best, finding)).collect::<Vec<_>>(),
            others => further.map(|other| self.proposal(other, finding)).collect::<Vec<_>>(),
            more => others.len().saturating_sub(ITEMS_NAMED),
            allow => wording::allow_comment(finding.id),
            explain => wording::explain_command(finding, self.hints),
        }
    }

    /// A conflict's two conclusions, or else one clause.
    fn title(&self, finding: &'a Finding) -> Vec<String> {
        let Some(pair) = finding.pair() else {
            let headline = wording::headline(finding, self.outline.report.scope);
            return vec![wording::capitalised(&headline)];
        };
        let readings =
            pair.iter().filter_map(|rule| self.english.about(finding, rule).reading(&rule.text));
        readings.map(|reading| reading.conclusion).collect()
    }

    /// What goes wrong, in the reader's terms.
    fn outcome(&self, finding: &Finding) -> String {
        let Some(failure) = finding.failure() else {
            return match finding.verdict() {
                Verdict::Confirmed => "Both rules apply, and the rule base then gives no answer at all.",
                Verdict::Prunes => "Under some choices both rules apply, and those answers are lost.",
                _ => "No example was found, but it could not be ruled out that both rules apply at once.",
            }
            .into();
        };
        let clause = |atom| self.english.atom(atom);
        match &failure.kind {
            FailureKind::Expectation(Unmet::Lacks(atom)) => {
                format!("It is expected that {}, but an answer does not say so.", clause(atom))
            }
            FailureKind::Expectation(Unmet::Has(atom)) => {
                format!("An answer says that {}, which is not expected.", clause(atom))
            }
            FailureKind::Expectation(Unmet::AnswerSet) => {
                "This case is expected to be rejected, but it gets an answer.".into()
            }
            _ if failure.needed.is_empty() => "The rule base gives no answer at all.".into(),
            _ => format!(
                "The rule base gives no answer at all: it would have to follow that {}.",
                wording::some_of(failure.needed.iter().map(clause))
            ),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> Vec<String> {
        bullets(atoms.iter().map(|atom| self.english.atom(atom)))
    }

    fn rule(&self, finding: &'a Finding, index: usize, rule: &Rule) -> Value {
        let name = match (finding.failure(), index) {
            (Some(_), _) if rule.text.starts_with('%') => "The expectation",
            (Some(_), _) if rule.text.starts_with('#') => "A setting",
            (Some(_), _) if rule.head_text().is_empty() => "A restriction",
            (Some(_), _) => "A rule",
            (None, 0) => "Rule A",
            (None, 1) => "Rule B",
            (None, _) => "The restriction",
        };
        context! {
            name,
            tag => (self.outline.report.scope == Scope::Change && rule.age == Age::New).then_some("new"),
            comment => rule.comment(),
            reading => Value::from(Serde(self.english.about(finding, rule).reading(&rule.text))),
            instances => finding.failure().and_then(|failure| wording::values(failure, index)),
            place => place(&rule.file, rule.position),
            source => clip(&rule.text, CHARACTERS_SHOWN).into_owned(),
        }
    }

    fn cause(&self, cause: &Cause) -> Value {
        context! {
            name => if cause.change == Change::Added { "Added" } else { "Removed" },
            reading => Value::from(Serde(self.english.reading(&cause.text))),
            place => place(&cause.file, cause.position),
            source => clip(&cause.text, CHARACTERS_SHOWN).into_owned(),
        }
    }

    fn proposal(&mut self, proposal: &Proposal, finding: &'a Finding) -> Value {
        let (rule, english) = (proposal.rule(), self.english.about(finding, proposal.rule()));
        let sides =
            finding.pair().map(|[first, _]| if first.is(rule) { ["A", "B"] } else { ["B", "A"] });
        let changed = proposal.changed_answer().map(|[before, after]| {
            let only = |these: &[Atom], those: &[Atom]| {
                let those: rustc_hash::FxHashSet<_> = those.iter().collect();
                self.atoms(
                    &these.iter().filter(|l| !those.contains(l)).cloned().collect::<Vec<_>>(),
                )
            };
            context! { lost => only(before, after), gained => only(after, before) }
        });
        let hazard = if let Safety::Unsafe(hazard) = proposal.safety { Some(hazard) } else { None };
        let texts = proposal.edits.iter().take(ITEMS_NAMED).map(|edit| edit.replacement.trim());
        context! {
            id => proposal.id.to_string(),
            kind => Value::from(Serde(proposal.kind)),
            rule => match sides {
                Some([own, _]) => format!("Rule {own}"),
                None => format!("The rule at {},", place(&rule.file, rule.position)),
            },
            wins => sides.map(|[_, other]| other),
            cases => english.cases(proposal),
            safe => proposal.safe(),
            hazard => hazard.map(wording::hazard),
            lossless => proposal.lossless(),
            outcome => self.conclusion(proposal, finding),
            changed_input => proposal.changed_input().map(|facts| self.atoms(facts)),
            changed,
            effect => wording::effect(proposal),
            also => proposal.resolves.len().saturating_sub(1),
            replacement => clip(texts.collect::<Vec<_>>().join("\n").trim(), CHARACTERS_SHOWN).into_owned(),
            applied => proposal.fate == Fate::Applied,
            would_apply => proposal.fate == Fate::WouldApply,
            command => wording::fix_command(proposal.id, finding, self.hints),
            patch => self.patch(proposal),
        }
    }

    fn conclusion(&self, proposal: &Proposal, conflict: &Finding) -> Option<String> {
        Some(match proposal.outcome(conflict)? {
            Err(own) => format!(
                "this rule no longer concludes that {}, but a copy of it or another rule still does",
                self.english.atom(own)
            ),
            Ok([]) => "neither conclusion follows".into(),
            Ok(left) => series(left.iter().map(|atom| self.english.atom(atom)), "and"),
        })
    }

    fn patch(&mut self, proposal: &Proposal) -> Option<Value> {
        let converted = proposal.edits.iter().filter(|edit| !edit.is_plain_utf8());
        self.converted += converted.map(|edit| edit.old.source.bytes().len()).sum::<usize>();
        let is_affordable =
            self.converted <= CONVERTED_BYTES && patch::is_within(proposal, EXCERPT_BYTES);
        let patch = is_affordable.then(|| patch::of(proposal, self.outline.report))?;
        Some(Value::from_safe_string(base64::engine::general_purpose::STANDARD.encode(patch)))
    }
}

fn standing(finding: &Finding, scope: Scope) -> Vec<&'static str> {
    let verdict = finding.conflict().map(|_| match finding.verdict() {
        Verdict::Confirmed => "Confirmed",
        Verdict::Prunes => "Only under some choices",
        Verdict::Possible | Verdict::Refuted => "Not ruled out",
    });
    let age = match finding.status {
        Status::New if scope == Scope::Change => Some("New in this change"),
        Status::Existing => Some("Was already there"),
        _ => None,
    };
    verdict.into_iter().chain(age).chain(finding.allowed.as_ref().map(|_| "Accepted")).collect()
}
