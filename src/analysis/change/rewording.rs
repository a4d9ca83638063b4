//! Edits that only reword rules: another layout, order or variable, a helper taken out or put in.
//!
//! A helper's body takes the place of its atom by unfolding, which keeps the answer sets of any
//! program (partial evaluation). So this needs no proof, and holds where the prover gives up.

use rustc_hash::FxHashSet;

use crate::analysis::conflict::Form;
use crate::analysis::limits::MAX_UNFOLDINGS;
use crate::program::logic::{Key, Printer, Spelling, fill};
use crate::program::{Kind, Program, RuleId};
use crate::syntax::ast::{
    Arguments, Atom, BodyLiteral, Head, Literal, LiteralKind, Naf, Rule, Sign, Term,
};
use crate::syntax::{self, span::Span};

/// Of the `changed` rules, those that say something that the other version does not. Two rules
/// are the same only in the same `place`. Both are `[old, new]`.
pub(super) fn without_rewordings<Place: std::hash::Hash + Eq>(
    programs: [&Program; 2],
    changed: &[Vec<RuleId>; 2],
    place: impl Fn(usize, RuleId) -> Place,
) -> [Vec<RuleId>; 2] {
    let differing =
        unmatched(changed, |side, rule| vec![(place(side, rule), form(programs[side], rule))]);
    let read: [FxHashSet<Key>; 2] = [0, 1]
        .map(|side| differing[side].iter().flat_map(|&rule| programs[side].reads(rule)).collect());
    let mut left = unmatched(&differing, |side, rule| {
        let unfolding = Unfolding { program: programs[side], rule, kept: &read[1 - side] };
        let forms = unfolding.forms().unwrap_or_else(|| vec![form(programs[side], rule)]);
        forms.into_iter().map(|form| (place(side, rule), form)).collect()
    });
    for side in [0, 1] {
        drop_unread(programs[side], &differing[side], &mut left[side], &read[1 - side]);
    }
    left
}

/// The rules with a key that no rule of the other side has.
pub(super) fn unmatched<K: std::hash::Hash + Eq>(
    rules: &[Vec<RuleId>; 2],
    keys: impl Fn(usize, RuleId) -> Vec<K>,
) -> [Vec<RuleId>; 2] {
    if rules.iter().any(Vec::is_empty) {
        return rules.clone();
    }
    let keys: [Vec<Vec<K>>; 2] =
        [0, 1].map(|side| rules[side].iter().map(|&rule| keys(side, rule)).collect());
    [0, 1].map(|side| {
        let other: FxHashSet<&K> = keys[1 - side].iter().flatten().collect();
        let own = rules[side].iter().zip(&keys[side]);
        let own = own.filter(|(_, keys)| !keys.iter().all(|key| other.contains(key)));
        own.map(|(rule, _)| *rule).collect()
    })
}

/// The normal form, which does not know a theory atom's variables.
pub(super) fn form(program: &Program, rule: RuleId) -> String {
    let tree = program.tree(rule);
    if has_theory(&tree) {
        return program.text(rule).to_owned();
    }
    Form::with_parameters(&tree, program.parameters(rule)).text
}

fn has_theory(tree: &Rule<'_>) -> bool {
    matches!(tree.head, Head::Theory(_))
        || tree.body.iter().any(|(literal, _)| matches!(literal, BodyLiteral::Theory(..)))
}

/// Takes from `left` the definitions that nothing reads once the helpers are put in.
fn drop_unread(
    program: &Program,
    differing: &[RuleId],
    left: &mut Vec<RuleId>,
    kept: &FxHashSet<Key>,
) {
    let is_left = |rule: &RuleId| left.binary_search(rule).is_ok();
    let mut gone: FxHashSet<RuleId> =
        differing.iter().copied().filter(|rule| !is_left(rule)).collect();
    let is_definition = |rule: &RuleId| is_left(rule) && program.kind(*rule) == Kind::Normal;
    let mut open: Vec<Key> =
        left.iter().copied().filter(is_definition).flat_map(|rule| program.heads(rule)).collect();
    let mut unread = FxHashSet::default();
    while let Some(key) = open.pop() {
        if !unread.contains(&key)
            && !kept.contains(&key)
            && is_helper(program, key)
            && program.readers(key).iter().all(|reader| gone.contains(reader))
        {
            unread.insert(key);
            for rule in program.definers(key).iter().copied().filter(is_definition) {
                if program.heads(rule).all(|head| unread.contains(&head)) && gone.insert(rule) {
                    open.extend(program.reads(rule));
                }
            }
        }
    }
    left.retain(|rule| !gone.contains(rule));
}

/// Whether rules alone give the predicate, and nothing gives its opposite.
fn is_helper(program: &Program, key: Key) -> bool {
    key.sign() == Sign::Positive
        && program.is_derived(key)
        && program.definers(key.opposite()).is_empty()
        && !key.both_signs().iter().any(|&key| program.is_input(key))
        && !program.context.incomplete
}

struct Unfolding<'a> {
    program: &'a Program,
    rule: RuleId,
    /// What the other version reads too, and so need not be put in.
    kept: &'a FxHashSet<Key>,
}

