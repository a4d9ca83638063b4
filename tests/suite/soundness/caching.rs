//! A review says the same with a warm cache as with none, though it then leaves files unread.

use fastrand::Rng;

use super::programs::{Base, Flavour};
use crate::cache::ballast;
use crate::support::{Sandbox, seeds};

const FLAVOURS: [Flavour; 4] =
    [Flavour::Stratified, Flavour::Guessing, Flavour::Variables, Flavour::Rich];

/// A file for each rule, so that any of them can stay unread.
fn write(repo: &Sandbox, base: &Base) {
    _ = std::fs::remove_dir_all(repo.path("rules"));
    for (number, line) in base.text().lines().enumerate() {
        repo.write(&format!("rules/{number:02}.lp"), line);
    }
}

#[test]
fn the_cache_changes_no_report() {
    let (mut partial, mut blocked) = (0, 0);
    let repo = Sandbox::repo();
    ballast(&repo);
    for seed in seeds(0..40) {
        let mut rng = Rng::with_seed(seed);
        let old = Base::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let new = old.edited(&mut rng);
        let table = if rng.bool() { "[[program]]\nname = \"all\"\nfiles = [\"**\"]\n" } else { "" };
        write(repo.write("rulewarden.toml", table), &old);
        repo.commit("old");
        repo.report(&["review", "--staged"]);
        write(&repo, &new);
        repo.git(&["add", "--all"]);
        let plain = repo.report(&["review", "--staged", "--no-cache"]);
        for flags in [&["review", "--staged", "-v"][..], &["review", "-v"]] {
            let warm = repo.report(flags);
            assert_eq!(warm.stdout, plain.stdout, "seed {seed}\n{}---\n{}", old.text(), new.text());
            let is_partial = warm.stderr.contains("that the change may reach")
                && warm.stderr.matches("loaded ").count() == 2;
            partial += usize::from(is_partial);
            blocked += usize::from(is_partial && warm.code == Some(1));
        }
    }
    assert!(partial > blocked && blocked > 0, "the seeds test nothing");
}
