//! The rule that yields, with one numbering of its variables for all that is written about it.

use rustc_hash::FxHashMap;

use super::adversary::Condition;
use super::aggregate::Aggregate;
use super::edit::{self, Copy};
use super::printing;
use super::spread::Spread;
use crate::analysis::conflict::contradictory;
use crate::program::logic::{Atom, Clause, Constants, Head, Literal, Name, Term, Variable};
use crate::program::{Program, RuleId};
use crate::syntax::ast::{BinaryOperator, Naf};

pub(super) struct Yielder<'p> {
    pub program: &'p Program,
    pub rule: RuleId,
    /// One for each alternative of its pools, with constants left as their names.
    pub clauses: Vec<Clause>,
    /// Its own variables, then those that a proposal brings in.
    pub names: Vec<Name>,
    pub width: u32,
    /// The literals that all its clauses share.
    pub body: Vec<Literal>,
    /// Those of its adversaries.
    pub aggregates: FxHashMap<u64, Aggregate>,
    spread: Option<Spread>,
}

/// A proposal keeps the names of constants, which people may set to something else.
pub(super) fn symbolic(program: &Program, rule: RuleId) -> Vec<Clause> {
    let constants: Constants = program
        .context
        .constants
        .keys()
        .map(|name| (name.clone(), Term::Setting(name.clone())))
        .collect();
    if constants.is_empty() {
        program.clauses(rule).to_vec()
    } else {
        program.lowered(rule, &constants)
    }
}

/// A [`symbolic`] clause as the analysis reads it.
pub(super) fn resolved(program: &Program, clause: &Clause) -> Clause {
    let constants = &program.context.constants;
    let mut value = |term: &Term| {
        if let Term::Setting(name) = term { constants.get(name).cloned() } else { None }
    };
    let head = clause.head_atom().map_or(Head::False, |own| Head::Derived(own.rewrite(&mut value)));
    let body = clause.body.iter().map(|literal| literal.rewrite(&mut value)).collect();
    Clause { head, body, ..clause.clone() }
}

impl<'p> Yielder<'p> {
    pub fn new(program: &'p Program, rule: RuleId) -> Self {
        Self::of_clauses(program, rule, symbolic(program, rule))
    }

    /// With a variable for each interval and pool in its head.
    pub fn spread(program: &'p Program, rule: RuleId) -> Self {
        let with = |spread: Spread| {
            let copy = Copy { head: Some(&spread.head), literals: spread.literals() };
            let alone =
                program.rewritten(&[], rule, &edit::replacement(program, rule, &[copy], &[]));
            let clauses = symbolic(&alone, alone.rules().next()?);
            Some(Self { spread: Some(spread), ..Self::of_clauses(program, rule, clauses) })
        };
        Spread::of(program, rule).and_then(with).unwrap_or_else(|| Self::new(program, rule))
    }

    fn of_clauses(program: &'p Program, rule: RuleId, mut clauses: Vec<Clause>) -> Self {
        let mut names: Vec<Name> = Vec::new();
        for clause in &mut clauses {
            let mut number = |name: &Name| {
                names.iter().position(|known| known == name && !name.is_empty()).unwrap_or_else(
                    || {
                        names.push(name.clone());
                        names.len() - 1
                    },
                )
            };
            let numbers: Vec<usize> = clause.names.iter().map(&mut number).collect();
            let mut renumber = |term: &Term| match term {
                Term::Variable(variable) => {
                    Some(Term::Variable(Variable(numbers[variable.0 as usize] as u32)))
                }
                _ => None,
            };
            if let Head::Derived(head) = &mut clause.head {
                *head = head.rewrite(&mut renumber);
            }
            clause.body.iter_mut().for_each(|literal| *literal = literal.rewrite(&mut renumber));
            clause.aggregated.iter_mut().for_each(|atom| *atom = atom.rewrite(&mut renumber));
        }
        clauses.iter_mut().for_each(|clause| clause.names.clone_from(&names));
        let mut body = clauses.first().map(|clause| clause.body.clone()).unwrap_or_default();
        body.retain(|literal| clauses.iter().all(|clause| clause.body.contains(literal)));
        let (width, aggregates) = (names.len() as u32, FxHashMap::default());
        Self { program, rule, clauses, width, names, body, aggregates, spread: None }
    }

