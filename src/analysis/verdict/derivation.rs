//! How a clash comes about, step by step, and a program that shows it.

use std::sync::Arc;

use super::cone::Cone;
use super::judgement::Clash;
use super::search::{self, Case};

use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::program::logic::{Atom, Layer, Literal, Printer, Spelling};
use crate::program::{Program, RuleId};
use crate::prover::embedded::{Link, Model, Truth, positive_atoms};
use crate::prover::{Fuel, Solver};
use crate::syntax::ast::BodyLiteral;

/// A longer chain loses its earliest steps.
const MAX_STEPS: usize = 200;

/// One literal, the rule that gives it (none for a fact of the input), and that rule's body.
pub(crate) struct Derivation {
    pub literal: String,
    pub rule: Option<RuleId>,
    pub premises: Vec<String>,
}

/// For each of the pair's rules, the steps that make it fire.
pub(crate) fn derivations(
    program: &Program,
    pair: Pair,
    clash: &Clash,

    solver: Option<&dyn Solver>,
) -> Option<[Vec<Derivation>; 2]> {
    let (slice, fuel) =
        (Arc::new(Cone::of_pair(program, pair).slice(pair.members())), Fuel::full());
    let input = slice.as_input(&clash.input);
    let overlaps = overlaps(program, pair);
    let explain = |model: &Model<'_>, overlap: &Overlap| {
        let (truth, literals, heads) =
            model.instance(&overlap.literals, &overlap.heads, &fuel).ok()?;
        let instance = Overlap { literals, heads, ..overlap.clone() };
        let side = |side: usize| {
            let body = instance.body(side);
            let links =
                model.chain(positive_atoms(body).cloned().collect(), MAX_STEPS, &fuel).ok()?;
            let last = Derivation {
                literal: instance.heads.get(side)?.to_string(),
                rule: Some(pair.rules[side]),
                premises: premises(program, pair.rules[side], body),
            };
            Some(links.into_iter().filter_map(|link| step(program, link)).chain([last]).collect())
        };
        (truth == Truth::Sure).then(|| Some([side(0)?, side(1)?])).flatten()
    };
    let model = Model::of(&slice, clash.premises, &input, &fuel).ok()?;
    overlaps.iter().find_map(|overlap| explain(&model, overlap)).or_else(|| {
        // Choices and aggregates are clingo's to settle.
        let case = Case::new(program, pair, &slice, Vec::new()).ok()?;
        let answer = search::answer_set(program, &case, &clash.input, solver?)?;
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

fn step(program: &Program, link: Link<'_>) -> Option<Derivation> {
    // The input of a derived predicate is told once, by the rule that passes it on.
    let rule = link.rule.and_then(|rule| rule.origin);
    let premises = rule.map(|rule| premises(program, rule, &link.premises)).unwrap_or_default();
    (link.atom.key().layer() == Layer::Own).then(|| Derivation {
        literal: link.atom.to_string(),
        rule,
        premises,
    })
}

/// The instance's plain literals, and then the rule's aggregates and conditions as it writes them.
fn premises(program: &Program, rule: RuleId, body: &[Literal]) -> Vec<String> {
    let is_plain = |literal: &&Literal| match literal {
        Literal::Atom(_, atom) => atom.key().layer() != Layer::Part,
        Literal::Absent(absent) => matches!(*absent.literals, [Literal::Atom(..)]),
        _ => !literal.is_opaque(),
    };
    let (text, tree) = (program.text(rule), program.tree(rule));
    let compound =
        tree.body.iter().filter(|(literal, _)| !matches!(literal, BodyLiteral::Literal(_)));
    let written = compound.filter_map(|(_, span)| text.get(span.range())).map(str::to_owned);
    body.iter().filter(is_plain).map(|literal| literal.text(&[])).chain(written).collect()
}

/// The witness with the rules that it breaks, as one program without scripts or includes.
pub(crate) fn reproduction(program: &Program, pair: Pair, clash: &Clash) -> String {
    let members: Vec<RuleId> = pair.members().collect();
    let rules =
        program.around_guess(pair.rules, &members).unwrap_or_else(|| program.grounds_of(&members));
    let mut lines: Vec<String> = search::constants(program).lines().map(str::to_owned).collect();
    lines.extend(clash.facts().into_iter().map(|fact| fact + "."));
    let mut parts: Vec<String> = clash
        .input
        .iter()
        .filter(|atom| atom.key().layer() == Layer::Part)
        .map(search::relaxed)
        .collect();
    for rule in rules.into_iter().filter(|&rule| search::is_printable(program, rule)) {
        match program.part(rule) {
            None => lines.push(program.text(rule).replace('\r', "")),
            Some(part) => {
                parts.extend(part.parameters.is_empty().then(|| search::part_name(&part.name)));
                lines.push(search::statement(program, rule, Spelling::Exact, Printer::head, None));
            }
        }
    }
    parts.sort();
    parts.dedup();
    lines.extend(parts.into_iter().map(|part| part + "."));
    lines.join("\n") + "\n"
}
