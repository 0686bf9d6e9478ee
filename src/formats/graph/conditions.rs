//! Comparisons and logic. A condition is 1 where it holds and else 0, and any other number holds unless it is 0.

use super::Graph;
use crate::model::{Node, Operator};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum Relation {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
    Unequal,
}

impl Graph {
    /// The condition that the node is positive, or else that it is not.
    fn test(&mut self, place: usize, is_positive: bool) -> Result<usize, String> {
        let [then, otherwise] = [is_positive, !is_positive].map(|holds| self.number(f64::from(holds)));
        self.apply(Operator::If, vec![place, then, otherwise])
    }

    /// What [`test`](Self::test) would take to make this condition.
    fn tested(&mut self, condition: usize) -> Result<(usize, bool), String> {
        if let Node::Apply(Operator::If, operands) = &self.nodes[condition] {
            match [1, 2].map(|branch| self.constant(operands[branch])) {
                [Some(1.0), Some(0.0)] => return Ok((operands[0], true)),
                [Some(0.0), Some(1.0)] => return Ok((operands[0], false)),
                _ => {}
            }
        }
        Ok((self.apply(Operator::Abs, vec![condition])?, true))
    }

    pub fn comparison(&mut self, relation: Relation, left: usize, right: usize) -> Result<usize, String> {
        use Relation::{AtLeast, Equal, Greater, Less, Unequal};
        let (left, right) = if matches!(relation, Less | AtLeast) { (right, left) } else { (left, right) };
        let mut lead = if self.constant(right) == Some(0.0) { left } else { self.difference(left, right)? };
        if matches!(relation, Equal | Unequal) {
            lead = self.apply(Operator::Abs, vec![lead])?;
        }
        self.test(lead, matches!(relation, Less | Greater | Unequal))
    }

    pub fn choice(&mut self, condition: usize, then: usize, otherwise: usize) -> Result<usize, String> {
        let (place, is_positive) = self.tested(condition)?;
        let [first, second] = if is_positive { [then, otherwise] } else { [otherwise, then] };
        self.apply(Operator::If, vec![place, first, second])
    }

    pub fn not(&mut self, condition: usize) -> Result<usize, String> {
        let (place, is_positive) = self.tested(condition)?;
        self.test(place, !is_positive)
    }

    /// Whether all hold, or else whether any does. Once that is settled, the later ones need no value.
    pub fn junction(&mut self, conditions: &[usize], needs_all: bool) -> Result<usize, String> {
        let [settled, mut rest] = [!needs_all, needs_all].map(|holds| self.number(f64::from(holds)));
        for &condition in conditions.iter().rev() {
            let [then, otherwise] = if needs_all { [rest, settled] } else { [settled, rest] };
            rest = self.choice(condition, then, otherwise)?;
        }
        // Halfway between its two values, a test is never in doubt.
        self.shifted(rest, -0.5).and_then(|lead| self.test(lead, true))
    }

    pub fn equivalence(&mut self, first: usize, second: usize) -> Result<usize, String> {
        let (first, second) = (self.not(first)?, self.not(second)?);
        self.comparison(Relation::Equal, first, second)
    }
}
