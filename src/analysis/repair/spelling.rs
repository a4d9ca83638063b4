//! The ways to write a near miss as the predicate that was meant.

use super::printing::outside_strings;
use crate::analysis::report::{Edit, Rule};
use crate::program::{NearMiss, Program};

/// Each way mends all the `misses`, which are of one predicate. Where the arity is off, there is
/// one for each place at which arguments can be added or dropped, the last place first.
pub(crate) fn respellings(program: &Program, misses: &[NearMiss]) -> Vec<Vec<Edit>> {
    let Some(NearMiss { written, meant, .. }) = misses.first() else { return Vec::new() };
    let places = if written.arity == meant.arity { 0 } else { written.arity.min(meant.arity) };
    let mended = |place: u32| {
        let edit = |own: &[NearMiss]| {
            let old = Rule::of(program, own[0].rule);
            let text = own
                .iter()
                .rev()
                .try_fold(old.text.clone(), |text, miss| respelt(&text, miss, place as usize))?;
            Some(Edit::new(old, text))
        };
        misses.chunk_by(|one, other| one.rule == other.rule).map(edit).collect()
    };
    (0..=places).rev().filter_map(mended).collect()
}

fn respelt(text: &str, miss: &NearMiss, place: usize) -> Option<String> {
    let (before, rest) =
        (text.get(..miss.name.start as usize)?, text.get(miss.name.end as usize..)?);
    let (name, [had, wanted]) =
        (&miss.meant.name, [&miss.written, &miss.meant].map(|own| own.arity as usize));
    if had == wanted {
        return Some(format!("{before}{name}{rest}"));
    }
    let (mut arguments, rest) =
        if rest.starts_with('(') { arguments(rest)? } else { (Vec::new(), rest) };
    (arguments.len() == had).then_some(())?;
    let added = std::iter::repeat_n("_", wanted.saturating_sub(had));
    arguments.splice(place..place + had.saturating_sub(wanted), added);
    let list =
        if wanted == 0 { String::new() } else { format!("({})", arguments.join(",").trim_start()) };
    Some(format!("{before}{name}{list}{rest}"))
}

/// The arguments in the brackets that the text starts with, and what follows those.
fn arguments(text: &str) -> Option<(Vec<&str>, &str)> {
    let (mut arguments, mut start) = (Vec::new(), 1);
    for (at, character, depth) in outside_strings(text) {
        if matches!((character, depth), (',', 1) | (')', 0)) {
            arguments.extend(Some(&text[start..at]).filter(|own| !own.trim().is_empty()));
            start = at + 1;
            if depth == 0 {
                return Some((arguments, &text[start..]));
            }
        }
    }
    None
}
