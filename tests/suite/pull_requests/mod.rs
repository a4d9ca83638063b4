//! `pr github` and `pr gitlab`, against stand-ins on the loopback interface.

mod events;
mod github;
mod gitlab;
mod network;
mod request;
mod stand_in;

use self::request::{Request, fenced};
use self::stand_in::{Comment, Reply, Service, TOKEN};
use crate::failure_reports::{DOORS, GOALS, INERTIA};
use crate::support::Outcome;

const BIRDS: &str = "flies(X) :- bird(X).\n";
const PENGUINS: &str = "flies(X) :- bird(X).\n-flies(X) :- penguin(X).\n";
const MENDED: &str = "flies(X) :- bird(X), not penguin(X).\n-flies(X) :- penguin(X).\n";

fn by(author: &str, body: &str) -> Comment {
    Comment { author: author.into(), body: body.into(), ..Comment::default() }
}

#[test]
fn every_suggestion_passes_check_once_it_is_accepted() {
    let spread = "a. flies(X) :- % why\r\n  bird(X),\r\n  not tag(X,\"é ```\"). b.\r\n";
    let added = "-flies(X) :-\r\n  penguin(X).";
    for (old, new) in [(BIRDS, PENGUINS), (spread, &format!("{spread}{added}"))] {
        for request in Request::on_both(old, new) {
            request.run().exits(1).says("penguin");
            assert!(request.summary().body.contains("1 new conflict blocks"));
            let suggestions = request.suggestions();
            assert_eq!(suggestions.len(), 2, "{:#?}", request.comments());
            for suggestion in suggestions {
                let (path, text) = request.accept(&suggestion);
                assert_eq!(
                    text.contains("a. flies") && text.contains("). b."),
                    old == spread,
                    "{text}"
                );
                request.repo.write(&path, text).run(&["check"]).exits(0);
            }
        }
    }
}

#[test]
fn a_rule_outside_the_diff_gets_a_patch_in_the_summary() {
    let old = format!("{BIRDS}{}", "% a line\n".repeat(10));
    for request in Request::on_both(&old, format!("{old}-flies(X) :- penguin(X).\n")) {
        request.run().exits(1);
        let places: Vec<_> = request.suggestions().into_iter().map(|c| c.place.unwrap()).collect();
        assert_eq!(places, [("kb.lp".into(), 12, 12)]);
        let (_, patch) = fenced(&request.summary().body, "diff").unwrap();
        request.repo.write("../fix.patch", patch).git(&["apply", "../fix.patch"]);
        assert!(request.repo.read("kb.lp").starts_with("flies(X) :- bird(X), not penguin(X)."));
        request.repo.run(&["check"]).exits(0);
    }
}

#[test]
fn a_failure_gets_a_comment_on_the_edit_with_a_suggestion_that_reverts_it() {
    let old = format!("{GOALS}{DOORS}");
    for new in [old.replace(INERTIA, ""), old.replace("0..1", "0..0")] {
        for request in Request::on_both(&old, &new) {
            request.run().exits(1);
            let summary = request.summary().body;
            assert!(summary.contains("1 new failure blocks") && summary.contains("not open(D,2)"));
            let [suggestion] = &request.suggestions()[..] else { panic!("{summary}") };
            assert!(suggestion.body.contains("The edit to blame"), "{}", suggestion.body);
            assert_eq!(request.accept(suggestion).1.trim_end(), old.trim_end());
        }
    }
}

#[test]
fn the_summary_says_who_gets_a_different_answer() {
    let old = "bird(tweety). bird(pingu). penguin(pingu).\nflies(X) :- bird(X).\n";
    for request in Request::on_both(old, old.replace("bird(X)", "bird(X), not penguin(X)")) {
        request.run().exits(0);
        let (_, lines) = fenced(&request.summary().body, "diff").unwrap();
        assert_eq!(lines.trim(), "- flies(pingu)");
    }
}

#[test]
fn a_second_run_writes_nothing() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.run().exits(1);
        let (comments, writes) = (request.comments(), request.server.state().writes);
        request.run().exits(1);
        assert_eq!((request.comments(), request.server.state().writes), (comments, writes));
    }
}

