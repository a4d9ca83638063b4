//! What clingo refuses although each statement can be read. It counts as a syntax error.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Side;
use super::load::{Kind, Load, Origin, Precedence, Statement};
use super::print;
use super::run::Runner;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Name;
use crate::program::{Program, Source, components};
use crate::prover::{Query, Refusal, RunError};
use crate::syntax::ast::Span;
use crate::syntax::{self, Safety};

/// Those that no parent had.
pub(super) fn brought(
    runner: &Runner<'_>,
    new: &Side<'_>,
    parents: &[Side<'_>],
) -> Vec<Diagnostic> {
    let faults = |side: &Side<'_>| side.programs.iter().flat_map(constants).collect::<Vec<_>>();
    let mut fresh = faults(new);
    for parent in parents.iter().filter(|_| !fresh.is_empty()).collect::<Vec<_>>() {
        let had = faults(parent);
        fresh.retain(|(name, own)| {
            !had.iter().any(|(other, old)| other == name && old.level <= own.level)
        });
    }
    let constants = fresh.into_iter().map(|(_, diagnostic)| diagnostic);
    constants
        .chain(new.programs.iter().flat_map(|program| doubted(runner, program, parents)))
        .collect()
}

fn loads(program: &Program) -> impl Iterator<Item = Load<'_>> {
    let rules = Load::of(program);
    let instances = program.context.runs.declared().iter();
    let alone = (instances.len() == 0).then(|| rules.clone());
    instances.map(move |own| rules.on_instance(own)).chain(alone)
}

/// Without a look at the rules, of which there may be many.
fn definitions<'a>(load: &Load<'a>) -> Vec<Statement<'a>> {
    let mut all = load.statements_of(|_| false);
    for (at, source) in load.sources().enumerate() {
        all.extend(
            source
                .file
                .constants
                .iter()
                .map(|own| Statement::constant(source, own, at >= load.rules.len())),
        );
    }
    all
}

fn at(level: Level, (source, span): (&Source, Span), message: String) -> Diagnostic {
    Diagnostic::at(level, &source.path, source.file.text.position(span.start), message)
}

/// The constants that are defined twice, or by way of themselves.
fn constants(program: &Program) -> Vec<(Name, Diagnostic)> {
    let mut faults = Vec::new();
    for load in loads(program) {
        let mut by_name: indexmap::IndexMap<&Name, Vec<Statement<'_>>> = indexmap::IndexMap::new();
        for statement in definitions(&load) {
            if let Kind::Const(name, _) = statement.kind {
                by_name.entry(name).or_default().push(statement);
            }
        }
        for (&name, rivals) in &mut by_name {
            let overrides =
                |own: &Statement<'_>| matches!(own.kind, Kind::Const(_, Precedence::Override));
            if rivals.iter().any(overrides) {
                rivals.retain(overrides);
            }
            faults.extend(redefinition(program, name, rivals).map(|fault| (name.clone(), fault)));
        }
        let value =
            |name: &Name| by_name[name][0].text().split_once('=').map_or("", |(_, value)| value);
        let reads = |name: &Name| {
            let words = value(name).split('"').step_by(2).flat_map(|code| {
                code.split_inclusive(|letter: char| {
                    !(letter.is_alphanumeric() || "_'".contains(letter))
                })
            });
            let words = words.filter(|word| !word.ends_with('(')).map(|word| {
                Name::from(word.trim_end_matches(|letter: char| {
                    !(letter.is_alphanumeric() || "_'".contains(letter))
                }))
            });
            words.filter_map(|word| Some(*by_name.get_key_value(&word)?.0)).collect::<Vec<&Name>>()
        };
        let is_plain =
            |name: &&Name| by_name[*name].len() == 1 && !value(name).contains(['%', '\\', '[']);
        let names: Vec<&Name> = by_name.keys().copied().filter(is_plain).collect();
        for circle in components(&names, reads) {
            let Some(&name) =
                circle.iter().min().filter(|own| circle.len() > 1 || reads(own).contains(own))
            else {
                continue;
            };
            let is_certain = circle
                .iter()
                .all(|other| are_together(program, &by_name[name][0], &by_name[*other][0]));
            let level = if is_certain { Level::Error } else { Level::Warning };
            let message =
                format!("clingo refuses this: the constant `{name}` is defined by way of itself");
            faults.extend(
                by_name[name][0].place().map(|place| (name.clone(), at(level, place, message))),
            );
        }
    }
    faults
}

