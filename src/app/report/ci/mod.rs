//! The formats that tools read. Each is a view of the same flat list of alerts.

mod annotations;
mod code_quality;
mod concise;
mod rdjson;
mod sarif;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use annotations::annotations;
pub(super) use code_quality::code_quality;
pub(super) use concise::concise;
pub(super) use rdjson::rdjson;
pub(super) use sarif::sarif;

use super::Outline;
use super::escape::visible;
use super::outline::Region;
use super::wording::{self, code, sentence};
use crate::analysis::report::{FailureKind, Finding, Proposal, Report, Rule};
use crate::app::limits::{CHARACTERS_SHOWN, ITEMS_NAMED, REPEATED_FIX_BYTES};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::text::Position;

/// What a service calls a rule, which here would be a confusing word.
struct Check {
    name: &'static str,
    title: &'static str,
    meaning: &'static str,
    help: &'static str,
}

const YIELD: &str = "Decide which rule should win, and apply a proposal with `rulewarden fix`. \
    `rulewarden explain ID` shows how each rule comes to fire.";
const REVERT: &str = "Mend the edit that the message names, or take it back with `rulewarden fix`. \
    `rulewarden explain ID` shows the statements that it turns on.";

const CONFIRMED: Check = Check {
    name: "confirmed-conflict",
    title: "Two rules contradict each other",
    meaning: "On the input shown, both rules fire and the program has no answer set.",
    help: YIELD,
};
const POSSIBLE: Check = Check {
    name: "possible-conflict",
    title: "Two rules may contradict each other",
    meaning: "No input was found on which both rules fire, and none was ruled out.",
    help: YIELD,
};
const PRUNES: Check = Check {
    name: "pruning-conflict",
    title: "Two rules contradict each other under some choices",
    meaning: "The clash removes some answer sets. No input was found on which it removes them all.",
    help: "If that is not meant, make one rule yield with `rulewarden fix`.",
};
const DATA: Check = Check {
    name: "data-against-rule",
    title: "Further data could set a rule against a fact",
    meaning: "No fact in the repository was found to clash with the rule, but further ones could.",
    help: "Keep such data out with a constraint, or give the rule an exception.",
};
const INPUT: Check = Check {
    name: "input",
    title: "A remark on a rule file or on the configuration",
    meaning: "A file could not be read in full, or something in it bears on the review.",
    help: "The message names the cause. What could not be read was not reviewed.",
};
const UNSATISFIABLE: Check = Check {
    name: "unsatisfiable",
    title: "An instance has no answer set",
    meaning: "Run on the repository's own data, the program has no answer set.",
    help: REVERT,
};
const EXPECTATION: Check = Check {
    name: "expectation",
    title: "An instance does not get the answer that it expects",
    meaning: "An `expect` comment in an instance is not met.",
    help: REVERT,
};
const VIOLATION: Check = Check {
    name: "violation",
    title: "An input that was fine has no answer set",
    meaning: "On the input shown, the old version has an answer set and the new one has none.",
    help: REVERT,
};
const CHECKS: [Check; 8] =
    [CONFIRMED, POSSIBLE, PRUNES, DATA, INPUT, UNSATISFIABLE, EXPECTATION, VIOLATION];

struct Alert<'a> {
    check: &'static Check,
    level: Level,
    /// With clingo text between backticks, as in all that follows.
    headline: String,
    /// `None` for what concerns the whole run. Its text is empty where only a start is known.
    region: Option<Region<'a>>,
    finding: Option<&'a Finding>,
    /// Best first, and none that is unsafe.
    fixes: Vec<&'a Proposal>,
    /// Unique in the report, and the same after lines have moved.
    fingerprint: String,
}

/// Live findings and diagnostics, the worst first.
fn alerts(report: &Report) -> Vec<Alert<'_>> {
    let outline = Outline::of(report);
    let mut alerts: Vec<_> = report.diagnostics.iter().map(Alert::of_diagnostic).collect();
    alerts.extend(outline.live.iter().map(|finding| Alert::of(finding, &outline)));
    alerts.extend(outline.data_warnings.iter().map(|warning| Alert {
        check: &DATA,
        level: Level::Warning,
        headline: wording::data_warning(warning),
        region: Some(warning.rule.region()),
        ..Alert::of(warning.example, &outline)
    }));
    alerts.extend(report.left_out.iter().map(|text| Alert::plain(Level::Note, text, None)));

    let mut copies = FxHashMap::<String, usize>::default();
    let (mut given, mut repeated) = (FxHashSet::default(), 0);
    for alert in &mut alerts {
        alert.fixes.retain(|fix| {
            given.insert(fix.id) || {
                repeated += fix.replacement().len();
                repeated <= REPEATED_FIX_BYTES
            }
        });
        let earlier = copies.entry(alert.fingerprint.clone()).or_default();
        if *earlier > 0 {
            alert.fingerprint += &format!(":{earlier}");
        }
        *earlier += 1;
    }
    alerts.sort_by_key(|alert| alert.level);
    alerts
}

