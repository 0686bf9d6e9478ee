//! The effort controller: each optional technique gets a share of the work that follows its recent gain
//! per unit of work.
//!
//! Work is counted in operations and never by the clock, so that one thread repeats exactly.

/// The weight of the newest use in a technique's recent gain and work.
const RECENCY: f64 = 0.3;

/// The limits of a technique's share of the work. The least share lets one that has failed recover.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub least: f64,
    pub most: f64,
}

/// The work that a technique has taken, and what it brought.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Account {
    spent: f64,
    recent_gain: f64,
    recent_work: f64,
}

impl Account {
    /// Books one use. Techniques that are compared must measure gain alike.
    pub fn record(&mut self, work: f64, gain: f64) {
        let (weight, gain) =
            (if self.spent > 0.0 { RECENCY } else { 1.0 }, if gain > 0.0 { gain } else { 0.0 });
        let work = work.max(1.0);
        self.spent += work;
        self.recent_gain += weight * (gain - self.recent_gain);
        self.recent_work += weight * (work - self.recent_work);
    }

    /// The work that one use has lately taken, if there has been any.
    pub fn cost(&self) -> Option<f64> {
        (self.spent > 0.0).then_some(self.recent_work)
    }

    /// The recent gain per unit of work.
    pub fn rate(&self) -> f64 {
        self.cost().map_or(0.0, |cost| self.recent_gain / cost)
    }

    /// Its share of the work, where `par` is the rate that earns the most. So does a technique not yet tried.
    fn share(&self, Limits { least, most }: Limits, par: f64) -> f64 {
        match (self.cost(), self.rate()) {
            (None, _) => most,
            (_, 0.0) => least,
            (_, rate) => least + (most - least) * (rate / par).min(1.0),
        }
    }

    /// What is left of its share of `whole` work.
    pub fn credit(&self, limits: Limits, par: f64, whole: f64) -> f64 {
        self.share(limits, par) * whole - self.spent
    }
}

/// Techniques that take turns at one job.
pub(crate) struct Rivals(Vec<(Limits, Account)>);

impl Rivals {
    /// Each has its weight as its least share, and gains can multiply that by `reward`.
    pub fn new(weights: impl IntoIterator<Item = f64>, reward: f64) -> Self {
        Self(
            weights
                .into_iter()
                .map(|least| (Limits { least, most: reward * least }, Account::default()))
                .collect(),
        )
    }

    /// The one that is furthest behind its share. At first they come in their order.
    pub fn next(&self) -> Option<usize> {
        let par = self.0.iter().fold(0.0, |best, (_, account)| account.rate().max(best));
        let used = |&index: &usize| {
            let (limits, account) = &self.0[index];
            account.spent / account.share(*limits, par)
        };
        (0..self.0.len()).min_by(|a, b| used(a).total_cmp(&used(b)))
    }

    pub fn record(&mut self, index: usize, work: f64, gain: f64) {
        self.0[index].1.record(work, gain);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The work that each of two rivals gets in a thousand turns.
    fn work_of(rivals: &mut Rivals, costs: [f64; 2], gains: [f64; 2]) -> [f64; 2] {
        let mut work = [0.0; 2];
        for _ in 0..1000 {
            let index = rivals.next().unwrap();
            rivals.record(index, costs[index], gains[index]);
            work[index] += costs[index];
        }
        work
    }

    #[test]
    fn rivals_without_gains_share_work_and_not_turns_by_their_weights() {
        let [cheap, dear] = work_of(&mut Rivals::new([1.0, 2.0], 4.0), [1.0, 10.0], [0.0; 2]);
        assert!((dear / cheap - 2.0).abs() < 0.05, "{cheap} and {dear}");
    }

    #[test]
    fn work_follows_gain_per_unit_of_work_and_no_rival_starves() {
        let mut rivals = Rivals::new([1.0, 1.0], 4.0);
        let [useful, useless] = work_of(&mut rivals, [5.0; 2], [1.0, 0.0]);
        assert!((useful / useless - 4.0).abs() < 0.1, "{useful} and {useless}");
        let [former, latter] = work_of(&mut rivals, [5.0; 2], [0.0, 1.0]);
        assert!(latter > 10.0 * former, "{former} and {latter}");
        let [cheap, dear] = work_of(&mut Rivals::new([1.0, 1.0], 4.0), [1.0, 3.0], [1.0; 2]);
        assert!((cheap / dear - 2.0).abs() < 0.05, "{cheap} and {dear}");
    }

    #[test]
    fn credit_starts_at_the_most_share_and_falls_to_the_least() {
        let (limits, mut account) = (Limits { least: 0.125, most: 0.5 }, Account::default());
        assert_eq!(account.credit(limits, 1.0, 80.0), 40.0);
        account.record(8.0, f64::NAN);
        assert_eq!(account.credit(limits, 0.0, 80.0), 2.0);
    }
}
