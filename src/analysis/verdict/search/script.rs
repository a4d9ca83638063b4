//! Many questions as one program for clingo. Each answer set answers one of them.
//!
//! Only printed rules reach clingo: never a file, a script or an include.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::statement::{constants, part_name, print_part, relaxed, statement, with_head_as_term};
use crate::analysis::conflict::Pair;
use crate::program::logic::{Atom, Key, Layer, Printer, Spelling, relaxed_name};
use crate::program::{Kind, Program, RuleId};
use crate::prover::{Manner, Models, Solver, SolverFailure};
use crate::syntax::ast;

/// The program that a question is put to.
#[derive(Clone, Debug, Default)]
pub(super) struct World {
    pub rules: Vec<RuleId>,
    /// Those of the rules that may be left out.
    pub optional: Vec<RuleId>,
    /// The unsigned predicates that may not hold in both signs.
    pub consistent: Vec<Key>,
    pub goal: Goal,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Goal {
    #[default]
    AnswerSet,
    Clash(Pair),
    NoClash(Pair),
}

#[derive(Clone, Copy)]
pub(super) enum Inputs<'a> {
    Exactly(&'a [Atom]),
    /// One input from these atoms, with as many of the second list and as few others as can be.
    Least(&'a [Atom], &'a [Atom]),
    Every(&'a [Atom]),
}

#[derive(Clone, Debug)]
pub(super) struct Reply {
    pub input: Vec<Atom>,
    pub clash: [String; 2],
}

pub(super) struct Script<'p> {
    program: &'p Program,
    worlds: Vec<&'p World>,
    atoms: BTreeMap<Atom, usize>,
    questions: usize,
    /// The most answer sets that the questions can have.
    pub replies: usize,
    text: String,
}

const FRAME: &str = "\
{ __in(A) } :- __ask(Q), __from(Q,U), __may(U,A).
__in(A) :- __ask(Q), __has(Q,A).
__world(W) :- __ask(Q), __put(Q,W).
__key(A) :- __ask(Q), __every(Q), __in(A).
#heuristic __ask(Q) : __put(Q,_). [3,true]
#heuristic __in(A) : __may(_,A). [1,false]
#heuristic __in(A) : __ask(Q), __wish(Q,A). [2@1,true]
#project __ask/1. #project __key/1.
1 { __ask(Q) : __put(Q,_) } 1.
";

impl<'p> Script<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            worlds: Vec::new(),
            atoms: BTreeMap::new(),
            questions: 0,
            replies: 0,
            text: String::new(),
        }
    }

    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }

    fn list(&mut self, name: &str, owner: usize, atoms: &[Atom]) {
        for atom in atoms {
            let next = self.atoms.len();
            let number =
                *self.atoms.entry(atom.with_key(atom.key().in_own_layer())).or_insert(next);
            self.line(format_args!("{name}({owner},{number})."));
        }
    }

    /// Adds a question, and returns its number.
    pub fn ask(&mut self, world: &'p World, inputs: Inputs<'_>) -> usize {
        let question = self.questions;
        let known = self.worlds.iter().rposition(|known| std::ptr::eq(*known, world));
        let number = known.unwrap_or(self.worlds.len());
        self.worlds.extend(known.is_none().then_some(world));
        self.line(format_args!("__put({question},{number})."));
        self.questions += 1;
        self.replies += 1;
        match inputs {
            Inputs::Exactly(atoms) => self.list("__has", question, atoms),
            // All questions to one world draw on the same atoms.
            Inputs::Least(atoms, _) | Inputs::Every(atoms) => {
                self.line(format_args!("__from({question},{number})."));
                self.list("__may", number, if known.is_none() { atoms } else { &[] });
            }
        }
        match inputs {
            Inputs::Exactly(_) => {}
            Inputs::Least(_, wishes) => self.list("__wish", question, wishes),
            Inputs::Every(atoms) => {
                self.replies += 1 << atoms.len().min(20);
                self.line(format_args!("__every({question})."));
            }
        }
        question
    }

    /// Has the search prefer answer sets with few atoms of this one's predicate.
    pub fn shun(&mut self, atom: &Atom) {
        self.line(format_args!("#heuristic {}. [1,false]", pattern(atom.key(), atom)));
    }

    /// For each question, its answer sets.
    pub fn run(mut self, solver: &dyn Solver) -> Result<Vec<Vec<Reply>>, SolverFailure> {
        let mut replies = vec![Vec::new(); self.questions];
        if self.questions == 0 {
            return Ok(replies);
        }
        self.complete();
        self.text.push_str("#show __ask/1. #show __in/1. #show __clash/2.\n");
        let models = self.models(solver)?;
        if !models.exhausted {
            return Err(SolverFailure::Capped);
        }
        let atoms: BTreeMap<usize, &Atom> =
            self.atoms.iter().map(|(atom, number)| (*number, atom)).collect();
        for mut shown in models.shown {
            shown.sort();
            let inner = |name: &'static str| {
                shown.iter().filter_map(move |text| text.strip_prefix(name)?.strip_suffix(')'))
            };
            let numbers =
                |name: &'static str| inner(name).filter_map(|number| number.parse::<usize>().ok());
            let input = numbers("__in(")
                .filter_map(|number| atoms.get(&number))
                .map(|&atom| atom.clone())
                .collect();
            let clash = inner("__clash(")
                .find_map(|terms| terms.split_once(",__and("))
                .map(|(one, other)| [one, other.strip_suffix(')').unwrap_or(other)]);
            if let Some(list) =
                numbers("__ask(").next().and_then(|question| replies.get_mut(question))
            {
                list.push(Reply { input, clash: clash.unwrap_or_default().map(str::to_owned) });
            }
        }
        Ok(replies)
    }

    /// Trying small inputs first is slow to show that a question has no answer at all. So where the
    /// search is hard, a free one weeds those questions out.
    fn models(&self, solver: &dyn Solver) -> Result<Models, SolverFailure> {
        let solve = |text: &str, manner| solver.solve(text, self.replies + 1, manner);
        let brief = solve(&self.text, Manner::Brief)?;
        if brief.exhausted {
            return Ok(brief);
        }
        let free = solve(&self.text, Manner::Free)?;
        if !free.exhausted || free.shown.is_empty() {
            return Ok(free);
        }
        let asked = free.shown.iter().flatten().filter(|atom| atom.starts_with("__ask("));
        let answered: BTreeSet<String> = asked.map(|atom| format!(", not {atom}")).collect();
        solve(&format!("{}:- #true{}.\n", self.text, String::from_iter(answered)), Manner::Guided)
    }

    /// Every atom of one answer set, under its relaxed name.
    pub fn whole_answer(mut self, solver: &dyn Solver) -> Option<Vec<String>> {
        self.complete();
        solver.solve(&self.text, 1, Manner::Guided).ok()?.shown.pop()
    }

    fn complete(&mut self) {
        self.line(format_args!("{FRAME}{}", constants(self.program)));
        self.print_rules();
        self.print_inputs();
    }

    fn print_rules(&mut self) {
        let program = self.program;
        let worlds = self.worlds.clone();
        let optional: BTreeSet<RuleId> =
            worlds.iter().flat_map(|world| &world.optional).copied().collect();
        let rules: BTreeSet<RuleId> =
            worlds.iter().flat_map(|world| &world.rules).copied().collect();
        // A stratified rule removes no answer set, so it can stay on, where clingo simplifies it.
        let can_remove = |rule: RuleId| {
            matches!(program.kind(rule), Kind::Guess | Kind::Constraint) || program.is_guessed(rule)
        };
        let switches: BTreeMap<RuleId, usize> = rules
            .iter()
            .copied()
            .filter(|&rule| optional.contains(&rule) || can_remove(rule))
            .zip(0..)
            .collect();
        for &rule in &rules {
            let switch = switches.get(&rule).map(|switch| format!("__on({switch})"));
            self.line(format_args!(
                "{}",
                statement(program, rule, Spelling::Relaxed, Printer::head, switch.as_deref())
            ));
        }
        let keys: BTreeMap<Key, usize> = worlds
            .iter()
            .flat_map(|world| &world.consistent)
            .copied()
            .collect::<BTreeSet<Key>>()
            .into_iter()
            .zip(0..)
            .collect();
        let mut firing = BTreeMap::new();
        for (number, world) in worlds.iter().enumerate() {
            for (rule, switch) in
                world.rules.iter().filter_map(|rule| Some((rule, switches.get(rule)?)))
            {
                let [open, close] =
                    if world.optional.contains(rule) { ["{ ", " }"] } else { ["", ""] };
                self.line(format_args!("{open}__on({switch}){close} :- __world({number})."));
            }
            world.consistent.iter().for_each(|key| {
                self.line(format_args!("__consistent({}) :- __world({number}).", keys[key]))
            });
            self.print_goal(number, world.goal, &mut firing);
        }
        let heads = rules
            .iter()
            .flat_map(|&rule| program.clauses(rule).iter())
            .filter_map(|clause| clause.head_atom());
        let samples: BTreeMap<Key, Atom> =
            heads.chain(self.atoms.keys()).map(|atom| (atom.key(), atom.clone())).collect();
        for (key, number) in keys
            .iter()
            .filter(|(key, _)| key.both_signs().iter().all(|key| samples.contains_key(key)))
        {
            let [one, other] = key.both_signs().map(|signed| pattern(signed, &samples[key]));
            self.line(format_args!(":- {one}, {other}, __consistent({number})."));
        }
        let given: BTreeSet<Key> = self.atoms.keys().map(|atom| atom.key().opposite()).collect();
        for &fact in rules.iter().filter(|&&rule| {
            program.kind(rule) == Kind::Fact && program.heads(rule).any(|key| given.contains(&key))
        }) {
            self.line(format_args!("{}", with_head_as_term(program, fact, "__stated(")));
        }
        let parts = rules
            .iter()
            .chain(firing.keys())
            .filter_map(|&rule| program.part(rule))
            .filter(|part| part.parameters.is_empty());
        for name in parts.map(|part| &part.name).collect::<BTreeSet<_>>() {
            self.line(format_args!("{}.", part_name(name)));
        }
    }

    fn print_goal(&mut self, world: usize, goal: Goal, firing: &mut BTreeMap<RuleId, usize>) {
        let program = self.program;
        let (Goal::Clash(pair) | Goal::NoClash(pair)) = goal else { return };
        let [one, other] = pair.rules.map(|rule| {
            let next = firing.len();
            if !firing.contains_key(&rule) {
                self.line(format_args!(
                    "{}",
                    with_head_as_term(program, rule, &format!("__fires({next},"))
                ));
            }
            *firing.entry(rule).or_insert(next)
        });
        let fire = format!("__world({world}); __fires({one},__A); __fires({other},__B)");
        let head = "__clash(__A,__and(__B))";
        match pair.constraint {
            None => self.line(format_args!("{head} :- {fire}; __A = -__B.")),
            Some(constraint) => {
                let tree = program.tree(constraint);
                let atoms = tree.body.iter().filter_map(|(literal, _)| match literal {
                    ast::BodyLiteral::Literal(ast::Literal {
                        naf: ast::Naf::Plain,
                        kind: ast::LiteralKind::Atom(atom),
                    }) => Some(atom),
                    _ => None,
                });
                let atoms: Vec<&ast::Atom<'_>> = atoms.collect();
                let fits = |side: usize, atom: &ast::Atom<'_>| {
                    let mut keys = atom
                        .arguments
                        .alternatives()
                        .iter()
                        .map(|terms| Key::new(atom.sign, atom.name, terms.len()));
                    keys.any(|key| program.heads(pair.rules[side]).any(|head| head == key))
                };
                for k in atoms.iter().filter(|atom| fits(0, atom)) {
                    for l in atoms.iter().filter(|atom| fits(1, atom) && !std::ptr::eq(*k, **atom))
                    {
                        let mut printer =
                            Printer::new(Spelling::Relaxed, program.parameters(constraint));
                        printer.put(&format!("{head} :- {fire}"));
                        for (atom, value) in [(k, " = __A"), (l, " = __B")] {
                            printer.put("; ");
                            printer.atom_as_term(atom);
                            printer.put(value);
                        }
                        print_part(program, constraint, &mut printer);
                        for (literal, _) in &tree.body {
                            // The two literals hold anyway, but their rules may not be in this world.
                            if !matches!(literal, ast::BodyLiteral::Literal(ast::Literal { kind: ast::LiteralKind::Atom(atom), .. }) if std::ptr::eq(atom, *k) || std::ptr::eq(atom, *l))
                            {
                                printer.put("; ");
                                printer.body_literal(literal);
                            }
                        }
                        self.line(format_args!("{}.", printer.text));
                    }
                }
            }
        }
        let not = if matches!(goal, Goal::Clash(_)) { "not " } else { "" };
        self.line(format_args!(":- __world({world}), {not}__clash(_,_)."));
    }

    fn print_inputs(&mut self) {
        for (atom, number) in self.atoms.clone() {
            self.line(format_args!("{} :- __in({number}).", relaxed(&atom)));
            if atom.key().layer() == Layer::Own {
                self.line(format_args!(
                    "__stated({atom}) :- __in({number}).\n:- __in({number}), __stated({}).",
                    atom.opposite()
                ));
            }
        }
    }
}

/// Any atom of the predicate, whose name and arity are the sample's.
fn pattern(key: Key, sample: &Atom) -> String {
    let variables: Vec<String> = (0..sample.arguments.len()).map(|at| format!("X{at}")).collect();
    format!("{}({})", relaxed_name(key, &sample.predicate.name), variables.join(","))
}
