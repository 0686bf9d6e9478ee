//! A line beside the curve of a link.

use std::sync::Arc;

use super::Origin;
use crate::model::{Domain, Interval, Link};
use crate::proof::format::Line;

#[derive(Debug, PartialEq)]
pub(crate) struct Support {
    pub line: Line,
    /// Where it should be tight.
    pub at: f64,
    /// The arguments that it was made for. `None` if it holds on the model's whole box.
    pub range: Option<Interval>,
}

impl Support {
    /// Under `sign` times the curve of the link with this place, on `range`.
    pub fn new(links: &[Link], link: usize, sign: f64, range: Interval, at: f64) -> Option<Self> {
        let (slope, offset) = links[link].curve.support(sign, range, at)?;
        Some(Self { line: Line { link, is_above: sign < 0.0, slope, offset }, at, range: Some(range) })
    }

    /// The one for another box, if that differs and has one.
    pub(super) fn following(&self, links: &[Link], domain: &Domain) -> Option<Self> {
        let old = self.range?;
        let range = links[self.line.link].arguments(domain).filter(|&range| range != old)?;
        Self::new(links, self.line.link, self.line.sign(), range, self.at)
    }
}

impl From<Support> for Origin {
    fn from(support: Support) -> Self {
        Self::Support(Arc::new(support))
    }
}
