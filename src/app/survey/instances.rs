//! Which files are data that a program is run on, and which of them are run together.

use std::collections::BTreeSet;

use super::grouping::distance;
use super::profile::Profile;
use super::variants::{self, are_separate_cases, unnumbered};
use crate::program::{RelPath, components, is_case, tries_out};

/// Whether the file is one case among others for some rules, and no part of them.
pub(super) fn is_instance(file: &Profile<'_>, all: &[&Profile<'_>]) -> bool {
    let is_included = || all.iter().any(|other| other.includes.contains(&file.path));
    if !file.own.is_mostly_data() || file.has_main || is_included() {
        return false;
    }
    let fed = || all.iter().filter(|rules| feeds(file, rules) > 0);
    let name = unnumbered(&file.path).to_lowercase();
    let is_named = is_case(&name) || ["instance", "input"].iter().any(|word| name.contains(word));
    // An example's folder holds the example's own rules too.
    let is_filed = || {
        fed().any(|rules| tries_out(&file.path, &rules.path))
            && (file.is_data() || !file.includes.is_empty() || is_collection(&file.path.folder()))
    };
    let has_rules =
        |folder: RelPath| all.iter().any(|one| !one.is_data() && one.path.folder() == folder);
    let is_alternative = |other: &&Profile<'_>| {
        let [own, theirs] = [file, *other].map(|one| one.path.folder());
        let are_siblings =
            own.folder() == theirs.folder() && unnumbered(&file.path) == unnumbered(&other.path);
        are_alternatives(file, other)
            && (own == theirs || are_siblings && !has_rules(own) && !has_rules(theirs))
    };
    let is_needed =
        || fed().any(|rules| file.supplies(rules) || file.includes.contains(&rules.path));
    fed().next().is_some()
        && (file.expects || is_named || is_filed() || is_needed() && all.iter().any(is_alternative))
}

/// Whether no other file in its folder could be loaded in its place.
pub(super) fn is_only_of_its_kind(file: &Profile<'_>, data: &[&Profile<'_>]) -> bool {
    let mut beside = data.iter().filter(|other| other.path.folder() == file.path.folder());
    file.includes.is_empty()
        && !beside.any(|other| other.path != file.path && are_of_a_kind(file, other))
}

fn are_alternatives(a: &Profile<'_>, b: &Profile<'_>) -> bool {
    let is_numbered = unnumbered(&a.path) == unnumbered(&b.path);
    a.path != b.path
        && b.own.is_mostly_data()
        && (is_numbered && !a.defines.is_disjoint(&b.defines)
            || a.is_data() && b.is_data() && variants::are_scenarios(a, b))
}

/// Whether a run loads only one of two instances' files.
fn are_of_a_kind(a: &Profile<'_>, b: &Profile<'_>) -> bool {
    let [one, other] = [a, b].map(|file| unnumbered(&file.path).to_lowercase());
    let [own, theirs] = [a, b].map(|file| file.path.folder());
    a.defines.intersection(&b.defines).count() * 3 >= a.defines.len().max(b.defines.len())
        || one == other
        || [&one, &other].iter().all(|name| name.starts_with("test"))
        || a.expects && b.expects
        || own == theirs && is_collection(&own)
        || are_separate_cases(&own, &theirs)
}

/// As `tests/` and `instances/` are, and `example_a/` is not.
fn is_collection(folder: &RelPath) -> bool {
    let name = folder.as_str().rsplit('/').next().unwrap_or_default().to_lowercase();
    is_case(&name) && (name.ends_with('s') || name.chars().all(char::is_alphabetic))
}

/// How many of the data's predicates the rules heed.
pub(super) fn feeds(data: &Profile<'_>, rules: &Profile<'_>) -> usize {
    let is_data_too = rules.is_data()
        || rules.own.is_mostly_data()
            && rules.includes.is_empty()
            && rules.own.statements <= data.own.statements;
    if is_data_too
        || data.path == rules.path
        || are_separate_cases(&data.path.folder(), &rules.path.folder())
    {
        return 0;
    }
    if data.includes.contains(&rules.path) {
        return data.defines.len();
    }
    // A file with rules of its own may well be a program, unless the other cannot do without it.
    if !data.is_data() && (rules.stands_alone() || !data.supplies(rules)) {
        return 0;
    }
    let is_heeded = |given: &&_| rules.reads.contains(*given) || rules.opposes_one(**given);
    data.defines.iter().filter(is_heeded).count()
}

