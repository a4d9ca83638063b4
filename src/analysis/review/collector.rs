//! What one program adds to a report: the conflicts that it brings, and those that it resolves.

use rustc_hash::FxHashSet;

use super::following::Following;
use super::listing::Entry;
use super::{Detail, Followed, Listing, Options, Side, causes};
use crate::analysis::change::{Analysis, Finding, Novelty, Precedent, Transition};
use crate::analysis::conflict::{Pair, Selection};
use crate::analysis::limits::{MAX_EXPLAINED, MAX_LISTED};
use crate::analysis::report::Status;
use crate::analysis::verdict::Judgement;
use crate::program::vocabulary::Id;
use crate::program::{Program, Role, RuleId};

/// What one program adds to the report.
#[derive(Default)]
pub(super) struct Yield<'a> {
    pub entries: Vec<Entry<'a>>,
    /// Conflicts that stay `existing` although an edit may have widened them.
    pub unsure: Vec<Pair>,
    pub overflowed: bool,
    /// The old conflicts that a new one continues, or takes the place of.
    continued: FxHashSet<Pair>,
    /// The id of each allowed old conflict that was met, with that of a conflict in its place.
    pub successions: Vec<(Id, Option<Id>)>,
}

pub(super) struct Collector<'a> {
    pub new: &'a Side<'a>,
    pub parents: &'a [Side<'a>],
    pub options: Options<'a>,
    pub followed: &'a [Followed],
}

pub(super) fn namesake<'a>(
    side: &'a Side<'a>,
    analysis: &Analysis<'_>,
) -> Option<&'a Analysis<'a>> {
    side.analyses.iter().find(|other| other.program.context.name == analysis.program.context.name)
}

/// The other programs of a version.
fn strangers<'a>(
    side: &'a Side<'a>,
    analysis: &'a Analysis<'a>,
) -> impl Iterator<Item = &'a Analysis<'a>> {
    side.analyses.iter().filter(|other| other.program.context.name != analysis.program.context.name)
}

fn has_heads(program: &Program, own: &Program, pair: Pair) -> bool {
    pair.rules.iter().all(|&rule| own.heads(rule).any(|key| !program.definers(key).is_empty()))
}

impl Yield<'_> {
    /// What is new about the findings. It notes which old conflicts live on in them.
    fn trace(&mut self, transition: &Transition<'_>, findings: &[&Finding]) -> Vec<Novelty> {
        let Transition { old, new, .. } = *transition;
        let note = |(Precedent { novelty, pairs }, finding): (Precedent, &&Finding)| {
            if finding.judgement.is_live() {
                let allowed = pairs.iter().filter(|&&pair| old.allowed(pair).is_some());
                let successor = || (!novelty.is_new()).then(|| new.id(finding.pair));
                self.successions.extend(allowed.map(|&pair| (old.id(pair), successor())));
                self.continued.extend(pairs);
            }
            novelty
        };
        transition.precedents(findings).into_iter().zip(findings).map(note).collect()
    }
}

