//! Turns what an answer set guesses into input, so that the embedded tier can reason about it.
//!
//! A set of atoms is an answer set if the rules give just that set once their negated atoms are
//! read from it. So a loop through negation can be cut: `not p` reads a guess at `p`, and two
//! constraints say that the guess is right. The slice is then stratified.

use std::collections::BTreeMap;

use crate::program::logic::{
    Atom, Clause, Head, Key, Layer, Literal, Name, Predicate, Term, Variable,
};
use crate::program::{Program, RuleId};
use crate::prover::{Rule, Slice, Trust};
use crate::syntax::ast::{self, AggregateFunction, Naf, Relation};

/// No predicate of a program starts like these.
const GUESS: &str = "guess ";
const CHOICE: &str = "guess of choice ";
/// Up to this size, the clauses of a choice state its bounds in full.
const MAX_ELEMENTS: usize = 6;

/// The predicates whose negated atoms read a guess, each as an atom over distinct variables.
#[derive(Default)]
pub(super) struct Guesses(BTreeMap<Key, Atom>);

fn shadow(prefix: &str, atom: &Atom) -> Atom {
    let name = format!("{prefix}{}", atom.predicate.name);
    let predicate = Predicate::new(atom.key().sign(), &name, atom.arguments.len());
    Atom { predicate, arguments: atom.arguments.clone() }
}

pub(super) fn is_guess(atom: &Atom) -> bool {
    atom.predicate.name.starts_with(GUESS)
}

impl Guesses {
    /// Cuts the loops among these predicates. `None` if one runs through an aggregate, or through
    /// the conclusion of a conditional literal, since those can support an atom as well.
    pub fn cut(&mut self, slice: &mut Slice, looping: &dyn Fn(Key) -> bool) -> Option<()> {
        let mut plain = true;
        slice.rewrite_rules(|rule| {
            let clause = rule.clause();
            clause.head_atom().filter(|head| looping(head.key()))?;
            plain &= !clause.aggregated.iter().any(|atom| looping(atom.key()));
            let mut clause = clause.clone();
            for literal in &mut clause.body {
                plain &= self.read(literal, false, looping).is_some();
            }
            Some(clause)
        });
        plain.then_some(())
    }

    fn read(
        &mut self,
        literal: &mut Literal,
        absent: bool,
        looping: &dyn Fn(Key) -> bool,
    ) -> Option<()> {
        match literal {
            Literal::Atom(Naf::Not, atom) if absent && looping(atom.key()) => return None,
            Literal::Atom(naf, atom) if (absent || *naf != Naf::Plain) && looping(atom.key()) => {
                let variables = (0..atom.arguments.len() as u32).map(Variable).map(Term::Variable);
                let general = Atom { arguments: variables.collect(), ..atom.clone() };
                self.0.insert(atom.key(), general);
                *atom = shadow(GUESS, atom);
            }
            Literal::Absent(inner) => {
                inner.literals.iter_mut().try_for_each(|inner| self.read(inner, true, looping))?;
            }
            _ => {}
        }
        Some(())
    }

    fn add(slice: &mut Slice, head: Head, body: Vec<Literal>, atom: &Atom) {
        let clause = Clause::new(head, body, vec![Name::default(); atom.arguments.len()]);
        slice.add(Rule::invented(clause, Trust::Certain));
    }

    /// Any guess will do that agrees with what follows in this layer.
    pub fn confirm(&self, slice: &mut Slice, layer: Layer) {
        for atom in self.0.values() {
            let (guess, actual) = (shadow(GUESS, atom), atom.in_layer(layer));
            slice.admit(&guess.predicate);
            for (holds, fails) in [(&guess, &actual), (&actual, &guess)] {
                let body =
                    vec![Literal::positive(holds.clone()), Literal::Atom(Naf::Not, fails.clone())];
                Self::add(slice, Head::False, body, atom);
            }
        }
    }
}

/// Whether it is a choice whose clauses leave out none of its bounds.
fn is_plain_choice(program: &Program, rule: RuleId) -> bool {
    let ast::Head::Aggregate(choice) = program.tree(rule).head else { return false };
    let is_stated = |guard: &(Relation, ast::Term<'_>)| {
        matches!(
            guard,
            (Relation::GreaterEqual | Relation::Equal, ast::Term::Number(0..=1))
                | (Relation::LessEqual, ast::Term::Number(0..=3))
        )
    };
    let elements = program.clauses(rule).iter().filter_map(Clause::head_atom).count();
    let of_atoms = |element: &ast::Element<'_>| {
        choice.function == Some(AggregateFunction::Count) && !element.tuple.is_empty()
            || choice.function.is_none()
                && element.literal.as_ref().is_some_and(|literal| {
                    literal.naf == Naf::Plain && matches!(literal.kind, ast::LiteralKind::Atom(_))
                })
    };
    choice.guards.is_empty()
        || elements <= MAX_ELEMENTS
            && choice.guards.iter().all(is_stated)
            && choice.elements.iter().all(of_atoms)
}

/// Makes input of the slice's plain choices, and of its loops through negation. `None` if it has
/// neither, or a loop that cannot be cut.
pub(super) fn settle_everything(slice: &mut Slice, program: &Program) -> Option<()> {
    let mut choices = Vec::new();
    slice.rewrite_rules(|rule| {
        let Head::Chosen { atom, .. } = &rule.clause().head else { return None };
        rule.origin.filter(|&origin| is_plain_choice(program, origin))?;
        let (mut clause, choice) = (rule.clause().clone(), shadow(CHOICE, atom));
        choices.push(choice.predicate.clone());
        clause.body.push(Literal::positive(choice));
        Some(Clause { head: Head::Derived(atom.clone()), ..clause })
    });
    choices.iter().for_each(|choice| slice.admit(choice));
    let recursive = slice.strata().recursive.clone();
    let mut guesses = Guesses::default();
    guesses.cut(slice, &|key| recursive.contains_key(&key))?;
    guesses.confirm(slice, Layer::Own);
    (!choices.is_empty() || !guesses.0.is_empty()).then_some(())
}
