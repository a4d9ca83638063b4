//! Entries of the configuration that match nothing. Such a slip hides conflicts, or leaves rules
//! unprotected, and nothing else would show it.

use std::collections::BTreeSet;

use crate::program::config::{Config, Located, Policy, Signature, Wording};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{File, Member, RelPath, Version};
use crate::syntax::{self, ast::Sign};

/// For a version of the whole root. `in_scope` are the names of its rule files.
pub(super) fn warnings(version: &Version, in_scope: &[RelPath]) -> Vec<Diagnostic> {
    let config = &version.config;
    let Some(file) = &config.path else { return Vec::new() };
    let slips = escapes(config)
        .chain(programs(config, in_scope))
        .chain(protect(version))
        .chain(declared(version));
    slips.map(|slip| Diagnostic::at(Level::Warning, file, slip.position, slip.value)).collect()
}

/// For each head under `protect`, whether the file has a rule for it.
pub(crate) fn protected_heads_in(file: &File, policy: &Policy) -> Vec<bool> {
    policy.protected_heads.iter().map(|head| has_head(file, &head.name, head.arity)).collect()
}

/// `"drafts\new"` is valid TOML, with a line end in it.
fn escapes(config: &Config) -> impl Iterator<Item = Located<String>> {
    let patterns = config.include.iter().chain([&config.exclude]).flat_map(|globs| globs.located());
    patterns.filter(|pattern| pattern.value.contains(char::is_control)).map(|pattern| Located {
        value: "in this pattern, `\\` starts an escape; write `/` between folders, on every system"
            .into(),
        position: pattern.position,
    })
}

fn programs(config: &Config, paths: &[RelPath]) -> impl Iterator<Item = Located<String>> {
    config.programs.iter().flat_map(|program| {
        program.files.unmatched(paths).map(|Located { value, position }| Located {
            value: format!("`{value}`, in the program \"{}\", matches no rule file", program.name),
            position: *position,
        })
    })
}

fn protect(version: &Version) -> Vec<Located<String>> {
    let patterns = &version.config.policy.protected_files;
    if patterns.located().is_empty() {
        return Vec::new();
    }
    let is_read = |path| version.member(path).is_some();
    let links = version.links.iter().filter(|(link, target)| is_read(link) || is_read(target));
    let links = links.flat_map(|(link, target)| [link, target]);
    let names = version.members.iter().map(|member| &member.path).chain(links);
    let names: Vec<_> = names.cloned().collect();
    let is_head = |name: &str, arity| {
        version.members.iter().any(|member| has_head(&member.file, name, arity))
    };
    let slip = |Located { value, position }: &Located<String>| {
        let head = Signature::parse(value);
        if head.as_ref().is_some_and(|head| is_head(&head.name, head.arity)) {
            return None;
        }
        let head = head.or_else(|| Signature::parse(&format!("{value}/0")));
        let meant = head.and_then(|head| suggestion(version, &head, is_head));
        let value = format!(
            "`{value}`, under `protect`, matches no rule file and no rule's head, so it protects nothing{}",
            meant.unwrap_or_default()
        );
        Some(Located { value, position: *position })
    };
    patterns.unmatched(&names).filter_map(slip).collect()
}

/// The predicates under `inputs`, `closed`, `assume` and `[wording]` that no file has.
fn declared(version: &Version) -> impl Iterator<Item = Located<String>> {
    let config = &version.config;
    let tables =
        config.programs.iter().map(|program| &program.declarations).chain([&config.declarations]);
    let is_used = |name: &str, arity| {
        let key = Key::new(Sign::Positive, name, arity as usize);
        version.members.iter().any(|Member { file, .. }| {
            file.defines(key)
                || file.reads(key)
                || file.declared.iter().any(|(own, _)| own.unsigned() == key)
        })
    };
    let entries = tables.flat_map(|table| {
        let assumed = table.assume.iter().flat_map(|line| {
            signatures(&line.value).map(|value| Located { value, position: line.position })
        });
        table.inputs.iter().chain(&table.closed).cloned().chain(assumed)
    });
    let worded = config.wording.iter().map(|Wording { pattern, position, .. }| {
        let (name, arity) = (pattern.predicate.name.to_string(), pattern.arguments.len() as u32);
        Located {
            value: Signature { sign: pattern.key().sign(), name, arity },
            position: *position,
        }
    });
    let unused =
        entries.chain(worded).filter(move |entry| !is_used(&entry.value.name, entry.value.arity));
    unused.map(move |Located { value, position }| {
        let meant = suggestion(version, &value, is_used);
        let advice = meant.unwrap_or_else(|| ", so naming it here has no effect".into());
        Located { value: format!("no rule has `{value}`{advice}"), position }
    })
}

fn signatures(text: &str) -> impl Iterator<Item = Signature> {
    syntax::occurrences(text).into_iter().flat_map(|found| {
        let (sign, name) = (found.sign, found.name);
        found.arities.into_iter().map(move |n| Signature {
            sign,
            name: name.into(),
            arity: n as u32,
        })
    })
}

/// Asks after the nearest predicate that `fits`, if at most a third of its letters differ.
fn suggestion(
    version: &Version,
    written: &Signature,
    fits: impl Fn(&str, u32) -> bool,
) -> Option<String> {
    version.members.iter().for_each(|member| member.file.require());
    let all = version.members.iter().flat_map(|member| signatures(member.file.text.as_str()));
    let known: BTreeSet<(String, u32)> = all.map(|known| (known.name, known.arity)).collect();
    let near = known.into_iter().filter_map(|(name, arity)| {
        let letters = strsim::osa_distance(&name.to_lowercase(), &written.name.to_lowercase());
        (letters * 3 <= name.len() && fits(&name, arity))
            .then(|| (letters, arity.abs_diff(written.arity), name, arity))
    });
    let (_, _, name, arity) = near.min()?;
    Some(format!("; did you mean `{}`?", Signature { sign: written.sign, name, arity }))
}

fn has_head(file: &File, name: &str, arity: u32) -> bool {
    file.defines(Key::new(Sign::Positive, name, arity as usize))
}