impl<'a> Collector<'a> {
    pub fn program(
        &self,
        new: Option<&'a Analysis<'a>>,
        old: Option<&'a Analysis<'a>>,
    ) -> Yield<'a> {
        let transition = old.zip(new).map(|(old, new)| Transition::new(old, new));
        let [before, mut after] =
            transition.as_ref().map_or([Selection::All, Selection::All], Transition::selections);
        let mut found = Yield::default();
        if let Some(new) = new {
            let followed = Following::new(new, self.followed);
            match &mut after {
                _ if self.options.listing == Listing::All => after = Selection::All,
                Selection::With(rules) => rules.extend(followed.rules()),
                Selection::All => {}
            }
            self.brought(new, &after, transition.as_ref(), &followed, &mut found);
        }
        if let Some(old) = old {
            self.resolved(old, &before, transition.as_ref(), &mut found);
        }
        found
    }

    fn is_wanted(&self, analysis: &Analysis<'_>, pair: Pair) -> bool {
        let asked_for = match self.options.detail {
            Detail::Only(id) => {
                analysis.id(pair) == id
                    || pair
                        .rules
                        .iter()
                        .any(|&rule| id.may_be_child_of(super::proposals::rule_id(analysis, rule)))
            }
            _ => true,
        };
        asked_for
            && pair.rules.iter().any(|&rule| analysis.program.source(rule).role != Role::Context)
    }

    fn brought(
        &self,
        new: &'a Analysis<'a>,
        selection: &Selection,
        transition: Option<&Transition<'a>>,
        followed: &Following,
        found: &mut Yield<'a>,
    ) {
        let everything = self.options.listing == Listing::All;
        let (mut blocking, mut others) = (0, 0);
        new.search(selection, everything, |mut findings| {
            findings.retain(|finding| self.is_wanted(new, finding.pair));
            let news = self.news(new, &findings, transition, found);
            for (mut finding, news) in findings.into_iter().zip(news) {
                let is_new = news.as_ref().is_none_or(Novelty::is_new);
                found.unsure.extend(matches!(news, Some(Novelty::Unsure)).then_some(finding.pair));
                if !(is_new || everything || followed.contains(finding.pair)) {
                    continue;
                }
                let is_excused = matches!(news, Some(Novelty::Entered));
                let blocks = is_new && !is_excused && new.blocks(&finding);
                let count = if blocks { &mut blocking } else { &mut others };
                *count += 1;
                if *count > MAX_LISTED {
                    found.overflowed = true;
                    continue;
                }
                if let Some(Novelty::Widened(clash)) = &news {
                    finding.judgement = Judgement::Confirmed(clash.clone());
                }
                let explained = transition
                    .zip(news.as_ref())
                    .filter(|_| is_new && finding.judgement.is_live() && *count <= MAX_EXPLAINED);
                let causes = explained.map(|(transition, news)| {
                    causes::of(
                        transition,
                        &finding,
                        news,
                        [self.parents[0].version, self.new.version],
                    )
                });
                let status = if is_new { Status::New } else { Status::Existing };
                found.entries.push(Entry {
                    analysis: new,
                    finding,
                    status,
                    news,
                    causes: causes.unwrap_or_default(),
                    blocks,
                });
            }
            blocking <= MAX_LISTED
        });
    }

    /// A conflict is news only if no parent had it, in any of its programs.
    fn news(
        &self,
        new: &'a Analysis<'a>,
        findings: &[Finding],
        first: Option<&Transition<'a>>,
        found: &mut Yield<'a>,
    ) -> Vec<Option<Novelty>> {
        let mut all: Vec<Option<Novelty>> = vec![None; findings.len()];
        for (number, parent) in self.parents.iter().enumerate() {
            let open: Vec<usize> = (0..findings.len())
                .filter(|&at| all[at].as_ref().is_none_or(Novelty::is_new))
                .collect();
            let asked: Vec<&Finding> = open.iter().map(|&at| &findings[at]).collect();
            let mut news = match (first.filter(|_| number == 0), namesake(parent, new)) {
                (Some(transition), _) => found.trace(transition, &asked),
                (None, Some(old)) => Transition::new(old, new).news(&asked),
                (None, None) => vec![Novelty::Pair; asked.len()],
            };
            for old in strangers(parent, new) {
                let unseen: Vec<usize> = (0..asked.len())
                    .filter(|&at| {
                        matches!(news[at], Novelty::Pair)
                            && has_heads(old.program, new.program, asked[at].pair)
                    })
                    .collect();
                if !unseen.is_empty() {
                    let elsewhere = Transition::new(old, new)
                        .news(&unseen.iter().map(|&at| asked[at]).collect::<Vec<_>>());
                    unseen
                        .into_iter()
                        .zip(elsewhere)
                        .filter(|(_, news)| !news.is_new())
                        .for_each(|(at, elsewhere)| news[at] = elsewhere);
                }
            }
            for (at, news) in open.into_iter().zip(news) {
                if number == 0 || !news.is_new() {
                    all[at] = Some(news);
                }
            }
        }
        all
    }

    fn resolved(
        &self,
        old: &'a Analysis<'a>,
        selection: &Selection,
        transition: Option<&Transition<'a>>,
        found: &mut Yield<'a>,
    ) {
        // A rule that can no longer be read has not been mended.
        let unreadable = |rule: RuleId| {
            let mut heads =
                old.program.clauses(rule).iter().filter_map(|clause| clause.head_atom());
            heads.any(|head| {
                !old.program.is_unreadable(&head.predicate)
                    && self
                        .new
                        .analyses
                        .iter()
                        .any(|new| new.program.is_unreadable(&head.predicate))
            })
        };
        let mut count = 0;
        old.search(selection, false, |mut findings| {
            findings.retain(|Finding { pair, .. }| {
                self.is_wanted(old, *pair)
                    && !pair.rules.into_iter().any(unreadable)
                    && !found.continued.contains(pair)
            });
            let allowed = findings.iter().filter(|finding| old.allowed(finding.pair).is_some());
            found.successions.extend(allowed.map(|finding| (old.id(finding.pair), None)));
            let without_survivors = |findings: Vec<Finding>, transition: &Transition<'_>| {
                let survive = transition.survive(&findings);
                findings
                    .into_iter()
                    .zip(survive)
                    .filter(|(_, survives)| !survives)
                    .map(|(finding, _)| finding)
                    .collect()
            };
            if let Some(transition) = transition {
                findings = without_survivors(findings, transition);
            }
            for new in strangers(self.new, old) {
                if findings.iter().any(|finding| has_heads(new.program, old.program, finding.pair))
                {
                    findings = without_survivors(findings, &Transition::new(old, new));
                }
            }
            count += findings.len();
            let entry = |finding| Entry {
                analysis: old,
                finding,
                status: Status::Resolved,
                news: None,
                causes: Vec::new(),
                blocks: false,
            };
            found.entries.extend(findings.into_iter().map(entry));
            count <= MAX_LISTED
        });
    }
}
