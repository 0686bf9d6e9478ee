//! Which of two relaxations leads. The other gets trials from its share of the work, and may take over.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::forecast::Contender;
use crate::effort::Account;

#[derive(Default)]
struct Standings {
    leader: usize,
    /// The leader's nodes, since it took over. A gain is a share of the node's gap.
    nodes: Account,
    /// For each contender.
    trials: [Account; 2],
    /// The work on all nodes, whoever led.
    whole: f64,
    is_on_trial: bool,
    /// The challenger's convincing trials in a row. The next one follows at once.
    streak: u32,
}

pub(super) struct Selector {
    /// `None` if there are no trials.
    contenders: Option<[Contender; 2]>,
    /// The second one takes over after the first node.
    hands_over: bool,
    standings: Mutex<Standings>,
}

impl Selector {
    pub fn fixed() -> Self {
        Self { contenders: None, hands_over: false, standings: Mutex::default() }
    }

    pub fn for_one_node() -> Self {
        Self { hands_over: true, ..Self::fixed() }
    }

    /// The one with the lower forecast begins.
    pub fn between(contenders: [Contender; 2]) -> Self {
        let leader = usize::from(contenders[1].forecast < contenders[0].forecast);
        Self {
            contenders: Some(contenders),
            hands_over: false,
            standings: Mutex::new(Standings { leader, ..Standings::default() }),
        }
    }

    fn standings(&self) -> MutexGuard<'_, Standings> {
        self.standings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn leader(&self) -> usize {
        self.standings().leader
    }

    /// Books a node of the leader's.
    pub fn record(&self, work: f64, closed: f64) {
        let mut standings = self.standings();
        standings.nodes.record(work, closed);
        standings.whole += work;
        if self.hands_over {
            standings.leader = 1;
        }
    }

    /// The challenger, if its credit pays for a trial. The caller must then [`judge`](Self::judge) it.
    pub fn claim_trial(&self, leader: usize) -> Option<usize> {
        let (challenger, mut standings) = (1 - leader, self.standings());
        let (Contender { forecast, trials: limits, .. }, trials) =
            (self.contenders?[challenger], standings.trials[challenger]);
        let credit = trials.credit(limits, standings.nodes.rate(), standings.whole);
        let is_owed = standings.streak > 0 || credit >= trials.cost().unwrap_or(forecast);
        let is_due = is_owed && standings.leader == leader && !standings.is_on_trial;
        standings.is_on_trial |= is_due;
        is_due.then_some(challenger)
    }

    /// Books a trial that closed this share of the gap, and tells whether it was convincing.
    pub fn judge(&self, challenger: usize, work: f64, closed: f64) -> bool {
        let Some(contender) = self.contenders.map(|contenders| contenders[challenger]) else { return false };
        let (convinces, mut standings) = (closed > contender.convincing_share, self.standings());
        standings.trials[challenger].record(work, closed);
        standings.is_on_trial = false;
        standings.streak = if convinces { standings.streak + 1 } else { 0 };
        if standings.streak >= contender.wins_needed {
            (standings.leader, standings.nodes, standings.streak) = (challenger, Account::default(), 0);
        }
        convinces
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effort::Limits;

    /// Runs nodes of unit work, and returns the work that went to trials.
    fn run(selector: &Selector, nodes: usize, closed_on_trial: f64) -> f64 {
        let mut spent = 0.0;
        for _ in 0..nodes {
            selector.record(1.0, 0.3);
            if let Some(challenger) = selector.claim_trial(selector.leader()) {
                assert_eq!(selector.claim_trial(selector.leader()), None);
                spent += 10.0;
                if selector.judge(challenger, 10.0, closed_on_trial) {
                    break;
                }
            }
        }
        spent
    }

    #[test]
    fn a_loser_keeps_a_small_share_and_two_convincing_trials_take_over() {
        let contender = |forecast| Contender {
            forecast,
            trials: Limits { least: 0.02, most: 0.25 },
            convincing_share: 0.8,
            wins_needed: 2,
        };
        let selector = Selector::between([contender(10.0), contender(1.0)]);
        assert_eq!((selector.leader(), run(&selector, 9, 1.0)), (1, 0.0));
        assert!((50.0..=300.0).contains(&run(&selector, 10_000, 0.0)));
        run(&selector, 10_000, 0.7);
        assert_eq!(selector.leader(), 1);
        run(&selector, 10_000, 0.9);
        assert_eq!(selector.leader(), 1);
        assert_eq!(run(&selector, 1, 0.9), 10.0);
        assert_eq!(selector.leader(), 0);
    }
}
