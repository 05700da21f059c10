//! Where events come from: catalogue files, or the simulator.

mod held;
pub(crate) mod ingest;
mod order;
mod reader;
mod scedc;
mod scedc_row;
pub(crate) mod simulate;