#[test]
fn suggestions_follow_their_rules() {
    let old = format!("{}{BIRDS}", "% a line\n".repeat(10));
    for request in Request::on_both(&old, format!("{old}-flies(X) :- penguin(X).\n")) {
        request.run().exits(1);
        request.repo.git(&["mv", "kb.lp", "my birds.lp"]);
        request.push("my birds.lp", format!("% more\n{old}-flies(X) :- penguin(X).\n"));
        request.run().exits(1);
        let mut places: Vec<_> =
            request.suggestions().into_iter().map(|c| c.place.unwrap()).collect();
        places.sort();
        assert_eq!(places, [12, 13].map(|line| ("my birds.lp".into(), line, line)));
    }
}

#[test]
fn a_mended_conflict_is_withdrawn_and_others_comments_stay() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.run().exits(1);
        let (summary, answered) = (request.summary(), request.suggestions().remove(0));
        let theirs = [
            by("someone", &summary.body),
            Comment { author: "other[bot]".into(), ..answered.clone() },
            Comment { reply_to: Some(answered.id), place: answered.place, ..by("someone", "Why?") },
        ];
        let theirs = theirs.map(|comment| request.server.state().add(comment));

        request.push("kb.lp", MENDED);
        request.run().exits(0);
        assert_eq!(request.summary().id, summary.id);
        assert!(request.summary().body.contains("no new conflicts"));
        let comments = request.comments();
        assert_eq!(comments[2..], theirs);
        assert!(comments[1].id == answered.id && comments[1].body.starts_with("Withdrawn"));
    }
}

#[test]
fn lists_are_read_to_their_last_page() {
    for request in Request::on_both(BIRDS, BIRDS) {
        for index in 0..120 {
            request.repo.write(&format!("a{index}.txt"), "text\n");
            request.server.state().add(by("someone", "<!-- rulewarden:summary -->"));
            request
                .server
                .state()
                .add(Comment { place: Some(("a0.txt".into(), 1, 1)), ..by("someone", "Hm.") });
        }
        request.push("kb.lp", PENGUINS);
        request.run().exits(1);
        let comments = request.comments();
        assert_eq!((comments.len(), request.suggestions().len()), (243, 2));
        request.run().exits(1);
        assert_eq!(request.comments(), comments);
    }
}

#[test]
fn any_kind_of_github_token_keeps_one_summary() {
    for (account, flags) in
        [("someone", &[][..]), ("app[bot]", &[]), ("app[bot]", &["--author", "app[bot]"])]
    {
        let request = Request::open(Service::GitHub, BIRDS, PENGUINS);
        request.server.state().account = account.into();
        request
            .server
            .state()
            .add(Comment { place: Some(("kb.lp".into(), 1, 1)), ..by(account, "Mine.") });
        Outcome::of(&mut request.job(flags)).exits(1);
        let comments = request.comments();
        Outcome::of(&mut request.job(flags)).exits(1);
        assert_eq!((request.comments(), comments.len()), (comments, 4));
    }
}

#[test]
fn refused_lines_send_the_proposals_to_the_summary() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.server.state().files[0].hunks.clear();
        request.run().exits(1).says("refused");
        assert_eq!(request.suggestions(), []);
        assert_eq!(request.summary().body.matches("```diff\ndiff --git").count(), 2);
    }
}

#[test]
fn a_file_that_is_not_utf8_gets_a_comment_but_no_suggestion() {
    let latin = |rules: &str| [b"% caf\xe9\n", rules.as_bytes()].concat();
    for request in Request::on_both(latin(BIRDS), latin(PENGUINS)) {
        request.run().exits(1);
        assert_eq!(request.suggestions(), []);
        assert_eq!(request.comments()[1].place, Some(("kb.lp".into(), 3, 3)));
        assert!(request.summary().body.contains("rulewarden fix --pick"));
    }
}

