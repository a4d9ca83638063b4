//! Questions to the git program.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use super::{GitError, Kind, ObjectId, Tracked};
use crate::app::source::ReadError;
use crate::app::source::disk::check_size;
use crate::program::threads::lock;

/// Whether the variables that point git to a repository count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Environment {
    Inherited,
    Cleared,
}

const REPOSITORY_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"];

pub(super) struct Program {
    folder: PathBuf,
    environment: Environment,
    /// Started for the first blob, and kept for the rest.
    batch: Mutex<Option<Batch>>,
}

impl Program {
    pub fn new(folder: &Path, environment: Environment) -> Self {
        Self { folder: folder.to_owned(), environment, batch: Mutex::default() }
    }

    fn command(&self, args: &[&str]) -> Command {
        tracing::debug!("running git {}", args.join(" "));
        let mut command = Command::new("git");
        command.current_dir(&self.folder).args(args);
        if self.environment == Environment::Cleared {
            for name in REPOSITORY_VARIABLES {
                command.env_remove(name);
            }
        }
        command
    }

    /// The output, or `None` if git says no by its exit code 1.
    fn query(&self, args: &[&str]) -> Result<Option<Vec<u8>>, GitError> {
        let output = self.command(args).stdin(Stdio::null()).output().map_err(cannot_start)?;
        match output.status.code() {
            Some(0) => Ok(Some(output.stdout)),
            Some(1) => Ok(None),
            _ => Err(GitError::Failed(String::from_utf8_lossy(&output.stderr).trim().into())),
        }
    }

    fn output(&self, args: &[&str]) -> Result<Vec<u8>, GitError> {
        self.query(args)?.ok_or_else(|| GitError::Failed(format!("git {}", args.join(" "))))
    }

    fn id(&self, args: &[&str]) -> Result<Option<ObjectId>, GitError> {
        Ok(self
            .query(args)?
            .and_then(|line| ObjectId::parse(String::from_utf8_lossy(&line).trim())))
    }

    /// The path that `git rev-parse` gives for these options.
    pub fn path(&self, options: &[&str]) -> Result<PathBuf, GitError> {
        let line = self.output(&[&["rev-parse"], options].concat())?;
        Ok(self.folder.join(OsStr::from_bytes(line.strip_suffix(b"\n").unwrap_or(&line))))
    }

    pub fn configured_path(&self, key: &str) -> Option<PathBuf> {
        let line = self.query(&["config", "--path", key]).ok()??;
        Some(OsStr::from_bytes(line.trim_ascii_end()).into())
    }

    pub fn is_global(&self, key: &str) -> bool {
        let line = self.output(&["config", "--show-scope", key]).unwrap_or_default();
        line.starts_with(b"global") || line.starts_with(b"system")
    }

    pub fn is_filtered(&self, file: &Path) -> bool {
        let output = self.command(&["check-attr", "-z", "filter", "--"]).arg(file).output();
        output.is_ok_and(|output| {
            let value = output.stdout.split(|&byte| byte == 0).nth(2);
            !matches!(value, None | Some(b"unspecified" | b"unset" | b"set"))
        })
    }

    /// A remote's branch of this name, such as `origin/main` for `main`.
    pub fn remote_branch(&self, name: &str) -> Option<String> {
        let pattern = format!("refs/remotes/*/{name}");
        let names =
            self.output(&["for-each-ref", "--format=%(refname:lstrip=2)", &pattern]).ok()?;
        let names = String::from_utf8_lossy(&names);
        names.lines().min_by_key(|name| !name.starts_with("origin/")).map(String::from)
    }

    pub fn fetch(&self, refspec: &str) -> Result<(), GitError> {
        let options = ["--quiet", "--no-tags", "--no-recurse-submodules"];
        self.output(&[&["fetch"], &options[..], &["--", "origin", refspec]].concat()).map(drop)
    }

    pub fn merge(&self, one: &ObjectId, other: &ObjectId) -> Result<Option<ObjectId>, GitError> {
        self.id(&["merge-tree", "--write-tree", &one.0, &other.0])
    }

    pub fn commit(&self, revision: &str) -> Result<Option<ObjectId>, GitError> {
        if revision.starts_with('-') {
            return Ok(None);
        }
        self.id(&["rev-parse", "--verify", "--quiet", &format!("{revision}^{{commit}}")])
    }