/// Whether some run certainly has both.
fn are_together(program: &Program, one: &Statement<'_>, other: &Statement<'_>) -> bool {
    match (one.origin, other.origin) {
        (Origin::File(a, _), Origin::File(b, _)) if !one.is_data && !other.is_data => {
            a.is_loaded_with(b, &program.context)
        }
        _ => true,
    }
}

fn redefinition(program: &Program, name: &Name, rivals: &[Statement<'_>]) -> Option<Diagnostic> {
    let mut pairs = (1..rivals.len())
        .flat_map(|later| (0..later).map(move |first| (&rivals[first], &rivals[later])));
    let certain = pairs.clone().find(|(first, later)| are_together(program, first, later));
    let (first, later) = certain.or_else(|| pairs.next())?;
    let other = first.place().map_or("by `constants` or `-c`".to_owned(), |(source, span)| {
        format!("at {}:{}", source.path, source.file.text.position(span.start).line)
    });
    let (level, consequence) = match certain {
        Some(_) => (Level::Error, "clingo refuses that; keep one definition"),
        None => (
            Level::Warning,
            "clingo refuses the two files together; if they are run apart, say so with `instances` or `[[program]]`",
        ),
    };
    Some(at(
        level,
        later.place()?,
        format!("the constant `{name}` is also defined {other}, and {consequence}"),
    ))
}

/// Asks clingo about the new statements whose safety turns on the values of constants, or on
/// solving inequalities. A part that is not grounded is still checked.
fn doubted(runner: &Runner<'_>, program: &Program, parents: &[Side<'_>]) -> Vec<Diagnostic> {
    let members = parents.iter().flat_map(|parent| &parent.version.members);
    let old: FxHashSet<&str> = members
        .flat_map(|own| own.file.doubtful.iter().map(|span| own.file.slice(*span)))
        .collect();
    let (mut asked, mut found) = (FxHashSet::default(), Vec::new());
    for load in loads(program) {
        let spans = load
            .sources()
            .flat_map(|source| source.file.doubtful.iter().map(move |span| (source, *span)));
        let doubtful: Vec<(&Source, Span)> = spans
            .filter(|(source, span)| {
                !old.contains(source.file.slice(*span)) && asked.insert((&source.path, *span))
            })
            .collect();
        if doubtful.is_empty() {
            continue;
        }
        let mut values = FxHashMap::default();
        for own in definitions(&load) {
            if let (Kind::Const(name, _), Some(line)) = (own.kind, print::statement(&own, &[])) {
                values.entry(name).or_insert(line);
            }
        }
        let line = |(source, span): &(&Source, Span)| {
            let part = source.file.part_at(span.start, source.inherited.as_ref());
            let parameters = part.map(|part| part.parameters.join(",")).unwrap_or_default();
            format!(
                "#program unused({parameters}). {}\n",
                print::as_rules(source.file.slice(*span))
            )
        };
        let text: String = doubtful.iter().map(line).chain(values.into_values()).collect();
        if let Err(RunError::Refused(refusals)) =
            runner.solver.run(&text, Query::Any, runner.clock().left())
        {
            found.extend(refusals.iter().filter_map(|refusal| {
                unsafety(*doubtful.get(refusal.line.checked_sub(1)?)?, refusal)
            }));
        }
    }
    found
}

/// The error for a statement in which clingo found unsafe variables.
pub(super) fn unsafety(place: (&Source, Span), refusal: &Refusal) -> Option<Diagnostic> {
    let text = place.0.file.slice(place.1);
    (!refusal.unsafe_variables.is_empty()).then_some(())?;
    let own =
        refusal.unsafe_variables.iter().map(String::as_str).filter(|name| !name.starts_with('#'));
    let message = syntax::unsafety(&own.collect::<Vec<_>>());
    let may_be_solved =
        syntax::rules_of(text).iter().any(|rule| syntax::safety(rule) == Safety::IfSolved);
    Some(match may_be_solved && !refusal.solves_inequalities {
        true => at(
            Level::Warning,
            place,
            format!("{message}, unless it is version 5.6 or later and can solve the comparisons"),
        ),
        false => at(Level::Error, place, message),
    })
}
