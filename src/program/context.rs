//! What holds for a program as a whole: its constants, its declared inputs, its gaps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grouping::Company;
use super::{Feature, ProgramName, Source};
use crate::config::{Declarations, Located, Signature};
use crate::logic::{Constants, Key, Name, Term};
use crate::syntax::ast::{Sign, UnaryOperator};

/// A constant's value may not grow past this many symbols as other constants are put in.
const MAX_VALUE_SIZE: usize = 10_000;

#[derive(Debug)]
pub(crate) struct Context {
    pub name: ProgramName,
    pub constants: Constants,
    /// The value that clingo would take for each constant that a proof leaves open. There is
    /// none where an `@` call gives it.
    pub defaults: FxHashMap<Name, Term>,
    /// The head features that say nothing, since they name a constant or a parameter.
    pub open_answers: FxHashSet<u32>,
    pub declared: FxHashSet<Key>,
    pub closed: FxHashSet<Key>,
    /// The names that a statement with a syntax error may derive.
    pub unreadable: FxHashSet<Name>,
    /// Whether an included file is missing, which may derive anything.
    pub incomplete: bool,
    pub(super) company: Company,
}

impl Context {
    pub(super) fn new(
        name: ProgramName,
        sources: &[Source],
        declarations: &[&Declarations],
        company: Company,
        incomplete: bool,
    ) -> Self {
        let files = || sources.iter().map(|source| &source.file);
        let key = |signature: &Located<Signature>| {
            Key::new(signature.value.sign, &signature.value.name, signature.value.arity as usize)
        };
        let (constants, defaults) = constants(sources);
        let parameters =
            sources.iter().flat_map(|source| &source.inherited).flat_map(|part| &part.parameters);
        let listed = declarations.iter().flat_map(|declarations| &declarations.inputs).map(key);
        Self {
            name,
            open_answers: constants
                .keys()
                .chain(parameters)
                .map(|name| Feature::answer_for(name))
                .collect(),
            constants,
            defaults,
            declared: files()
                .flat_map(|file| &file.declared)
                .map(|(key, _)| *key)
                .chain(listed)
                .collect(),
            closed: declarations
                .iter()
                .flat_map(|declarations| &declarations.closed)
                .map(key)
                .collect(),
            unreadable: files()
                .flat_map(|file| &file.errors)
                .flat_map(|error| &error.may_derive)
                .map(Name::from)
                .collect(),
            incomplete,
            company,
        }
    }

    /// Whether the same rules mean the same in both.
    pub fn means_the_same(&self, other: &Self) -> bool {
        (&self.name, &self.constants, &self.declared, &self.closed)
            == (&other.name, &other.constants, &other.declared, &other.closed)
            && (&self.defaults, &self.unreadable, self.incomplete)
                == (&other.defaults, &other.unreadable, other.incomplete)
    }
}

fn symbols(term: &Term) -> Vec<Name> {
    let mut names = Vec::new();
    term.visit(&mut |term| match term {
        Term::Function(_, name, arguments) if arguments.is_empty() => names.push(name.clone()),
        _ => {}
    });
    names
}

fn constants(sources: &[Source]) -> (Constants, FxHashMap<Name, Term>) {
    let mut definitions: FxHashMap<&Name, Vec<&Option<Term>>> = FxHashMap::default();
    for constant in sources.iter().flat_map(|source| &source.file.constants) {
        definitions.entry(&constant.name).or_default().push(&constant.value);
    }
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

    let first: FxHashMap<&Name, &Term> = definitions
        .iter()
        .filter_map(|(name, values)| Some((*name, values[0].as_ref()?)))
        .collect();
    let (mut constants, mut defaults) = (Constants::default(), FxHashMap::default());
    for name in definitions.keys().copied().chain(&open) {
        let symbol = Term::symbol(name);
        let value = expand(&symbol, &first, &open, &mut { MAX_VALUE_SIZE });
        let default = expand(&symbol, &first, &FxHashSet::default(), &mut { MAX_VALUE_SIZE });
        if first.contains_key(name) || !definitions.contains_key(name) {
            defaults.extend(default.filter(Term::is_value).map(|value| (name.clone(), value)));
        }
        constants.insert(name.clone(), value.unwrap_or_else(|| Term::Setting(name.clone())));
    }
    (constants, defaults)
}

/// `None` for a definition that goes in a circle or explodes.
fn expand(
    term: &Term,
    values: &FxHashMap<&Name, &Term>,
    open: &FxHashSet<Name>,
    size: &mut usize,
) -> Option<Term> {
    let expanded = term.rewrite(&mut |term| {
        *size = size.saturating_sub(1);
        let Term::Function(sign, name, arguments) = term else { return None };
        let value = match values.get(name) {
            _ if !arguments.is_empty() || *size == 0 => return None,
            _ if open.contains(name) => Term::Setting(name.clone()),
            value => expand(value?, values, open, size)?,
        };
        let minus = *sign == Sign::Negative;
        Some(if minus { Term::unary(UnaryOperator::Minus, value) } else { value })
    });
    (*size > 0).then_some(expanded)
}