impl Unfolding<'_> {
    /// The rules that this one stands for; `None` where they are too many, as by recursion.
    fn forms(&self) -> Option<Vec<String>> {
        let (mut open, mut forms) = (vec![self.program.text(self.rule).to_owned()], Vec::new());
        for step in 0..MAX_UNFOLDINGS {
            let Some(text) = open.pop() else { return Some(forms) };
            let tree = syntax::rule(&text).filter(|tree| !has_theory(tree))?;
            match self.in_body(&text, &tree, step).or_else(|| self.in_condition(&text, &tree, step))
            {
                Some(copies) => open.extend(copies),
                None => forms
                    .push(Form::with_parameters(&tree, self.program.parameters(self.rule)).text),
            }
        }
        None
    }

    /// One copy for each rule of the first helper in the body.
    fn in_body(&self, text: &str, tree: &Rule<'_>, step: usize) -> Option<Vec<String>> {
        tree.body.iter().find_map(|(literal, span)| {
            let BodyLiteral::Literal(literal) = literal else { return None };
            let call = positive(literal)?;
            let others = tree.body.iter().filter(|(_, other)| other != span);
            let copy = |helper: &Rule<'_>| {
                let mut body = instance(helper, call, step)?;
                body.extend(others.clone().map(|(_, other)| other.of(text).to_owned()));
                Some(format!("{} :- {}.", tree.head_span.of(text), body.join("; ")))
            };
            self.definition(call)?.iter().map(copy).collect()
        })
    }

    /// The same in the condition of an element, for a helper with one rule of plain literals.
    fn in_condition(&self, text: &str, tree: &Rule<'_>, step: usize) -> Option<Vec<String>> {
        conditions(tree).into_iter().flatten().find_map(|literal| {
            let call = positive(literal)?;
            let [helper] = &*self.definition(call)? else { return None };
            let is_plain = |(part, _): &(_, Span)| matches!(part, BodyLiteral::Literal(_));
            let body = instance(helper, call, step).filter(|_| helper.body.iter().all(is_plain))?;
            let start = call.name.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
            let applied =
                syntax::applications(text).into_iter().find(|at| at.name.range().start == start);
            let end = applied.map_or(start + call.name.len(), |at| at.end as usize);
            let (before, after) = (text.get(..start)?, text.get(end..)?);
            Some(vec![format!("{before}{}{after}", body.join(", "))])
        })
    }

    fn definition(&self, call: &Atom<'_>) -> Option<Vec<Rule<'_>>> {
        let Arguments::Plain(arguments) = &call.arguments else { return None };
        let (program, key) = (self.program, Key::new(call.sign, call.name, arguments.len()));
        let is_plain = |&helper: &RuleId| {
            program.kind(helper) == Kind::Normal && program.part(helper) == program.part(self.rule)
        };
        let rules = program.definers(key);
        (!self.kept.contains(&key)
            && is_helper(program, key)
            && !program.context.unreadable.contains(call.name)
            && rules.len() < MAX_UNFOLDINGS
            && rules.iter().all(is_plain))
        .then(|| rules.iter().map(|&helper| program.tree(helper)).collect())
    }
}

fn positive<'t, 'a>(literal: &'t Literal<'a>) -> Option<&'t Atom<'a>> {
    match literal {
        Literal { naf: Naf::Plain, kind: LiteralKind::Atom(atom) } => Some(atom),
        _ => None,
    }
}

fn conditions<'t, 'a>(tree: &'t Rule<'a>) -> Vec<&'t [Literal<'a>]> {
    let mut conditions: Vec<&[Literal<'a>]> = Vec::new();
    let mut aggregates = Vec::new();
    if let Head::Aggregate(aggregate) = &tree.head {
        aggregates.push(aggregate);
    }
    for (literal, _) in &tree.body {
        match literal {
            BodyLiteral::Conditional(part) => conditions.push(&part.condition),
            BodyLiteral::Aggregate(_, aggregate) => aggregates.push(aggregate),
            BodyLiteral::Literal(_) | BodyLiteral::Theory(..) => {}
        }
    }
    let elements = aggregates.into_iter().flat_map(|aggregate| &aggregate.elements);
    conditions.extend(elements.map(|element| &*element.condition));
    conditions
}

/// The helper's body, with the call's arguments for its head's variables and the others renamed
/// apart. The head must hold distinct variables and nothing else.
fn instance(helper: &Rule<'_>, call: &Atom<'_>, step: usize) -> Option<Vec<String>> {
    let Head::Literal(head) = &helper.head else { return None };
    let ([formals], [actuals]) =
        (positive(head)?.arguments.alternatives(), call.arguments.alternatives())
    else {
        return None;
    };
    let body = helper
        .body
        .iter()
        .map(|(literal, _)| Printer::template(&[], |printer| printer.body_literal(literal)));
    let body: Vec<_> = body.collect();
    let mut arguments: Vec<(&str, String)> = Vec::new();
    for (formal, actual) in formals.iter().zip(actuals) {
        let Term::Variable(name) = formal else { return None };
        let uses = body.iter().flat_map(|(_, names)| names).filter(|used| used == name).count();
        if arguments.iter().any(|(known, _)| known == name) || uses != 1 && !is_single(actual) {
            return None;
        }
        let mut printer = Printer::new(Spelling::Exact, &[]);
        printer.term(actual);
        arguments.push((name, printer.text));
    }
    let value = |name: &str| match arguments.iter().find(|(formal, _)| *formal == name) {
        Some((_, actual)) => actual.clone(),
        None => format!("__H{step}_{name}"),
    };
    let literals =
        body.iter().map(|(text, names)| fill(text, names.iter().map(|name| value(name)).collect()));
    (!has_theory(helper)).then(|| literals.collect())
}

/// Whether two copies of the term always have the same value.
fn is_single(term: &Term<'_>) -> bool {
    match term {
        Term::Function(_, Arguments::Plain(terms)) => terms.iter().all(is_single),
        Term::Unary(_, operand) => is_single(operand),
        Term::Binary(_, operands) => operands.iter().all(is_single),
        Term::Anonymous
        | Term::Function(..)
        | Term::Call(..)
        | Term::Interval(_)
        | Term::Pool(_) => false,
        Term::Number(_) | Term::String(_) | Term::Infimum | Term::Supremum | Term::Variable(_) => {
            true
        }
    }
}
