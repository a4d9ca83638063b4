use super::{Baseline, Model, Objection, Truth};
use crate::program::logic::Atom;
use crate::prover::tests::program;
use crate::prover::{Fuel, Premises, Recipe};

/// Each reads only inputs, itself, and the heads of those before it.
const RULES: [&str; 22] = [
    "p(X) :- a(X), not b(X).",
    "p(X) :- e(X,Y), b(Y).",
    "p(X+1) :- a(X), b(X-1).",
    "-p(X) :- a(X), not e(X,_).",
    "q(X) :- a(X), b(Y) : e(X,Y).",
    "q(X) :- X = 0..3, not p(X).",
    "q(2*X) :- p(X), not not b(X), X < 2.",
    "t(X,Y) :- e(X,Y), not q(X).",
    "t(X,Y) :- e(X,Y), a(Y).",
    "t(X,Z) :- t(X,Y), e(Y,Z).",
    "t(X,Z) :- t(X,Y), t(Y,Z), not b(Z).",
    "r(X) :- t(X,X).",
    "r(X) :- b(X), not t(X,_), not -p(X).",
    "{ r(X) } :- e(X,X).",
    "r(X) :- a(X), #count { Y : e(X,Y) } > 1.",
    "r(X) :- e(X,Y), not r(Y).",
    "s(X) :- q(X), not r(X).",
    "s(0) :- not p(1).",
    "-s(X) :- t(X,Y), X > Y.",
    ":- s(X), e(X,X).",
    ":- e(X,Y), e(X,Z), Y < Z, b(X).",
    ":- b(X), not p(X), not q(X), X > 2.",
];

fn atoms(names: &[&str], pairs: &str) -> Vec<String> {
    let singles = names.iter().flat_map(|name| (0..4).map(move |n| format!("{name}({n})")));
    singles.chain((0..16).map(|n| format!("{pairs}({},{})", n / 4, n % 4))).collect()
}

fn kind(objection: &Option<Objection>) -> Option<bool> {
    objection.as_ref().map(|objection| matches!(objection, Objection::Violation(_)))
}

#[test]
fn following_a_change_gives_the_model_that_is_computed_anew() {
    let read = |text: &String| Atom::from_relaxed(text).unwrap();
    let inputs = atoms(&["a", "b"], "e");
    let derived = atoms(&["p", "-p", "q", "r", "s", "-s"], "t");
    let (mut followed, mut retracted, mut violated) = (0, 0, 0);
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text: String = RULES.iter().filter(|_| random.u8(..5) < 2).copied().collect();
        let facts = inputs.iter().chain(&derived[..4]).filter(|_| random.u8(..6) == 0);
        text.extend(facts.map(|fact| format!("{fact}.")));
        let program = program(&text);

        let (slice, fuel) =
            (Recipe::new(&program, program.rules().collect()).slice([]), Fuel::full());
        let Some(baseline) = Baseline::of(&slice, Premises::Loaded, &fuel) else { continue };
        for _ in 0..6 {
            let input: Vec<Atom> =
                inputs.iter().filter(|_| random.u8(..10) == 0).map(read).collect();
            let input = slice.as_input(&input);
            let Ok((model, objection)) = baseline.follow(&input, &fuel) else { continue };
            let anew = Model::of(&slice, Premises::Loaded, &input, &fuel).unwrap();
            let context = format!("{text}\n{:?}", Atom::texts(input.iter().cloned()));
            assert_eq!(kind(&objection), kind(&anew.objection(&fuel).unwrap()), "{context}");
            for atom in inputs.iter().chain(&derived).map(read) {
                assert_eq!(model.truth(&atom), anew.truth(&atom), "{atom} in {context}");
                retracted += usize::from(
                    baseline.model.truth(&atom) == Truth::Sure
                        && model.truth(&atom) == Truth::Never,
                );
            }
            followed += 1;
            violated += usize::from(objection.is_some());
        }
    }
    assert!(
        followed > 500 && retracted > 100 && violated > 20,
        "{followed} {retracted} {violated}"
    );
}
