//! The statements that differ between two versions of a program, and what they can reach.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::analysis::conflict::{Form, Selection};
use crate::program::logic::{Key, Name};
use crate::program::{Kind, Program, RelPath, RuleId};

/// Beyond so many statements, two files are compared as sets: a diff can take quadratic time.
const MAX_DIFFED: usize = 2_000;

/// `[old, new]` throughout.
pub(crate) struct Edits<'p> {
    programs: [&'p Program; 2],
    /// The rules whose text, part or file the other version lacks.
    changed: [Vec<RuleId>; 2],
    /// Whether anything but rules differs: a directive, a declaration, a syntax error.
    sweeping: bool,
}

type Identity<'p> = (&'p str, Option<(&'p str, &'p [Name])>, bool);

impl<'p> Edits<'p> {
    pub fn between(old: &'p Program, new: &'p Program) -> Self {
        let programs = [old, new];
        let mut files: FxHashMap<&RelPath, [Vec<usize>; 2]> = FxHashMap::default();
        for (side, program) in programs.into_iter().enumerate() {
            program.sources.iter().enumerate().for_each(|(index, source)| {
                files.entry(&source.path).or_default()[side].push(index)
            });
        }
        let mut edits = Self {
            programs,
            changed: Default::default(),
            sweeping: !old.context.means_the_same(&new.context),
        };
        for indices in files.values() {
            if let ([before], [after]) = (&*indices[0], &*indices[1]) {
                let (one, other) = (&old.sources[*before], &new.sources[*after]);
                if Arc::ptr_eq(&one.file, &other.file)
                    && one.inherited == other.inherited
                    && old.rules_of(*before).count() == new.rules_of(*after).count()
                {
                    continue;
                }
            }
            edits.compare(indices);
        }
        edits.changed.iter_mut().for_each(|rules| rules.sort());
        edits
    }

    fn compare(&mut self, indices: &[Vec<usize>; 2]) {
        let sides = [0, 1].map(|side| (self.programs[side], &indices[side]));
        let [before, after] = sides.map(|(program, indices)| {
            let files = indices.iter().map(|&index| &program.sources[index].file);
            files
                .flat_map(|file| file.directives.iter().map(|span| file.slice(*span)))
                .collect::<Vec<&str>>()
        });
        self.sweeping |= before != after;
        let rules = sides.map(|(program, indices)| {
            indices.iter().flat_map(|&index| program.rules_of(index)).collect::<Vec<RuleId>>()
        });
        let [before, after]: [Vec<Identity<'p>>; 2] = [0, 1].map(|side| {
            let program = self.programs[side];
            let part = |rule: RuleId| {
                program.part(rule).map(|part| (part.name.as_str(), &*part.parameters))
            };
            rules[side]
                .iter()
                .map(|&rule| (program.text(rule), part(rule), program.source(rule).sample))
                .collect()
        });
        if before.len().max(after.len()) > MAX_DIFFED {
            for (side, (own, other)) in
                [(&before, &after), (&after, &before)].into_iter().enumerate()
            {
                let other: FxHashSet<&Identity<'p>> = other.iter().collect();
                self.changed[side].extend(
                    rules[side]
                        .iter()
                        .zip(own)
                        .filter(|(_, identity)| !other.contains(identity))
                        .map(|(rule, _)| *rule),
                );
            }
            return;
        }
        for operation in capture_diff_slices(Algorithm::Myers, &before, &after)
            .iter()
            .filter(|operation| !matches!(operation, DiffOp::Equal { .. }))
        {
            self.changed[0].extend(&rules[0][operation.old_range()]);
            self.changed[1].extend(&rules[1][operation.new_range()]);
        }
    }

    /// The rules of the two versions that an edit may have given another verdict.
    pub fn touched(&self) -> [Selection; 2] {
        if self.sweeping {
            return [Selection::All, Selection::All];
        }
        let reached = self.reach(&self.changed, Spread::ThroughConstraints);
        [0, 1].map(|side| {
            let program = self.programs[side];
            let readers = program.reading(&reached).into_iter();
            // Whether a rule can conflict through a constraint depends on the other rules for its head.
            let constraints = reached.iter().flat_map(|&key| program.constraints_on(key)).copied();
            Selection::With(
                readers.chain(constraints).chain(self.changed[side].iter().copied()).collect(),
            )
        })
    }

    /// The unsigned predicates that these rules of the two versions bear on.
    fn reach(&self, rules: &[Vec<RuleId>; 2], spread: Spread) -> FxHashSet<Key> {
        let mut reached: FxHashSet<Key> = FxHashSet::default();
        let mut open: Vec<Key> = Vec::new();
        for (program, rules) in self.programs.iter().zip(rules) {
            open.extend(rules.iter().flat_map(|&rule| program.heads(rule)));
            // What removes answer sets bears on all that it reads, and on whatever reads that.
            let removes = |rule: &&RuleId| {
                matches!(program.kind(**rule), Kind::Constraint | Kind::Guess)
                    || program.is_guessed(**rule)
                        && program.heads(**rule).any(|key| self.is_heeded(key))
            };
            if spread == Spread::ThroughConstraints {
                open.extend(
                    program
                        .below(rules.iter().filter(removes).flat_map(|&rule| program.reads(rule))),
                );
            }
        }
        while !open.is_empty() {
            let fresh: FxHashSet<Key> =
                open.drain(..).map(Key::unsigned).filter(|key| !reached.contains(key)).collect();
            reached.extend(&fresh);
            for program in self.programs.iter().filter(|_| !fresh.is_empty()) {
                let readers = program.reading(&fresh).into_iter();
                let heads: Vec<Key> = readers.flat_map(|rule| program.heads(rule)).collect();
                if !heads.is_empty() {
                    open.extend(program.above(heads));
                }
                if spread == Spread::ThroughConstraints {
                    let constraints = fresh.iter().flat_map(|&key| program.constraints_on(key));
                    open.extend(
                        program
                            .below(constraints.flat_map(|&constraint| program.reads(constraint))),
                    );
                }
            }
        }
        reached
    }

    /// Whether either version reads the predicate, or can give its opposite.
    fn is_heeded(&self, key: Key) -> bool {
        self.programs.iter().any(|program| {
            !program.readers(key).is_empty()
                || !program.definers(key.opposite()).is_empty()
                || program.context.declared.contains(&key.opposite())
        })
    }

    /// The changed rules that are not merely moved or reformatted.
    pub fn real(&self) -> [Vec<RuleId>; 2] {
        let forms = [0, 1].map(|side| {
            let program = self.programs[side];
            let form = |&rule: &RuleId| {
                (Form::of(program, rule).text, program.part(rule).map(|part| &part.name))
            };
            self.changed[side].iter().map(form).collect::<Vec<_>>()
        });
        [0, 1].map(|side| {
            let other: FxHashSet<_> = forms[1 - side].iter().collect();
            self.changed[side]
                .iter()
                .zip(&forms[side])
                .filter(|(_, form)| !other.contains(form))
                .map(|(rule, _)| *rule)
                .collect()
        })
    }

    /// The unsigned predicates that these edits, or a change of class, can make hold of other
    /// things; `None` for all.
    pub fn differing(&self, real: &[Vec<RuleId>; 2]) -> Option<FxHashSet<Key>> {
        let [old, new] = self.programs.map(|program| &program.context);
        let same = old.constants == new.constants
            && old.defaults == new.defaults
            && old.declared == new.declared
            && old.closed == new.closed;
        same.then(|| self.reach(real, Spread::Upwards))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spread {
    Upwards,
    ThroughConstraints,
}
