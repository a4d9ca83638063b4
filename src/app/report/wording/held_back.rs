//! Why the policy did not repair a conflict, as a clause that names the setting.

use std::fmt;

use super::count;
use crate::analysis::report::{Age, Bar, HeldBack, Measure, Refusal, Rule, Tie};
use crate::program::config::Auto;

impl fmt::Display for HeldBack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => f.write_str("`auto = \"off\"` leaves every repair to a person"),
            Self::Accepted => f.write_str("it is not new, or a comment allows it"),
            Self::Barred(rules) => {
                write!(f, "neither rule may yield: {}", rules.each_ref().map(barred).join(", and "))
            }
            Self::Tie(why) => write!(f, "either rule could yield, and {}", tie(*why)),
            Self::Refused(rule, why) => {
                write!(f, "the rule at {} should yield, but {}", rule.place(), refusal(why))
            }
        }
    }
}

fn barred((rule, bar): &(Rule, Bar)) -> String {
    let why = match bar {
        Bar::Fact => "is a fact",
        Bar::Protected => "is under `protect`",
        Bar::NeverFires => "would never fire again",
    };
    format!("the one at {} {why}", rule.place())
}

fn tie(tie: Tie) -> String {
    let name = |age| if age == Age::Old { "old" } else { "new" };
    let cheapest = |why: &str| format!("`yields = \"cheapest\"` does not decide, since {why}");
    match tie {
        Tie::Neither => "`yields = \"neither\"` leaves that to a person".into(),
        Tie::SameAge { wanted, both } => {
            let (wanted, both) = (name(wanted), name(both));
            format!("`yields = \"{wanted}\"` does not decide between two {both} rules")
        }
        Tie::SameEffect(effect) => cheapest(&format!("both sides have effect {effect}")),
        Tie::Undivided => cheapest("the rules do not fall into two sides"),
        Tie::Unpriced => cheapest("a rule on one side has no proposal"),
    }
}

fn refusal(refusal: &Refusal) -> String {
    match refusal {
        Refusal::NoProposal(Auto::Threshold) => {
            "it has no extension that is proved safe, which `auto = \"threshold\"` needs".into()
        }
        Refusal::NoProposal(_) => "it has no extension or cover that is proved safe and lossless, \
                                   which `auto = \"lossless\"` needs"
            .into(),
        Refusal::Exceeds(all) => all.iter().map(excess).collect::<Vec<_>>().join(", and "),
        Refusal::Ungrounded { conflict, adversary, is_existing, is_allowed } => {
            let why = match (is_existing, is_allowed) {
                (true, _) => "only new conflicts are repaired",
                (_, true) => "a comment allows that one",
                _ => "neither `protect` nor `yields` asks for that",
            };
            let place = adversary.place();
            format!("it would also yield to the rule at {place}, in conflict {conflict}, and {why}")
        }
        Refusal::Unlisted(id) => format!(
            "that would also decide the existing conflict {id}, and only new conflicts are repaired"
        ),
        Refusal::Obstacle(clause) => clause.clone(),
    }
}

fn excess(&(measure, value, limit): &(Measure, usize, usize)) -> String {
    let (key, clause) = match measure {
        Measure::Effect => ("effect", format!("its repair has effect {value}")),
        Measure::AffectedRules => {
            ("affected_rules", format!("it has {}", count(value, "affected rule")))
        }
        Measure::Literals => ("literals", format!("its repair adds {}", count(value, "literal"))),
        Measure::Copies if value == 1 => ("copies", "its repair takes 1 copy".into()),
        Measure::Copies => ("copies", format!("its repair takes {value} copies")),
    };
    format!("{clause}, more than `max_{key} = {limit}`")
}