#[test]
fn a_rate_limit_is_waited_out_within_the_bound() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request
            .server
            .state()
            .trouble
            .push_back(Reply::error(429, "Slow down").with("retry-after", 3600));
        request.run().exits(2).says("penguin").says("--max-wait");
        assert_eq!(request.comments(), []);

        let limits =
            [429, 403].map(|status| Reply::error(status, "Slow down").with("retry-after", 0));
        request.server.state().trouble.extend(limits);
        request.run().exits(1);
        assert_eq!(request.comments().len(), 3);
    }
}

#[test]
fn a_read_only_token_leaves_the_exit_code_to_the_review() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.server.state().read_only = true;
        let outcome = request.run().exits(1).says("not posted");
        if request.service == Service::GitHub {
            assert!(outcome.stdout.contains("\n::error file=kb.lp,line=2,"), "{}", outcome.stdout);
            assert!(request.repo.read("../summary.md").contains("```diff"));
        }
        assert_eq!(Outcome::of(&mut request.job(&["--format", "json"])).list("conflicts").len(), 1);
        request.push("kb.lp", MENDED);
        request.run().exits(0);
    }
}

#[test]
fn any_other_failure_exits_2_after_the_report_and_hides_the_token() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.server.state().trouble.push_back(Reply::error(500, &format!("Choked on {TOKEN}")));
        let outcome = Outcome::of(&mut request.job(&["-vvv", "--format", "json"])).exits(2);
        assert_eq!(outcome.list("conflicts").len(), 1);
        assert!(
            !outcome.stderr.contains(TOKEN) && !outcome.stderr.contains("ureq"),
            "{}",
            outcome.stderr
        );
        outcome.says("500: Choked on ***");

        Outcome::of(&mut request.job(&["--token", "wrong"])).exits(2).says("penguin").says("401");
        let by_hand = ["--repo", "team/rules", "--number", "7", "--base", "main", "--token", ""];
        Outcome::of(&mut request.command(&by_hand)).exits(2).says("penguin").says("_TOKEN");
    }
}

#[test]
fn a_redirect_is_not_followed() {
    let [request, elsewhere] = Request::on_both(BIRDS, PENGUINS);
    let moved = Reply::error(307, "Moved").with("location", &elsewhere.server.address);
    request.server.state().trouble.push_back(moved);
    request.run().exits(2).says("moved to");
    assert_eq!(elsewhere.server.state().requests, 0);
}

#[test]
fn the_summary_says_why_the_policy_would_not_repair() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.push("rulewarden.toml", "[policy]\nauto = \"lossless\"\n");
        request.run().exits(1).says("not repaired by the policy");
        assert!(request.summary().body.contains("repaired by the policy"));
    }
}

#[test]
fn a_dry_run_sends_nothing() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        let outcome =
            Outcome::of(&mut request.command(&["--dry-run", "--base", "main", "--token", ""]))
                .exits(1);
        assert_eq!(request.server.state().requests, 0);
        request.run().exits(1);
        assert_eq!(request.comments().len(), 3);
        for comment in request.comments() {
            assert!(outcome.stdout.contains(&comment.body), "{}", outcome.stdout);
        }
    }
}

#[test]
fn flags_name_a_request_outside_ci_whatever_is_checked_out() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        request.repo.git(&["switch", "--quiet", "main"]);
        Outcome::of(&mut request.command(&[])).exits(2).says("--number");
        Outcome::of(&mut request.command(&["--repo", "team/rules", "--number", "7"])).exits(1);
        assert_eq!(request.suggestions().len(), 2);
    }
}

#[test]
fn a_job_for_an_earlier_commit_posts_nothing() {
    for request in Request::on_both(BIRDS, PENGUINS) {
        let mut late = request.job(&[]);
        request.push("kb.lp", MENDED);
        Outcome::of(&mut late).exits(1).says("moved on");
        assert_eq!(request.comments(), []);
    }
}

#[test]
fn many_conflicts_keep_to_the_size_limits() {
    let rules: String = (0..150).map(|n| format!("p{n} :- a{n}.\n-p{n} :- b{n}.\n")).collect();
    for request in Request::on_both("", rules) {
        request.run().exits(1);
        assert!(request.summary().body.contains("more conflicts did not fit"));
        assert_eq!(request.suggestions().len(), 40);
    }
}
