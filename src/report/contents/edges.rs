//! Reads the network's edges into a compact list, in which a vertex is an index.

use crate::error::Result;
use crate::io::edge_list::{self, EdgeListOptions, NamedGraph};
use crate::io::provenance::{Provenance, StageRecord};
use crate::io::table::Table;
use crate::io::vertex_ids::VertexId;

#[derive(Clone, Copy)]
pub(crate) struct WeightedEdge {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
}

impl WeightedEdge {
    pub fn ends(&self) -> [usize; 2] {
        [self.source as usize, self.target as usize]
    }
}

/// The edges as a fit reads them: repeats are added up, and loops and weights of 0 are left out.
pub(crate) struct NetworkEdges {
    pub vertices: Vec<VertexId<'static>>,
    pub list: Vec<WeightedEdge>,
    pub provenance: Provenance,
}

impl NetworkEdges {
    pub fn read(table: Table) -> Result<Self> {
        let options = EdgeListOptions { real_weights: true, ..EdgeListOptions::default() };
        let (NamedGraph { graph, vertices }, trailer) =
            edge_list::read(table, &options, &mut StageRecord::default())?;
        let weighted = graph.edges().zip(graph.real_weights().into_iter().flatten());
        let list = weighted.map(|((source, target, _), weight)| WeightedEdge {
            source: source as u32,
            target: target as u32,
            weight,
        });
        Ok(Self { vertices, list: list.collect(), provenance: trailer.provenance })
    }
}