    /// The head changes only where a condition speaks of a value in it that had no name.
    pub fn copy(&self, conditions: &[Condition]) -> Copy<'_> {
        let is_needed = |spread: &&Spread| {
            let mut is_new = |variable: Variable| {
                spread
                    .bindings
                    .iter()
                    .any(|(name, _)| self.names.get(variable.0 as usize) == Some(name))
            };
            let mut literals = conditions.iter().flat_map(|condition| &condition.literals);
            literals.any(|literal| literal.any_variable(&mut is_new))
        };
        let spread = self.spread.as_ref().filter(is_needed);
        let mut literals = spread.map(Spread::literals).unwrap_or_default();
        literals.extend(printing::texts(conditions));
        Copy { head: spread.map(|spread| spread.head.as_str()), literals }
    }

    /// The variables that name values in its head, each with the literal that binds it.
    pub fn bindings(&self) -> impl Iterator<Item = &(Name, String)> {
        self.spread.iter().flat_map(|spread| &spread.bindings)
    }

    /// Its head, if pools give it only one.
    pub fn head(&self) -> Option<&Atom> {
        let head = self.clauses.first()?.head_atom()?;
        self.clauses.iter().all(|clause| clause.head_atom() == Some(head)).then_some(head)
    }

    /// With the values of the constants, as the analysis reads it.
    pub fn resolved(&self, literal: &Literal) -> Literal {
        let constants = &self.program.context.constants;
        literal.rewrite(&mut |term| {
            if let Term::Setting(name) = term { constants.get(name).cloned() } else { None }
        })
    }

    /// Whether the rule's text has no name for one of its own variables in the literal.
    pub fn cannot_name(&self, literal: &Literal) -> bool {
        literal.any_variable(&mut |variable| {
            variable.0 < self.width && self.names[variable.0 as usize].is_empty()
        })
    }

    /// A variable that the rule does not have, and that is not `taken`, named as wished if it can be.
    pub fn bring_in(&mut self, wish: &str, taken: impl Fn(Variable) -> bool) -> Variable {
        let stem = if wish.trim_start_matches(['_', '\'']).starts_with(char::is_uppercase) {
            wish
        } else {
            "V"
        };
        for name in
            [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}{number}")))
        {
            match self.names.iter().position(|known| *known == name).map(|at| Variable(at as u32)) {
                Some(known) if known.0 < self.width || taken(known) => {}
                Some(known) => return known,
                None => {
                    self.names.push(name.into());
                    break;
                }
            }
        }
        Variable(self.names.len() as u32 - 1)
    }

    /// They are all defined where it fires.
    fn terms(&self) -> impl Iterator<Item = &Term> {
        let head = self.head().into_iter().flat_map(|head| &head.arguments);
        self.body.iter().flat_map(Literal::terms).chain(head)
    }

    /// `T+3` for `(T+1)+2`, and `T` for `(T+1)-1` where the rule shows that `T` is a number.
    pub fn gathered(&self, term: &Term) -> Option<Term> {
        let (inner, offset) = term.as_offset()?;
        let cancels = inner.as_offset()?.1.wrapping_add(offset) == 0;
        (!cancels || self.terms().any(|own| own == inner)).then(|| inner.clone().plus(offset))
    }

    /// Whether the literal may be undefined where the rule fires, so that its plain negation
    /// would fail along with it.
    pub fn is_partial(&self, literal: &Literal) -> bool {
        let own = || self.terms();
        let is_number = |operand: &Term| {
            let counted = |term: &Term| {
                term.any(&mut |term| {
                    matches!(term, Term::Binary(..)) && term.children().contains(operand)
                })
            };
            let ranged = |literal: &Literal| matches!(literal, Literal::Within(terms) if terms[0] == *operand);
            matches!(operand, Term::Number(_) | Term::Binary(..) | Term::Setting(_))
                || own().any(counted)
                || self.body.iter().any(ranged)
        };
        let undefined = |term: &Term| match term {
            _ if !term.is_operation() || own().any(|own| own.any(&mut |own| own == term)) => false,
            Term::Binary(
                BinaryOperator::Divide | BinaryOperator::Modulo | BinaryOperator::Power,
                operands,
            ) if !matches!(operands[1], Term::Number(1..)) => true,
            _ => !term.children().iter().all(is_number),
        };
        matches!(literal, Literal::Within(_))
            || literal.terms().iter().any(|term| term.any(&mut |term| undefined(term)))
    }

    /// Whether the body and these literals cannot hold together. `L` and `-L` count as such only
    /// for inputs, since the relaxed program may derive both.
    pub fn excludes<'l>(&self, literals: impl IntoIterator<Item = &'l Literal>) -> bool {
        let literals: Vec<&Literal> = literals.into_iter().collect();
        let excludes = |body: &[Literal]| {
            let own = body.iter().map(|literal| self.resolved(literal));
            let all: Vec<Literal> = own.chain(literals.iter().copied().cloned()).collect();
            contradictory(&all, |key| self.program.is_input_alone(key))
        };
        excludes(&self.body)
            || self.clauses.len() > 1 && self.clauses.iter().all(|clause| excludes(&clause.body))
    }

    /// False for `-y` where that is neither derived nor an input.
    pub fn can_hold(&self, condition: &Condition) -> bool {
        let program = self.program;
        condition.literals.iter().all(|literal| match literal {
            Literal::Atom(Naf::Plain, atom) => {
                program.is_input(atom.key())
                    || !program.definers(atom.key()).is_empty()
                    || program.is_unreadable(&atom.predicate)
                    || program.context.incomplete
            }
            _ => true,
        })
    }
}
