//! The keys of the configuration, and what each may hold.

use toml::de::DeTable;

use super::reader::{Field, Reader, Section, field};
use super::{
    Auto, Config, Declarations, Globs, Located, Policy, ProgramTable, Signature, Yields, stray,
};
use crate::program::RelPath;
use crate::program::diagnostic::Diagnostic;
use crate::program::vocabulary::Verdict;
use crate::syntax::text::Text;
use crate::syntax::{
    self,
    ast::{Head, StatementKind},
};

const TOP: Section = Section {
    place: "at the top, before the first table",
    keys: &[
        "include",
        "exclude",
        "inputs",
        "closed",
        "assume",
        "constants",
        "instances",
        "wording",
        "program",
        "policy",
    ],
};
const PROGRAM: Section = Section {
    place: "under `[[program]]`",
    keys: &["name", "files", "inputs", "closed", "assume", "constants", "instances"],
};
const POLICY: Section = Section {
    place: "under `[policy]`",
    keys: &[
        "block",
        "block_failures",
        "auto",
        "max_effect",
        "max_affected_rules",
        "max_literals",
        "max_copies",
        "yields",
        "protect",
        "stage",
    ],
};
const SECTIONS: [&Section; 3] = [&TOP, &PROGRAM, &POLICY];

const LIMITS: [&str; 4] = ["max_effect", "max_affected_rules", "max_literals", "max_copies"];
const VERDICTS: [(&str, Verdict); 3] = [
    ("confirmed", Verdict::Confirmed),
    ("possible", Verdict::Possible),
    ("prunes", Verdict::Prunes),
];
const AUTOS: [(&str, Auto); 3] =
    [("off", Auto::Off), ("lossless", Auto::Lossless), ("threshold", Auto::Threshold)];
const YIELDERS: [(&str, Yields); 4] = [
    ("neither", Yields::Neither),
    ("old", Yields::Old),
    ("new", Yields::New),
    ("cheapest", Yields::Cheapest),
];

impl Config {
    /// The error holds every fault found, in the order of their places.
    pub fn parse(path: &RelPath, bytes: Vec<u8>) -> Result<Self, Vec<Diagnostic>> {
        let text = Text::decode(bytes);
        let mut reader = Reader { path, text: &text, errors: Vec::new() };
        match DeTable::parse(text.as_str()) {
            Ok(table) => {
                let config = reader.config(table.get_ref());
                if reader.errors.is_empty() {
                    return Ok(config);
                }
            }
            Err(error) => {
                let offset = error.span().map_or(0, |span| span.start);
                let (offset, message) = stray::cause(text.as_str(), offset).unwrap_or_else(|| {
                    let advice = stray::backslash(text.as_str(), offset).unwrap_or_default();
                    (offset, format!("this is not valid TOML: {}{advice}", error.message()))
                });
                reader.fail_at(reader.position(offset), message);
            }
        }
        reader.errors.sort();
        Err(reader.errors)
    }
}

impl Policy {
    /// The settings that allow a repair, as the configuration spells them.
    pub fn repair_settings(&self) -> String {
        let (auto, yields) = (name_of(self.auto, &AUTOS), name_of(self.yields, &YIELDERS));
        let values =
            [self.max_effect, self.max_affected_rules, self.max_literals, Some(self.max_copies)];
        let limits = LIMITS.into_iter().zip(values);
        let limits = limits.filter_map(|(key, limit)| Some(format!(", {key} = {}", limit?)));
        format!("auto = \"{auto}\", yields = \"{yields}\"{}", limits.collect::<String>())
    }
}

fn name_of<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|(_, choice)| *choice == value).map_or("", |(name, _)| name)
}

