//! Standard output and standard error.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use anstream::{AutoStream, ColorChoice};

use super::Exit;
use super::flags::Output;
use crate::analysis::report::{Report, Scope};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::report::{self, Format, Hints};

/// Prints these bytes as they are. A reader that has gone away is no failure.
pub(super) fn print(bytes: &[u8]) -> Result<(), Fatal> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Fatal::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints text with ANSI styles, or without them where colour is not wanted.
pub(super) fn print_styled(text: &str) -> Result<(), Fatal> {
    print(for_stdout(text).as_bytes())
}

/// The text without its ANSI styles, unless standard output wants colour.
pub(super) fn for_stdout(text: &str) -> Cow<'_, str> {
    match AutoStream::choice(&io::stdout()) {
        ColorChoice::Never => anstream::adapter::strip_str(text).to_string().into(),
        _ => text.into(),
    }
}

pub(super) fn print_report(report: &Report, format: Format, hints: &Hints) -> Result<Exit, Fatal> {
    let text = report::render(report, format, hints);
    if format == Format::Text { print_styled(&text) } else { print(text.as_bytes()) }?;
    Ok(Exit::of(report))
}

/// Says on standard error why a command failed.
pub(super) fn complain(failure: &Fatal) {
    _ = anstream::stderr().write_all(describe(failure).as_bytes());
}

fn describe(failure: &Fatal) -> String {
    report::text::diagnostics(&failure.0)
}

impl Output {
    /// Only the page for readers explains each conflict.
    pub fn detail(&self) -> Detail {
        if self.format == Format::Html { Detail::Everywhere } else { Detail::Nowhere }
    }
}

/// Runs a command. If it fails, whoever waits for a report still gets one, with the errors.
pub(super) fn reporting(
    format: Format,
    scope: Scope,
    command: impl FnOnce() -> Result<Exit, Fatal>,
) -> Result<Exit, Fatal> {
    command().or_else(|failure| {
        let printed = if format == Format::Text {
            print_styled(&describe(&failure))
        } else {
            let report = Report { diagnostics: failure.0.clone(), ..Report::empty(scope) };
            print_report(&report, format, &Hints::default()).map(drop)
        };
        // Passing the failure on says it again, on standard error.
        if printed.is_ok() && streams_are_joined() { Ok(Exit::Failed) } else { Err(failure) }
    })
}

/// Whether standard output and standard error reach the same reader.
fn streams_are_joined() -> bool {
    let are_one = match (rustix::fs::fstat(io::stdout()), rustix::fs::fstat(io::stderr())) {
        (Ok(out), Ok(err)) => (out.st_dev, out.st_ino) == (err.st_dev, err.st_ino),
        _ => false,
    };
    are_one || io::stdout().is_terminal() && io::stderr().is_terminal()
}
