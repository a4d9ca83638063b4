//! Applies every proposal of random programs, and has clingo check what each one claims.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::generate::{Program, Statement};
use super::oracle::{self, Answer};
use super::{Proposal, Report};
use crate::support::{Sandbox, seeds};

/// Programs with more would only make the test slow.
const MAX_PROPOSALS: usize = 60;

#[test]
fn claims_hold_without_variables() {
    seeds(0..30).for_each(|seed| examine(seed, Program::without_variables));
}

#[test]
fn claims_hold_with_variables() {
    seeds(0..20).for_each(|seed| examine(seed, Program::with_variables));
}

struct Case {
    name: String,
    program: Program,
    report: Report,
    inputs: Vec<Vec<String>>,
    answers: BTreeMap<[usize; 2], Vec<Answer>>,
    possibilities: Vec<String>,
    /// The check of every version, each in a file named by its number.
    applied: Report,
}

fn examine(seed: u64, generate: fn(&mut Rng) -> Program) {
    let rng = &mut Rng::with_seed(seed);
    let program = generate(rng);
    let sandbox = Sandbox::folder();
    sandbox.write("kb.lp", program.text(None));
    // With variables clingo refutes nothing, so it has no bearing on proposals.
    let solver: &[&str] = if program.is_ground() { &[] } else { &["--clingo", "off"] };
    let check = |flags: &[&str]| Report::of(&sandbox, &[flags, solver].concat());
    let name = format!("seed {seed}:\n{}", program.text(None));
    let report = check(&["--all", "--proposals", "all"]);
    check_order(&report, &check(&["--proposals", "2"]), &name);
    if report.proposals.len() > MAX_PROPOSALS {
        return;
    }

    for (version, proposal) in (1..).zip(&report.proposals) {
        let text = program.text(Some((proposal.rule.line, &proposal.replacement)));
        sandbox.write(&format!("{version}"), text);
    }
    let files: Vec<String> =
        (1..=report.proposals.len()).map(|number| number.to_string()).collect();
    let files: Vec<&str> = files.iter().map(String::as_str).collect();
    let applied = check(&[&["--each", "--proposals", "0"], &files[..]].concat());
    let mut inputs = program.inputs(rng);
    inputs.extend(report.proposals.iter().filter_map(|proposal| proposal.changed_input.clone()));
    let answers = oracle::answers(&program, &report, &inputs);
    let possibilities = oracle::possibilities(&program, &report.proposals);
    let case = Case { name, program, report, inputs, answers, possibilities, applied };

    case.check_coverage();
    for (version, proposal) in (1..).zip(&case.report.proposals) {
        let name = format!("{proposal:?} of {}", case.name);
        case.check_resolution(version, proposal, &name);
        case.check_loss(version, proposal, &name);
        case.check_safety(version, proposal, &name);
    }
}

fn check_order(all: &Report, few: &Report, name: &str) {
    let rank = |proposal: &&Proposal| {
        let tier = match (proposal.safe, proposal.lossless) {
            (Some(true), Some(true)) => u8::from(proposal.kind == "defer"),
            (Some(false), _) => 3,
            _ => 2,
        };
        (tier, proposal.effect, proposal.size())
    };
    let mut cut = false;
    for line in all.pairs().into_iter().flatten() {
        let mut listed: Vec<&Proposal> = all.proposals_for(line).collect();
        assert!(listed.iter().map(rank).is_sorted(), "line {line} of {name}");
        listed.retain(|proposal| proposal.safe != Some(false));
        let best = listed.iter().take(2).map(|proposal| &proposal.id);
        assert!(best.eq(few.proposals_for(line).map(|one| &one.id)), "line {line} of {name}");
        cut |= listed.len() > 2;
    }
    assert_eq!((all.truncated, few.truncated), (false, cut), "{name}");
}

impl Case {
    fn answers(&self, version: usize, input: usize) -> &[Answer] {
        self.answers.get(&[version, input]).map_or(&[], Vec::as_slice)
    }

    fn happens(&self, what: &str, version: usize, line: usize) -> bool {
        self.possibilities.contains(&format!("{what}({version},{line})"))
    }

    fn live_pairs(&self, version: usize) -> BTreeSet<[usize; 2]> {
        let live = self.applied.live().filter(|one| one.rules[0].file == version.to_string());
        live.map(super::Conflict::lines).collect()
    }

    fn is_exact(&self) -> bool {
        self.program.is_ground() && !self.program.guesses()
    }

    /// A rule that is of use on some input can yield and stay so.
    fn check_coverage(&self) {
        for line in self.report.pairs().into_iter().flatten() {
            let is_fact = matches!(&self.program.statements[line - 1], Statement::Rule { body, .. } if body.is_empty());
            let mut kinds = self.report.proposals_for(line).map(|proposal| &proposal.kind);
            if is_fact {
                assert_eq!(kinds.next(), None, "line {line} of {}", self.name);
            } else if self.happens("fires_soundly", 0, line) {
                let any = kinds.any(|kind| kind != "defer" || !self.program.is_ground());
                assert!(any, "line {line} of {}", self.name);
            }
        }
    }

