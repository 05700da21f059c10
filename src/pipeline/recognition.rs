//! Tells a pipeline file from a catalogue, since `run` takes either as its first argument.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::io::file::text;

/// This many bytes at the start of a file decide.
const HEAD_BYTES: u64 = 1 << 20;
/// Every pipeline has a grid, and a network or a fit.
const SECTIONS: [&str; 3] = ["grid", "network", "fit"];

pub(crate) fn has_toml_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

/// Whether a path is meant as a pipeline, valid or not: its name ends in `.toml`, or its text is
/// TOML or has a pipeline's sections. So is a pipe, which cannot be examined and then read again.
pub(crate) fn is_pipeline(path: &Path) -> bool {
    match path.metadata() {
        Ok(found) if found.is_dir() => false,
        _ if has_toml_ending(path) => true,
        Ok(found) if found.is_file() => {
            let head = File::open(path).and_then(|file| text::read_all(file.take(HEAD_BYTES)));
            head.is_ok_and(|head| {
                head.parse::<toml::Table>().is_ok_and(|keys| !keys.is_empty())
                    || head.lines().any(opens_section)
            })
        }
        found => found.is_ok(),
    }
}

fn opens_section(line: &str) -> bool {
    let name = line.trim().strip_prefix('[').and_then(|rest| rest.split([']', '.']).next());
    name.is_some_and(|name| SECTIONS.contains(&name.trim()))
}
