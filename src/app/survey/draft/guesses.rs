//! What the survey guessed, for the person who has to confirm it.

use std::collections::BTreeSet;

use crate::app::report::escape::visible;
use crate::app::report::wording::count;
use crate::app::survey::limits::NAMED;
use crate::app::survey::trial::Outcome;
use crate::app::survey::{Layout, Program, Survey};

impl Survey {
    /// A sentence for each.
    pub fn guesses(&self) -> Vec<String> {
        let programs = self.programs();
        let data: BTreeSet<_> = programs.iter().flat_map(Program::data).collect();
        let constants = || programs.iter().flat_map(|program| &program.constants);
        let taken = constants().filter_map(|own| {
            Some(format!("{} = {} from {}", own.name, own.value, own.source.as_ref()?))
        });
        let guessed = constants().filter(|own| own.source.is_none());
        let instances = programs.iter().flat_map(|program| &program.instances);
        let failed = instances
            .filter(|own| own.outcome == Outcome::Failed)
            .flat_map(|own| own.files.first());
        let unsolved =
            programs.iter().filter(|own| own.is_closed && own.outcome == Outcome::Failed);
        let lists = [
            some("Instances, each run with its program", &data, ""),
            some("Constants that no file defines", taken, ""),
            some(
                "Constants that no file defines, with a guess at their values",
                guessed.map(|own| format!("{} = {}", own.name, own.value)),
                " Put in the values that you run clingo with.",
            ),
            some(
                "Instances that have no answer set",
                failed,
                " Where that is meant, add the comment `% rulewarden: expect unsatisfiable`.",
            ),
            some(
                "Programs that have no answer set as they stand",
                unsolved.filter_map(|own| {
                    if own.seed.is_root() { own.files.first() } else { Some(&own.seed) }
                }),
                " `rulewarden check` says why.",
            ),
            some("In no program, so compared only with one another", self.unlisted(), ""),
            some(
                "Never compared, though they derive opposites",
                self.parted.iter().map(|[a, b]| format!("{a} against {b}")),
                " If two are loaded together, give them a table.",
            ),
            some(
                "Excluded, as not written for clingo 5",
                self.foreign.iter().map(|(path, _)| path),
                "",
            ),
            some(
                "Excluded, as files that clingo refuses",
                self.broken.iter().map(|(path, _)| path),
                " `rulewarden check FILE` shows the errors; once they are mended, take the file out of `exclude`.",
            ),
            some("Inputs, since samples give what rules also derive", self.inputs.keys(), ""),
        ];
        [self.overview(self.files.len() - data.len())]
            .into_iter()
            .chain(lists.into_iter().flatten())
            .collect()
    }

    fn overview(&self, files: usize) -> String {
        match &self.layout {
            _ if files == 0 && self.foreign.is_empty() && self.broken.is_empty() => {
                "There is no rule file yet. Those are `*.lp` and `*.asp`, unless you set `include`."
                    .into()
            }
            _ if files == 0 => "No rule file is left to check.".into(),
            Layout::Whole { .. } => {
                format!(
                    "One program of {}: nothing calls for keeping any apart.",
                    count(files, "file")
                )
            }
            Layout::Programs(programs) => format!(
                "{} among {}, going by names, includes, near-copies and what clingo can solve.",
                count(programs.len(), "program"),
                count(files, "file")
            ),
        }
    }
}

/// The sentence that names a few of the items, if there are any.
fn some(
    subject: &str,
    items: impl IntoIterator<Item = impl ToString>,
    advice: &str,
) -> Option<String> {
    let items: BTreeSet<String> =
        items.into_iter().map(|item| visible(&item.to_string())).collect();
    let named: Vec<&str> = items.iter().take(NAMED).map(String::as_str).collect();
    let more = items.len() - named.len();
    let more = if more > 0 { format!(" and {more} more") } else { String::new() };
    (!items.is_empty()).then(|| format!("{subject}: {}{more}.{advice}", named.join(", ")))
}
