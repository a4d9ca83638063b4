//! Questions to git2.

use std::path::Path;
use std::{env, fs};

use git2::{
    AttrCheckFlags, AttrValue, Error, ErrorCode, ObjectType, Oid, Repository, RepositoryOpenFlags,
    Tree,
};

use super::blobs::Stamp;
use super::{Environment, Kind, ObjectId, Tracked};

const STAGE: u16 = 0x3000;
const INTENT_TO_ADD: u16 = 0x2000;
const SKIP_WORKTREE: u16 = 0x4000;

impl From<Oid> for ObjectId {
    fn from(id: Oid) -> Self {
        Self(id.to_string().into())
    }
}

pub(super) fn oid(id: &ObjectId) -> Result<Oid, Error> {
    Oid::from_str(&id.0)
}

pub(super) fn open(folder: &Path, environment: Environment) -> Result<Repository, Error> {
    // Git itself does not hash an object again each time that it reads it.
    git2::opts::strict_hash_verification(false);
    match environment {
        Environment::Inherited => Repository::open_from_env(),
        Environment::Cleared => {
            let ceilings = env::var_os("GIT_CEILING_DIRECTORIES").unwrap_or_default();
            Repository::open_ext(folder, RepositoryOpenFlags::empty(), env::split_paths(&ceilings))
        }
    }
}

/// `None` where git takes the current folder: in a bare repository, and where only `GIT_DIR` is
/// set, as it is for hooks. git2 would take the folder above that one.
pub(super) fn work_tree(repo: &Repository, environment: Environment) -> Option<&Path> {
    let is_implied = environment == Environment::Inherited
        && env::var_os("GIT_DIR").is_some()
        && env::var_os("GIT_WORK_TREE").is_none()
        && repo.config().is_ok_and(|config| config.get_entry("core.worktree").is_err());
    repo.workdir().filter(|_| !is_implied)
}

pub(super) fn commit(repo: &Repository, revision: &str) -> Result<ObjectId, Error> {
    Ok(repo.revparse_single(revision)?.peel_to_commit()?.id().into())
}

pub(super) fn head(repo: &Repository) -> Result<Option<ObjectId>, Error> {
    match repo.head() {
        Err(error) if error.code() == ErrorCode::UnbornBranch => Ok(None),
        head => Ok(head?.target().map(ObjectId::from)),
    }
}

pub(super) fn merge_base(repo: &Repository, a: &ObjectId, b: &ObjectId) -> Result<ObjectId, Error> {
    Ok(repo.merge_base(oid(a)?, oid(b)?)?.into())
}

pub(super) fn merge(
    repo: &Repository,
    a: &ObjectId,
    b: &ObjectId,
) -> Result<Option<ObjectId>, Error> {
    let (a, b) = (repo.find_commit(oid(a)?)?, repo.find_commit(oid(b)?)?);
    let mut merged = repo.merge_commits(&a, &b, None)?;
    if merged.has_conflicts() { Ok(None) } else { Ok(Some(merged.write_tree_to(repo)?.into())) }
}

pub(super) fn is_filtered(repo: &Repository, path: &Path) -> Result<bool, Error> {
    let value = repo.get_attr_bytes(path, "filter", AttrCheckFlags::FILE_THEN_INDEX)?;
    Ok(matches!(AttrValue::from_bytes(value), AttrValue::String(_) | AttrValue::Bytes(_)))
}

pub(super) fn tree(repo: &Repository, commit: &ObjectId) -> Result<Vec<Tracked>, Error> {
    let mut entries = Vec::new();
    let mut pending: Vec<(Vec<u8>, Tree<'_>)> =
        vec![(Vec::new(), repo.find_object(oid(commit)?, None)?.peel_to_tree()?)];
    while let Some((folder, tree)) = pending.pop() {
        for entry in &tree {
            let mut path = [&folder, entry.name_bytes()].concat();
            if entry.kind() == Some(ObjectType::Tree) {
                path.push(b'/');
                pending.push((path, repo.find_tree(entry.id())?));
            } else {
                entries.push(Tracked::new(&path, entry.filemode() as u32, entry.id().into()));
            }
        }
    }
    Ok(entries)
}

pub(super) fn index(repo: &Repository) -> Result<Vec<Tracked>, Error> {
    let mut index = repo.index()?;
    let written = index.path().and_then(|path| fs::metadata(path).ok());
    index.read(false)?;
    let entries = index.iter().filter(|entry| entry.flags_extended & INTENT_TO_ADD == 0);
    let entries = entries.map(|entry| {
        let tracked = Tracked::new(&entry.path, entry.mode, entry.id.into());
        Tracked {
            kind: if entry.flags & STAGE == 0 { tracked.kind } else { Kind::Unmerged },
            skipped: entry.flags_extended & SKIP_WORKTREE != 0,
            stamp: written.as_ref().and_then(|written| Stamp::recorded(&entry, written)),
            ..tracked
        }
    });
    Ok(entries.collect())
}
