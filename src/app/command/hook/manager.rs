//! Set-ups in which the hooks folder is not ours to write to, and what to do there instead.

use std::fs;
use std::path::{Path, PathBuf};

use super::install::NAMES;
use crate::app::source::{GitError, Repo};

const COMMAND: &str = "rulewarden hook run";

pub(super) enum Manager {
    /// It rewrites the scripts that git runs. The user's own are in this folder.
    Husky(PathBuf),
    /// It rewrites them too, from these files.
    Lefthook(Vec<PathBuf>),
    /// A `core.hooksPath` that git tracks, so that a checkout resets it.
    Tracked(PathBuf),
    /// A `core.hooksPath` that serves every repository.
    Global(PathBuf),
}

impl Manager {
    /// `folder` is where git looks for hooks.
    pub fn of(repo: &Repo, folder: &Path) -> Result<Option<Self>, GitError> {
        let folder = folder.canonicalize().unwrap_or(folder.into());
        let setting = repo.hooks_path_setting();
        // Before `npm install` has run, only the project's own folder shows husky.
        let husky = match &setting {
            Some(_) => folder.ancestors().take(2).find(|up| up.ends_with(".husky")).map(Into::into),
            None => Some(repo.top().join(".husky")).filter(|own| own.is_dir()),
        };
        let lefthook = lefthook_files(repo.top());
        Ok(match setting {
            _ if husky.is_some() => husky.map(Self::Husky),
            _ if !lefthook.is_empty() => Some(Self::Lefthook(lefthook)),
            Some(_) if repo.tracks_within(&folder)? => Some(Self::Tracked(folder)),
            Some(path) if path.is_absolute() && repo.hooks_path_is_global() => {
                Some(Self::Global(folder))
            }
            _ => None,
        })
    }

    /// What to add, and where.
    pub fn advice(&self, root: &Path) -> String {
        let name = |path: &Path| format!("`{}`", path.strip_prefix(root).unwrap_or(path).display());
        let scripts = |folder: &Path| NAMES.map(|hook| name(&folder.join(hook))).join(" and ");
        match self {
            Self::Husky(folder) => format!(
                "husky manages the hooks here, and would drop rulewarden's. Add the line \
                 `{COMMAND}` to {}, and run `npx husky` if this clone has not yet",
                scripts(folder)
            ),
            Self::Lefthook(files) => {
                let file = files.first().map_or(Path::new("lefthook.yml"), PathBuf::as_path);
                let setting = |hook| match file.extension().and_then(|end| end.to_str()) {
                    Some("toml") => format!("`{hook}.commands.rulewarden.run = \"{COMMAND}\"`"),
                    Some("json" | "jsonc") => format!(
                        r#"`"{hook}": {{"commands": {{"rulewarden": {{"run": "{COMMAND}"}}}}}}`"#
                    ),
                    _ => format!("`{hook}: {{commands: {{rulewarden: {{run: {COMMAND}}}}}}}`"),
                };
                format!(
                    "lefthook manages the hooks here, and would drop rulewarden's. Add {} to {}, \
                     and run `lefthook install`",
                    NAMES.map(setting).join(" and "),
                    name(file)
                )
            }
            Self::Tracked(folder) => format!(
                "git tracks the hooks in `core.hooksPath`, so a checkout would drop rulewarden's. \
                 Add the line `{COMMAND} || exit` to the executable scripts {}, and commit them",
                scripts(folder)
            ),
            Self::Global(folder) => format!(
                "`core.hooksPath` is set globally, so hooks in {} run in all your repositories. \
                 If you want that, run `rulewarden hook install --force`. For this repository \
                 alone, first run `git config core.hooksPath .git/hooks`, which turns the global \
                 hooks off here",
                name(folder)
            ),
        }
    }

    /// Whether `script`, which git runs as `hook`, leads to a review by way of this manager.
    pub fn calls_review(&self, hook: &str, script: &Path) -> bool {
        match self {
            Self::Husky(folder) => {
                let script = script.parent().and_then(|up| up.canonicalize().ok());
                script.is_some_and(|up| up.starts_with(folder))
                    && calls_review(&read(&folder.join(hook)))
            }
            Self::Lefthook(files) => {
                read(script).contains("lefthook")
                    && files.iter().any(|file| calls_review(&section(&read(file), hook)))
            }
            Self::Tracked(_) | Self::Global(_) => false,
        }
    }

    /// The variable that keeps it from running any hook, when that is `0`.
    pub fn switch(&self) -> Option<&'static str> {
        match self {
            Self::Husky(_) => Some("HUSKY"),
            Self::Lefthook(_) => Some("LEFTHOOK"),
            Self::Tracked(_) | Self::Global(_) => None,
        }
    }
}

/// The shared file first.
fn lefthook_files(root: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for name in ["lefthook", "lefthook-local"] {
        for place in ["", ".", ".config/"] {
            let endings = ["yml", "yaml", "toml", "json", "jsonc"];
            files.extend(endings.map(|ending| root.join(format!("{place}{name}.{ending}"))));
        }
    }
    files.retain(|file| file.is_file());
    files
}

/// What a lefthook configuration has under one hook's name.
fn section(text: &str, hook: &str) -> String {
    if let Ok(json) = serde_json::from_str::<serde_json::Value>(text) {
        return json[hook].to_string();
    }
    if let Ok(table) = toml::from_str::<serde_json::Value>(text) {
        return table[hook].to_string();
    }
    // In YAML, a section lasts until the next line that is not indented.
    let mut is_inside = false;
    let own = text.lines().filter(|line| {
        if line.starts_with(|first: char| !first.is_whitespace() && first != '#') {
            is_inside =
                line.split(':').next().is_some_and(|key| key.trim_matches(['"', '\'']) == hook);
        }
        is_inside
    });
    own.collect::<Vec<_>>().join("\n")
}

pub(super) fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

/// The lines of a script or a configuration, without their comments.
pub(super) fn code(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .filter(|line| !line.trim_start().starts_with('#'))
        .filter_map(|line| line.split(" #").next())
}

pub(super) fn calls_review(text: &str) -> bool {
    code(text).any(|line| line.contains("rulewarden") && line.contains(" hook run"))
}
