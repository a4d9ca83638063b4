//! The conflicts that a report lists, each with its status.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::following::Following;
use super::{Detail, Followed, Listing, Options, Side, causes};
use crate::change::{Analysis, Finding, MAX_LISTED, News, Transition};
use crate::conflict::{Pair, Selection};
use crate::diagnostic::{Diagnostic, Level};
use crate::program::{Program, Role, RuleId};
use crate::report::{Cause, Report, Status};
use crate::threads;
use crate::verdict::Judgement;
use crate::vocabulary::Id;

pub(super) struct Entry<'a> {
    /// Of the old version, for a resolved conflict.
    pub analysis: &'a Analysis<'a>,
    pub finding: Finding,
    pub status: Status,
    /// `None` where there is no old version.
    pub news: Option<News>,
    pub causes: Vec<Cause>,
    pub blocks: bool,
}

/// What one program adds to the report.
#[derive(Default)]
struct Yield<'a> {
    entries: Vec<Entry<'a>>,
    /// Conflicts that stay `existing` although an edit may have widened them.
    unsure: Vec<Pair>,
    overflowed: bool,
}

struct Collector<'a> {
    new: &'a Side<'a>,
    parents: &'a [Side<'a>],
    options: Options<'a>,
    followed: &'a [Followed],
    /// Whether what blocks may have changed without any rule changing.
    rescored: bool,
}

fn namesake<'a>(side: &'a Side<'a>, analysis: &Analysis<'_>) -> Option<&'a Analysis<'a>> {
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

pub(super) fn entries<'a>(
    new: &'a Side<'a>,
    parents: &'a [Side<'a>],
    options: Options<'a>,
    followed: &'a [Followed],
    report: &mut Report,
) -> Vec<Entry<'a>> {
    let scoring = |side: &Side<'_>| {
        (
            side.version.config.policy.block.clone(),
            super::allowed(side.version).into_keys().collect::<FxHashSet<_>>(),
        )
    };
    let collector = Collector {
        new,
        parents,
        options,
        followed,
        rescored: parents.first().is_some_and(|parent| scoring(parent) != scoring(new)),
    };
    let gone = parents
        .first()
        .into_iter()
        .flat_map(|parent| &parent.analyses)
        .filter(|old| namesake(new, old).is_none());
    let jobs: Vec<(Option<&Analysis<'a>>, Option<&Analysis<'a>>)> = (new.analyses.iter())
        .map(|analysis| {
            (Some(analysis), parents.first().and_then(|parent| namesake(parent, analysis)))
        })
        .chain(gone.map(|old| (None, Some(old))))
        .collect();
    let yields = threads::map(&jobs, 4, |(new, old)| collector.program(*new, *old));

    let mut overflowed = yields.iter().any(|found| found.overflowed);
    // A pair of rules that several programs load counts as it does in the worst of them.
    let mut worst: BTreeMap<_, Entry<'a>> = BTreeMap::new();
    for (found, (analysis, _)) in yields.into_iter().zip(&jobs) {
        report
            .diagnostics
            .extend(analysis.and_then(|analysis| unsure_warning(analysis.program, &found.unsure)));
        for entry in found.entries {
            let (program, pair) = (entry.analysis.program, entry.finding.pair);
            let places: Vec<_> = pair
                .members()
                .map(|rule| (program.source(rule).path.clone(), program.position(rule)))
                .collect();
            let key = (entry.status == Status::Resolved, places);
            if worst.get(&key).is_none_or(|known| entry.rank() < known.rank()) {
                worst.insert(key, entry);
            }
        }
    }
    let mut entries: Vec<Entry<'a>> = worst.into_values().collect();
    // A pair that the change has refuted is listed once, as resolved.
    let id = |entry: &Entry<'_>| entry.analysis.id(entry.finding.pair);
    let resolved: FxHashSet<Id> =
        entries.iter().filter(|entry| entry.status == Status::Resolved).map(id).collect();
    entries.retain(|entry| {
        resolved.is_empty() || entry.finding.judgement.is_live() || !resolved.contains(&id(entry))
    });
    if entries.len() > MAX_LISTED {
        entries.sort_by_key(Entry::rank);
        entries.truncate(MAX_LISTED);
        overflowed = true;
    }
    report.is_cut_short = overflowed;
    if overflowed {
        report
            .left_out
            .push(format!("There are more conflicts than the {MAX_LISTED} that a report lists."));
    }
    if new.analyses.iter().any(Analysis::is_unfinished) {
        let message =
            "Some pairs of rules were not examined, since there are too many with the same head.";
        report.left_out.push(message.to_owned());
        // What was not looked at must not pass as harmless.
        if !entries.iter().any(|entry| entry.blocks) {
            report.diagnostics.push(Diagnostic::general(Level::Error, "too many pairs of rules to examine: check fewer files at a time, or separate them with `[[program]]`"));
        }
    }
    entries
}

