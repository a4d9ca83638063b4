//! `rulewarden lsp`, driven over the protocol. The tests wait for messages, and never for a time.

mod diagnostics;
mod editor;
mod fixes;
mod navigation;
mod protocol;

use crate::support::Sandbox;

/// A repository whose one commit holds these files.
fn committed(files: &[(&str, &str)]) -> Sandbox {
    let repo = Sandbox::repo();
    files.iter().for_each(|(path, text)| _ = repo.write(path, text));
    repo.commit("Rules");
    repo
}
