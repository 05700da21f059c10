//! `manifest.json`: what a run read, did and wrote.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use chrono::{SecondsFormat, Utc};
use indexmap::IndexMap;
use serde_json::json;

use super::file::Pipeline;
use super::publish::Draft;
use crate::error::{Error, Result};
use crate::table::provenance::{FORMAT_VERSION, InputRecord, Provenance, StageRecord, VERSION};
use crate::table::read::input::Input;
use crate::table::write::pending::PendingFile;

pub(super) fn write(
    draft: &Draft,
    pipeline: &Pipeline,
    network: &Provenance,
    fits: &IndexMap<&str, StageRecord>,
) -> Result<()> {
    let folder = draft.path();
    let mut files = Vec::new();
    list_files(folder, &mut files).map_err(|cause| Error::reading(folder.display(), &cause))?;
    files.sort();
    let checksum = |file: &PathBuf| {
        let path = file.strip_prefix(folder).unwrap_or(file).display().to_string();
        Ok(InputRecord { path, ..Input::open(file)?.finish()? })
    };
    let manifest = json!({
        "format_version": FORMAT_VERSION,
        "version": VERSION,
        "id": draft.id,
        "started": draft.started.to_rfc3339_opts(SecondsFormat::Millis, true),
        "finished": Utc::now().to_rfc3339_opts(SecondsFormat::Millis, true),
        "pipeline": { "path": pipeline.path.to_string_lossy(), "text": pipeline.text },
        "stages": network.stages,
        "fits": fits,
        "files": files.iter().map(checksum).collect::<Result<Vec<_>>>()?,
    });
    let mut file = PendingFile::create(&folder.join(super::MANIFEST))?;
    file.write_all(format!("{manifest:#}\n").as_bytes())
        .map_err(|cause| Error::writing(file.name(), &cause))?;
    PendingFile::commit([file])
}

fn list_files(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { list_files(&path, files)? } else { files.push(path) }
    }
    Ok(())
}