fn unsure_warning(program: &Program, pairs: &[Pair]) -> Option<Diagnostic> {
    let [one, other] = pairs.first()?.rules;
    let more = if pairs.len() > 1 {
        format!(", as it does {} more", pairs.len() - 1)
    } else {
        String::new()
    };
    let message = format!(
        "this change bears on the existing conflict between this rule and {}{more}; whether it breaks further inputs could not be decided",
        program.place(other)
    );
    Some(Diagnostic::at(Level::Warning, &program.source(one).path, program.position(one), message))
}

impl Entry<'_> {
    /// The least is the one that matters most.
    fn rank(&self) -> impl Ord + use<> {
        (
            !self.blocks,
            !self.finding.judgement.is_live(),
            self.status,
            self.finding.judgement.verdict(),
        )
    }
}

impl<'a> Collector<'a> {
    fn program(&self, new: Option<&'a Analysis<'a>>, old: Option<&'a Analysis<'a>>) -> Yield<'a> {
        let transition = old.zip(new).map(|(old, new)| Transition::new(old, new));
        let [before, mut after] = transition
            .as_ref()
            .filter(|_| !self.rescored)
            .map_or([Selection::All, Selection::All], |transition| transition.edits.touched());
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
            let news = self.news(new, &findings, transition);
            for (mut finding, news) in findings.into_iter().zip(news) {
                let is_new = news.as_ref().is_none_or(News::is_new);
                found.unsure.extend(matches!(news, Some(News::Unsure)).then_some(finding.pair));
                if !(is_new || everything || followed.contains(finding.pair)) {
                    continue;
                }
                let blocks = is_new && new.blocks(&finding);
                let count = if blocks { &mut blocking } else { &mut others };
                *count += 1;
                if *count > MAX_LISTED {
                    found.overflowed = true;
                    continue;
                }
                if let Some(News::Widened(clash)) = &news {
                    finding.judgement = Judgement::Confirmed(clash.clone());
                }
                let explained = transition.zip(news.as_ref()).filter(|_| {
                    is_new && finding.judgement.is_live() && *count <= causes::MAX_EXPLAINED
                });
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
    ) -> Vec<Option<News>> {
        let mut all: Vec<Option<News>> = vec![None; findings.len()];
        for (number, parent) in self.parents.iter().enumerate() {
            let open: Vec<usize> = (0..findings.len())
                .filter(|&at| all[at].as_ref().is_none_or(News::is_new))
                .collect();
            let asked: Vec<&Finding> = open.iter().map(|&at| &findings[at]).collect();
            let mut news = match (first.filter(|_| number == 0), namesake(parent, new)) {
                (Some(transition), _) => transition.news(&asked),
                (None, Some(old)) => Transition::new(old, new).news(&asked),
                (None, None) => vec![News::Pair; asked.len()],
            };
            for old in strangers(parent, new) {
                let unseen: Vec<usize> = (0..asked.len())
                    .filter(|&at| {
                        matches!(news[at], News::Pair)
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
            findings.retain(|finding| {
                self.is_wanted(old, finding.pair) && !finding.pair.rules.into_iter().any(unreadable)
            });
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