    pub fn merge_base(&self, one: &ObjectId, other: &ObjectId) -> Result<ObjectId, GitError> {
        if let Some(base) = self.id(&["merge-base", &one.0, &other.0])? {
            return Ok(base);
        }
        let shallow = self.output(&["rev-parse", "--is-shallow-repository"])?.starts_with(b"true");
        Err(if shallow { GitError::Shallow } else { GitError::Unrelated })
    }

    pub fn tree(&self, commit: &ObjectId) -> Result<Vec<Tracked>, GitError> {
        let output = self.output(&["ls-tree", "-r", "-z", "--full-tree", &commit.0])?;
        records(&output, |fields, path| match fields {
            [mode, _, id] => tracked(path, mode, id),
            _ => None,
        })
    }

    pub fn index(&self) -> Result<Vec<Tracked>, GitError> {
        let output = self.output(&["ls-files", "-t", "--stage", "-z", "--full-name", ":(top)"])?;
        records(&output, |fields, path| {
            let [tag, mode, id, stage] = fields else { return None };
            let entry = tracked(path, mode, id)?;
            let kind = if *stage == "0" { entry.kind } else { Kind::Unmerged };
            Some(Tracked { kind, skipped: *tag == "S", ..entry })
        })
    }

    /// Lets a partial clone fetch these objects in one go. Reading them would fetch each alone.
    pub fn prefetch<'a>(&self, ids: impl Iterator<Item = &'a ObjectId>) {
        let settings = r"^(remote\..*\.promisor|extensions\.partialclone)$";
        if !matches!(self.query(&["config", "--get-regexp", settings]), Ok(Some(_))) {
            return;
        }
        // Packing fetches what it lacks, under all of git's own settings. The pack is thrown away.
        let mut command = self.command(&["pack-objects", "--stdout", "--quiet", "--window=0"]);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // What fails here fails again when it is read, and is reported then.
        let Ok(mut child) = command.spawn() else { return };
        let list: String = ids.map(|id| format!("{id}\n")).collect();
        _ = child.stdin.take().map(|mut stdin| stdin.write_all(list.as_bytes()));
        _ = child.wait();
    }

    pub fn blob(&self, id: &ObjectId) -> Result<Vec<u8>, ReadError> {
        let mut slot = lock(&self.batch);
        let mut batch = match slot.take() {
            Some(batch) => batch,
            None => Batch::start(self.command(&["cat-file", "--batch"])).map_err(cannot_start)?,
        };
        // After a failure the stream is at an unknown place, so the process is not used again.
        let bytes = batch.read(id)?;
        *slot = Some(batch);
        Ok(bytes)
    }
}

fn cannot_start(error: io::Error) -> GitError {
    GitError::Failed(format!(
        "this repository needs the `git` program, which cannot be run: {error}"
    ))
}

fn tracked(path: &[u8], mode: &str, id: &str) -> Option<Tracked> {
    Some(Tracked::new(path, u32::from_str_radix(mode, 8).ok()?, ObjectId::parse(id)?))
}

/// Reads records of the form `field field ...<TAB>path<NUL>`.
fn records(
    output: &[u8],
    read: impl Fn(&[&str], &[u8]) -> Option<Tracked>,
) -> Result<Vec<Tracked>, GitError> {
    let record = |record: &[u8]| {
        let (fields, path) = record.split_at(memchr::memchr(b'\t', record)?);
        read(&str::from_utf8(fields).ok()?.split(' ').collect::<Vec<_>>(), &path[1..])
    };
    let entries = output.split(|&byte| byte == 0).filter(|record| !record.is_empty()).map(record);
    entries.collect::<Option<_>>().ok_or(GitError::Failed("its list of files is malformed".into()))
}

/// A running `git cat-file --batch`.
struct Batch {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Batch {
    fn start(mut command: Command) -> io::Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { child, answers })
    }

    fn read(&mut self, id: &ObjectId) -> Result<Vec<u8>, ReadError> {
        if let Some(questions) = &mut self.child.stdin {
            questions.write_all(format!("{id}\n").as_bytes())?;
        }
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        let Some(size) = header.split_whitespace().nth(2).and_then(|size| size.parse().ok()) else {
            let cause = format!("the object {id} is missing, and could not be fetched");
            return Err(GitError::Failed(cause).into());
        };
        check_size(size)?;
        // A line end follows the content.
        let mut bytes = vec![0; size as usize + 1];
        self.answers.read_exact(&mut bytes)?;
        bytes.pop();
        Ok(bytes)
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
