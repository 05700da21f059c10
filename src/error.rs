//! The one error type, whose kind decides the command's exit status.

use std::fmt::{self, Display};
use std::io;
use std::ops::RangeInclusive;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in the terms that a caller can act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The settings are invalid.
    Usage,
    /// The input is damaged, incomplete or empty.
    Data,
    /// Reading or writing failed.
    Io,
    /// Whatever was reading the output has stopped.
    ClosedPipe,
    /// A server cannot be reached, or gives no whole answer.
    Unavailable,
    /// Another run holds the lock on the output folder.
    Locked,
}

/// An error whose message names the stage, the place and, where there is one, the remedy.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    stage: Option<String>,
    message: String,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, stage: None, message: message.into() }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn unavailable(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unavailable, message)
    }

    pub(crate) fn locked(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Locked, message)
    }

    /// The error for a failed read. Damage that a decoder reports counts as `Data`, not `Io`.
    pub(crate) fn reading(name: impl Display, cause: &io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::InvalidData => Self::data(format!("{name}: {cause}")),
            _ => Self::new(ErrorKind::Io, format!("cannot read {name}: {cause}")),
        }
    }

    pub(crate) fn writing(name: impl Display, cause: &io::Error) -> Self {
        let kind = match cause.kind() {
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Io,
        };
        Self::new(kind, format!("cannot write {name}: {cause}"))
    }

    /// Names the stage that failed, unless one further upstream is named already.
    pub(crate) fn in_stage(mut self, stage: &str) -> Self {
        self.stage.get_or_insert_with(|| stage.to_owned());
        self
    }

    /// Restates a message about flags in terms of a pipeline's keys.
    pub(crate) fn in_toml(mut self, section: &str) -> Self {
        self.message = with_keys(&self.message);
        self.about(format!("[{section}]"))
    }

    /// Says which file or setting the message is about.
    pub(crate) fn about(mut self, subject: impl Display) -> Self {
        self.message = format!("{subject}: {}", self.message);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.stage {
            Some(stage) => write!(f, "{stage}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

/// Restates the flags in a stage's message as a pipeline's keys.
pub(crate) fn with_keys(message: &str) -> String {
    let as_key = |word: &str| {
        let Some(flag) = word.strip_prefix("--") else { return word.to_owned() };
        let name = flag.trim_end_matches([',', ';', '.']);
        format!("`{}`{}", name.replace('-', "_"), &flag[name.len()..])
    };
    Vec::from_iter(message.split(' ').map(as_key)).join(" ")
}

/// Wraps an error from Arrow, such as that for over 2 GiB of text in a column.
pub(crate) fn arrow_error(cause: impl Display) -> Error {
    Error::data(format!("the table does not fit Arrow's types: {cause}"))
}

/// Refuses a setting outside its range, and NaN.
pub(crate) fn check_range<T: PartialOrd + fmt::Debug>(
    flag: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (least, most) = range.into_inner();
    Err(Error::usage(format!("{flag} must lie between {least:?} and {most:?}, not {value:?}")))
}

/// Runs a stage, naming it in any error.
pub(crate) fn in_stage<T>(stage: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| error.in_stage(stage))
}

pub(crate) fn some_of<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    const MAX: usize = 24;
    let first: Vec<String> = names.by_ref().take(MAX).map(quoted).collect();
    first.join(", ") + if names.next().is_some() { " and more" } else { "" }
}

/// Text from a file, made short and safe to print.
pub(crate) fn quoted(text: &str) -> String {
    const MAX: usize = 40;
    let visible = |c: char| match c {
        '\t' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    let shown: String = text.chars().take(MAX).map(visible).collect();
    format!("`{shown}{}`", if text.chars().nth(MAX).is_some() { "..." } else { "" })
}
