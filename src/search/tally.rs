//! One vertex's edges, summed by the cluster at their other end.

use super::blocks::Flow;
use crate::graph::Graph;

#[derive(Default)]
pub(super) struct Tally {
    /// By slot.
    pub flows: Vec<Flow>,
    /// The slots whose flow is not zero.
    pub touched: Vec<usize>,
}

impl Tally {
    pub fn count(&mut self, graph: &Graph, labels: &[u32], slots: usize, vertex: usize) {
        self.flows.clear();
        self.flows.resize(slots, [0; 2]);
        for (side, adjacency) in graph.sides().iter().enumerate() {
            for link in adjacency.links(vertex) {
                self.flows[labels[link.vertex as usize] as usize][side] += i64::from(link.weight);
            }
        }
        // Writing every slot and advancing only past the used ones avoids an unpredictable branch.
        self.touched.resize(slots, 0);
        let mut used = 0;
        for (slot, flow) in self.flows.iter().enumerate() {
            self.touched[used] = slot;
            used += usize::from(flow[0] | flow[1] != 0);
        }
        self.touched.truncate(used);
    }
}
