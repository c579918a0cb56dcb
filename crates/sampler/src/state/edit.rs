//! Edits in three steps: `set_parents`, `settle`, and then `commit` or `roll_back`.

use std::collections::VecDeque;

use hoppe_model::{BlockScore, PriorDensity};

use super::{Layers, State};
use crate::{Scores, Target};

#[derive(Debug, Clone, Copy)]
enum Undo {
    Added { from: usize, to: usize },
    Removed { from: usize, to: usize },
    Family { node: usize, old: f64 },
    Layer { node: usize, old: usize },
    Slack { node: usize, old: usize },
    JustBelow { node: usize, old: usize },
    Blocks { old: BlockScore },
}

#[derive(Debug)]
pub(super) struct Journal {
    undo: Vec<Undo>,
    /// Nodes whose parents have changed or moved.
    unsettled: VecDeque<usize>,
    is_unsettled: Vec<bool>,
}

impl Journal {
    pub fn new(nodes: usize) -> Self {
        Self {
            undo: Vec::with_capacity(32 * nodes + 512),
            unsettled: VecDeque::with_capacity(nodes),
            is_unsettled: vec![false; nodes],
        }
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    #[inline]
    fn forget_unsettled(&mut self) {
        while let Some(node) = self.unsettled.pop_front() {
            self.is_unsettled[node] = false;
        }
    }

    #[inline]
    fn unsettle(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_unsettled[node], true) {
            self.unsettled.push_back(node);
        }
    }
}

impl State {
    /// Gives `child` ascending `parents`, which it can take, with their log likelihood.
    pub fn set_parents(&mut self, child: usize, parents: &[usize], family: f64) {
        for at in (0..self.parents[child].len()).rev() {
            let from = self.parents[child][at];
            if !parents.contains(&from) {
                self.remove_edge(from, child);
                self.journal.undo.push(Undo::Removed { from, to: child });
            }
        }
        for &from in parents {
            if !self.dag.has_edge(from, child) {
                self.add_edge(from, child);
                self.journal.undo.push(Undo::Added { from, to: child });
            }
        }
        let old = std::mem::replace(&mut self.families[child], family);
        self.journal.undo.push(Undo::Family { node: child, old });
        self.journal.unsettle(child);
    }

    /// [`State::set_parents`], if the constraints allow them and they close no cycle.
    pub fn try_parents(
        &mut self,
        child: usize,
        parents: &[usize],
        target: &Target,
        cache: &mut Scores,
    ) -> bool {
        let fits = target.allows(child, parents) && self.can_take(child, parents, Layers::Follow);
        if fits {
            self.set_parents(child, parents, cache.family(child, parents.iter().copied()));
        }
        fits
    }

    /// Sets how far a node is above its highest parent. Only for free classes.
    #[inline]
    pub fn set_slack(&mut self, node: usize, slack: usize) {
        if self.is_conditioned(node) {
            return;
        }
        self.journal.undo.push(Undo::Slack { node, old: self.slack[node] });
        self.put_slack(node, slack);
        self.journal.unsettle(node);
    }

    #[inline]
    fn put_slack(&mut self, node: usize, slack: usize) {
        self.total_slack =
            self.total_slack + slack - std::mem::replace(&mut self.slack[node], slack);
    }

    /// Brings the layers and the prior up to date, and returns the layered part of the prior.
    pub fn settle(&mut self, layers: Layers, prior: &PriorDensity) -> BlockScore {
        while let Some(node) = self.journal.unsettled.pop_front() {
            self.journal.is_unsettled[node] = false;
            let (old, lowest) = (self.layer[node], self.lowest_layer(node));
            if layers == Layers::Stay {
                self.journal.undo.push(Undo::Slack { node, old: self.slack[node] });
                self.put_slack(node, old - lowest);
            } else if old != lowest + self.slack[node] {
                self.move_node(node, lowest + self.slack[node]);
                self.journal.undo.push(Undo::Layer { node, old });
                self.children[node].iter().for_each(|&child| self.journal.unsettle(child));
            }
            let (old, new) = (self.just_below[node], self.count_just_below(node, self.layer[node]));
            if old != new {
                self.set_just_below(node, new);
                self.journal.undo.push(Undo::JustBelow { node, old });
            }
        }
        self.journal.undo.push(Undo::Blocks { old: self.block_score });
        self.block_score = prior.score_layers(&self.counts);
        self.block_score
    }

    /// Commits or rolls back, and says which.
    #[inline]
    pub fn conclude(&mut self, accepted: bool) -> bool {
        if accepted {
            self.commit()
        } else {
            self.roll_back()
        }
        accepted
    }

    #[inline]
    pub fn commit(&mut self) {
        self.journal.forget_unsettled();
        self.journal.undo.clear();
    }

    /// Returns to the last commit.
    pub fn roll_back(&mut self) {
        self.journal.forget_unsettled();
        while let Some(undo) = self.journal.undo.pop() {
            match undo {
                Undo::Added { from, to } => self.remove_edge(from, to),
                Undo::Removed { from, to } => self.add_edge(from, to),
                Undo::Family { node, old } => self.families[node] = old,
                Undo::Layer { node, old } => self.move_node(node, old),
                Undo::Slack { node, old } => self.put_slack(node, old),
                Undo::JustBelow { node, old } => self.set_just_below(node, old),
                Undo::Blocks { old } => self.block_score = old,
            }
        }
    }

    fn add_edge(&mut self, from: usize, to: usize) {
        self.dag.set_edge_unchecked(from, to, true);
        let at = self.parents[to].partition_point(|&parent| parent < from);
        self.parents[to].insert(at, from);
        self.children[from].push(to);
        self.counts.add_edge(self.layer[from], self.layer[to]);
        if !self.is_conditioned(from) {
            self.counts.join([from, to]);
        }
    }

    fn remove_edge(&mut self, from: usize, to: usize) {
        self.dag.set_edge_unchecked(from, to, false);
        self.parents[to].retain(|&parent| parent != from);
        self.children[from].retain(|&child| child != to);
        self.counts.remove_edge(self.layer[from], self.layer[to]);
        if !self.is_conditioned(from) {
            self.counts.part([from, to]);
        }
    }

    fn move_node(&mut self, node: usize, new: usize) {
        let old = std::mem::replace(&mut self.layer[node], new);
        self.counts.move_node(old, new);
        for &parent in &self.parents[node] {
            self.counts.remove_edge(self.layer[parent], old);
            self.counts.add_edge(self.layer[parent], new);
        }
        for &child in &self.children[node] {
            self.counts.remove_edge(old, self.layer[child]);
            self.counts.add_edge(new, self.layer[child]);
        }
    }

    fn set_just_below(&mut self, node: usize, count: usize) {
        self.counts
            .change_parents_just_below(std::mem::replace(&mut self.just_below[node], count), count);
    }
}
