//! The order of the variables, from which alone a reader tells those that are nonlinear and those that are integer.

use super::model::Model;

/// Each block has its continuous variables first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Block {
    NonlinearInBoth,
    NonlinearInRows,
    NonlinearInObjective,
    Linear,
    Binary,
    Integer,
}

pub(super) struct Order {
    /// The model's variables, in the file's order.
    pub variables: Vec<usize>,
    /// The place of each in the file.
    pub places: Vec<usize>,
    /// The block of each, and whether it is integer.
    keys: Vec<(Block, bool)>,
}

impl Order {
    pub fn of(model: &Model) -> Self {
        let count = model.variables.len();
        let [mut in_rows, mut in_objective] = [(); 2].map(|()| vec![false; count]);
        model.rows.iter().flat_map(|row| row.body.rest.variables()).for_each(|j| in_rows[j] = true);
        model.objective.rest.variables().for_each(|j| in_objective[j] = true);
        let key = |j: usize| {
            let variable = &model.variables[j];
            let block = match (in_rows[j], in_objective[j]) {
                (true, true) => Block::NonlinearInBoth,
                (true, false) => Block::NonlinearInRows,
                (false, true) => Block::NonlinearInObjective,
                _ if !variable.integer => Block::Linear,
                _ if (variable.lower, variable.upper) == (0.0, 1.0) => Block::Binary,
                _ => Block::Integer,
            };
            (block, variable.integer)
        };
        let keys: Vec<_> = (0..count).map(key).collect();
        let (mut variables, mut places) = (Vec::from_iter(0..count), vec![0; count]);
        variables.sort_by_key(|&j| keys[j]);
        variables.iter().enumerate().for_each(|(place, &j)| places[j] = place);
        Self { variables, places, keys }
    }

    /// The ends of the blocks that hold the nonlinear variables of the rows, of the objective, and of both.
    pub fn nonlinear_counts(&self) -> [usize; 3] {
        let end = |block: Block| self.keys.iter().filter(|key| key.0 <= block).count();
        let [both, rows, objective] =
            [Block::NonlinearInBoth, Block::NonlinearInRows, Block::NonlinearInObjective].map(end);
        [rows, if objective > rows { objective } else { both }, both]
    }

    pub fn integer_counts(&self) -> [usize; 5] {
        [
            Block::Binary,
            Block::Integer,
            Block::NonlinearInBoth,
            Block::NonlinearInRows,
            Block::NonlinearInObjective,
        ]
        .map(|block| self.keys.iter().filter(|&&key| key == (block, true)).count())
    }
}
