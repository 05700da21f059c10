//! The counts between the clusters of a hard partition, and the exact change that a move makes.

use super::tally::Tally;
use crate::graph::Graph;
use crate::graph::partition::Partition;
use crate::model::{BlockModel, Likelihood};

/// The weights between two clusters on each side of the graph: from the first to the second
/// and back. An undirected graph has one side, and the second entry stays 0.
pub(super) type Flow = [i64; 2];

fn plus(a: Flow, b: Flow) -> Flow {
    [a[0] + b[0], a[1] + b[1]]
}

fn minus(a: Flow, b: Flow) -> Flow {
    [a[0] - b[0], a[1] - b[1]]
}

/// Clusters live in slots, which may be empty, so that their numbers outlast a trial.
pub(super) struct Blocks<'a, L> {
    pub model: &'a BlockModel<L>,
    pub directed: bool,
    vertices: f64,
    pub sizes: Vec<i64>,
    /// Row-major over slots. On the diagonal, the two entries add up to twice the inner weight.
    flows: Vec<Flow>,
    /// The cost of all the blocks between two slots, symmetric.
    costs: Vec<f64>,
    /// The slots in use.
    pub clusters: usize,
}

// Deriving would demand `L: Clone`.
impl<L> Clone for Blocks<'_, L> {
    fn clone(&self) -> Self {
        Self {
            sizes: self.sizes.clone(),
            flows: self.flows.clone(),
            costs: self.costs.clone(),
            ..*self
        }
    }
}

impl<'a, L: Likelihood> Blocks<'a, L> {
    pub fn new(model: &'a BlockModel<L>, graph: &Graph, partition: &Partition) -> Self {
        let slots = partition.clusters();
        let labels = partition.labels();
        let mut flows = vec![[0; 2]; slots * slots];
        for (side, adjacency) in graph.sides().iter().enumerate() {
            for (vertex, &label) in labels.iter().enumerate() {
                let row = &mut flows[label as usize * slots..][..slots];
                for link in adjacency.links(vertex) {
                    row[labels[link.vertex as usize] as usize][side] += i64::from(link.weight);
                }
            }
        }
        let mut blocks = Self {
            model,
            directed: graph.is_directed(),
            vertices: labels.len() as f64,
            sizes: partition.sizes().iter().map(|&size| size as i64).collect(),
            flows,
            costs: vec![0.0; slots * slots],
            clusters: slots,
        };
        (0..slots).for_each(|slot| blocks.refresh(slot));
        blocks
    }

    pub fn slots(&self) -> usize {
        self.sizes.len()
    }

