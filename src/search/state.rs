//! A hard partition under search: its labels, its counts, and the means to take a trial back.

use std::ops::RangeInclusive;

use super::blocks::Blocks;
use super::shortlist::Shortlist;
use super::tally::Tally;
use crate::graph::Graph;
use crate::graph::partition::Partition;
use crate::model::{BlockModel, Likelihood};

/// A cluster with more vertices than this for each one moved has hardly changed.
const VERTICES_PER_MOVE: i64 = 10;

pub(super) struct State<'a, L> {
    pub graph: &'a Graph,
    pub labels: Vec<u32>,
    /// Where each vertex would next have gone, when it was last looked at.
    pub rivals: Vec<u32>,
    pub blocks: Blocks<'a, L>,
    pub shortlist: Shortlist,
    pub tally: Tally,
    /// How many clusters the result may have.
    pub allowed: RangeInclusive<usize>,
    /// The vertices moved during a trial, each with the slot it left.
    journal: Option<Vec<(u32, u32)>>,
}

impl<'a, L: Likelihood> State<'a, L> {
    pub fn new(
        model: &'a BlockModel<L>,
        graph: &'a Graph,
        partition: &Partition,
        allowed: RangeInclusive<usize>,
    ) -> Self {
        let blocks = Blocks::new(model, graph, partition);
        Self {
            graph,
            labels: partition.labels().to_vec(),
            rivals: partition.labels().to_vec(),
            shortlist: Shortlist::new(&blocks),
            blocks,
            tally: Tally::default(),
            allowed,
            journal: None,
        }
    }

    pub fn partition(&self) -> Partition {
        Partition::new(self.labels.clone())
    }

    /// Starts afresh from a partition, which also rids the state of empty slots.
    pub fn reset(&mut self, partition: &Partition) {
        *self = Self::new(self.blocks.model, self.graph, partition, self.allowed.clone());
    }

    pub fn slot_of(&self, vertex: u32) -> usize {
        self.labels[vertex as usize] as usize
    }

    pub fn vertices(&self) -> Vec<u32> {
        (0..self.labels.len() as u32).collect()
    }

    pub fn members(&self, slot: usize) -> Vec<u32> {
        let labelled = (0..).zip(&self.labels);
        labelled.filter(|&(_, &label)| label as usize == slot).map(|(vertex, _)| vertex).collect()
    }

    /// The vertices that lie in these slots or have one of them as their rival.
    pub fn concerned_with(&self, slots: &[usize]) -> Vec<u32> {
        let mut marked = vec![false; self.blocks.slots()];
        slots.iter().for_each(|&slot| marked[slot] = true);
        // A rival may name a slot that an abandoned trial made.
        let is_marked = |slot: u32| marked.get(slot as usize) == Some(&true);
        (0..)
            .zip(self.labels.iter().zip(&self.rivals))
            .filter(|&(_, (&label, &rival))| is_marked(label) || is_marked(rival))
            .map(|(vertex, _)| vertex)
            .collect()
    }

    pub fn vacant_slot(&mut self) -> usize {
        let slot = self.blocks.vacant_slot();
        self.shortlist.widen_to(self.blocks.slots());
        slot
    }

    /// Sums a vertex's edges by cluster, ready for scoring or moving it.
    pub fn look_at(&mut self, vertex: u32) {
        self.tally.count(self.graph, &self.labels, self.blocks.slots(), vertex as usize);
    }

    fn relabel(&mut self, vertex: u32, to: usize) {
        let from = std::mem::replace(&mut self.labels[vertex as usize], to as u32);
        if let Some(journal) = &mut self.journal {
            journal.push((vertex, from));
        }
    }

    /// Moves the vertex last looked at.
    pub fn move_tallied(&mut self, vertex: u32, to: usize) {
        let from = self.slot_of(vertex);
        self.blocks.shift(&self.tally, from, to);
        self.relabel(vertex, to);
        for slot in [from, to] {
            self.blocks.refresh(slot);
            self.shortlist.note_move(&self.blocks, slot);
        }
    }

    /// Moves vertices that all lie in `from`.
    pub fn move_group(&mut self, vertices: &[u32], from: usize, to: usize) {
        for &vertex in vertices {
            self.look_at(vertex);
            self.blocks.shift(&self.tally, from, to);
            self.relabel(vertex, to);
        }
        for slot in [from, to] {
            self.blocks.refresh(slot);
            self.shortlist.refresh(&self.blocks, slot);
        }
    }

    pub fn merge(&mut self, from: usize, to: usize) {
        for vertex in self.members(from) {
            self.relabel(vertex, to);
        }
        self.blocks.merge(from, to);
        for slot in [from, to] {
            self.shortlist.refresh(&self.blocks, slot);
        }
    }

    /// The clusters that the running trial has changed enough to affect where other vertices go.
    pub fn changed_slots(&self) -> Vec<usize> {
        let mut moves = vec![0; self.blocks.slots()];
        for &(vertex, from) in self.journal.iter().flatten() {
            moves[from as usize] += 1;
            moves[self.slot_of(vertex)] += 1;
        }
        let is_changed = |&slot: &usize| moves[slot] * VERTICES_PER_MOVE > self.blocks.sizes[slot];
        (0..moves.len()).filter(is_changed).collect()
    }

    /// Runs `change`, and takes it back unless it returns true. Trials do not nest.
    pub fn trial(&mut self, change: impl FnOnce(&mut Self) -> bool) -> bool {
        let before = (self.blocks.clone(), self.shortlist.clone());
        self.journal = Some(Vec::new());
        let keep = change(self);
        let journal = self.journal.take().unwrap_or_default();
        if !keep {
            (self.blocks, self.shortlist) = before;
            for &(vertex, from) in journal.iter().rev() {
                self.labels[vertex as usize] = from;
            }
        }
        keep
    }
}
