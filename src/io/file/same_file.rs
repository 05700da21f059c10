//! Tells whether two paths name one file, however they are spelt and whether or not it exists yet.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

#[derive(PartialEq)]
pub(crate) enum FileId {
    /// A regular file, by its device and inode, which all links to it share.
    Stored(u64, u64),
    /// Anything else, by its [`resolved`] path.
    Named(PathBuf),
}

impl FileId {
    pub fn of(path: &Path) -> Self {
        let path = resolved(path);
        fs::metadata(&path).ok().and_then(Self::stored).unwrap_or(Self::Named(path))
    }

    /// Like [`FileId::of`], but `-` is the file, if any, from which standard input is redirected.
    pub fn of_input(path: &Path) -> Self {
        let redirected = (path == Path::new("-")).then(|| Self::behind(io::stdin()));
        redirected.flatten().unwrap_or_else(|| Self::of(path))
    }

    /// The regular file, if any, that a standard stream is connected to.
    pub fn behind(stream: impl AsFd) -> Option<Self> {
        Self::stored(File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?)
    }

    fn stored(found: Metadata) -> Option<Self> {
        found.is_file().then(|| Self::Stored(found.dev(), found.ino()))
    }
}

/// The absolute path without links, `.` or `..`, as it will be once any missing folders are made.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let mut resolved = fs::canonicalize(".").unwrap_or_default();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(resolved.pop()),
                other => resolved.push(other),
            }
            resolved = fs::canonicalize(&resolved).unwrap_or(resolved);
        }
        resolved
    })
}
