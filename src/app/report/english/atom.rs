//! An atom as a clause: in the team's `[wording]`, else as a guess from its name where that reads
//! well, else as it is.

use crate::app::report::wording::code;
use crate::program::config::{Piece, Wording};
use crate::program::logic::{Atom, Substitution, Term};
use crate::syntax::ast::{Naf, Sign};

const AUXILIARIES: &[&str] = &["is", "was", "can", "may", "must", "shall", "should", "will"];
#[rustfmt::skip]
const VERBS: &[&str] = &[
    "belongs", "contains", "earns", "exceeds", "flies", "gets", "has", "knows", "lives", "meets",
    "needs", "owes", "owns", "pays", "qualifies", "receives", "requires", "takes", "works",
];
const ADJECTIVE_ENDINGS: &[&str] = &["ed", "able", "ible"];
const PREPOSITIONS: &[&str] = &["at", "by", "for", "from", "in", "of", "on", "to", "with"];

pub(super) fn literal(wording: &[Wording], naf: Naf, atom: &Atom) -> String {
    let positive = (atom.key().sign() == Sign::Negative).then(|| atom.opposite());
    let denied = positive.as_ref().and_then(|positive| worded(wording, positive));
    let clause = match (worded(wording, atom), denied) {
        (Some(clause), _) => Some(clause),
        (None, Some(denied)) if naf == Naf::Not => {
            return format!("nothing rules out that {denied}");
        }
        (None, Some(denied)) => Some(format!("it is ruled out that {denied}")),
        (None, None) => guessed(atom),
    };
    match (naf, clause) {
        (Naf::Plain, Some(clause)) => clause,
        (Naf::Not, Some(clause)) => format!("nothing shows that {clause}"),
        (Naf::NotNot, Some(clause)) => format!("it can be assumed that {clause}"),
        (Naf::Plain, None) => code(&atom.to_string()),
        (Naf::Not, None) => format!("nothing shows {}", code(&atom.to_string())),
        (Naf::NotNot, None) => format!("{} can be assumed", code(&atom.to_string())),
    }
}

/// By the most specific pattern that fits, and of those the first.
pub(super) fn worded(wording: &[Wording], atom: &Atom) -> Option<String> {
    // A variable that is left stands for itself, and no pattern may bind it.
    let atom = atom
        .rewrite(&mut |term| matches!(term, Term::Variable(_)).then(|| Term::Setting("_".into())));
    let fitting = wording.iter().filter(|own| own.pattern.key() == atom.key()).filter_map(|own| {
        let (mut values, mut open) = (Substitution::default(), Vec::new());
        let fits = values.unify_arguments(&own.pattern, &atom, &|_| true, &mut open);
        (fits && open.is_empty()).then_some((own, values))
    });
    let (own, values) = fitting.min_by_key(|(_, values)| values.len())?;
    let piece = |piece: &Piece| match piece {
        Piece::Text(text) => text.replace('`', "'"),
        Piece::Value(variable) => term(&values.term(&Term::Variable(*variable))),
    };
    Some(own.sentence.iter().map(piece).collect())
}

/// A term within a sentence.
pub(super) fn term(term: &Term) -> String {
    match term {
        Term::String(text) if !text.trim().is_empty() => text.to_string(),
        Term::Infimum => "the least value".into(),
        Term::Supremum => "the greatest value".into(),
        _ => Some(term.named(&[]).to_string())
            .filter(|text| text != "_")
            .unwrap_or("something".into()),
    }
    .replace('`', "'")
}

/// The atom with its first argument as the subject, if its name shows a verb or an adjective.
fn guessed(atom: &Atom) -> Option<String> {
    let (subject, object) = match &*atom.arguments {
        terms if terms.iter().any(|term| !term.children().is_empty()) => return None,
        [subject] => (term(subject), None),
        [subject, object] => (term(subject), Some(term(object))),
        _ => return None,
    };
    let words = atom.predicate.name.split('_').filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join(" ");
    let (first, rest) = name.split_once(' ').unwrap_or((&name, ""));
    let takes_object = PREPOSITIONS.contains(&name.rsplit(' ').next()?);
    // `speed` and `table` only look like adjectives.
    let is_adjective = first.len() > 5 && ADJECTIVE_ENDINGS.iter().any(|end| first.ends_with(end));
    let is_denied = atom.key().sign() == Sign::Negative;
    let not = if is_denied { " not" } else { "" };
    let words = if takes_object && object.is_none() {
        return None;
    } else if AUXILIARIES.contains(&first) && !rest.is_empty() {
        format!("{subject} {first}{not} {rest}")
    } else if VERBS.contains(&first) && is_denied {
        format!("{subject} does not {} {rest}", infinitive(first))
    } else if VERBS.contains(&first) {
        format!("{subject} {name}")
    } else if is_adjective && takes_object == object.is_some() && (takes_object || rest.is_empty())
    {
        format!("{subject} is{not} {name}")
    } else {
        return None;
    };
    Some(format!("{} {}", words.trim_end(), object.unwrap_or_default()).trim_end().into())
}

fn infinitive(verb: &str) -> String {
    match verb.strip_suffix("ies") {
        Some(stem) => format!("{stem}y"),
        None if verb == "has" => "have".into(),
        None => verb.strip_suffix('s').unwrap_or(verb).into(),
    }
}