/// The programs, by their numbers, that the data was written for: the nearest of those that heed
/// much of it. A test that includes its rules goes only with programs that have them all.
pub(super) fn hosts(data: &Profile<'_>, programs: &[Vec<&Profile<'_>>]) -> Vec<usize> {
    let included = programs
        .iter()
        .flatten()
        .filter(|file| !file.is_data() && data.includes.contains(&file.path));
    let included: BTreeSet<&RelPath> = included.map(|file| &file.path).collect();
    let fit = |files: &Vec<&Profile<'_>>| {
        let is_apart =
            |file: &&Profile<'_>| are_separate_cases(&data.path.folder(), &file.path.folder());
        let fits = included.iter().all(|&path| files.iter().any(|file| file.path == *path))
            && !(included.is_empty() && files.iter().any(is_apart));
        let heeded = files.iter().map(|file| feeds(data, file)).max().unwrap_or(0);
        let away =
            files.iter().map(|file| distance(&data.path.folder(), &file.path.folder())).min();
        away.filter(|_| fits && heeded > 0).map(|away| (away, heeded))
    };
    let fits: Vec<Option<(usize, usize)>> = programs.iter().map(fit).collect();
    let nearest = fits.iter().flatten().map(|(away, _)| *away).min();
    let near =
        |at: usize| fits[at].filter(|(away, _)| Some(*away) == nearest).map(|(_, heeded)| heeded);
    let most = (0..fits.len()).filter_map(near).max().unwrap_or(0);
    (0..fits.len()).filter(|&at| near(at).is_some_and(|heeded| heeded * 2 >= most)).collect()
}

/// The files that every run needs, and the instances. Files about the same predicates are
/// alternatives. Those about different ones, such as a map and its orders, complete each other.
pub(super) fn arrange<'p, 'a>(
    data: &[&'p Profile<'a>],
) -> (Vec<&'p Profile<'a>>, Vec<Vec<&'p Profile<'a>>>) {
    let kinds = connected(data, are_of_a_kind);
    if kinds.iter().all(|kind| kind.len() == 1) {
        return (Vec::new(), Vec::from_iter((!data.is_empty()).then(|| data.to_vec())));
    }
    let (shared, kinds): (Vec<_>, Vec<_>) = kinds.into_iter().partition(|kind| kind.len() == 1);
    let (mut instances, mut placed) = (Vec::new(), BTreeSet::new());
    for file in kinds.iter().flatten() {
        if placed.contains(&file.path) {
            continue;
        }
        let remoteness = |other: &&&Profile<'_>| {
            let letters = strsim::levenshtein(file.path.as_str(), other.path.as_str());
            (distance(&file.path.folder(), &other.path.folder()), letters)
        };
        let partners = kinds.iter().filter_map(|kind| kind.iter().min_by_key(remoteness).copied());
        let mut instance: Vec<&Profile<'_>> = partners.collect();
        instance.sort_by_key(|other| other.path != file.path);
        placed.extend(instance.iter().map(|file| &file.path));
        instances.push(instance);
    }
    (shared.concat(), instances)
}

/// The groups that a symmetric relation joins, and each of them, in the order of the files.
pub(super) fn connected<'p, 'a>(
    files: &[&'p Profile<'a>],
    are_joined: impl Fn(&Profile<'a>, &Profile<'a>) -> bool,
) -> Vec<Vec<&'p Profile<'a>>> {
    let all: Vec<usize> = (0..files.len()).collect();
    let joined = |a: usize| {
        Vec::from_iter((0..files.len()).filter(|&b| a != b && are_joined(files[a], files[b])))
    };
    let mut groups = components(&all, joined);
    groups.iter_mut().for_each(|group| group.sort());
    groups.sort();
    groups.iter().map(|group| group.iter().map(|&at| files[at]).collect()).collect()
}
