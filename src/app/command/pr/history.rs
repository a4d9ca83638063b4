//! The commits that an event names, in a clone that may lack them.

use super::job::{Branch, Push};
use crate::app::fatal::Fatal;
use crate::app::source::{GitError, ObjectId, Repo};

pub(super) struct History<'a> {
    pub repo: &'a Repo,
    pub may_fetch: bool,
    /// Where GitHub keeps a fork's commits.
    pub request_ref: Option<String>,
}

/// What to review.
pub(super) struct Comparison {
    pub head: ObjectId,
    /// A finding is new if none of these has it.
    pub parents: Vec<ObjectId>,
    /// The base branch as it is now, if it has commits that `head` lacks.
    pub moved_base: Option<ObjectId>,
}

impl History<'_> {
    pub fn of_branch(&self, branch: &Branch) -> Result<Comparison, Fatal> {
        let head = self.commit(branch.head.as_deref().unwrap_or("HEAD"))?;
        let tip = branch.target.as_deref().map(|name| self.tip(name));
        let base = match (&branch.base, &tip) {
            (Some(base), _) => self.commit(base)?,
            (None, Some(tip)) => tip.clone()?,
            (None, None) => Err(Fatal::new("nothing says what to compare with; give --base"))?,
        };
        let fork_point = self.repo.merge_base(&base, &head)?;
        // The event's base can be stale. A checkout that merges the request has a later one.
        let merged_into = self.repo.commit("HEAD^2").is_ok_and(|second| second == head);
        let merged_into = merged_into.then(|| self.repo.commit("HEAD^1"));
        let latest = tip.into_iter().chain(merged_into).flatten().fold(base, |known, other| {
            if self.is_ancestor(&known, &other) { other } else { known }
        });
        let has_moved = !self.is_ancestor(&latest, &head) && !self.is_ancestor(&head, &latest);
        Ok(Comparison { head, parents: vec![fork_point], moved_base: has_moved.then_some(latest) })
    }

    pub fn of_push(&self, push: &Push) -> Result<Comparison, Fatal> {
        let head = self.commit(&push.after)?;
        let before = push.before.as_deref().map(|before| self.commit(before));
        let fork_point =
            push.trunk.as_deref().map(|name| self.repo.merge_base(&self.tip(name)?, &head));
        // One is enough: a forced push may have lost the first, and a shallow clone the second.
        let (mut parents, mut errors) = (Vec::new(), Vec::new());
        for parent in before.into_iter().chain(fork_point) {
            match parent {
                Ok(parent) => parents.push(parent),
                Err(GitError::Unrelated) => {}
                Err(error) => errors.push(error),
            }
        }
        parents.dedup();
        match errors.into_iter().next() {
            Some(error) if parents.is_empty() => Err(error.into()),
            _ => Ok(Comparison { head, parents, moved_base: None }),
        }
    }

    fn is_ancestor(&self, earlier: &ObjectId, later: &ObjectId) -> bool {
        self.repo.merge_base(earlier, later).is_ok_and(|base| base == *earlier)
    }

    /// `pull_request_target` checks out the base alone, so a hash that is missing is fetched.
    fn commit(&self, revision: &str) -> Result<ObjectId, GitError> {
        let is_hash = ObjectId::parse(revision).is_some();
        let sources = [Some(revision), self.request_ref.as_deref()].into_iter().flatten();
        self.fetching(revision, sources.filter(|_| is_hash))
    }

    fn tip(&self, branch: &str) -> Result<ObjectId, GitError> {
        let refspec = format!("refs/heads/{branch}:refs/remotes/origin/{branch}");
        self.fetching(&format!("origin/{branch}"), [refspec.as_str()].into_iter())
            .or_else(|error| self.repo.commit(&format!("refs/heads/{branch}")).or(Err(error)))
    }

    fn fetching<'s>(
        &self,
        revision: &str,
        sources: impl Iterator<Item = &'s str>,
    ) -> Result<ObjectId, GitError> {
        sources.filter(|_| self.may_fetch).fold(self.repo.commit(revision), |found, source| {
            found.or_else(|_| {
                self.repo.fetch(source);
                self.repo.commit(revision)
            })
        })
    }
}
