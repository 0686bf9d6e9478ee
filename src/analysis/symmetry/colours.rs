//! Colour refinement: variables that a symmetry can exchange always get the same colour.

use crate::model::{Domain, Formulation};
use crate::proof::format::{Moves, mix};
use crate::stop::StopSignal;

pub(super) type Colours = Vec<u64>;

pub(super) struct Refiner<'a> {
    problem: &'a Formulation,
    stop: &'a StopSignal,
    /// The terms that one pass visits.
    size: usize,
    /// The terms that may still be visited.
    budget: usize,
}

fn with(colour: u64, value: f64) -> u64 {
    mix(colour ^ mix((value + 0.0).to_bits()))
}

fn count(colours: &Colours) -> usize {
    let mut sorted = colours.clone();
    sorted.sort_unstable();
    sorted.dedup();
    sorted.len()
}

impl<'a> Refiner<'a> {
    pub fn new(problem: &'a Formulation, budget: usize, stop: &'a StopSignal) -> Self {
        let size = problem.sides().map(|side| side.1.term_count()).sum::<usize>()
            + problem.objective.term_count()
            + 4 * problem.variables.len();
        Self { problem, stop, size, budget }
    }

    /// Whether it may still make this many passes.
    pub fn affords(&self, passes: usize) -> bool {
        passes * self.size <= self.budget && !self.stop.has_fired()
    }

    /// Pays for this many passes. `None`, here and below, if the budget has run out or the stop has fired.
    pub fn spend(&mut self, passes: usize) -> Option<()> {
        self.affords(passes).then(|| self.budget -= passes * self.size)
    }

    pub fn first(&mut self, domain: &Domain) -> Option<Colours> {
        let colour = |j: usize| {
            with(with(1 + u64::from(self.problem.variables[j].integer), domain.lower[j]), domain.upper[j])
        };
        self.refined((0..domain.len()).map(colour).collect())
    }

    /// The colours that follow once one variable stands out.
    pub fn singled_out(&mut self, colours: &Colours, j: usize) -> Option<Colours> {
        let mut colours = colours.clone();
        // With the whole colouring in it, the new colour differs from that of one who stood out before.
        colours[j] = mix(colours[j] ^ mix(colours.iter().copied().fold(0, u64::wrapping_add)));
        self.refined(colours)
    }

    fn refined(&mut self, mut colours: Colours) -> Option<Colours> {
        let mut classes = count(&colours);
        while classes < colours.len() {
            self.spend(1)?;
            let mut next: Colours = colours.iter().map(|&colour| mix(colour)).collect();
            for (sign, expression, upper) in
                self.problem.sides().chain([(1.0, &self.problem.objective, f64::INFINITY)])
            {
                let linear = expression.linear.iter().map(|&(j, c)| with(colours[j], sign * c));
                let products = expression
                    .products
                    .iter()
                    .map(|&(i, j, c)| with(mix(colours[i].wrapping_add(colours[j])), sign * c));
                let own = linear.chain(products).fold(with(0, upper), u64::wrapping_add);
                let mut add = |j: usize, colour: u64| next[j] = next[j].wrapping_add(colour);
                expression.linear.iter().for_each(|&(j, c)| add(j, with(own, sign * c)));
                for &(i, j, c) in &expression.products {
                    let term = with(own ^ u64::from(i == j), sign * c);
                    add(i, mix(term ^ colours[j]));
                    add(j, mix(term ^ colours[i]));
                }
            }
            for link in &self.problem.links {
                let curve = with(link.curve.kind as u64, link.curve.parameter());
                let own = link.variables().fold(curve, |own, j| mix(own ^ colours[j]));
                link.variables()
                    .zip(1..)
                    .for_each(|(j, role)| next[j] = next[j].wrapping_add(mix(own ^ role)));
            }
            if std::mem::replace(&mut classes, count(&next)) >= classes {
                break;
            }
            colours = next;
        }
        Some(colours)
    }
}

/// A permutation that takes each colour of `from` to the same of `to`, and moves as little as it can. With
/// it comes a move that was a guess, if any was.
pub(super) fn matching(from: &Colours, to: &Colours) -> Option<(Moves, Option<(usize, usize)>)> {
    let [left, right] = [from, to].map(|colours| {
        let mut moved: Vec<(u64, usize)> =
            (0..from.len()).filter(|&j| from[j] != to[j]).map(|j| (colours[j], j)).collect();
        moved.sort_unstable();
        moved
    });
    left.iter().map(|it| it.0).eq(right.iter().map(|it| it.0)).then_some(())?;
    let mut moves: Moves = left.iter().zip(&right).map(|(a, b)| (a.1, b.1)).collect();
    let guess = left.windows(2).position(|pair| pair[0].0 == pair[1].0).map(|place| moves[place]);
    moves.sort_unstable();
    Some((moves, guess))
}
