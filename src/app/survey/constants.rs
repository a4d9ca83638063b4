//! Constants that rules calculate with and that nothing defines: people set those with `-c`.

use std::collections::BTreeSet;

use super::grouping::distance;
use super::profile::Profile;
use crate::program::RelPath;
use crate::syntax::ast::{Arguments, Literal, LiteralKind, Relation, Term};

pub(super) struct Guess {
    pub name: String,
    /// As clingo text.
    pub value: String,
    /// The file that gives this value, if any does.
    pub source: Option<RelPath>,
}

/// Whether a file of this name may hold a command line for clingo.
pub(crate) fn may_give_constants(path: &RelPath) -> bool {
    let name = path.as_str().rsplit('/').next().unwrap_or_default().to_lowercase();
    ["readme", "makefile", "justfile"].iter().any(|start| name.starts_with(start))
        || [".sh", ".bash", ".bat", ".md"].iter().any(|end| name.ends_with(end))
}

/// Those that neither the program nor any of its instances defines.
pub(super) fn unset<'a>(files: &[&Profile<'a>], data: &[&Profile<'a>]) -> BTreeSet<&'a str> {
    let all = || files.iter().chain(data);
    let is_set = |name: &&str| all().any(|file| file.settled.contains(name));
    all().flat_map(|file| &file.numbers).copied().filter(|name| !is_set(name)).collect()
}

/// The value that the nearest text passes to clingo, or has in a `#const` that is commented out.
pub(super) fn hint<'t>(
    name: &str,
    home: &RelPath,
    texts: impl Iterator<Item = (&'t RelPath, &'t str)>,
) -> Option<Guess> {
    let given = texts.filter(|(path, _)| home.is_within(&path.folder()));
    let given = given.filter_map(|(path, text)| Some((path, value_in(text, name)?)));
    let (path, value) = given.min_by_key(|(path, _)| distance(&home.folder(), &path.folder()))?;
    Some(Guess { name: name.into(), value, source: Some(path.clone()) })
}

fn value_in(text: &str, name: &str) -> Option<String> {
    text.match_indices(name).find_map(|(at, _)| {
        let flag = text[..at].trim_end_matches([' ', '=', '"', '\'']);
        ["-c", "--const", "#const"].iter().any(|own| flag.ends_with(own)).then_some(())?;
        let rest = text[at + name.len()..].trim_start().strip_prefix('=')?.trim_start();
        let digits = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        rest[..digits].parse::<i32>().ok().map(|value| value.to_string())
    })
}

/// Adds the constants that only make sense as numbers where they stand.
pub(super) fn add_numbers<'a>(literal: &Literal<'a>, names: &mut BTreeSet<&'a str>) {
    match &literal.kind {
        LiteralKind::Atom(atom) => in_arguments(&atom.arguments, names),
        LiteralKind::Comparison(first, links) => {
            let is_order = links
                .iter()
                .any(|(relation, _)| !matches!(relation, Relation::Equal | Relation::NotEqual));
            let terms = [first].into_iter().chain(links.iter().map(|(_, term)| term));
            terms.for_each(|term| in_term(term, is_order, names));
        }
        LiteralKind::Boolean(_) => {}
    }
}

fn in_arguments<'a>(arguments: &Arguments<'a>, names: &mut BTreeSet<&'a str>) {
    arguments.alternatives().iter().flatten().for_each(|term| in_term(term, false, names));
}

pub(super) fn in_term<'a>(term: &Term<'a>, is_number: bool, names: &mut BTreeSet<&'a str>) {
    match term {
        Term::Function(name, Arguments::Plain(terms)) if terms.is_empty() => {
            names.extend((is_number && !name.is_empty()).then_some(*name));
        }
        Term::Function(_, arguments) | Term::Call(_, arguments) => in_arguments(arguments, names),
        Term::Unary(_, operand) => in_term(operand, is_number, names),
        Term::Binary(_, sides) | Term::Interval(sides) => {
            sides.iter().for_each(|side| in_term(side, true, names))
        }
        Term::Pool(terms) => terms.iter().for_each(|term| in_term(term, is_number, names)),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::value_in;

    #[test]
    fn a_value_is_read_from_a_command_line_or_a_comment() {
        for text in
            ["clingo kb.lp -c n=12 0", "--const=n=12", "-cn=12", "-c 'n = 12'", "% #const n = 12."]
        {
            assert_eq!(value_in(text, "n").as_deref(), Some("12"), "{text}");
        }
        for text in ["-c len=12", "-c nn=12", "n=12", "-c n=$N", "-c n=99999999999"] {
            assert_eq!(value_in(text, "n"), None, "{text}");
        }
    }
}
