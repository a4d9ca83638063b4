//! What a version shows of its answer sets, and its other statements that are no rules.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::failure::SHOWN;
use crate::program::logic::{Atom, Key, Name, Predicate, Printer, Spelling};
use crate::program::{Program, Source};
use crate::syntax::ast::{Rule, StatementKind};
use crate::syntax::{self, Keyword};

#[derive(Default)]
pub(super) struct Shows {
    /// The general atom of each predicate that is shown.
    pub atoms: BTreeMap<Key, Atom>,
    /// A rule for each `#show term : body.`
    pub terms: BTreeSet<String>,
    /// The weak constraints, scripts, edges and their like, without their layout.
    pub others: BTreeSet<String>,
    /// The predicates that `terms` and `others` read.
    pub reads: BTreeSet<Key>,
}

impl Shows {
    /// Of `[old, new]`, each with its data. One that has no `#show` for predicates shows the derived
    /// predicates that both have.
    pub fn of(programs: [&Program; 2], data: [&[Source]; 2]) -> [Self; 2] {
        [0, 1].map(|side| {
            let (mut shows, mut is_selective) = (Self::default(), false);
            for file in programs[side].sources.iter().chain(data[side]).map(|source| &source.file) {
                for statement in syntax::statements(file.text.as_str()).flatten() {
                    if matches!(statement.kind, StatementKind::Inert | StatementKind::External(_)) {
                        is_selective |= shows.add(file.slice(statement.span));
                    }
                }
            }
            if !is_selective {
                shows.atoms = derived_in_both(programs);
            }
            shows
        })
    }

    /// Answers whether the statement hides the predicates that no other one shows.
    fn add(&mut self, text: &str) -> bool {
        let mentioned = syntax::occurrences(text).into_iter().flat_map(|own| {
            let general =
                move |arity| Atom::general(Predicate::new(own.sign, own.name, arity), arity);
            own.arities.into_iter().map(general)
        });
        let mentioned: Vec<Atom> = mentioned.collect();
        // The parser reads `p/2` as a term, and only a signature is a mention without a body.
        let is_signature = |rule: &Rule<'_>| rule.body.is_empty() && !mentioned.is_empty();
        match syntax::directive(text).filter(|own| own.keyword == Keyword::Show) {
            Some(show) if show.rules.iter().all(is_signature) => {
                self.atoms.extend(mentioned.into_iter().map(|atom| (atom.key(), atom)));
                return true;
            }
            Some(show) => {
                let mut printer = Printer::new(Spelling::Exact, &[]);
                for rule in &show.rules {
                    printer.put(SHOWN);
                    printer.head(&rule.head);
                    printer.put(" :- ");
                    printer.list(&rule.body, "; ", |printer, (own, _)| printer.body_literal(own));
                    printer.put(".\n");
                }
                // What only a script can work out is compared as text.
                if printer.unreadable { &mut self.others } else { &mut self.terms }
                    .insert(printer.text);
            }
            None => drop(self.others.insert(text.split_whitespace().collect())),
        }
        self.reads.extend(mentioned.iter().map(Atom::key));
        false
    }

    /// Rules that derive what is shown.
    pub fn rules(&self) -> String {
        let rule = |atom: &Atom| {
            let names: Vec<Name> =
                (0..atom.arguments.len()).map(|at| format!("X{at}").into()).collect();
            format!("{SHOWN}({0}) :- {0}.\n", atom.text(&names))
        };
        self.atoms.values().map(rule).chain(self.terms.iter().cloned()).collect()
    }

    pub fn keys(&self) -> Vec<Key> {
        self.atoms.keys().chain(&self.reads).copied().collect()
    }
}

/// A predicate counts in both signs, since a first rule for `-p` changes what is said of `p`.
fn derived_in_both(programs: [&Program; 2]) -> BTreeMap<Key, Atom> {
    let [old, new] = programs.map(|program| {
        program
            .rules()
            .flat_map(|rule| program.uses(rule))
            .map(|used| used.key().unsigned())
            .collect::<BTreeSet<Key>>()
    });
    let mut atoms = BTreeMap::new();
    for program in programs {
        let shared = program.defined().filter(|key| {
            program.is_derived(*key)
                && old.contains(&key.unsigned())
                && new.contains(&key.unsigned())
        });
        atoms.extend(shared.filter_map(|key| Some((key, general_atom(program, key)?))));
    }
    atoms
}

/// The atom over distinct variables, if the program derives or gives the predicate.
pub(super) fn general_atom(program: &Program, key: Key) -> Option<Atom> {
    let clauses = program.definers(key).iter().flat_map(|&rule| program.clauses(rule).iter());
    let head = clauses.filter_map(|clause| clause.head_atom()).find(|head| head.key() == key)?;
    Some(Atom::general(head.predicate.clone(), head.arguments.len()))
}
