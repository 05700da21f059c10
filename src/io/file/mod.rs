//! The bytes and text of files and pipes, whatever format they hold.
//!
//! For reading, `input` checksums the bytes and passes them through `decompress`, `text` decodes
//! them into lines, and `panic_guard` protects against the decoders of binary formats. For writing,
//! `pending` names a file only once it is complete, and `interrupt` removes unfinished ones after a
//! signal. `pipe` enlarges the buffer between two stages, and `same_file` compares paths.

pub(crate) mod decompress;
pub(crate) mod input;
pub(crate) mod interrupt;
pub(crate) mod panic_guard;
pub(crate) mod pending;
pub(crate) mod pipe;
pub(crate) mod same_file;
pub(crate) mod text;
