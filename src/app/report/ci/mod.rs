//! The formats that CI services read. Each is a view of the same flat list of findings.

mod annotations;
mod code_quality;
mod rdjson;
mod sarif;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use annotations::annotations;
pub(super) use code_quality::code_quality;
pub(super) use rdjson::rdjson;
pub(super) use sarif::sarif;

use super::Outline;
use super::escape::visible;
use super::outline::Region;
use super::wording::{self, capitalised, code, sentence};
use crate::analysis::report::{Finding, Proposal, Report, Rule};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::text::Position;

const MESSAGE_CHARACTERS: usize = 4_000;
/// One proposal can resolve thousands of conflicts. Past this much text, it is not repeated.
const REPEATED_FIX_BYTES: usize = 200_000;

/// What a service calls a rule, which here would be a confusing word.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Check {
    Confirmed,
    Possible,
    Prunes,
    Data,
    Input,
}

impl Check {
    const ALL: [Self; 5] = [Self::Confirmed, Self::Possible, Self::Prunes, Self::Data, Self::Input];

    fn name(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed-conflict",
            Self::Possible => "possible-conflict",
            Self::Prunes => "pruning-conflict",
            Self::Data => "data-against-rule",
            Self::Input => "input",
        }
    }
}

struct Alert<'a> {
    check: Check,
    level: Level,
    /// Sentences, with clingo text between backticks.
    message: Vec<String>,
    /// `None` for what concerns the whole run. Its text is empty where only a start is known.
    region: Option<Region<'a>>,
    conflict: Option<&'a Finding>,
    /// Best first, and none that is unsafe.
    fixes: Vec<&'a Proposal>,
    /// Unique in the report, and the same after lines have moved.
    fingerprint: String,
}

/// Live conflicts and diagnostics, the worst first.
fn findings(report: &Report) -> Vec<Alert<'_>> {
    let outline = Outline::of(report);
    let mut findings: Vec<_> = report.diagnostics.iter().map(Alert::of_diagnostic).collect();
    findings.extend(outline.live.iter().map(|conflict| Alert::of_conflict(conflict, &outline)));
    findings.extend(outline.data_warnings.iter().map(|warning| Alert {
        check: Check::Data,
        level: Level::Warning,
        message: vec![sentence(&wording::data_warning(warning))],
        region: Some(warning.rule.region()),
        ..Alert::of_conflict(warning.example, &outline)
    }));
    findings.extend(report.left_out.iter().map(|text| Alert::plain(Level::Note, text, None)));

    let mut copies = FxHashMap::<String, usize>::default();
    let (mut given, mut repeated) = (FxHashSet::default(), 0);
    for finding in &mut findings {
        finding.fixes.retain(|fix| {
            given.insert(fix.id) || {
                repeated += fix.replacement().len();
                repeated <= REPEATED_FIX_BYTES
            }
        });
        let earlier = copies.entry(finding.fingerprint.clone()).or_default();
        if *earlier > 0 {
            finding.fingerprint += &format!(":{earlier}");
        }
        *earlier += 1;
    }
    findings.sort_by_key(|finding| finding.level);
    findings
}

impl<'a> Alert<'a> {
    fn of_conflict(conflict: &'a Finding, outline: &Outline<'a>) -> Self {
        let mut finding = Self {
            check: match conflict.verdict() {
                Verdict::Confirmed => Check::Confirmed,
                Verdict::Prunes => Check::Prunes,
                Verdict::Possible | Verdict::Refuted => Check::Possible,
            },
            level: wording::level(conflict),
            message: vec![capitalised(&wording::headline(conflict, outline.report.scope)) + "."],
            region: conflict.anchor(),
            conflict: Some(conflict),
            fixes: outline.proposals(conflict),
            fingerprint: conflict.id.to_string(),
        };
        finding.fixes.retain(|proposal| proposal.safe() != Some(false));
        for (label, rule) in finding.related() {
            finding.message.push(format!("{label}, at {}: {}", rule.place(), code(&rule.text)));
        }
        finding.message.extend(wording::details(conflict));
        finding.message.extend(
            finding
                .fixes
                .first()
                .map(|best| format!("Proposal {}: {}.", best.id, wording::proposal_summary(best))),
        );
        finding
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
            check: Check::Input,
            level,
            message: vec![message.into()],
            region,
            conflict: None,
            fixes: Vec::new(),
            fingerprint: Id::of(&format!("{file}\n{message}")).to_string(),
        }
    }

    /// The conflict's statements, but for the one that the finding points at.
    fn related(&self) -> Vec<(&'static str, &'a Rule)> {
        let Some(conflict) = self.conflict else { return Vec::new() };
        let elsewhere = |rule: &&Rule| Some(rule.region()) != self.region;
        let rules: Vec<_> = conflict.rules().iter().filter(elsewhere).collect();
        let labels: &[_] =
            if rules.len() == 1 { &["The other rule"] } else { &["One rule", "The other"] };
        let constraint =
            conflict.constraint().into_iter().filter(elsewhere).map(|c| ("The constraint", c));
        labels.iter().copied().zip(rules).chain(constraint).collect()
    }

    /// The message as plain text.
    fn text(&self, separator: &str) -> String {
        let line = |text: &String| visible(&wording::one_line(text, MESSAGE_CHARACTERS));
        self.message.iter().map(line).collect::<Vec<_>>().join(separator)
    }
}
