//! Warnings about runs that could not be made, or that say nothing about the change.

use indexmap::IndexMap;

use super::load::Statement;
use super::run::Gap;
use super::trial::{Subject, Tried};
use crate::analysis::limits::MAX_NAMED;
use crate::analysis::report::Status;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{ProgramName, RelPath};
use crate::prover::SolverFailure;
use crate::syntax::text::Position;

type Place<'a> = (&'a RelPath, Position);

/// What a message calls it.
pub(super) fn name(subject: Subject<'_>) -> String {
    match (subject.instance, &subject.program.context.name) {
        (Some(path), _) | (None, ProgramName::File(path)) => format!("`{path}`"),
        (None, ProgramName::Declared(name)) => format!("the program \"{name}\""),
        (None, ProgramName::Rest) => "the program".to_owned(),
    }
}

/// One for each cause, however many instances it holds for.
pub(super) fn warnings(
    tried: &[Tried<'_>],
    lists_existing: bool,
    has_errors: bool,
) -> Vec<Diagnostic> {
    let mut groups: IndexMap<(Level, [String; 2], Option<Place<'_>>), Vec<Subject<'_>>> =
        IndexMap::new();
    for own in tried {
        let subject = own.trial.subject;
        let mut add = |level, before: &str, after: String, place| {
            groups.entry((level, [before.to_owned(), after], place)).or_default().push(subject);
        };
        let is_guess = subject.program.context.runs.instances.is_none();
        // Nobody asked for this run, and `check` has such a fault among its diagnostics.
        let is_told = |gap: &&Gap<'_>| {
            is_guess
                && (has_errors || own.trial.earlier.is_empty())
                && matches!(gap, Gap::Unreadable(_) | Gap::Redefined(_))
        };
        if let Some(gap) = own.gap.as_ref().filter(|gap| !is_told(gap)) {
            let (cause, place) = cause(gap);
            add(
                Level::Warning,
                "it is not known whether there is an answer set for ",
                format!(": {cause}"),
                place,
            );
        }
        if let Some(gap) = &own.old_gap {
            let after = format!(
                " fails, but may have failed before this change too: there {}",
                cause(gap).0
            );
            add(Level::Warning, "", after, None);
        }
        if !lists_existing && own.has(Status::Existing) && !own.has(Status::New) {
            let before = "this change was not tested on what failed before it too: ";
            add(Level::Note, before, "; `rulewarden check` says why".to_owned(), None);
        }
    }
    let warning = |((level, [before, after], place), subjects): (
        (_, [String; 2], Option<Place<'_>>),
        Vec<Subject<'_>>,
    )| {
        let names: indexmap::IndexSet<String> = subjects.iter().copied().map(name).collect();
        let mut listed: Vec<String> = names.iter().take(MAX_NAMED).cloned().collect();
        listed.extend(
            (names.len() > MAX_NAMED).then(|| format!("and {} more", names.len() - MAX_NAMED)),
        );
        let message = format!("{before}{}{after}", listed.join(", "));
        match place.or_else(|| Some((subjects[0].instance?, Position::START))) {
            Some((path, position)) => Diagnostic::at(level, path, position, message),
            None => Diagnostic::general(level, message),
        }
    };
    groups.into_iter().map(warning).collect()
}

impl std::fmt::Display for Gap<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&cause(self).0)
    }
}

fn cause<'a>(gap: &Gap<'a>) -> (String, Option<Place<'a>>) {
    let place = |statement: &Statement<'a>| {
        statement
            .place()
            .map(|(source, span)| (&source.path, source.file.text.position(span.start)))
    };
    let plain = |cause: &str| (cause.to_owned(), None);
    match gap {
        Gap::Opaque(mode) if mode.is_incremental() => (
            "the steps of the incremental mode are not run, but only `base`".to_owned(),
            place(mode),
        ),
        Gap::Opaque(statement) => {
            let cause = "the answer turns on a script's `@` function or on a theory, and neither is ever run";
            (cause.to_owned(), place(statement))
        }
        Gap::Driven(statement) => {
            let cause = "a script's `main` decides what is grounded, and no script is ever run";
            (cause.to_owned(), place(statement))
        }
        Gap::Unreadable(path) => {
            (format!("`{path}` has an error, or includes a file that is missing"), None)
        }
        Gap::Redefined(name) => (format!("the constant `{name}` has two values"), None),
        Gap::Refused(refusals) => match refusals.first() {
            Some((statement, refusal)) => {
                (format!("clingo refuses a statement ({})", refusal.message), place(statement))
            }
            None => plain("clingo refuses the program"),
        },
        Gap::Solver(SolverFailure::Off) => plain("the run takes clingo, which is switched off"),
        Gap::Solver(SolverFailure::NotInstalled) => {
            plain("the run takes clingo, which is not installed (`pip install clingo`)")
        }
        Gap::Solver(SolverFailure::Capped | SolverFailure::OutOfTime) => {
            plain("clingo ran out of time or memory; `--time-limit` gives it longer")
        }
        Gap::Solver(SolverFailure::Failed(error)) => (format!("clingo failed: {error}"), None),
    }
}
