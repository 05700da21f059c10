//! Where events come from: catalogue files, or the simulator.

pub(crate) mod ingest;
mod order;
mod reader;
mod scedc;
pub(crate) mod simulate;
