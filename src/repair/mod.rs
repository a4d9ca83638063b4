//! Proposals that make one rule yield to its adversaries, and what each of them costs.

mod adversary;
mod assess;
mod cover;
mod edit;
mod effect;
mod extension;
mod lossless;
mod odd_loop;
mod spelling;
mod yielder;

pub(crate) use assess::{Hazard, Safety, conclusions};
pub(crate) use effect::affected_rules;
pub(crate) use lossless::Loss;

use adversary::{Adversary, Condition};
use assess::Assessor;
use effect::Affected;
use yielder::Yielder;

use crate::conflict::Pair;
use crate::program::{Program, RuleId};
use crate::report::{Id, ProposalKind};
use crate::verdict::Allowance;

/// "All" extensions of a rule are no more than this.
const MAX_EXTENSIONS: usize = 2_000;
/// Beyond those asked for, so many are looked at, since some turn out unsafe or lossless.
const SPARE_EXTENSIONS: usize = 4;

/// A rule's live conflicts in one program that loads it.
pub(crate) struct Dispute<'p> {
    pub program: &'p Program,
    pub rule: RuleId,
    pub pairs: Vec<Pair>,
}

#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub limit: Option<usize>,
    pub breadth: Breadth,
    /// Stands for the rule in its proposals' ids.
    pub rule: Id,
    pub only: Option<Id>,
    pub allowance: Allowance,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Breadth {
    /// The paper's extensions, with nothing said of safety.
    Paper,
    WithoutUnsafe,
    Everything,
}

pub(crate) struct Repair {
    pub id: Id,
    pub kind: ProposalKind,
    /// The literals added to each copy of the rule.
    pub copies: Vec<Vec<String>>,
    pub replacement: String,
    pub effect: usize,
    pub safety: Safety,
    pub loss: Loss,
}

#[derive(Default)]
pub(crate) struct Repairs {
    /// Best first.
    pub best: Vec<Repair>,
    /// Whether there are more than were asked for.
    pub more: bool,
    /// Whether every way to yield would keep the rule from ever firing.
    pub smothered: bool,
}

type Copies = Vec<Vec<Condition>>;

/// The first dispute's program gives the Effect. All must agree on what is safe and lossless.
pub(crate) fn repairs(disputes: &[Dispute<'_>], request: Request) -> Repairs {
    let Some(Dispute { program, rule, .. }) = disputes.first() else { return Repairs::default() };
    let mut yielder = Yielder::new(program, *rule);
    let adversaries: Vec<Adversary> =
        disputes.iter().flat_map(|dispute| adversary::of(dispute, &mut yielder)).collect();
    let affected = Affected::of(&yielder, &request.allowance.pooled(8).budget());
    let (candidates, mut more) = candidates(&yielder, &adversaries, &affected, request);
    let assessors: Vec<Assessor<'_>> =
        disputes.iter().map(|dispute| Assessor::new(dispute, request.allowance)).collect();

    let mut repairs: Vec<Repair> = Vec::new();
    for (kind, conditions, exact) in candidates {
        let copies: Vec<Vec<String>> =
            conditions.iter().map(|copy| spelling::texts(copy)).collect();
        let mut sorted = copies.clone();
        sorted.iter_mut().for_each(|copy| copy.sort());
        sorted.sort();
        let id = request
            .rule
            .child(&sorted.iter().map(|copy| copy.join("\n")).collect::<Vec<_>>().join("\n\n"));
        if request.only.is_some_and(|only| only != id)
            || repairs.iter().any(|repair| repair.id == id)
        {
            continue;
        }
        let replacement = edit::replacement(program, *rule, &copies);
        if !assessors.iter().all(|assessor| assessor.resolves(&replacement)) {
            continue;
        }
        let (mut safety, mut loss) = (Safety::Undecided, Loss::Undecided);
        if request.breadth != Breadth::Paper {
            let added: Vec<_> = conditions
                .iter()
                .flatten()
                .flat_map(|condition| &condition.literals)
                .cloned()
                .collect();
            let verdicts: Vec<(Safety, Loss)> = assessors
                .iter()
                .map(|assessor| assessor.assess(&replacement, &added, kind, exact))
                .collect();
            safety = verdicts.iter().map(|(safety, _)| *safety).max().unwrap_or(safety);
            loss =
                verdicts.into_iter().map(|(_, loss)| loss).max_by_key(Loss::rank).unwrap_or(loss);
        }
        repairs.push(Repair {
            id,
            kind,
            copies,
            replacement,
            effect: affected.effect(&conditions),
            safety,
            loss,
        });
    }
    let smothered =
        repairs.iter().all(|repair| repair.safety == Safety::Unsafe(Hazard::NeverFires));
    repairs.retain(|repair| {
        request.breadth != Breadth::WithoutUnsafe || !matches!(repair.safety, Safety::Unsafe(_))
    });
    repairs.sort_by_key(Repair::rank);
    if let Some(limit) = request.limit.filter(|_| request.only.is_none()) {
        more |= repairs.len() > limit;
        repairs.truncate(limit);
    }
    Repairs { best: repairs, more, smothered }
}

/// Each with whether it fires exactly when no adversary does, and then whether there are more.
fn candidates(
    yielder: &Yielder<'_>,
    adversaries: &[Adversary],
    affected: &Affected,
    request: Request,
) -> (Vec<(ProposalKind, Copies, bool)>, bool) {
    let wanted = match request.limit.filter(|_| request.only.is_none()) {
        Some(limit) => limit.saturating_add(SPARE_EXTENSIONS).min(MAX_EXTENSIONS),
        None => MAX_EXTENSIONS,
    };
    let budget = || request.allowance.pooled(8).budget();
    let usable = |condition: &Condition| {
        request.breadth != Breadth::WithoutUnsafe || yielder.can_hold(condition)
    };
    let (extensions, more) =
        extension::best(yielder, adversaries, affected, wanted, &usable, &budget());
    let mut candidates = Vec::new();
    if request.breadth != Breadth::Paper
        && let Some(copies) = cover::fewest(yielder, adversaries, &budget())
    {
        let prevents =
            |condition: &Condition, adversary: &Adversary| adversary.preventers.contains(condition);
        let is_extension =
            matches!(&*copies, [only] if extension::is_extension(only, adversaries, prevents));
        candidates.push((
            if is_extension { ProposalKind::Extension } else { ProposalKind::Cover },
            copies,
            true,
        ));
    }
    candidates.extend(
        extensions.into_iter().map(|extension| (ProposalKind::Extension, vec![extension], false)),
    );
    if request.breadth != Breadth::Paper {
        let mut heads: Option<Vec<Condition>> =
            adversaries.iter().map(|adversary| adversary.deference.clone()).collect();
        if let Some(heads) = &mut heads {
            heads.sort_by(|a, b| a.texts.cmp(&b.texts));
            heads.dedup();
        }
        candidates.extend(heads.map(|heads| (ProposalKind::Defer, vec![heads], false)));
    }
    (candidates, more)
}

impl Repair {
    fn rank(&self) -> impl Ord + use<> {
        let tier = match (self.safety, &self.loss) {
            (Safety::Safe, Loss::None) => usize::from(self.kind == ProposalKind::Defer),
            (Safety::Unsafe(_), _) => 3,
            _ => 2,
        };
        let literals = || self.copies.iter().flatten();
        // `not y` asks less of the data than `-y` does.
        let strong = literals().filter(|literal| literal.starts_with('-')).count();
        (
            tier,
            self.effect,
            literals().count(),
            self.kind == ProposalKind::Defer,
            strong,
            self.copies.clone(),
        )
    }
}
