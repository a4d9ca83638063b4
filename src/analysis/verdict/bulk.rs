//! Refutes a whole product of pairs at once, by the literals that the rules of each side share.
//!
//! Further literals only make a rule fire less, so a proof about the shared ones holds for all.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::clash::clash;
use super::cone::Cone;
use super::inlining::{self, Implied, Step};
use crate::analysis::conflict::overlaps_of;
use crate::analysis::limits::{MAX_GROUPS, MIN_BULK, SHARES};
use crate::program::logic::{Atom, Clause, Head, Literal, Name};
use crate::program::{Program, RuleId};
use crate::prover::{Answer, Fuel, Problem};

/// Every rule of one side against every rule of the other.
pub(crate) struct Product {
    pub sides: [Vec<RuleId>; 2],
    /// The rules that refute all its pairs, beside the [`helpers`] of each.
    pub proof: Option<Vec<RuleId>>,
}

/// A rule, with all that holds when it fires.
struct Member {
    rule: RuleId,
    /// `None` for a rule with pools.
    clause: Option<Clause>,
}

struct Group<'m> {
    /// What all its members say. There is none for those that fit no large group.
    common: Option<Clause>,
    members: Vec<&'m Member>,
}

/// Parts the product into smaller ones, of which some may be refuted.
pub(crate) fn refute_in_bulk(
    program: &Program,
    sides: &[Vec<RuleId>; 2],
    constraint: Option<RuleId>,
) -> Vec<Product> {
    let member =
        |&rule: &RuleId| Member { rule, clause: implied(program, rule).map(|(clause, _)| clause) };
    let members = sides.each_ref().map(|rules| rules.iter().map(member).collect::<Vec<_>>());
    let mut search = Search { program, constraint, fuel: &Fuel::full(), products: Vec::new() };
    let members = members.each_ref().map(|members| members.iter().collect::<Vec<_>>());
    search.part([&members[0], &members[1]], &SHARES);
    search.products
}

/// The helper rules whose bodies were taken for the rule's own.
pub(crate) fn helpers(program: &Program, rule: RuleId) -> Vec<RuleId> {
    implied(program, rule).map(|(_, helpers)| helpers).unwrap_or_default()
}

fn implied(program: &Program, rule: RuleId) -> Option<(Clause, Vec<RuleId>)> {
    let [clause] = &**program.clauses(rule) else { return None };
    let mut implied = Implied::new(&clause.body, clause.width());
    while let Some(Step::PutIn) = implied.step(program) {}
    let (mut body, mut names) = (implied.literals.into_owned(), clause.names.clone());
    body.sort();
    body.dedup();
    names.resize(implied.width as usize, Name::default());
    Some((Clause::new(clause.head.clone(), body, names), implied.helpers))
}

/// Groups the rules by their head and by their literals that one in `share` of them has.
fn group<'m>(members: &[&'m Member], share: usize) -> Vec<Group<'m>> {
    let mut counts: FxHashMap<&Literal, usize> = FxHashMap::default();
    for literal in members.iter().flat_map(|member| &member.clause).flat_map(|clause| &clause.body)
    {
        *counts.entry(literal).or_default() += 1;
    }
    let mut by_shared: IndexMap<(&Atom, Vec<&Literal>), Group<'m>, FxBuildHasher> =
        IndexMap::default();
    let mut strays = Vec::new();
    for &member in members {
        let Some(clause @ Clause { head: Head::Derived(head), .. }) = &member.clause else {
            strays.push(member);
            continue;
        };
        let shared = clause.body.iter().filter(|literal| counts[literal] * share >= members.len());
        let own = by_shared.entry((head, shared.collect())).or_insert_with_key(|(_, shared)| {
            let body = shared.iter().copied().cloned().collect();
            let common = Clause::new(clause.head.clone(), body, clause.names.clone());
            Group { common: Some(common), members: Vec::new() }
        });
        own.members.push(member);
    }
    let mut groups: Vec<Group<'m>> = by_shared.into_values().collect();
    groups.sort_by_key(|own| std::cmp::Reverse(own.members.len()));
    strays.extend(groups.drain(groups.len().min(MAX_GROUPS)..).flat_map(|own| own.members));
    strays.sort_by_key(|member| member.rule);
    groups.extend((!strays.is_empty()).then_some(Group { common: None, members: strays }));
    groups
}

struct Search<'a> {
    program: &'a Program,
    constraint: Option<RuleId>,
    fuel: &'a Fuel,
    products: Vec<Product>,
}

fn rules(members: &[&Member]) -> Vec<RuleId> {
    members.iter().map(|member| member.rule).collect()
}

impl Search<'_> {
    fn part(&mut self, sides: [&[&Member]; 2], shares: &[usize]) {
        let [left, right] = sides.map(<[_]>::len);
        let worthwhile = left * right >= MIN_BULK && self.fuel.spend(8 * (left + right)).is_ok();
        let Some((&share, finer)) = shares.split_first().filter(|_| worthwhile) else {
            return self.products.push(Product { sides: sides.map(rules), proof: None });
        };
        let [left, right] = sides.map(|members| group(members, share));
        for (one, other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other)))
        {
            let sides = [&*one.members, &*other.members];
            match self.fuel.with_half(|fuel| self.refute([one, other], fuel)) {
                None => self.part(sides, finer),
                proof => self.products.push(Product { sides: sides.map(rules), proof }),
            }
        }
    }

    fn refute(&self, groups: [&Group<'_>; 2], fuel: &Fuel) -> Option<Vec<RuleId>> {
        let program = self.program;
        (groups[0].members.len() * groups[1].members.len() >= MIN_BULK).then_some(())?;
        let shared = [groups[0].common.as_ref()?, groups[1].common.as_ref()?];
        // The paper's `L` with `-L` is about a rule's own body, and a group's clause holds helpers' too.
        let consistent = |key| inlining::is_surely_consistent(program, key);
        let mut overlaps =
            overlaps_of(program, shared.map(std::slice::from_ref), self.constraint, consistent);
        overlaps.retain(|overlap| inlining::deferred_to(overlap).is_none());
        if overlaps.is_empty() {
            return Some(Vec::new());
        }
        let sides = groups.map(|own| rules(&own.members));
        let roots = shared.iter().flat_map(|common| common.reads()).map(Atom::key).collect();
        let cone = Cone::of_sides(program, [&sides[0], &sides[1]], self.constraint, roots);
        let conditions = self.constraint.iter().flat_map(|&rule| program.clauses(rule).iter());
        let slice = cone.with_recipe(|recipe| recipe.slice(shared.into_iter().chain(conditions)));
        fuel.spend(8 * slice.size).ok()?;
        let problem = Problem { fuel: Fuel::new(fuel.left()), ..clash(&slice, &overlaps) };
        let answer = problem.solve();
        fuel.spend(problem.fuel.spent()).ok()?;
        if let Answer::Proof(proof) = answer { Some(proof.rules) } else { None }
    }
}
