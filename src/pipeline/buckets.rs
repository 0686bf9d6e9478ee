//! When dynamic programming takes the place of the tree, and in what order it goes through the variables.

use std::collections::BTreeSet;

use crate::analysis::buckets::{Network, WIDEST};
use crate::memory;
use crate::model::{Domain, Row};
use crate::node::{Evidence, NodeState, Step};
use crate::proof::format::Buckets;
use crate::structure::{Model, least_degree_order};
use crate::turns;

/// A tree over fewer variables is small anyway.
const FEWEST_VARIABLES: usize = 16;
/// About the operations that the quickest root takes for each term of the model.
const ROOT_WORK_PER_TERM: f64 = 3000.0;
/// A tree is taken to cost at least this many times as much as its root.
const ROOTS_PER_TREE: f64 = 10.0;
/// What a term or a variable takes, but for the entries of its table.
const BYTES_PER_TERM: usize = 200;

/// A variable, and the equality that gives its value.
type Definition = (usize, usize);

/// The step for a model whose variables all have few values, or follow from such.
pub(super) struct Plan {
    order: Vec<usize>,
    definitions: Vec<Definition>,
    /// The thread's work when the root began.
    start: u64,
}

impl Plan {
    /// `None` for any other model, or if the tables would be too large.
    pub fn new(state: &NodeState) -> Option<Self> {
        let (model, domain, problem) = (state.model(), state.domain(), &*state.model().problem);
        let is_short = |row: &Row| row.expression.linear.len() <= WIDEST * WIDEST;
        let suits = problem.links.is_empty()
            && problem.objective.products.len() <= WIDEST * domain.len()
            && (problem.is_box() || !model.integers.is_empty())
            && problem.rows.iter().all(is_short)
            && memory::is_ample(BYTES_PER_TERM * (domain.len() + problem.term_count()));
        let (listed, definitions) = suits.then(|| roles(model, domain)).flatten()?;
        (listed.len() >= FEWEST_VARIABLES).then_some(())?;
        let goes_on = || !state.stop().has_fired();
        let (network, mut neighbours) =
            (Network::new(problem, domain, &listed, &definitions)?, vec![BTreeSet::new(); listed.len()]);
        for scope in network.scopes().take_while(|_| goes_on()) {
            for &place in scope {
                neighbours[place].extend(scope.iter().filter(|&&other| other != place));
            }
        }
        goes_on().then_some(())?;
        let own_cost = network.cost();
        drop(network);
        let by_degree = least_degree_order(neighbours, &Vec::from_iter(0..listed.len()), WIDEST)
            .map(|steps| Vec::from_iter(steps.iter().map(|step| listed[step.0])));
        let price = |order: &[usize]| Network::new(problem, domain, order, &definitions)?.cost();
        let by_degree = by_degree.filter(|_| goes_on()).and_then(|order| Some((price(&order)?.0, order)));
        // A model's own order often follows time or a grid, and is then the better one.
        let as_listed = own_cost.map(|cost| (cost.0, listed));
        let (_, order) = by_degree.into_iter().chain(as_listed).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Self { order, definitions, start: turns::work() })
    }

    /// Ends the root, if that costs less than its relaxation would.
    pub fn before_root(&self, state: &mut NodeState) -> Step {
        self.run(state, ROOT_WORK_PER_TERM * state.model().problem.term_count() as f64)
    }

    /// Ends the root, if that costs less than its tree should.
    pub fn after_root(&self, state: &mut NodeState) -> Step {
        self.run(state, ROOTS_PER_TREE * (turns::work() - self.start) as f64)
    }

    fn run(&self, state: &mut NodeState, budget: f64) -> Step {
        let Self { order, definitions, .. } = self;
        let Some(network) = Network::new(&state.model().problem, state.domain(), order, definitions) else {
            return Ok(());
        };
        let is_affordable =
            |(operations, entries)| operations <= budget && memory::is_ample(entries * size_of::<f64>());
        let goes_on = &mut |operations| {
            turns::tick(operations);
            !state.stop().has_fired()
        };
        let least = network.cost().is_some_and(is_affordable).then(|| network.minimize(goes_on));
        let Some((bound, point)) = least.flatten() else { return Ok(()) };
        if bound.is_finite() {
            state.offer(&point);
        }
        state.raise(Evidence::Buckets(&Buckets {
            bound,
            order: order.clone(),
            definitions: definitions.clone(),
        }))
    }
}

/// The variables to list, and a row for each of the others that gives it a value. `None` if one has neither.
fn roles(model: &Model, domain: &Domain) -> Option<(Vec<usize>, Vec<Definition>)> {
    let rows = &model.problem.rows;
    let mut defining = vec![None; domain.len()];
    for (index, row) in rows.iter().enumerate().filter(|it| it.1.is_equality()) {
        let is_open = |&j: &usize| {
            defining[j].is_none()
                && !domain.is_fixed(j)
                && !(model.is_integer(j) && row.expression.is_linear())
                && row.expression.products.iter().all(|term| term.0 != j && term.1 != j)
        };
        let candidates = row.expression.linear.iter().map(|term| term.0).filter(is_open);
        if let Some(j) = candidates.max_by_key(|&j| (!model.is_integer(j), j)) {
            defining[j] = Some(index);
        }
    }
    let listed: Vec<usize> =
        (0..domain.len()).filter(|&j| defining[j].is_none() && !domain.is_fixed(j)).collect();
    listed
        .iter()
        .all(|&j| domain.is_bounded(j) && (model.is_integer(j) || model.end_point[j]))
        .then_some(())?;

    // Each definition waits for those of its row's other variables.
    let (mut waits, mut users) = (vec![0; domain.len()], vec![Vec::new(); domain.len()]);
    let defined = || (0..domain.len()).filter_map(|j| Some((j, defining[j]?)));
    for (j, row) in defined() {
        for k in rows[row].expression.variables().filter(|&k| k != j && defining[k].is_some()) {
            waits[j] += 1;
            users[k].push((j, row));
        }
    }
    let (mut ready, mut definitions) = (Vec::from_iter(defined().filter(|it| waits[it.0] == 0)), Vec::new());
    while let Some(definition) = ready.pop() {
        definitions.push(definition);
        for &user in &users[definition.0] {
            waits[user.0] -= 1;
            ready.extend((waits[user.0] == 0).then_some(user));
        }
    }
    (definitions.len() == defined().count()).then_some((listed, definitions))
}