    pub fn occupied(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.slots()).filter(|&slot| self.sizes[slot] > 0)
    }

    /// An empty slot, made if there is none.
    pub fn vacant_slot(&mut self) -> usize {
        if let Some(slot) = self.sizes.iter().position(|&size| size == 0) {
            return slot;
        }
        let slots = self.slots();
        self.flows = widened(&self.flows, slots);
        self.costs = widened(&self.costs, slots);
        self.sizes.push(0);
        slots
    }

    pub fn flows(&self, slot: usize) -> &[Flow] {
        &self.flows[slot * self.slots()..][..self.slots()]
    }

    fn costs(&self, slot: usize) -> &[f64] {
        &self.costs[slot * self.slots()..][..self.slots()]
    }

    /// The flow between two clusters as the second sees it.
    #[inline]
    fn mirrored(&self, flow: Flow) -> Flow {
        if self.directed { [flow[1], flow[0]] } else { flow }
    }

    /// The count and the pairs of the one block inside a cluster.
    #[inline]
    pub fn inner_block(&self, flow: Flow, size: i64) -> (i64, i64) {
        let ordered_pairs = size * (size - 1);
        let pairs = if self.directed { ordered_pairs } else { ordered_pairs / 2 };
        ((flow[0] + flow[1]) / 2, pairs)
    }

    #[inline]
    fn inner_cost(&self, flow: Flow, size: i64) -> f64 {
        let (count, pairs) = self.inner_block(flow, size);
        self.model.likelihood.whole_cost(count, pairs)
    }

    #[inline(always)]
    fn between_cost(&self, flow: Flow, pairs: i64) -> f64 {
        let likelihood = &self.model.likelihood;
        if self.directed {
            likelihood.whole_cost(flow[0], pairs) + likelihood.whole_cost(flow[1], pairs)
        } else {
            likelihood.whole_cost(flow[0], pairs)
        }
    }

    /// The free energy of the partition.
    pub fn energy(&self) -> f64 {
        let proportions = &self.model.proportions;
        let of_slot = |slot: usize| {
            self.costs(slot)[slot..].iter().sum::<f64>()
                + proportions.size_cost(self.sizes[slot] as f64)
        };
        self.occupied().map(of_slot).sum::<f64>()
            + proportions.number_cost(self.clusters, self.vertices)
    }

    fn number_change(&self, from: usize, to: usize) -> f64 {
        if from == to {
            return 0.0;
        }
        let cost = |clusters| self.model.proportions.number_cost(clusters, self.vertices);
        cost(to) - cost(from)
    }

    /// The change in a slot's blocks with every slot but itself and `other`, were it to have
    /// `size` vertices and these flows.
    #[inline(always)]
    fn row_change(
        &self,
        (slot, other): (usize, usize),
        size: i64,
        flows: impl Iterator<Item = Flow>,
    ) -> f64 {
        let mut change = 0.0;
        for (column, ((flow, &column_size), cost)) in
            flows.zip(&self.sizes).zip(self.costs(slot)).enumerate()
        {
            if column != slot && column != other {
                change += self.between_cost(flow, size * column_size) - cost;
            }
        }
        change
    }

    /// The part of a move's change that is the same wherever the vertex goes.
    pub fn departure(&self, tally: &Tally, from: usize) -> f64 {
        let (size, own) = (self.sizes[from] - 1, tally.flows[from]);
        let flows = self.flows(from);
        let remaining = flows.iter().zip(&tally.flows).map(|(&flow, &taken)| minus(flow, taken));
        self.row_change((from, from), size, remaining)
            + self.inner_cost(minus(flows[from], plus(own, own)), size)
            - self.costs(from)[from]
            - self.model.proportions.growth_cost(size)
    }

    /// The rest of the change, on top of [`Blocks::departure`].
    pub fn arrival(&self, tally: &Tally, from: usize, to: usize) -> f64 {
        let (left, size, own) = (self.sizes[from] - 1, self.sizes[to], tally.flows[to]);
        let flows = self.flows(to);
        let grown = flows.iter().zip(&tally.flows).map(|(&flow, &added)| plus(flow, added));
        let shared = minus(flows[from], self.mirrored(own));
        let clusters = self.clusters + usize::from(size == 0) - usize::from(left == 0);
        self.row_change((to, from), size + 1, grown)
            + self.between_cost(plus(shared, tally.flows[from]), (size + 1) * left)
            - self.between_cost(shared, size * left)
            + self.inner_cost(plus(flows[to], plus(own, own)), size + 1)
            - self.costs(to)[to]
            + self.model.proportions.growth_cost(size)
            + self.number_change(self.clusters, clusters)
    }

    /// The change in free energy if two clusters became one.
    pub fn merge_change(&self, a: usize, b: usize) -> f64 {
        let (flows_a, flows_b) = (self.flows(a), self.flows(b));
        let size = self.sizes[a] + self.sizes[b];
        let joined = flows_a.iter().zip(flows_b).map(|(&a, &b)| plus(a, b));
        let inner = plus(plus(flows_a[a], flows_a[b]), plus(flows_b[a], flows_b[b]));
        let size_cost = |size: i64| self.model.proportions.size_cost(size as f64);
        self.row_change((a, b), size, joined) + self.inner_cost(inner, size)
            - self.costs(a)[a]
            - self.costs(b).iter().sum::<f64>()
            + (size_cost(size) - size_cost(self.sizes[a]) - size_cost(self.sizes[b]))
            + self.number_change(self.clusters, self.clusters - 1)
    }

    /// Moves the tallied vertex. The costs of both slots are stale until [`Blocks::refresh`].
    pub fn shift(&mut self, tally: &Tally, from: usize, to: usize) {
        let slots = self.slots();
        for &slot in &tally.touched {
            let (flow, back) = (tally.flows[slot], self.mirrored(tally.flows[slot]));
            let flows = &mut self.flows;
            flows[from * slots + slot] = minus(flows[from * slots + slot], flow);
            flows[slot * slots + from] = minus(flows[slot * slots + from], back);
            flows[to * slots + slot] = plus(flows[to * slots + slot], flow);
            flows[slot * slots + to] = plus(flows[slot * slots + to], back);
        }
        self.clusters += usize::from(self.sizes[to] == 0);
        self.clusters -= usize::from(self.sizes[from] == 1);
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
    }

    /// Moves all of one cluster into another.
    pub fn merge(&mut self, from: usize, to: usize) {
        let slots = self.slots();
        for (start, step) in [(slots, 1), (1, slots)] {
            for slot in 0..slots {
                let moved = std::mem::take(&mut self.flows[from * start + slot * step]);
                let flow = &mut self.flows[to * start + slot * step];
                *flow = plus(*flow, moved);
            }
        }
        self.sizes[to] += std::mem::take(&mut self.sizes[from]);
        self.clusters -= 1;
        self.refresh(from);
        self.refresh(to);
    }

    /// Recomputes the costs of a slot's blocks.
    pub fn refresh(&mut self, slot: usize) {
        let (slots, size) = (self.slots(), self.sizes[slot]);
        for column in 0..slots {
            let flow = self.flows[slot * slots + column];
            let cost = if column == slot {
                self.inner_cost(flow, size)
            } else {
                self.between_cost(flow, size * self.sizes[column])
            };
            self.costs[slot * slots + column] = cost;
            self.costs[column * slots + slot] = cost;
        }
    }
}

/// A square matrix with one more row and column, both zero.
pub(super) fn widened<T: Copy + Default>(matrix: &[T], side: usize) -> Vec<T> {
    let mut wider = vec![T::default(); (side + 1) * (side + 1)];
    for row in 0..side {
        wider[row * (side + 1)..][..side].copy_from_slice(&matrix[row * side..][..side]);
    }
    wider
}
