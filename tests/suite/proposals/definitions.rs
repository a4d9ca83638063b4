//! Conflicts, N_min, Effect and covers, against a brute-force reading of their definitions.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

use super::{Proposal, Report};
use crate::support::{Sandbox, seeds};

const INPUTS: [char; 5] = ['a', 'b', 'c', 'd', 'e'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Literal {
    atom: char,
    not: bool,
    minus: bool,
}

type Set = BTreeSet<Literal>;

struct Rule {
    head: Literal,
    body: Set,
}

impl Literal {
    fn forms(atom: char) -> [Self; 4] {
        [(false, false), (false, true), (true, false), (true, true)].map(|(not, minus)| Self {
            atom,
            not,
            minus,
        })
    }

    fn random(rng: &mut Rng, atom: char) -> Self {
        Self { atom, not: rng.u8(..5) < 2, minus: rng.u8(..3) == 0 }
    }

    fn parse(text: &str) -> Self {
        Self {
            atom: text.chars().last().unwrap(),
            not: text.starts_with("not "),
            minus: text.contains('-'),
        }
    }

    /// `L` with `not L`, or `L` with `-L`.
    fn complements(self, other: Self) -> bool {
        self.atom == other.atom
            && if self.minus == other.minus {
                self.not != other.not
            } else {
                !self.not && !other.not
            }
    }

    fn reconciles(self, other: Self) -> bool {
        self.atom == other.atom && self.not && other.not && self.minus != other.minus
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (not, minus) = (if self.not { "not " } else { "" }, if self.minus { "-" } else { "" });
        write!(f, "{not}{minus}{}", self.atom)
    }
}

fn consistent(one: &Set, other: &Set) -> bool {
    one.iter().all(|a| other.iter().all(|b| !a.complements(*b)))
}

fn body(rng: &mut Rng, atoms: &[char], most: usize) -> Set {
    let size = rng.usize(1..=most);
    rng.choose_multiple(atoms, size).into_iter().map(|atom| Literal::random(rng, *atom)).collect()
}

fn plain(atom: char, minus: bool) -> Literal {
    Literal { atom, not: false, minus }
}

fn text(rules: &[Rule]) -> String {
    let line = |rule: &Rule| {
        let body: Vec<String> = rule.body.iter().map(Literal::to_string).collect();
        format!("{} :- {}.\n", rule.head, body.join(", "))
    };
    rules.iter().map(line).collect()
}

fn program(rng: &mut Rng) -> Vec<Rule> {
    let rule = |rng: &mut Rng| {
        let (head, percent_reading_x) = if rng.u8(..3) == 0 { ('y', 75) } else { ('x', 5) };
        let mut body = body(rng, &INPUTS, 3);
        body.extend((rng.u8(..100) < percent_reading_x).then(|| Literal::random(rng, 'x')));
        Rule { head: plain(head, rng.bool()), body }
    };
    (0..rng.usize(3..=9)).map(|_| rule(rng)).collect()
}

fn adversaries<'r>(rules: &'r [Rule], rule: &Rule) -> Vec<(usize, &'r Rule)> {
    let conflicts = |(_, other): &(usize, &Rule)| {
        rule.head.complements(other.head) && consistent(&rule.body, &other.body)
    };
    (1..).zip(rules).filter(conflicts).collect()
}

fn affected(rules: &[Rule], head: Literal, body: &Set) -> usize {
    let reads = |rule: &&Rule| rule.body.iter().any(|literal| literal.atom == head.atom);
    rules.iter().filter(reads).filter(|rule| consistent(body, &rule.body)).count()
}

fn minimal(sets: &BTreeSet<Set>) -> BTreeSet<Set> {
    let is_minimal = |set: &&Set| !sets.iter().any(|other| other != *set && other.is_subset(set));
    sets.iter().filter(is_minimal).cloned().collect()
}

