//! The edits that made a pair of untouched rules a new conflict.

use rustc_hash::FxHashSet;

use crate::analysis::change::{Finding, Novelty, Transition};
use crate::analysis::limits::MAX_CAUSES;
use crate::analysis::report::{Cause, Change};
use crate::analysis::verdict::{Cone, derivations};
use crate::program::config::Config;
use crate::program::logic::Key;
use crate::program::{Kind, Program, RuleId, Version};

use crate::syntax::text::Position;

const CHANGES: [Change; 2] = [Change::Removed, Change::Added];

/// `versions` are the old and the new one.
pub(super) fn of(
    transition: &Transition<'_>,
    finding: &Finding,
    news: &Novelty,
    versions: [&Version; 2],
) -> Vec<Cause> {
    if Transition::rules_had(transition.old, transition.new, finding.pair.rules.into_iter())
        .contains(&false)
    {
        return Vec::new();
    }
    let programs = [transition.old.program, transition.new.program];
    let mut causes: Vec<Cause> = edited_rules(transition, finding, news)
        .into_iter()
        .map(|(side, rule)| {
            let program = programs[side];
            Cause {
                change: CHANGES[side],
                file: program.source(rule).path.clone(),
                position: program.position(rule),
                text: program.text(rule).to_owned(),
            }
        })
        .collect();
    if causes.is_empty() {
        causes = differences([0, 1].map(|side| settings(programs[side], versions[side])));
    }
    causes.truncate(MAX_CAUSES);
    causes
}

/// Those that the old proof or the new witness used, or else all in the pair's slice.
fn edited_rules(
    transition: &Transition<'_>,
    finding: &Finding,
    news: &Novelty,
) -> Vec<(usize, RuleId)> {
    let programs = [transition.old.program, transition.new.program];
    let pair = finding.pair;
    let edits = transition
        .real_edits()
        .iter()
        .enumerate()
        .flat_map(|(side, rules)| rules.iter().map(move |&rule| (side, rule)));
    let chains =
        finding.judgement.clash().and_then(|clash| derivations(programs[1], pair, clash, None));
    let steps =
        chains.iter().flatten().flatten().filter_map(|step| step.rule).chain(pair.constraint);
    let proof = if let Novelty::Unrefuted(proof) = news { proof.as_slice() } else { &[] };
    let used: [FxHashSet<RuleId>; 2] = [proof.iter().copied().collect(), steps.collect()];
    let telling: Vec<(usize, RuleId)> =
        edits.clone().filter(|(side, rule)| used[*side].contains(rule)).collect();
    if !telling.is_empty() {
        return telling;
    }
    let slice: FxHashSet<Key> = Cone::of_pair(programs[1], pair).predicates().collect();
    let bears = |(side, rule): &(usize, RuleId)| {
        let program = programs[*side];
        let read = program.reads(*rule).filter(|_| program.kind(*rule) == Kind::Constraint);
        program.heads(*rule).chain(read).any(|key| slice.contains(&key.unsigned()))
    };
    edits.filter(bears).collect()
}

/// Directives, `allow` comments and the configuration's entries, as if they had been added.
fn settings(program: &Program, version: &Version) -> Vec<Cause> {
    let mut settings = Vec::new();
    for source in &program.sources {
        for span in source
            .file
            .directives
            .iter()
            .chain(source.file.marks.allowed.iter().map(|allow| &allow.span))
        {
            let (position, text) = (
                source.file.text.position(span.start),
                source.file.slice(*span).trim_end().to_owned(),
            );
            settings.push(Cause {
                change: Change::Added,
                file: source.path.clone(),
                position,
                text,
            });
        }
    }
    if let Some(path) = &version.config.path {
        let cause =
            |(position, text)| Cause { change: Change::Added, file: path.clone(), position, text };
        settings.extend(entries(&version.config).into_iter().map(cause));
    }
    settings
}

fn entries(config: &Config) -> Vec<(Position, String)> {
    let mut entries = Vec::new();
    for declarations in
        config.programs.iter().map(|table| &table.declarations).chain([&config.declarations])
    {
        for (key, signatures) in
            [("inputs", &declarations.inputs), ("closed", &declarations.closed)]
        {
            entries.extend(signatures.iter().map(|signature| {
                (signature.position, format!("{key} = [\"{}\"]", signature.value))
            }));
        }
    }
    let top = Position { line: 1, column: 1 };
    for table in &config.programs {
        entries.push((
            top,
            format!(
                "[[program]] {:?} with files {:?}",
                table.name,
                table.files.patterns().collect::<Vec<_>>()
            ),
        ));
    }
    entries.push((top, format!("block = {}", serde_json::json!(config.policy.block))));
    entries
}

fn differences(settings: [Vec<Cause>; 2]) -> Vec<Cause> {
    let only = |side: usize| {
        let other: FxHashSet<&str> =
            settings[1 - side].iter().map(|cause| cause.text.as_str()).collect();
        let own = settings[side].iter().filter(move |cause| !other.contains(cause.text.as_str()));
        own.map(move |cause| Cause { change: CHANGES[side], ..cause.clone() })
    };
    let mut causes: Vec<Cause> = only(0).chain(only(1)).collect();
    // A configuration that comes or goes brings the default policy along, which is no edit.
    if causes.iter().filter(|cause| cause.text.starts_with("block = ")).count() == 1
        && causes.len() > 1
    {
        causes.retain(|cause| !cause.text.starts_with("block = "));
    }
    causes
}
