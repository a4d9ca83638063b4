//! One [`Report`] value, and a renderer per format.
//!
//! Renderers do no I/O. [`outline`] decides what people see and in which order, and [`wording`]
//! holds the sentences that the formats share.

pub(crate) mod answers;
mod ci;
mod english;
pub(crate) mod escape;
mod gaps;
mod html;
mod json;
pub(crate) mod markdown;
mod outline;
pub(crate) mod patch;
mod reason;
mod suggestion;
pub(crate) mod text;
pub(crate) mod wording;

use crate::analysis::report::Report;
pub(crate) use english::English;
pub(crate) use outline::{Outline, Region};
pub(crate) use suggestion::Suggestion;
pub(crate) use text::explain;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For a person at a terminal
    #[default]
    Text,
    /// A line for each finding
    Concise,
    /// For scripts
    Json,
    /// For a comment or a job summary
    Markdown,
    /// One page, for someone who does not read clingo
    Html,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// GitHub Actions annotations
    Github,
    /// GitLab Code Quality
    Gitlab,
    /// For reviewdog, with suggestions
    Rdjson,
}

/// What the commands that a report suggests need, to work when they are pasted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// The folder to run them in, where the current one has another root.
    pub folder: Option<String>,
    /// The paths and flags with which `fix` and `explain` see the programs that were reviewed.
    pub arguments: Vec<String>,
    /// The solver's command line, if it is not plain `clingo`.
    pub clingo: Option<Vec<String>>,
    pub review: Option<Elsewhere>,
}

/// A review of another change than that since `HEAD`, which is the only one that `fix` knows.
#[derive(Clone, Debug)]
pub(crate) struct Elsewhere {
    /// What makes `review` and `explain` see it.
    pub arguments: Vec<String>,
    /// Whether its configuration is not the root's, so that `fix` sees other programs too.
    pub is_configured_apart: bool,
}

/// The whole output, with its last line end. `Text` and `Concise` hold ANSI styles.
pub(crate) fn render(report: &Report, format: Format, hints: &Hints) -> String {
    match format {
        Format::Text => text::render(report, hints),
        Format::Concise => ci::concise(report),
        Format::Json => json(&json::document(report)),
        Format::Markdown => markdown::render(report, hints),
        Format::Html => html::render(report, hints),
        Format::Sarif => json(&ci::sarif(report)),
        Format::Github => ci::annotations(report),
        Format::Gitlab => json(&ci::code_quality(report)),
        Format::Rdjson => json(&ci::rdjson(report)),
    }
}

/// The JSON report on one line, with its line end.
pub(crate) fn json_line(report: &Report) -> String {
    serde_json::to_string(&json::document(report)).expect("a report has only string keys") + "\n"
}

fn json(value: &impl serde::Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("a report has only string keys");
    // The same string, spelt so that a CI log does not take it for a workflow command.
    text.replace("##[", r"##\u005b") + "\n"
}
