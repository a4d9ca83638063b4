//! What the editor says of the predicate under the cursor, and of the findings there.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::predicate::Predicate;
use super::remark::Place;
use super::requests::View;
use crate::app::limits::ITEMS_NAMED;
use crate::app::report::markdown::escape::prose;
use crate::app::report::wording::{self, code, count};
use crate::program::logic::Key;
use crate::program::programs;

impl View<'_> {
    pub(super) fn hover(&mut self, cursor: &Place) -> Option<Hover> {
        let predicate = Predicate::at(cursor);
        let mut sections = Vec::from_iter(predicate.as_ref().map(|own| self.describe(own)));
        let remarks = self.findings_at(cursor);
        sections.extend(remarks.iter().filter_map(|remark| {
            let finding = remark.finding.as_ref()?;
            let (noun, headline) = (wording::noun(finding), remark.message.lines().next()?);
            let title = wording::sentence(&format!("{noun} {}: {headline}", finding.id));
            Some(
                [title]
                    .into_iter()
                    .chain(wording::details(finding))
                    .chain(wording::causes(finding))
                    .collect(),
            )
        }));
        let (kind, escape, rule): (_, fn(&str) -> String, _) =
            match self.server.client.reads_markdown {
                true => (MarkupKind::Markdown, prose, "\n\n---\n\n"),
                false => (MarkupKind::PlainText, str::to_owned, "\n\n\n"),
            };
        let section = |lines: &Vec<String>| {
            Vec::from_iter(lines.iter().map(|line| escape(line))).join("\n\n")
        };
        let value = Vec::from_iter(sections.iter().map(section)).join(rule);
        let place =
            predicate.as_ref().map(|own| &own.place).or(sections.first().map(|_| cursor))?;
        let range = predicate.is_some().then(|| self.range(place));
        Some(Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range })
    }

    fn describe(&self, predicate: &Predicate) -> Vec<String> {
        let (project, signature) = (self.project, &predicate.signature);
        let key = Key::new(signature.sign, &signature.name, signature.arity as usize);
        let all = programs(&project.change.new, project.files.host.grouping());
        let mut own: Vec<_> = all.iter().collect();
        // An instance is in no program's sources.
        if own.iter().any(|program| loads(program, predicate)) {
            own.retain(|program| loads(program, predicate));
        }
        let is_derived = own.iter().any(|program| program.is_derived(key));
        let class = match (is_derived, own.iter().any(|program| program.is_input(key))) {
            (true, true) => "is derived, and is an input too",
            (true, false) => "is derived",
            (false, true) => "is an input",
            (false, false) => "is given by the program's own facts alone",
        };
        let mut lines = vec![format!("{} {class}.", code(&signature.to_string()))];
        let wording = predicate.wording(&self.config().1).into_iter();
        lines.extend(wording.map(|(literal, words)| format!("{} reads: {words}", code(&literal))));

        let places = predicate.derivations(project).into_iter();
        let places = places.map(|Place { file, text, span }| {
            code(&format!("{file}:{}", text.position(span.start).line))
        });
        let mut places: Vec<_> = places.collect();
        places.dedup();
        if places.len() > ITEMS_NAMED {
            let rest = places.split_off(ITEMS_NAMED).len();
            places.push(format!("and {}", count(rest, "more place")));
        }
        let verb = if is_derived { "Derived" } else { "Given" };
        lines.extend((!places.is_empty()).then(|| format!("{verb} at {}.", places.join(", "))));
        lines
    }
}

fn loads(program: &crate::program::Program, predicate: &Predicate) -> bool {
    program.sources.iter().any(|source| source.path == predicate.place.file)
}
