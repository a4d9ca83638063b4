//! A stored baseline, read back.

use std::path::Path;
use std::{fs, io};

use rustc_hash::FxHashSet;

use super::failing::Failing;
use super::intent::Intent;
use super::manifest::{Hash, Listing, Manifest, OpenFailures, Repairing};
use super::settings::Settings;
use super::store::{Baseline, CONTENT, Edition, FOLDER, MANIFEST};
use crate::app::load::Loader;
use crate::app::source::{self, STATE_FOLDER};
use crate::program::{Member, Version};

pub(super) type Stored = (Baseline, Option<Intent>);

pub(super) struct Reader<'a> {
    pub path: &'a Path,
    /// Gains each content that turns out sound.
    pub stored: &'a mut FxHashSet<Hash>,
}

/// The baselines of all of a root's daemons, running or not, as far as they can be read.
pub(super) fn peek(root: &Path, loader: &mut Loader) -> Vec<Baseline> {
    let stores = root.join(STATE_FOLDER).join(FOLDER).read_dir().into_iter().flatten().flatten();
    let read = |store: fs::DirEntry| {
        Some(
            Reader { path: &store.path(), stored: &mut FxHashSet::default() }.load(loader).ok()??.0,
        )
    };
    stores.filter_map(read).collect()
}

impl Reader<'_> {
    pub fn load(&mut self, loader: &mut Loader) -> Result<Option<Stored>, String> {
        let Manifest { baseline, open, failing, repairing, .. } =
            match fs::read(self.path.join(MANIFEST)) {
                Ok(bytes) => Manifest::parse(&bytes)?,
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
                Err(error) => return Err(error.to_string()),
            };
        let edition = self.restore(baseline, loader)?;
        let intent = match repairing {
            Some(Repairing { saved, repairs }) => {
                Some(Intent { saved: self.restore(saved, loader)?, repairs })
            }
            None => None,
        };
        let failing = failing.into_iter().map(|OpenFailures { ids, since }| {
            let since = since.map(|listing| self.restore(listing, loader)).transpose()?;
            Ok(Failing { ids: ids.iter().map(|id| id.parse()).collect::<Result<_, _>>()?, since })
        });
        let failing = failing.collect::<Result<_, String>>()?;
        Ok(Some((Baseline { edition, open, failing, ..Baseline::default() }, intent)))
    }

    fn restore(&mut self, listing: Listing, loader: &mut Loader) -> Result<Edition, String> {
        let mut settings = match listing.config {
            Some(file) => Settings::parse(&file.path.path(), self.read(file.content)?)
                .map_err(|_| "its configuration is not valid")?,
            None => Settings::default(),
        };
        settings.config = loader.overridden(settings.config);
        let paths: Vec<_> = listing.files.iter().map(|file| file.path.path()).collect();
        if !paths.is_sorted_by(|a, b| a < b) {
            return Err("its files are out of order".into());
        }
        let contents = listing.files.iter().map(|file| self.read(file.content));
        let files = loader.files(contents.collect::<Result<_, _>>()?);
        let members = listing.files.iter().zip(files).map(|(stored, file)| {
            let targets = file.includes.iter().map(|include| {
                paths.binary_search(&stored.includes.get(&include.path)?.path()).ok()
            });
            let includes = targets.collect();
            Member { path: stored.path.path(), file, role: stored.role.into(), includes }
        });
        let (config, members) = (settings.config.clone(), members.collect());
        Ok(Edition { version: Version { config, members, ..Version::default() }, settings })
    }

    fn read(&mut self, hash: Hash) -> Result<Vec<u8>, String> {
        let name = format!("{CONTENT}/{}", hash.name());
        let bytes = source::read_file(&self.path.join(&name));
        let bytes = bytes.map_err(|error| format!("{name}: {error}"))?;
        if Hash::of(&bytes) != hash {
            return Err(format!("{name} is damaged"));
        }
        self.stored.insert(hash);
        Ok(bytes)
    }
}