fn blankets(rule: &Rule, adversaries: &[(usize, &Rule)]) -> BTreeSet<Set> {
    let is_own = |atom| rule.body.iter().chain([&rule.head]).any(|own| own.atom == atom);
    let mut subsets = vec![Set::new()];
    for literal in adversaries.iter().flat_map(|(_, other)| &other.body).collect::<BTreeSet<_>>() {
        let fits = |set: &&Set| {
            !is_own(literal.atom)
                && !set
                    .iter()
                    .any(|other| literal.complements(*other) || literal.reconciles(*other))
        };
        let larger: Vec<Set> =
            subsets.iter().filter(fits).map(|set| set | &Set::from([*literal])).collect();
        subsets.extend(larger);
    }
    let hits = |set: &Set| adversaries.iter().all(|(_, other)| !set.is_disjoint(&other.body));
    minimal(&subsets.into_iter().filter(|set| !set.is_empty() && hits(set)).collect())
}

/// For each atom of the blanket, one literal that is complementary to all of that atom's.
fn negations(blanket: &Set) -> Vec<Set> {
    let mut sets = vec![Set::new()];
    for atom in blanket.iter().map(|literal| literal.atom).collect::<BTreeSet<_>>() {
        let negates = |form: &Literal| {
            blanket.iter().all(|literal| literal.atom != atom || literal.complements(*form))
        };
        let forms = Literal::forms(atom).into_iter().filter(negates);
        sets =
            forms.flat_map(|form| sets.iter().map(move |set| set | &Set::from([form]))).collect();
    }
    sets
}

fn copies(proposal: &Proposal) -> Vec<Set> {
    let parse = |copy: &Vec<String>| copy.iter().map(|text| Literal::parse(text)).collect();
    proposal.extensions.iter().map(parse).collect()
}

#[test]
fn conflicts_extensions_and_effects_are_the_papers() {
    for seed in seeds(0..120) {
        let rng = &mut Rng::with_seed(seed);
        let rules = program(rng);
        let case = format!("seed {seed}:\n{}", text(&rules));
        let sandbox = Sandbox::folder();
        sandbox.write("kb.lp", text(&rules));
        let limit = rng.usize(0..=4);
        let all = Report::of(&sandbox, &["--syntactic", "--proposals", "all"]);
        let few = Report::of(&sandbox, &["--syntactic", "--proposals", &limit.to_string()]);

        let (mut pairs, mut cut) = (Vec::new(), false);
        for (line, rule) in (1..).zip(&rules) {
            let adversaries = adversaries(&rules, rule);
            pairs
                .extend(adversaries.iter().map(|(other, _)| [line, *other]).filter(|[a, b]| a < b));
            let n_min = minimal(&blankets(rule, &adversaries).iter().flat_map(negations).collect());
            let listed: Vec<&Proposal> = all.proposals_for(line).collect();
            let mut found: Vec<Set> = listed.iter().flat_map(|proposal| copies(proposal)).collect();
            found.sort();
            assert_eq!(found, Vec::from_iter(n_min), "line {line} of {case}");

            let before = affected(&rules, rule.head, &rule.body);
            let distinct: BTreeSet<&Set> = adversaries.iter().map(|(_, one)| &one.body).collect();
            for proposal in &listed {
                let after = affected(&rules, rule.head, &(&rule.body | &copies(proposal)[0]));
                assert_eq!(proposal.effect, before - after, "{proposal:?} of {case}");
                assert_eq!(proposal.resolves.len(), distinct.len(), "{proposal:?} of {case}");
            }
            let mut shown = all.conflicts.iter().flat_map(|conflict| &conflict.rules);
            assert!(shown.all(|one| one.line != line || one.affected_rules == before), "{case}");

            assert!(listed.is_sorted_by_key(|one| (one.effect, one.size())), "{case}");
            let best = listed.iter().take(limit).map(|proposal| &proposal.id);
            assert!(
                best.eq(few.proposals_for(line).map(|proposal| &proposal.id)),
                "{limit}, {case}"
            );
            cut |= listed.len() > limit;
        }
        assert_eq!((all.pairs(), all.conflicts.len()), (pairs.clone(), pairs.len()), "{case}");
        assert_eq!((all.truncated, few.truncated), (false, cut), "{limit}, {case}");
    }
}

