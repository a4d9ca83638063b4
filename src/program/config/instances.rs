//! The keys `instances` and `constants`.

use super::reader::{Field, Reader, Section, field};
use super::{Binding, Globs, Located};

pub(super) const INSTANCE: Section =
    Section { place: "in a table under `instances`", keys: &["files", "constants"] };

/// One item under `instances`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InstanceEntry {
    pub files: Globs,
    /// Whether the files are one instance. Otherwise each is one.
    pub is_joint: bool,
    pub constants: Vec<Located<Binding>>,
}

impl Reader<'_> {
    pub(super) fn instances(&mut self, list: Field<'_>) -> Vec<InstanceEntry> {
        let items = self.list(list, "a list of patterns, such as `[\"cases/*.lp\"]`");
        items.into_iter().filter_map(|item| self.instance(item)).collect()
    }

    fn instance(&mut self, item: Field<'_>) -> Option<InstanceEntry> {
        let Some(table) = item.value.get_ref().as_table() else {
            let wanted =
                "patterns in quotes, and tables such as `{ files = [\"a.lp\", \"b.lp\"] }`";
            self.expect(item, item.value.get_ref().as_str(), wanted)?;
            let pattern = self.string(item)?;
            let files = self.compiled(vec![pattern]);
            return Some(InstanceEntry { files, is_joint: false, constants: Vec::new() });
        };
        let errors = self.errors.len();
        self.check_keys(table, &INSTANCE, &[&INSTANCE]);
        let files = self.globs(field(table, "files"));
        if files.located().is_empty() && self.errors.len() == errors {
            self.fail(item, "this instance needs `files`: the data files that are loaded together");
        }
        let constants = self.constants(field(table, "constants"));
        Some(InstanceEntry { files, is_joint: true, constants })
    }

    pub(super) fn constants(&mut self, constants: Option<Field<'_>>) -> Vec<Located<Binding>> {
        let table = constants.and_then(|constants| {
            let wanted = "a table, such as `{ horizon = 10, mode = \"strict\" }`";
            self.expect(constants, constants.value.get_ref().as_table(), wanted)
        });
        let mut bindings = Vec::new();
        for (name, value) in table.into_iter().flatten() {
            let position = self.position(name.span().start);
            let (name, own): (&str, _) = (name.get_ref(), value.get_ref());
            let number =
                own.as_integer().and_then(|n| i32::from_str_radix(n.as_str(), n.radix()).ok());
            let text = number.map(|n| n.to_string()).or_else(|| own.as_str().map(str::to_owned));
            let wanted = "a whole number of 32 bits, or a term in quotes";
            let Some(text) = self.expect(Field { key: name, value }, text, wanted) else {
                continue;
            };
            match Binding::new(name, &text) {
                Ok(value) => bindings.push(Located { value, position }),
                Err(message) => self.fail_at(position, message),
            }
        }
        bindings
    }
}
