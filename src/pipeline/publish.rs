//! Building a run out of sight, then making it `current` in one step.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use tempfile::TempDir;

use crate::error::{Error, Result};
use crate::table::write::interrupt::uninterrupted;
use crate::table::write::pending::pending_folder;

/// A run being written. Dropping it removes every trace of it.
pub(super) struct Draft {
    out: PathBuf,
    folder: TempDir,
    pub started: DateTime<Utc>,
    pub id: String,
}

impl Draft {
    pub fn begin(out: &Path) -> Result<Self> {
        let (runs, current) = (out.join("runs"), out.join("current"));
        if current.symlink_metadata().is_ok_and(|found| !found.is_symlink()) {
            let cause = io::Error::other(
                "it is there but is not a link; move it away, or choose another --output",
            );
            return Err(Error::writing(current.display(), &cause));
        }
        // Beside `runs`, where a query over runs/* cannot meet it half written.
        let folder = fs::create_dir_all(&runs).and_then(|()| pending_folder(out));
        let folder = folder.map_err(|cause| Error::writing(runs.display(), &cause))?;
        let started = Utc::now();
        // To the microsecond, so that ids sort by time and two runs do not share one.
        let id = started.format("%Y%m%dT%H%M%S.%6fZ").to_string();
        Ok(Self { out: out.to_owned(), folder, started, id })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Gives the run its name and points `current` at it. Returns its folder.
    pub fn publish(self) -> Result<PathBuf> {
        let relative = Path::new("runs").join(&self.id);
        let (run, current) = (self.out.join(&relative), self.out.join("current"));
        let switch = || {
            // The link is made first, so that a full disk stops the run before it has a name.
            let link_folder = pending_folder(&self.out)?;
            let link = link_folder.path().join("current");
            symlink(&relative, &link)?;
            sync_folders(self.path())?;
            let _whole_or_absent = uninterrupted();
            fs::rename(self.path(), &run)?;
            File::open(self.out.join("runs"))?.sync_all()?;
            fs::rename(link, &current)?;
            File::open(&self.out)?.sync_all()
        };
        switch().map_err(|cause| Error::writing(current.display(), &cause))?;
        Ok(run)
    }
}

/// After a power cut, `current` must not name a folder whose entries were never stored.
fn sync_folders(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            sync_folders(&entry.path())?;
        }
    }
    File::open(folder)?.sync_all()
}
