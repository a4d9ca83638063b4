//! The editor's buffers, and the names by which it knows files.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::lines::{Encoding, Lines};
use crate::app::report::escape::percent_encoded;

/// Paths here are absolute and free of links, as a root is.
#[derive(Default)]
pub(super) struct Documents {
    pub open: BTreeMap<PathBuf, TextDocumentItem>,
    /// Each workspace folder, and the editor's way to it.
    folders: Vec<(PathBuf, Uri)>,
}

impl Documents {
    pub fn path(&self, uri: &Uri) -> PathBuf {
        let open = self.open.iter().find(|(_, document)| document.uri == *uri);
        open.map_or_else(|| real(&named(uri)), |(path, _)| path.clone())
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        if let Some(document) = self.open.get(path) {
            return Some(document.uri.clone());
        }
        let within = |(folder, uri): &(PathBuf, Uri)| {
            Some((uri.as_str().trim_end_matches('/').to_owned(), path.strip_prefix(folder).ok()?))
        };
        let (start, rest) = match self.folders.iter().find_map(within) {
            Some(found) => found,
            None => ("file://".to_owned(), path.strip_prefix("/").ok()?),
        };
        let parts = rest.iter().map(|part| percent_encoded(&part.to_string_lossy()));
        parts.fold(start, |uri, part| uri + "/" + &part).parse().ok()
    }

    pub fn add_folder(&mut self, uri: Uri) -> PathBuf {
        let path = self.path(&uri);
        self.folders.push((path.clone(), uri));
        path
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams, encoding: Encoding) -> PathBuf {
        let path = self.path(&params.text_document.uri);
        if let Some(TextDocumentItem { text, version, .. }) = self.open.get_mut(&path) {
            *version = params.text_document.version;
            for change in params.content_changes {
                let span = change.range.map(|range| Lines::of(text, encoding).span(text, range));
                text.replace_range(span.map_or(0..text.len(), |span| span.range()), &change.text);
            }
        }
        path
    }
}

/// A buffer that has no file yet gets a path that no file has.
fn named(uri: &Uri) -> PathBuf {
    if uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        Path::new("/").join(OsStr::from_bytes(&uri.path().as_estr().decode().into_bytes()))
    } else {
        Path::new("/").join(percent_encoded(uri.as_str()))
    }
}

/// The file, and folders above it, need not exist.
fn real(path: &Path) -> PathBuf {
    let resolved = |above: &Path| {
        let (real, rest) = (above.canonicalize().ok()?, path.strip_prefix(above).ok()?);
        Some(real.components().chain(rest.components()).collect())
    };
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.to_owned())
}