#[test]
fn every_patch_applies_and_changes_only_its_rule() {
    for seed in seeds(0..8) {
        let original = text(&program(&mut Rng::with_seed(seed)));
        let sandbox = Sandbox::repo();
        sandbox.write("kb.lp", &original);
        for proposal in Report::of(&sandbox, &["--all", "--patches", "out"]).proposals {
            sandbox.write("kb.lp", &original).git(&["apply", proposal.patch.as_ref().unwrap()]);
            let mut lines: Vec<&str> = original.lines().collect();
            lines[proposal.rule.line - 1] = &proposal.replacement;
            assert_eq!(sandbox.read("kb.lp"), lines.join("\n") + "\n", "seed {seed}");
        }
    }
}

/// The inputs over four atoms on which the literals hold, a bit for each.
fn extent<'l>(literals: impl IntoIterator<Item = &'l Literal> + Clone) -> u128 {
    let holds = |input: &u32| {
        literals.clone().into_iter().all(|literal| {
            let value = input / 3_u32.pow(literal.atom as u32 - 'a' as u32) % 3;
            (value == 1 + u32::from(literal.minus)) != literal.not
        })
    };
    (0..81).filter(holds).map(|input| 1 << input).sum()
}

/// Whether so many of the extents are enough to cover `rest`.
fn coverable(rest: u128, extents: &[u128], count: usize) -> bool {
    let mut with_first = extents.iter().filter(|extent| *extent & rest & rest.wrapping_neg() != 0);
    rest == 0 || count > 0 && with_first.any(|extent| coverable(rest & !extent, extents, count - 1))
}

#[test]
fn a_cover_is_exact_and_has_the_fewest_copies() {
    let atoms = &INPUTS[..4];
    let mut bodies = BTreeSet::from([extent(&[])]);
    for literal in atoms.iter().flat_map(|atom| Literal::forms(*atom)) {
        let own = extent(&[literal]);
        bodies.extend(bodies.iter().map(|body| body & own).collect::<Vec<_>>());
    }
    for seed in seeds(0..100) {
        let rng = &mut Rng::with_seed(seed);
        let own = if rng.bool() { body(rng, atoms, 1) } else { Set::new() };
        let mut rules =
            vec![Rule { head: plain('x', false), body: &own | &[plain('e', false)].into() }];
        for _ in 0..rng.usize(2..=5) {
            let body = &body(rng, &atoms[..2], 2) | &body(rng, &atoms[2..], 2);
            rules.push(Rule { head: plain('x', true), body });
        }
        let case = format!("seed {seed}:\n{}", text(&rules));
        let fired = rules[1..].iter().fold(0, |fired, rule| fired | extent(&rule.body));
        let (own, report) = (extent(&own), super::check(&text(&rules), &["--proposals", "2"]));
        let (wanted, best) =
            (own & !fired, report.proposals_for(1).find(|one| one.kind != "helper"));
        if wanted == 0 || wanted == own {
            assert_eq!(report.proposals_for(1).count(), 0, "{case}");
            continue;
        }
        let fitting: BTreeSet<u128> =
            bodies.iter().map(|body| body & own).filter(|body| body & fired == 0).collect();
        let is_largest =
            |body: &&u128| fitting.iter().all(|other| other == *body || *body & !other != 0);
        let largest: Vec<u128> = fitting.iter().filter(is_largest).copied().collect();

        let best = best.expect(&case);
        assert_eq!((best.kind != "defer", best.lossless), (true, Some(true)), "{case}");
        let cover = copies(best);
        assert_eq!(cover.iter().fold(0, |all, copy| all | extent(copy)) & own, wanted, "{case}");
        assert!(!coverable(wanted, &largest, cover.len() - 1), "{best:?} of {case}");
        for (copy, literal) in cover.iter().flat_map(|copy| copy.iter().map(move |one| (copy, one)))
        {
            let without = extent(copy.iter().filter(|other| *other != literal));
            assert_ne!(without & own & fired, 0, "{literal} is needless in {best:?} of {case}");
        }
    }
}
