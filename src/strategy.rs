//! The names of the node bounds.

use std::fmt;
use std::str::FromStr;

/// A way to bound the objective on a box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Chosen from the problem's structure.
    #[default]
    Auto,
    /// McCormick rows on every product.
    SMc,
    /// [`SMc`](Self::SMc) with Saxena, Bonami and Lee's disjunctive cuts.
    SMcDisj,
    /// Convex blocks kept, McCormick rows on the other products.
    BMc,
    /// [`BMc`](Self::BMc) with disjunctive cuts from secants.
    BMcDisj,
    /// [`BMc`](Self::BMc) with disjunctive cuts from McCormick rows on four boxes.
    BMcExtDisj,
    /// [`BMc`](Self::BMc) with disjunctive cuts from both families.
    BMcMixed,
    /// A difference of convex functions, with secants on the concave directions.
    Dc,
    /// The semidefinite relaxation with triangle inequalities.
    Sdp,
    /// [`BMc`](Self::BMc) with four-cycle cuts, and with a part of the bilinear term kept convex.
    BMcPlus,
}

impl Strategy {
    /// Every strategy but `Auto`. A new one comes last, so that the others keep their places in `compare`.
    pub(crate) const NAMED: [Self; 9] = [
        Self::SMc,
        Self::SMcDisj,
        Self::BMc,
        Self::BMcDisj,
        Self::BMcExtDisj,
        Self::BMcMixed,
        Self::Dc,
        Self::Sdp,
        Self::BMcPlus,
    ];

    /// The name on the command line, such as `b-mc`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::SMc => "s-mc",
            Self::SMcDisj => "s-mc-disj",
            Self::BMc => "b-mc",
            Self::BMcDisj => "b-mc-disj",
            Self::BMcExtDisj => "b-mc-ext-disj",
            Self::BMcMixed => "b-mc-mixed",
            Self::BMcPlus => "b-mc-plus",
            Self::Dc => "dc",
            Self::Sdp => "sdp",
        }
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        std::iter::once(Self::Auto).chain(Self::NAMED)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A name that is no [`Strategy`]. The message suggests the nearest one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownStrategy(String);

impl FromStr for Strategy {
    type Err = UnknownStrategy;

    fn from_str(text: &str) -> Result<Self, UnknownStrategy> {
        if let Some(strategy) = Self::all().find(|strategy| strategy.name() == text) {
            return Ok(strategy);
        }
        let letters = |name: &str| name.to_lowercase().replace(['-', '.', '_'], "");
        let distance =
            |strategy: &Self| strsim::damerau_levenshtein(&letters(text), &letters(strategy.name()));
        let nearest = Self::all().min_by_key(distance).filter(|nearest| distance(nearest) <= 2);
        let hint = nearest.map_or(String::new(), |nearest| format!(" Did you mean `{nearest}`?"));
        let names = Self::all().map(Self::name).collect::<Vec<_>>().join(", ");
        Err(UnknownStrategy(format!("`{text}` is not a strategy.{hint} The strategies are {names}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_round_trip_and_a_slip_gets_a_suggestion() {
        for strategy in Strategy::all() {
            assert_eq!(strategy.name().parse(), Ok(strategy));
        }
        let error = "B.Mc.ExtDisj".parse::<Strategy>().unwrap_err().to_string();
        assert!(error.contains("Did you mean `b-mc-ext-disj`?"), "{error}");
    }
}