/// A sentence as one line of plain text.
fn plain(text: &str) -> String {
    visible(&wording::one_line(text, CHARACTERS_SHOWN))
}

impl<'a> Alert<'a> {
    fn of(finding: &'a Finding, outline: &Outline<'a>) -> Self {
        let mut fixes = outline.proposals(finding);
        fixes.retain(|proposal| proposal.safe() != Some(false));
        Self {
            check: match (finding.failure().map(|failure| &failure.kind), finding.verdict()) {
                (Some(FailureKind::Unsatisfiable), _) => &UNSATISFIABLE,
                (Some(FailureKind::Expectation(_)), _) => &EXPECTATION,
                (Some(FailureKind::Violation), _) => &VIOLATION,
                (None, Verdict::Confirmed) => &CONFIRMED,
                (None, Verdict::Prunes) => &PRUNES,
                (None, Verdict::Possible | Verdict::Refuted) => &POSSIBLE,
            },
            level: wording::level(finding),
            headline: wording::headline(finding, outline.report.scope),
            region: outline.anchor(finding),
            finding: Some(finding),
            fixes,
            fingerprint: finding.id.to_string(),
        }
    }

    fn of_diagnostic(diagnostic: &'a Diagnostic) -> Self {
        let (line, column) = (diagnostic.line.unwrap_or(1), diagnostic.column.unwrap_or(1));
        let start = Position { line, column };
        let region = diagnostic.file.as_ref().map(|file| Region { file, start, text: "" });
        Self::plain(diagnostic.level, &diagnostic.message, region)
    }

    fn plain(level: Level, message: &str, region: Option<Region<'a>>) -> Self {
        let file = region.map_or("", |region| region.file.as_str());
        Self {
            check: &INPUT,
            level,
            headline: message.into(),
            region,
            finding: None,
            fixes: Vec::new(),
            fingerprint: Id::of(&format!("{file}\n{message}")).to_string(),
        }
    }

    /// The finding's statements, but for the one that the alert points at.
    fn related(&self) -> Vec<(&'static str, &'a Rule)> {
        let Some(finding) = self.finding else { return Vec::new() };
        let elsewhere = |rule: &&Rule| Some(rule.region()) != self.region;
        let rules = finding.by_weight().into_iter().take(finding.rules().len());
        let rules: Vec<_> =
            rules.map(|(_, rule)| rule).filter(elsewhere).take(ITEMS_NAMED).collect();
        let labels: &[_] = match rules.len() {
            _ if finding.failure().is_some() => &["It turns on this statement"],
            1 => &["The other rule"],
            _ => &["One rule", "The other"],
        };
        let constraint = finding.constraint().filter(elsewhere).map(|c| ("The constraint", c));
        labels.iter().copied().cycle().zip(rules).chain(constraint).collect()
    }

    /// Sentences, each passed through `escape`. `link` is given the label of each related
    /// statement, and its number from 1.
    fn message(
        &self,
        escape: impl Fn(&str) -> String,
        link: impl Fn(&str, usize) -> String,
    ) -> Vec<String> {
        let Some(finding) = self.finding else { return vec![escape(&self.headline)] };
        let opening = [sentence(&self.headline)].into_iter().chain(wording::causes(finding));
        let related = self.related().into_iter().zip(1..).map(|((label, rule), number)| {
            let rest = format!("at {}: {}", rule.place(), code(&rule.text));
            format!("{}, {}", link(label, number), escape(&rest))
        });
        let best = self.fixes.first().map(|best| proposal_sentence(best));
        let closing = wording::details(finding).into_iter().chain(best);
        let escaped = |sentence: String| escape(&sentence);
        opening.map(&escaped).chain(related).chain(closing.map(&escaped)).collect()
    }

    /// The message as plain text.
    fn text(&self, separator: &str) -> String {
        self.message(plain, |label, _| label.into()).join(separator)
    }
}

fn proposal_sentence(proposal: &Proposal) -> String {
    format!("Proposal {}: {}.", proposal.id, wording::proposal_summary(proposal))
}
