//! How a clash comes about, step by step, and a program that shows it.

use super::clash::clash as clash_problem;
use super::cone::Cone;
use super::judgement::Clash;
use crate::analysis::limits::MAX_DERIVATION;

use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::analysis::report::{Premise, Step};
use crate::program::logic::{
    Atom, Clause, Key, Layer, Literal, Name, Spelling, Substitution, Term, Variable, relaxed_name,
};
use crate::program::{Program, RuleId};
use crate::prover::embedded::{Model, Truth, positive_atoms};
use crate::prover::{Fuel, Solver, search};
use crate::syntax::ast::{BodyLiteral, Sign};

/// For each of the pair's rules, the steps that make it fire.
pub(crate) fn derivations(
    program: &Program,
    pair: Pair,
    clash: &Clash,

    solver: Option<&dyn Solver>,
) -> Option<[Vec<Step<RuleId>>; 2]> {
    let (slice, fuel) = (Cone::of_pair(program, pair).slice(pair.members()), Fuel::full());
    let input = slice.as_input(&clash.input);
    let overlaps = overlaps(program, pair);
    let explain = |model: &Model<'_>, overlap: &Overlap| {
        let (truth, literals, heads) =
            model.instance(&overlap.literals, &overlap.heads, &fuel).ok()?;
        let instance = Overlap { literals, heads, ..overlap.clone() };
        let side = |side: usize| {
            let body = instance.body(side);
            let links =
                model.chain(positive_atoms(body).cloned().collect(), MAX_DERIVATION, &fuel).ok()?;
            let last = step(program, instance.heads.get(side)?, Some(pair.rules[side]), body);
            // The input of a derived predicate is told once, by the rule that passes it on.
            let links = links.into_iter().filter(|link| link.atom.key().layer() == Layer::Own);
            let earlier = links.map(|link| {
                step(program, &link.atom, link.rule.and_then(|rule| rule.origin), &link.premises)
            });
            Some(earlier.chain([last]).collect())
        };
        (truth == Truth::Sure).then(|| Some([side(0)?, side(1)?])).flatten()
    };
    let model = Model::of(&slice, clash.premises, &input, &fuel).ok()?;
    overlaps.iter().find_map(|overlap| explain(&model, overlap)).or_else(|| {
        // Choices and aggregates are clingo's to settle.
        let goals = clash_problem(&slice, &overlaps).goals;
        let answer = search::answer_set((&slice, &goals), &clash.input, &[], solver?)?;
        let model = Model::along(
            &slice,
            &input,
            answer.iter().filter_map(|text| Atom::from_relaxed(text)).collect(),
            &fuel,
        )
        .ok()?;
        overlaps.iter().find_map(|overlap| explain(&model, overlap))
    })
}

fn step(program: &Program, atom: &Atom, rule: Option<RuleId>, body: &[Literal]) -> Step<RuleId> {
    let premises = rule.map(|rule| premises(program, rule, body)).unwrap_or_default();
    let clauses = rule.map(|rule| program.clauses(rule));
    let values = clauses.and_then(|all| all.iter().find_map(|clause| values(clause, atom, body)));
    Step { literal: atom.clone(), rule, premises, values: values.unwrap_or_default() }
}

/// The values that turn the clause's head and positive atoms into those of an instance.
fn values(clause: &Clause, head: &Atom, body: &[Literal]) -> Option<Vec<(Name, Term)>> {
    let mut known = Substitution::default();
    let mut given: Vec<&Atom> = [head].into_iter().chain(positive_atoms(body)).collect();
    for own in clause.head_atom().into_iter().chain(positive_atoms(&clause.body)) {
        let fitting = given.iter().enumerate().find_map(|(at, atom)| {
            let mut tried = known.clone();
            let fits = atom.key() == own.key()
                && tried.unify_arguments(atom, own, &|_| true, &mut Vec::new());
            fits.then_some((at, tried))
        })?;
        known = fitting.1;
        // An atom may stand for two of the rule's, but the next one is likelier.
        given[fitting.0..].rotate_left(1);
    }
    let values = (0..).map(|number| known.term(&Term::Variable(Variable(number))));
    Some(clause.names.iter().cloned().zip(values).filter(|(_, value)| value.is_value()).collect())
}

/// The instance's plain literals, and then the rule's aggregates and conditions as it writes them.
fn premises(program: &Program, rule: RuleId, body: &[Literal]) -> Vec<Premise> {
    let is_plain = |literal: &&Literal| match literal {
        Literal::Atom(_, atom) => atom.key().layer() != Layer::Part,
        Literal::Absent(absent) => matches!(*absent.literals, [Literal::Atom(..)]),
        _ => !literal.is_opaque(),
    };
    let (text, tree) = (program.text(rule), program.tree(rule));
    let compound =
        tree.body.iter().filter(|(literal, _)| !matches!(literal, BodyLiteral::Literal(_)));
    let written = compound.filter_map(|(_, span)| text.get(span.range())).map(str::to_owned);
    body.iter()
        .filter(is_plain)
        .cloned()
        .map(Premise::Literal)
        .chain(written.map(Premise::Written))
        .collect()
}

/// The witness with the rules that it breaks, as one program without scripts or includes.
pub(crate) fn reproduction(program: &Program, pair: Pair, clash: &Clash) -> String {
    let members: Vec<RuleId> = pair.members().collect();
    let rules =
        program.around_guess(pair.rules, &members).unwrap_or_else(|| program.grounds_of(&members));
    let defined = program.context.defaults.iter().filter(|(name, is)| **is != Term::symbol(name));
    let mut lines: Vec<String> =
        defined.map(|(name, value)| format!("#const {name}={}.", value.named(&[]))).collect();
    lines.sort();
    lines.extend(clash.facts().into_iter().map(|fact| fact + "."));
    let mut parts = clash.parts();
    for rule in rules {
        let Some(printed) = program.written(rule).print(Spelling::Exact) else { continue };
        let part = program.part(rule);
        parts.extend(part.filter(|it| it.parameters.is_empty()).map(|it| it.name.to_string()));
        lines.push(part.map_or_else(|| program.text(rule).replace('\r', ""), |_| printed + "."));
    }
    parts.sort();
    parts.dedup();
    let grounded = Key::new(Sign::Positive, "", 0).in_layer(Layer::Part);
    lines.extend(parts.iter().map(|part| relaxed_name(grounded, part) + "."));
    lines.join("\n") + "\n"
}
