//! Saves a pipeline whose settings were chosen, in the output folder, for the user to edit.
//!
//! The file's first line holds a checksum of the rest. A file that no longer matches it has been
//! edited, or is the user's own, and is never replaced.

use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::io::file::pending::PendingFile;
use crate::io::provenance::hex;

pub(super) const NAME: &str = "pipeline.toml";

fn first_line(rest: &str) -> String {
    let checksum = hex(&Sha256::digest(rest)[..6]);
    format!(
        "# Chosen by `quakeblock run`, which will not replace this file once you edit it. ({checksum})"
    )
}

fn may_replace(path: &Path) -> bool {
    let is_unedited =
        |text: String| text.split_once('\n').is_some_and(|(line, rest)| line == first_line(rest));
    match path.symlink_metadata() {
        Ok(found) => found.is_file() && fs::read_to_string(path).is_ok_and(is_unedited),
        Err(_) => true,
    }
}

/// Returns `pipeline.toml` in the folder or, if that is edited, `pipeline-2.toml` and so on.
pub(super) fn free_path(out: &Path) -> PathBuf {
    let numbered = (2_u64..).map(|number| out.join(format!("pipeline-{number}.toml")));
    let mut paths = std::iter::once(out.join(NAME)).chain(numbered);
    paths.find(|path| may_replace(path)).unwrap_or_default()
}

/// Saves the text, and returns the lines of the summary that say so.
pub(super) fn save(out: &Path, text: &str) -> Result<String> {
    let path = free_path(out);
    PendingFile::commit([PendingFile::with_text(
        &path,
        &format!("{}\n{text}", first_line(text)),
    )?])?;
    let (own, folder) = (out.join(NAME), out.display());
    let kept =
        (path != own).then(|| format!("Your {} was neither used nor replaced.\n", own.display()));
    Ok(format!(
        "{}To change a setting, edit {path} and then: quakeblock run {path} -o {folder}\n",
        kept.unwrap_or_default(),
        path = path.display()
    ))
}
