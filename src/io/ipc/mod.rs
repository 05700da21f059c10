//! Arrow's interprocess communication (IPC) formats.
//!
//! The stream format pipes a table from one stage to the next, and has its own reader and writer
//! here, with a `message_checksum`. The file format adds a footer, and Arrow's own writer serves
//! for it. Both readers use `decoder`. A Parquet file ends in the same way as an Arrow file, so it
//! shares `footer`, `joined` and `checked_file`.

pub(super) mod checked_file;
mod decoder;
pub(super) mod file_reader;
pub(super) mod footer;
pub(super) mod joined;
mod message_checksum;
pub(super) mod stream_reader;
pub(super) mod stream_writer;
