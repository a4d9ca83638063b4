//! The statements that differ between two versions of a program, and what they can reach.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::files::{Files, Sources, only};
use super::{reach, rewording};
use crate::analysis::conflict::Selection;
use crate::analysis::limits::MAX_DIFFED;
use crate::program::logic::{Key, Literal, Name};
use crate::program::{Kind, Program, ProgramName, RuleId};

/// `[old, new]` throughout.
pub(crate) struct Edits<'p> {
    programs: [&'p Program; 2],
    /// The rules whose text, part or file the other version lacks, in order.
    changed: [Vec<RuleId>; 2],
    /// For each source, the number of its file, which both versions share.
    files: [Vec<usize>; 2],
    /// Whether anything but rules differs: a directive, a declaration, a constant that is used.
    sweeping: bool,
    /// The predicates that are inputs in one version only, through the facts of an instance.
    reclassed: Vec<Key>,
    effective: OnceCell<[Vec<RuleId>; 2]>,
}

type Identity<'p> = (&'p str, Option<(&'p str, &'p [Name])>, bool);

impl<'p> Edits<'p> {
    pub fn between(old: &'p Program, new: &'p Program) -> Self {
        let programs = [old, new];
        let files = Files::of(programs);
        let given = old.context.given.symmetric_difference(&new.context.given).copied();
        let mut edits = Self {
            programs,
            changed: Default::default(),
            files: programs.map(|program| vec![0; program.sources.len()]),
            sweeping: files.regrouped
                || !old.context.means_the_same(&new.context)
                || reads_other_values(programs),
            reclassed: given.filter(|&key| old.is_input(key) != new.is_input(key)).collect(),
            effective: OnceCell::new(),
        };
        for (number, sources) in files.all.iter().enumerate() {
            for (files, sources) in edits.files.iter_mut().zip(sources) {
                sources.iter().for_each(|&source| files[source] = number);
            }
            let is_same = |[before, after]: [usize; 2]| {
                let (one, other) = (&old.sources[before], &new.sources[after]);
                Arc::ptr_eq(&one.file, &other.file)
                    && one.inherited == other.inherited
                    && old.rules_of(before).count() == new.rules_of(after).count()
            };
            if !only(sources).is_some_and(is_same) {
                edits.compare(sources);
            }
        }
        edits.changed.iter_mut().for_each(|rules| rules.sort());
        edits
    }

    fn compare(&mut self, indices: &Sources) {
        let sides = [0, 1].map(|side| (self.programs[side], &indices[side]));
        let [before, after] = sides.map(|(program, indices)| {
            let files = indices.iter().map(|&index| &program.sources[index].file);
            let directives =
                files.flat_map(|file| file.directives.iter().map(|at| file.slice(*at)));
            // Constants are compared by their values.
            directives.filter(|text| !text.starts_with("#const")).collect::<Vec<&str>>()
        });
        self.sweeping |= before != after;
        let rules = sides.map(|(program, indices)| {
            indices.iter().flat_map(|&index| program.rules_of(index)).collect::<Vec<RuleId>>()
        });
        let texts: [Vec<Identity<'p>>; 2] = [0, 1].map(|side| {
            let program = self.programs[side];
            let identity = |&rule: &RuleId| {
                let part = program.part(rule).map(|part| (part.name.as_str(), &*part.parameters));
                (program.text(rule), part, program.source(rule).sample)
            };
            rules[side].iter().map(identity).collect()
        });
        if texts.iter().any(|texts| texts.len() > MAX_DIFFED) {
            for side in [0, 1] {
                let other: FxHashSet<&Identity<'p>> = texts[1 - side].iter().collect();
                let own = rules[side].iter().zip(&texts[side]);
                let own = own.filter(|(_, identity)| !other.contains(identity));
                self.changed[side].extend(own.map(|(rule, _)| *rule));
            }
            return;
        }
        for operation in capture_diff_slices(Algorithm::Myers, &texts[0], &texts[1]) {
            if !matches!(operation, DiffOp::Equal { .. }) {
                self.changed[0].extend(&rules[0][operation.old_range()]);
                self.changed[1].extend(&rules[1][operation.new_range()]);
            }
        }
    }

    pub fn changed(&self) -> &[Vec<RuleId>; 2] {
        &self.changed
    }

    /// The changed rules that are not merely moved or reformatted.
    pub fn real(&self) -> [Vec<RuleId>; 2] {
        rewording::unmatched(&self.changed, |side, rule| {
            let program = self.programs[side];
            vec![(rewording::form(program, rule), program.part(rule).map(|part| &part.name))]
        })
    }

    /// The changed rules that change what the program says.
    fn effective(&self) -> &[Vec<RuleId>; 2] {
        self.effective.get_or_init(|| {
            rewording::without_rewordings(self.programs, &self.changed, |side, rule| {
                let program = self.programs[side];
                // Where no table vouches for the files, a rule's file says what is loaded with it.
                let file = (program.context.name == ProgramName::Rest).then(|| {
                    (self.files[side][program.source_index(rule)], program.source(rule).sample)
                });
                (file, program.part(rule).map(|part| &part.name))
            })
        })
    }

    /// The rules of the two versions that an edit may have given another verdict.
    pub fn touched(&self) -> [Selection; 2] {
        if self.sweeping {
            return [Selection::All, Selection::All];
        }
        reach::affected(self.programs, self.effective(), &self.reclassed)
    }

    /// The same for the new version, by the edits that do more than add facts; `None` if all do.
    pub fn touched_but_by_facts(&self) -> Option<Selection> {
        if self.sweeping {
            return None;
        }
        let mut rules = self.effective().clone();
        rules[1].retain(|&rule| !states_facts(self.programs[1], rule));
        (rules != *self.effective() || !self.reclassed.is_empty()).then(|| {
            let [_, after] = reach::affected(self.programs, &rules, &[]);
            after
        })
    }

    /// The unsigned predicates that these edits can make hold of other things; `None` for all.
    pub fn differing(&self, real: &[Vec<RuleId>; 2]) -> Option<FxHashSet<Key>> {
        let [old, new] = self.programs.map(|program| &program.context);
        let same = old.declared == new.declared
            && old.closed == new.closed
            && !reads_other_values(self.programs);
        same.then(|| reach::upwards(self.programs, real))
    }
}

/// Whether it is a fact, be it written as a rule such as `at(P,T) :- P = bob, T = 0.`
pub(super) fn states_facts(program: &Program, rule: RuleId) -> bool {
    let is_plain = || {
        let mut literals = program.clauses(rule).iter().flat_map(|clause| &clause.body);
        program.reads(rule).next().is_none() && !literals.any(Literal::is_opaque)
    };
    program.kind(rule) == Kind::Fact || program.kind(rule) == Kind::Normal && is_plain()
}

/// Whether a rule names a constant that has another value in the other version.
fn reads_other_values(programs: [&Program; 2]) -> bool {
    let [old, new] = programs.map(|program| &program.context);
    let differs = |name: &&Name| {
        old.constants.get(*name) != new.constants.get(*name)
            || old.defaults.get(*name) != new.defaults.get(*name)
    };
    let is_named = |name: &Name| {
        let has_word = |text: &str| {
            let mut words = text.split(|c: char| !(c.is_ascii_alphanumeric() || "_'".contains(c)));
            text.contains(name.as_str()) && words.any(|word| word == name)
        };
        programs.iter().any(|program| program.rules().any(|rule| has_word(program.text(rule))))
    };
    old.constants.keys().chain(new.constants.keys()).filter(differs).any(is_named)
}
