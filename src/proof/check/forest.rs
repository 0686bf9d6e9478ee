//! The parts of the model, each with its tree.

use std::collections::{HashMap, HashSet};

use super::model::Model;
use super::node::{Node, Work};
use super::number::{Exact, Number};
use super::{Checked, claim, edit, require};
use crate::model::Formulation;
use crate::proof::format::{Edit, End, ROOT_LABEL, child_label};

#[derive(Default)]
pub(super) struct Counts {
    pub nodes: u64,
    pub leaves: u64,
}

struct Tree {
    /// The nodes without a record so far, by label. Those that get none are leaves.
    open: HashMap<u64, Node>,
    /// The least bound of a finished leaf, or cutoff that a step has assumed.
    settled: f64,
}

struct Part {
    model: Model,
    /// From the first record after an edit until the next edit.
    tree: Option<Tree>,
    /// What is proved of the part as it was before any edit.
    bound: f64,
    /// The least cutoff that an edit has assumed.
    cutoff: f64,
    /// Whether its box or a row's range is, or once was, empty.
    is_empty: bool,
}

impl Part {
    fn new(model: Model) -> Self {
        let is_empty = Node::root(&model).bound == f64::INFINITY;
        Self { model, tree: None, bound: f64::NEG_INFINITY, cutoff: f64::INFINITY, is_empty }
    }

    /// Takes in a bound on the part as it is now.
    fn raise(&mut self, bound: f64) {
        self.bound = self.bound.max(if self.is_empty { self.cutoff } else { bound.min(self.cutoff) });
    }

    /// Ends the tree, and tells whether a node without a record has its least bound.
    fn end_tree(&mut self, counts: &mut Counts) -> bool {
        self.raise(f64::NEG_INFINITY);
        let Some(Tree { open, settled }) = self.tree.take() else { return self.bound == f64::NEG_INFINITY };
        let least_open = open.values().map(|node| node.bound).fold(f64::INFINITY, f64::min);
        self.raise(claim::on_lattice(&self.model.problem, least_open.min(settled)));
        counts.leaves += open.len() as u64;
        least_open < settled
    }
}

pub(super) struct Forest {
    /// The whole, and after a split its parts.
    parts: Vec<Part>,
    current: usize,
    pub counts: Counts,
}

impl Forest {
    pub fn new(problem: &Formulation) -> Self {
        Self { parts: vec![Part::new(Model::new(problem))], current: 0, counts: Counts::default() }
    }

    pub fn problem(&self) -> &Formulation {
        &self.parts[self.current].model.problem
    }

    pub fn turn_to(&mut self, index: usize) -> Checked {
        require!(index + 1 < self.parts.len(), "there is no part {index}")?;
        self.current = index + 1;
        Ok(())
    }

    pub fn edit(&mut self, edit: Edit) -> Checked {
        let part = &mut self.parts[self.current];
        part.end_tree(&mut self.counts);
        let Edit::Split(lists) = edit else {
            let effect = edit::apply(&mut part.model, edit, part.is_empty)?;
            (part.cutoff, part.is_empty) = (part.cutoff.min(effect.cutoff), effect.is_empty);
            return Ok(());
        };
        require!(self.current == 0, "a part cannot be split again")?;
        let models = edit::split(&part.model, &lists)?;
        self.parts.extend(models.into_iter().map(Part::new));
        self.turn_to(0)
    }

    pub fn open(&mut self, label: u64) -> Checked<Record<'_>> {
        let Part { model, tree, .. } = &mut self.parts[self.current];
        let tree = tree.get_or_insert_with(|| {
            model.refresh();
            Tree { open: HashMap::from([(ROOT_LABEL, Node::root(model))]), settled: f64::INFINITY }
        });
        let node =
            tree.open.remove(&label).ok_or_else(|| format!("no open node has the label {label:016x}"))?;
        self.counts.nodes += 1;
        Ok(Record { label, work: Work::new(model, node), tree, counts: &mut self.counts })
    }

    /// Of the nodes without a record.
    pub fn open_labels(&self) -> HashSet<u64> {
        self.parts.iter().flat_map(|part| &part.tree).flat_map(|tree| tree.open.keys().copied()).collect()
    }

    /// The bound on the minimised model, and what keeps it there.
    pub fn conclude(&mut self) -> (f64, &'static str) {
        let mut is_open = false;
        self.parts.iter_mut().for_each(|part| is_open = part.end_tree(&mut self.counts));
        // A file without a record has its root for a leaf.
        self.counts.leaves = self.counts.leaves.max(1);
        let (whole, parts) = self.parts.split_at_mut(1);
        if !parts.is_empty() {
            whole[0].raise(sum(parts.iter().map(|part| part.bound).collect()));
        }
        let holder = match (parts.len(), is_open) {
            (2.., _) => "the sum of the parts",
            (_, true) => "a node without a record",
            (_, false) => "a leaf or a cutoff",
        };
        (whole[0].bound, holder)
    }
}

/// Rounded down. One part without a feasible point decides for all.
fn sum(bounds: Vec<f64>) -> f64 {
    let infinite = [f64::INFINITY, f64::NEG_INFINITY].into_iter().find(|end| bounds.contains(end));
    infinite.unwrap_or_else(|| bounds.into_iter().map(Exact::of).sum::<Exact>().enclosure().lo)
}

/// A node whose record is being read, with its place.
pub(super) struct Record<'a> {
    label: u64,
    pub work: Work<'a>,
    tree: &'a mut Tree,
    counts: &'a mut Counts,
}

impl Record<'_> {
    /// The numbers of the record and of its next step.
    pub fn place(&self) -> (u64, u64) {
        (self.counts.nodes, self.work.steps + 1)
    }

    pub fn end(self, end: End) -> Checked {
        let Self { label, work, tree, counts } = self;
        tree.settled = tree.settled.min(work.least_cutoff);
        let children = match end {
            End::Leaf => {
                tree.settled = tree.settled.min(work.node.bound);
                counts.leaves += 1;
                Vec::new()
            }
            End::Continued => vec![work.node],
            End::Either(row, variables) => work.split_at_zero(row, variables)?.into(),
            End::Split(variable, down, up) => work.split(variable, down, up)?.into(),
        };
        for (index, child) in children.into_iter().enumerate() {
            let is_new = tree.open.insert(child_label(label, index), child).is_none();
            require!(is_new, "two open nodes have the same label")?;
        }
        Ok(())
    }
}