impl Reader<'_> {
    fn config(&mut self, table: &DeTable<'_>) -> Config {
        self.check_keys(table, &TOP, &SECTIONS);
        let declarations = self.declarations(table, &Declarations::default());
        let policy = field(table, "policy").and_then(|policy| self.table(policy));
        Config {
            path: Some(self.path.clone()),
            folder: RelPath::default(),
            include: field(table, "include").map(|include| self.globs(Some(include))),
            exclude: self.globs(field(table, "exclude")),
            programs: field(table, "program")
                .map(|list| self.programs(list, &declarations))
                .unwrap_or_default(),
            declarations,
            policy: policy.map(|policy| self.policy(policy)).unwrap_or_default(),
            wording: field(table, "wording").map(|table| self.wording(table)).unwrap_or_default(),
            overrides: Vec::new(),
        }
    }

    fn programs(&mut self, list: Field<'_>, shared: &Declarations) -> Vec<ProgramTable> {
        let mut programs: Vec<ProgramTable> = Vec::new();
        for item in self.list(list, "tables that each start with `[[program]]`, in double brackets")
        {
            let Some(table) = self.table(item) else { continue };
            let errors = self.errors.len();
            self.check_keys(table, &PROGRAM, &SECTIONS);
            let files = self.globs(field(table, "files"));
            if files.patterns().next().is_none() && self.errors.len() == errors {
                self.fail(
                    item,
                    "this `[[program]]` needs `files`: the files that are loaded together",
                );
            }
            let name = field(table, "name").and_then(|name| self.string(name));
            if let Some(name) = &name
                && programs.iter().any(|program| program.name == name.value)
            {
                self.fail_at(
                    name.position,
                    format!("two programs have the name \"{}\"", name.value),
                );
            }
            programs.push(ProgramTable {
                name: name
                    .map_or_else(|| format!("program {}", programs.len() + 1), |name| name.value),
                files,
                declarations: self.declarations(table, shared),
            });
        }
        programs
    }

    /// What this table adds to `shared`.
    fn declarations(&mut self, table: &DeTable<'_>, shared: &Declarations) -> Declarations {
        let inputs = self.signatures(field(table, "inputs"));
        let closed = self.signatures(field(table, "closed"));
        let pairs = [(&closed, &inputs), (&closed, &shared.inputs), (&inputs, &shared.closed)];
        for (own, others) in pairs {
            for both in own.iter().filter(|own| others.iter().any(|other| other.value == own.value))
            {
                let message = format!(
                    "`{}` is listed under both `inputs` and `closed`; keep one",
                    both.value
                );
                self.fail_at(both.position, message);
            }
        }
        let assume = self.strings(field(table, "assume"));
        for assumption in &assume {
            if let Err(message) = check_assumption(&assumption.value) {
                self.fail_at(assumption.position, message);
            }
        }
        let constants = self.constants(field(table, "constants"));
        let instances = field(table, "instances").map(|list| self.instances(list));
        Declarations { inputs, closed, assume, constants, instances }
    }

    fn signatures(&mut self, list: Option<Field<'_>>) -> Vec<Located<Signature>> {
        let mut signatures = Vec::new();
        for Located { value, position } in self.strings(list) {
            match (Signature::parse(&value), stray::character(&value)) {
                (Some(value), _) => signatures.push(Located { value, position }),
                (None, Some((_, cause))) => self.fail_at(position, cause),
                (None, None) => self.fail_at(
                    position,
                    format!("`{value}` is not a predicate; write its name and its number of arguments, as in `holds/2` or `-open/0`"),
                ),
            }
        }
        signatures
    }

    pub(super) fn globs(&mut self, list: Option<Field<'_>>) -> Globs {
        let patterns = self.strings(list);
        self.compiled(patterns)
    }

    pub(super) fn compiled(&mut self, patterns: Vec<Located<String>>) -> Globs {
        Globs::new(patterns).unwrap_or_else(|fault| {
            self.fail_at(fault.position, fault.value);
            Globs::default()
        })
    }

    fn policy(&mut self, table: &DeTable<'_>) -> Policy {
        self.check_keys(table, &POLICY, &SECTIONS);
        let default = Policy::default();
        let get = |key| field(table, key);
        let block = get("block").map(|list| {
            let items =
                self.list(list, "a list of verdicts, such as `[\"confirmed\", \"possible\"]`");
            items.into_iter().filter_map(|item| self.choice(item, &VERDICTS)).collect()
        });
        let auto = get("auto").and_then(|auto| self.choice(auto, &AUTOS));
        if let (Some(Auto::Threshold), Some(auto), None) = (auto, get("auto"), get("max_effect")) {
            self.fail(auto, "`auto = \"threshold\"` needs `max_effect`: the highest Effect that a repair may have");
        }
        let [max_effect, max_affected_rules, max_literals, max_copies] =
            LIMITS.map(|key| get(key).and_then(|limit| self.number(limit)));
        if let (Some(0), Some(limit)) = (max_copies, get("max_copies")) {
            self.fail(limit, "`max_copies` must be at least 1, since a repair leaves at least one copy of the rule");
        }
        // `law/2024` may be a folder as well as a predicate, so it counts as both.
        let protect = self.strings(get("protect"));
        let protected_heads =
            protect.iter().filter_map(|item| Signature::parse(&item.value)).collect();
        let block: Vec<Verdict> = block.unwrap_or(default.block);
        let block_failures = get("block_failures").and_then(|blocks| self.boolean(blocks));
        Policy {
            block_failures: block_failures.unwrap_or(!block.is_empty()),
            block,
            auto: auto.unwrap_or(default.auto),
            max_effect,
            max_affected_rules,
            max_literals,
            max_copies: max_copies.unwrap_or(default.max_copies),
            yields: get("yields")
                .and_then(|side| self.choice(side, &YIELDERS))
                .unwrap_or(default.yields),
            protected_files: self.compiled(protect),
            protected_heads,
            stage: get("stage").and_then(|stage| self.boolean(stage)).unwrap_or(default.stage),
        }
    }
}

fn check_assumption(text: &str) -> Result<(), String> {
    const FORM: &str =
        "`assume` takes only constraints, such as \":- age(P,A), age(P,B), A != B.\"";
    let mut verdict = Err(FORM.into());
    for statement in syntax::statements(text) {
        let statement = statement
            .map_err(|error| format!("this `assume` line cannot be read: {}", error.message))?;
        let StatementKind::Rule(rule) = statement.kind else { return Err(FORM.into()) };
        if rule.head != Head::Empty {
            return Err(FORM.into());
        }
        if let Some(variable) = syntax::unsafe_variables(&rule).first() {
            return Err(format!(
                "in this `assume` line, `{variable}` is unsafe: no positive atom gives it a value"
            ));
        }
        verdict = Ok(());
    }
    verdict
}
