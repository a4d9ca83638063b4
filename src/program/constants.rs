//! The values that `#const` lines and the configuration give.

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Binding;
use super::context::Runs;
use super::limits::{MAX_COPIED, MAX_VALUE_SIZE};
use super::{Source, components};
use crate::program::logic::{Constants, Name, Term};
use crate::syntax::ast::{Sign, UnaryOperator};

type Definitions<'a> = FxHashMap<&'a Name, Vec<Option<&'a Term>>>;

/// What each constant stands for in a proof, and the value that clingo would take for it.
pub(super) fn constants(sources: &[Source], runs: &Runs) -> (Constants, Constants) {
    let mut definitions = defined(sources, &runs.bindings);
    let instances: Vec<Definitions<'_>> = (runs.declared().iter())
        .map(|instance| defined(&instance.sources, &instance.constants))
        .collect();
    for (name, values) in instances.iter().flatten() {
        definitions.entry(name).or_default().extend(values);
    }
    // In an instance that does not define it, the name is a plain symbol.
    for (name, values) in &mut definitions {
        let is_given = |own: &Definitions<'_>| own.contains_key(*name);
        let mut own = sources.iter().flat_map(|source| &source.file.constants);
        if !instances.iter().all(is_given) && !own.any(|constant| constant.name == **name) {
            values.push(None);
        }
    }
    let open = left_open(sources, &definitions);
    let first: FxHashMap<&Name, &Term> =
        definitions.iter().filter_map(|(name, values)| Some((*name, values[0]?))).collect();
    let mut names: Vec<&Name> = first.keys().copied().collect();
    names.sort();
    let reads = |name: &Name| {
        symbols(first[name]).into_iter().filter_map(|read| Some(*first.get_key_value(&read)?.0))
    };
    let order = components(&names, reads).concat();

    let setting = |name: &Name| Term::Setting(name.clone());
    let values = evaluate(&order, &first, open.iter().map(|name| (name, Some(setting(name)))));
    let constants = values
        .into_iter()
        .map(|(name, value)| (name.clone(), value.unwrap_or_else(|| setting(name))));

    // One that only `-c` defines is a plain symbol until then.
    let unset = |name: &Name| (!definitions.contains_key(name)).then(|| Term::symbol(name));
    let undefined = open.iter().filter(|name| !first.contains_key(name));
    let defaults = evaluate(&order, &first, undefined.map(|name| (name, unset(name))));
    let defaults = defaults
        .into_iter()
        .filter_map(|(name, value)| Some((name.clone(), value.filter(Term::is_value)?)));
    (constants.collect(), defaults.collect())
}

/// The `bindings` take the place of the `#const` lines for their names, as `-c` does.
fn defined<'a>(sources: &'a [Source], bindings: &'a [Binding]) -> Definitions<'a> {
    let mut definitions = Definitions::default();
    for constant in sources.iter().flat_map(|source| &source.file.constants) {
        definitions.entry(&constant.name).or_default().push(constant.value.as_ref());
    }
    definitions.extend(bindings.iter().map(|own| (&own.name, vec![Some(&own.value)])));
    definitions
}

/// The constants that stand for any value in a proof.
fn left_open(sources: &[Source], definitions: &Definitions<'_>) -> FxHashSet<Name> {
    // People set a horizon with `-c`, and with it every constant that it is computed from.
    let mut open: FxHashSet<Name> = FxHashSet::default();
    let mut horizons: Vec<Name> =
        sources.iter().flat_map(|source| &source.file.outline.bounds).cloned().collect();
    while let Some(name) = horizons.pop() {
        if open.insert(name.clone()) {
            horizons.extend(
                definitions.get(&name).into_iter().flatten().copied().flatten().flat_map(symbols),
            );
        }
    }
    let unsure = definitions
        .iter()
        .filter(|(_, values)| values.iter().any(|value| value.is_none() || *value != values[0]));
    open.extend(unsure.map(|(name, _)| (*name).clone()));
    open
}

fn symbols(term: &Term) -> Vec<Name> {
    let mut names = Vec::new();
    term.visit(&mut |term| match term {
        Term::Function(_, name, arguments) if arguments.is_empty() => names.push(name.clone()),
        _ => {}
    });
    names
}

/// Adds the value of each name in `order` that is not `given`. It is `None` where the definition
/// goes in a circle, grows too large, or reads a constant that has none.
fn evaluate<'a>(
    order: &[&'a Name],
    definitions: &FxHashMap<&Name, &Term>,
    given: impl Iterator<Item = (&'a Name, Option<Term>)>,
) -> FxHashMap<&'a Name, Option<Term>> {
    let mut values: FxHashMap<&Name, Option<Term>> =
        order.iter().map(|&name| (name, None)).collect();
    let given: FxHashMap<&Name, Option<Term>> = given.collect();
    let order: Vec<&Name> =
        order.iter().copied().filter(|name| !given.contains_key(name)).collect();
    values.extend(given);
    let mut spare = MAX_COPIED;
    for name in order {
        let mut room = Some(MAX_VALUE_SIZE.min(spare));
        let value = definitions[name].rewrite(&mut |term| {
            let Term::Function(sign, name, arguments) = term else { return None };
            let value = values.get(name).filter(|_| arguments.is_empty())?;
            let size = value.as_ref().map(|value| Term::size(std::slice::from_ref(value)));
            room = room.zip(size).and_then(|(room, size)| room.checked_sub(size));
            spare -= room.and(size)?;
            let value = value.clone()?;
            Some(if *sign == Sign::Negative {
                Term::unary(UnaryOperator::Minus, value)
            } else {
                value
            })
        });
        values.insert(name, room.map(|_| value));
    }
    values
}
