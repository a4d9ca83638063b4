//! Runs two versions on the same data, and compares what they show.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::shows::Shows;
use crate::analysis::failure::{Answers, Gap, Load, Runner};
use crate::analysis::report::{AnswerChange, Data, Delta, Shown, listed};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::{Atom, Layer, Predicate, Term};
use crate::program::{Instance, Program, threads};
use crate::syntax::text::Position;

pub(super) struct Runs<'a> {
    /// The old and the new one.
    pub programs: [&'a Program; 2],
    pub runner: &'a Runner<'a>,
}

fn is_same(one: &Instance, other: &Instance) -> bool {
    let files =
        |own: &Instance| Vec::from_iter(own.sources.iter().map(|own| Arc::as_ptr(&own.file)));
    one.constants == other.constants && files(one) == files(other)
}

impl<'a> Runs<'a> {
    /// With no instances, on the program's own facts. Where the rules are proved to answer alike,
    /// only an edited instance can differ.
    pub fn on_instances(&self, is_proved: bool, gaps: &mut Vec<Diagnostic>) -> Vec<AnswerChange> {
        let [old, new] = self.programs;
        let earlier = |own: &'a Instance| {
            let mut namesakes =
                old.context.runs.declared().iter().filter(|old| old.name == own.name);
            namesakes.clone().find(|old| is_same(old, own)).or(namesakes.next()).unwrap_or(own)
        };
        let instances = new.context.runs.declared().iter().map(|own| [earlier(own), own]);
        let mut jobs: Vec<Option<[&Instance; 2]>> =
            instances.filter(|[old, new]| !is_proved || !is_same(old, new)).map(Some).collect();
        jobs.extend((!is_proved && new.context.runs.declared().is_empty()).then_some(None));
        let compare = |instances: &Option<[&'a Instance; 2]>| {
            let load = |side: usize| {
                let own = Load::of(self.programs[side]);
                instances.map_or(own.clone(), |instances| own.on_instance(instances[side]))
            };
            let sources = instances.map_or([&[][..]; 2], |own| own.map(|own| &*own.sources));
            let data =
                instances.map_or(Data::OwnFacts, |[_, new]| Data::Instance(new.name.clone()));
            self.compare([load(0), load(1)], &Shows::of(self.programs, sources), data)
        };
        let mut changes = Vec::new();
        for (job, outcome) in jobs.iter().zip(threads::map(&jobs, 2, compare)) {
            match (outcome, job) {
                (Ok(change), _) => changes.extend(change),
                (Err(gap), Some([_, instance])) => {
                    let message = format!("the answers on this instance were not compared: {gap}");
                    gaps.push(Diagnostic::at(
                        Level::Warning,
                        &instance.name,
                        Position::START,
                        message,
                    ));
                }
                (Err(gap), None) => {
                    let message =
                        format!("the answers on the program's own facts were not compared: {gap}");
                    gaps.push(Diagnostic::general(Level::Warning, message));
                }
            }
        }
        changes
    }

    pub fn on_input(&self, input: &[Atom], shows: &[Shows; 2]) -> Option<AnswerChange> {
        // A run grounds no `#program` part but `base`.
        let facts = input.iter().filter(|atom| atom.key().layer() != Layer::Part);
        let input = listed(facts.map(|atom| atom.in_layer(Layer::Own)));
        let text: String = input.iter().map(|atom| format!("{atom}.\n")).collect();
        let data = self.programs[1].of_text(&text);
        let loads = self.programs.map(|program| Load::of(program).on(&data.sources));
        self.compare(loads, shows, Data::Input(input)).ok()?
    }

    fn compare<'l>(
        &self,
        loads: [Load<'l>; 2],
        shows: &[Shows; 2],
        data: Data,
    ) -> Result<Option<AnswerChange>, Gap<'l>> {
        let [old, new] = [0, 1].map(|side| {
            self.runner.answers(&loads[side], &shows[side].rules(), &shows[side].keys())
        });
        let answers = [old?, new?];
        let is_satisfiable = answers.each_ref().map(Option::is_some);
        let [old, new] = answers.map(Option::unwrap_or_default);
        let only = |one: &Answers, other: &Answers| {
            let in_all = &one.in_all - &other.in_all;
            let in_some = &(&one.in_some - &other.in_some) - &in_all;
            [in_all, in_some].map(shown)
        };
        let ([gained, may_gain], [lost, may_lose]) = (only(&new, &old), only(&old, &new));
        let differs = is_satisfiable[0] != is_satisfiable[1]
            || [&gained, &may_gain, &lost, &may_lose].iter().any(|own| !own.is_empty());
        let (in_all, in_some) =
            (Delta { gained, lost }, Delta { gained: may_gain, lost: may_lose });
        Ok(differs.then_some(AnswerChange { data, is_satisfiable, in_all, in_some }))
    }
}

fn shown(terms: BTreeSet<Term>) -> Vec<Shown> {
    let (mut atoms, mut others) = (Vec::new(), Vec::new());
    for term in terms {
        match term {
            Term::Function(sign, name, arguments) if !name.is_empty() => {
                atoms.push(Atom {
                    predicate: Predicate::new(sign, &name, arguments.len()),
                    arguments,
                });
            }
            term => others.push(Shown::Term(term.named(&[]).to_string())),
        }
    }
    listed(atoms).into_iter().map(Shown::Atom).chain(others).collect()
}
