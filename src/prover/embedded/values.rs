//! Gives the unknowns of a model values that a person would expect.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::FIRST_UNKNOWN;
use crate::program::logic::{Name, Spacing, Substitution, Term, TheoryLiteral, Variable, suggest};
use crate::prover::limits::MAX_GUESSES;
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Relation;

type Suggestions = FxHashMap<Variable, Term>;

/// Makes up constants that the program does not use, named after variables: `X` gives `x`.
#[derive(Clone)]
pub(crate) struct Namer<'a> {
    taken: &'a FxHashSet<Name>,
    given: FxHashSet<Name>,
    /// The last number that each stem was given.
    numbers: FxHashMap<String, usize>,
}

impl<'a> Namer<'a> {
    pub fn new(taken: &'a FxHashSet<Name>) -> Self {
        Self { taken, given: FxHashSet::default(), numbers: FxHashMap::default() }
    }

    pub fn fresh(&mut self, variable: &str) -> Term {
        let letters = variable.trim_start_matches(['_', '\'']).replace('\'', "");
        let mut stem = if letters.is_empty() { "x".to_owned() } else { letters };
        stem[..1].make_ascii_lowercase();
        let last = self.numbers.entry(stem.clone()).or_insert(1);
        let numbered = (*last + 1..).map(|number| {
            *last = number;
            Name::from(format!("{stem}{number}"))
        });
        let mut names = [Name::from(&stem)].into_iter().chain(numbered);
        let name = names
            .find(|name| name != "not" && !self.taken.contains(name) && !self.given.contains(name))
            .unwrap_or_default();
        self.given.insert(name.clone());
        Term::symbol(&name)
    }
}

pub(super) struct Valuation<'a> {
    /// Those of the input's atoms first, so that they get the plainest names.
    pub unknowns: Vec<Variable>,
    pub names: &'a [Name],
    pub namer: Namer<'a>,
    pub fuel: &'a Fuel,
}

fn equal(variable: Variable, value: Term) -> TheoryLiteral {
    TheoryLiteral::Compare(Relation::Equal, [Term::Variable(variable), value])
}

impl Valuation<'_> {
    fn suggestions(&self, claims: &[TheoryLiteral]) -> Result<Option<Suggestions>, OutOfFuel> {
        self.fuel.spend(4 + claims.len() * (6 + claims.len() / 8))?;
        Ok(suggest(claims, Spacing::Small))
    }

    fn name(&self, variable: Variable) -> &str {
        variable
            .0
            .checked_sub(FIRST_UNKNOWN)
            .and_then(|at| self.names.get(at as usize))
            .map_or("", |name| name)
    }

    /// Values under which all the claims hold, if it finds any.
    pub fn choose(&self, claims: &[TheoryLiteral]) -> Result<Option<Substitution>, OutOfFuel> {
        let Some(mut suggested) = self.suggestions(claims)? else { return Ok(None) };
        let mut claims = claims.to_vec();
        // Times and amounts are seldom negative.
        if suggested.values().any(|value| matches!(value, Term::Number(..0))) {
            for variable in self
                .unknowns
                .iter()
                .filter(|variable| matches!(suggested.get(variable), Some(Term::Number(_))))
                .collect::<Vec<_>>()
            {
                claims.push(TheoryLiteral::Compare(
                    Relation::GreaterEqual,
                    [Term::Variable(*variable), Term::Number(0)],
                ));
                match self.suggestions(&claims)? {
                    Some(better) => suggested = better,
                    None => drop(claims.pop()),
                }
            }
        }
        let (mut namer, mut made) = (self.namer.clone(), FxHashMap::default());
        let mut ground = |variable: Variable, suggested: &Suggestions| {
            suggested.get(&variable).unwrap_or(&Term::Variable(variable)).rewrite(&mut |term| {
                match term {
                    Term::Variable(free) => {
                        let name = [self.name(variable), self.name(*free)]
                            .into_iter()
                            .find(|name| !name.is_empty());
                        Some(
                            made.entry(*free)
                                .or_insert_with(|| namer.fresh(name.unwrap_or_default()))
                                .clone(),
                        )
                    }
                    _ => None,
                }
            })
        };
        let mut values: Vec<(Variable, Term)> = self
            .unknowns
            .iter()
            .map(|&variable| (variable, ground(variable, &suggested)))
            .collect();
        let all: Vec<TheoryLiteral> = claims
            .iter()
            .cloned()
            .chain(values.iter().map(|(variable, value)| equal(*variable, value.clone())))
            .collect();
        if !claims.is_empty() && self.suggestions(&all)?.is_none() {
            let constants = constants(&claims);
            for (variable, value) in &mut values {
                let Some(fitting) = self.first_fit(
                    *variable,
                    ground(*variable, &suggested),
                    &constants,
                    &mut claims,
                )?
                else {
                    return Ok(None);
                };
                (*value, suggested) = fitting;
            }
        }
        let mut bindings = Substitution::default();
        Ok(values
            .into_iter()
            .all(|(variable, value)| bindings.bind(variable, value))
            .then_some(bindings))
    }

    /// Tries values from a guess on, and adds the first that fits to the claims.
    fn first_fit(
        &self,
        variable: Variable,
        guess: Term,
        constants: &[Term],
        claims: &mut Vec<TheoryLiteral>,
    ) -> Result<Option<(Term, Suggestions)>, OutOfFuel> {
        let start = if let Term::Number(n) = guess { n } else { 0 };
        let nearby = (1..=MAX_GUESSES)
            .chain((-MAX_GUESSES..0).rev())
            .map(|offset| Term::Number(start.saturating_add(offset)));
        for value in [guess].into_iter().chain(nearby).chain(constants.iter().cloned()) {
            claims.push(equal(variable, value.clone()));
            if let Some(suggested) = self.suggestions(claims)? {
                return Ok(Some((value, suggested)));
            }
            claims.pop();
        }
        Ok(None)
    }
}

/// The values in the claims, each with one just above it.
fn constants(claims: &[TheoryLiteral]) -> Vec<Term> {
    let mut found = Vec::new();
    for term in claims.iter().flat_map(TheoryLiteral::terms).filter(|term| term.is_value()) {
        let next = match term {
            Term::Number(n) => Term::Number(n.saturating_add(1)),
            Term::String(text) => Term::String(format!("{text}a").into()),
            Term::Function(sign, name, arguments) if !name.is_empty() => {
                Term::Function(*sign, format!("{name}2").into(), arguments.clone())
            }
            _ => term.clone(),
        };
        found.extend([term.clone(), next]);
    }
    found
}
