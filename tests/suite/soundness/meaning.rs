//! Edits that keep the meaning stop no commit, and hide no other edit that should.

use fastrand::Rng;

use super::programs::{Base, Flavour, Rule};
use super::{Trial, a_breaking_change_blocks};
use crate::support::seeds;

const FLAVOURS: [Flavour; 4] =
    [Flavour::Stratified, Flavour::Guessing, Flavour::Variables, Flavour::Rich];

fn renamed(base: &Base, from: &str, to: &str) -> Base {
    let rename = |text: &String| {
        let words = text.split_inclusive(|c: char| !c.is_alphanumeric());
        let one = |word: &str| match word.strip_prefix(from) {
            Some(rest) if !rest.starts_with(char::is_alphanumeric) => format!("{to}{rest}"),
            _ => word.to_owned(),
        };
        words.map(one).collect::<String>()
    };
    let rule = |rule: &Rule| Rule {
        head: rename(&rule.head),
        body: rule.body.iter().map(rename).collect(),
        file: rule.file,
    };
    Base { rules: base.rules.iter().map(rule).collect(), ..base.clone() }
}

/// The whole body of a rule becomes a helper in any file.
fn extracted(base: &Base, rng: &mut Rng) -> Base {
    let mut edited = base.clone();
    let call = if base.flavour.has_variables() { "aux(X)" } else { "aux" };
    let rule = &mut edited.rules[rng.usize(..base.rules.len())];
    let body = std::mem::replace(&mut rule.body, vec![call.into()]);
    edited.rules.push(Rule { head: call.into(), body, file: rng.usize(..3) });
    edited
}

#[test]
fn a_renaming_and_a_helper_taken_out_or_put_in_pass() {
    for seed in seeds(0..16) {
        let mut rng = Rng::with_seed(seed);
        let old = Base::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let name = rng.choice(["a", "b", "h", "k", "m", "x", "y"]).unwrap();
        let (other, longer) = (renamed(&old, name, "other"), extracted(&old, &mut rng));
        for (old, new) in [(&old, &other), (&old, &longer), (&longer, &old)] {
            let trial = Trial::between(old.clone(), new.clone(), seed);
            let review = trial.review(&[]);
            let is_quiet = review.code == Some(0) && review.list("conflicts").is_empty();
            trial.require(is_quiet, "an edit that keeps the meaning has news", &review.stdout);
        }
    }
}

#[test]
fn a_breaking_edit_blocks_beside_a_helper_that_is_taken_out() {
    let mut breaking = 0;
    for seed in seeds(0..24) {
        let mut rng = Rng::with_seed(seed);
        let old = Base::random(&mut rng, Flavour::Stratified);
        let new = extracted(&old.edited(&mut rng), &mut rng);
        breaking += usize::from(a_breaking_change_blocks(&Trial::between(old, new, seed)));
    }
    assert!(breaking > 0, "the seeds test nothing");
}