    fn check_resolution(&self, version: usize, proposal: &Proposal, name: &str) {
        let line = proposal.rule.line;
        let own = self.report.live().filter(|conflict| conflict.lines().contains(&line));
        let own: BTreeSet<&String> = own.map(|conflict| &conflict.id).collect();
        assert_eq!(own, proposal.resolves.iter().collect(), "{name}");
        if proposal.safe != Some(false) {
            assert!(!self.happens("breaks", version, line), "{name}");
        }
        let mut left = self.live_pairs(version).into_iter().filter(|pair| pair.contains(&line));
        assert!(!left.any(|pair| self.report.pairs().contains(&pair)), "{name}");
    }

    fn check_loss(&self, version: usize, proposal: &Proposal, name: &str) {
        let kept = |version: usize, input: usize| -> BTreeSet<&Vec<String>> {
            let valid = self.answers(version, input).iter().filter(|answer| !answer.violated);
            valid.map(|answer| &answer.atoms).collect()
        };
        let ideal = oracle::ideal(&self.report, proposal.rule.line);
        let differs = |input: usize| kept(ideal, input) != kept(version, input);
        let changes_what_was_fine = |input: usize| {
            let today = self.answers(0, input);
            today.iter().all(|answer| answer.sound) && kept(0, input) != kept(version, input)
        };
        // An adversary that reads the head leaves the ideal in an odd loop. A deferral also gives
        // way to a rule that is no adversary, and that fires with it only beside another clash.
        let is_comparable = |input: usize| {
            let answers = self.answers(ideal, input);
            !answers.is_empty()
                && (proposal.kind != "defer"
                    || answers
                        .iter()
                        .all(|one| one.sound || one.violated && one.clashes.is_empty()))
        };
        let loses =
            |input: usize| is_comparable(input) && differs(input) || changes_what_was_fine(input);
        assert_eq!(proposal.changed_input.is_some(), proposal.lossless == Some(false), "{name}");
        match proposal.lossless {
            Some(true) => {
                let lost = (0..self.inputs.len()).find(|input| loses(*input));
                assert_eq!(lost.map(|input| &self.inputs[input]), None, "{name}");
            }
            Some(false) => {
                let shown =
                    self.inputs.iter().position(|one| Some(one) == proposal.changed_input.as_ref());
                assert!(
                    shown.is_some_and(|one| differs(one) || changes_what_was_fine(one)),
                    "{name}"
                );
            }
            None => assert!(!self.is_exact(), "{name}"),
        }
    }

    fn check_safety(&self, version: usize, proposal: &Proposal, name: &str) {
        let (line, before) = (proposal.rule.line, self.report.pairs());
        let new_pair = self.live_pairs(version).into_iter().find(|pair| !before.contains(pair));
        let broken = |input: &usize| {
            let after = self.answers(version, *input);
            self.answers(0, *input).iter().any(|answer| answer.sound)
                && after.iter().all(|answer| !answer.clashes.is_empty())
        };
        let broken = (0..self.inputs.len()).find(broken).map(|input| &self.inputs[input]);
        match proposal.safe {
            Some(true) => {
                assert!(self.happens("can_fire", version, line), "{name}");
                assert_eq!((new_pair, broken), (None, None), "{name}");
                assert!(!self.program.is_ground() || !self.closes_odd_loop(proposal), "{name}");
            }
            Some(false) => {
                // With variables, the inputs at hand may miss what follows from the head.
                let others = if self.program.is_ground() {
                    new_pair.is_some() || broken.is_some() || self.closes_odd_loop(proposal)
                } else {
                    let name =
                        proposal.replacement.split('(').next().unwrap().trim_start_matches('-');
                    let reads = |rule: &str| {
                        rule.split_once(":-")
                            .is_some_and(|(_, body)| body.contains(&format!("{name}(")))
                    };
                    self.program.text(None).lines().any(reads)
                };
                assert!(others || !self.happens("fires_soundly", version, line), "{name}");
            }
            None => assert!(!self.is_exact(), "{name}"),
        }
    }

    /// For a program without variables.
    fn closes_odd_loop(&self, proposal: &Proposal) -> bool {
        let rules = self.program.statements.iter().map(|statement| match statement {
            Statement::Rule { head, body } => (head.as_str(), &body[..]),
            _ => ("", &[][..]),
        });
        let own = rules.clone().nth(proposal.rule.line - 1).unwrap().0;
        let mut open: Vec<(&str, bool)> =
            proposal.extensions.iter().flatten().map(|literal| (literal.as_str(), false)).collect();
        let mut seen = BTreeSet::new();
        let helpers = || proposal.rules().skip(proposal.extensions.len());
        while let Some((literal, odd)) = open.pop() {
            let (atom, odd) =
                literal.strip_prefix("not ").map_or((literal, odd), |atom| (atom, !odd));
            if seen.insert((atom, odd)) {
                let bodies =
                    rules.clone().filter(|(head, _)| *head == atom).flat_map(|(_, body)| body);
                open.extend(bodies.map(|literal| (literal.as_str(), odd)));
                for (_, body) in helpers().filter(|(head, _)| *head == atom) {
                    open.extend(body.trim_end_matches('.').split(", ").map(|own| (own, odd)));
                }
            }
        }
        seen.contains(&(own, true))
    }
}
