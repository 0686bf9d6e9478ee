//! A solve on several ranks: each of them presolves the same problem, and they share its one tree.

use std::sync::Arc;

use super::run::Run;
use super::standby::Standby;
use crate::bounds;
use crate::options::Options;
use crate::search::Task;
use crate::search::cluster::{self, Invitation, Link};
use crate::stop::CancelToken;

impl Run<'_> {
    pub fn invitation(&self) -> Invitation {
        Invitation {
            problem: (*self.original).clone(),
            variable_names: self.original.variables.iter().map(|variable| variable.name.clone()).collect(),
            options: Options { time_limit: self.stop.remaining(), ..self.options.clone() },
            presolve: self.is_presolved,
            presolved: self.presolved,
            domain: self.parts[0].problem.domain(),
        }
    }
}

/// The whole work of a rank other than 0.
pub(crate) fn serve(link: &dyn Link, cancel: CancelToken) {
    cluster::serve(link, &cancel, |invitation| {
        let task = task_of(invitation, link, cancel.clone());
        task.inspect_err(|cause| log::warn!("rank {} takes no part: {cause}", link.rank())).ok()?
    });
}

/// `None` if the run was stopped first.
fn task_of(invitation: Invitation, link: &dyn Link, cancel: CancelToken) -> Result<Option<Task>, String> {
    let Invitation { mut problem, variable_names, options, presolve, presolved, domain } = invitation;
    problem.variables.iter_mut().zip(variable_names).for_each(|(variable, name)| variable.name = name);
    let options = Options { seed: options.seed.wrapping_add(link.rank() as u64), cancel, ..options };
    let (standby, mut watch) = (Standby::default(), |_: &_| {});
    let mut run = Run::new(&problem, &options, &standby, &mut watch);
    run.link = Some(link);
    let is_same = run.divide(presolve).is_ok() && run.presolved == presolved;
    if run.stop.has_fired() {
        return Ok(None);
    }
    if !is_same {
        return Err("its presolve differs from that of rank 0".to_owned());
    }
    let mut part = run.parts.remove(0);
    Arc::make_mut(&mut part.problem).set_domain(&domain);
    let auto = Options { strategy: bounds::Strategy::Auto, ..options.clone() };
    // Rank 0 has accepted the strategy, and falls back in the same way where presolve rules it out.
    let relaxation =
        bounds::factory(&part.problem, &options).or_else(|_| bounds::factory(&part.problem, &auto));
    let relaxation = relaxation.map_err(|error| error.to_string())?;
    let (options, stop) = (options.clone(), run.stop.clone());
    Ok(Some(Task { problem: part.problem, relaxation, incumbent: part.incumbent, options, stop }))
}

#[cfg(test)]
mod tests {
    use crossbeam::channel::{self, Receiver, Sender};

    use super::*;
    use crate::generate::BoxQp;
    use crate::{Outcome, Status, Strategy};

    type Letter = (usize, Vec<u8>);

    /// Ranks as threads.
    struct Channels {
        rank: usize,
        senders: Vec<Sender<Letter>>,
        inbox: Receiver<Letter>,
    }

    impl Link for Channels {
        fn rank(&self) -> usize {
            self.rank
        }

        fn size(&self) -> usize {
            self.senders.len()
        }

        fn send(&self, to: usize, bytes: &[u8]) {
            self.senders[to].send((self.rank, bytes.to_vec())).unwrap();
        }

        fn receive(&self) -> Option<Letter> {
            self.inbox.try_recv().ok()
        }

        fn close(&self) {}
    }

    fn solve_on(size: usize, options: &Options) -> Outcome {
        let problem = BoxQp { n: 22, density: 100 }.draw(1);
        let (senders, inboxes): (Vec<_>, Vec<_>) = (0..size).map(|_| channel::unbounded()).unzip();
        let link = |(rank, inbox)| Channels { rank, senders: senders.clone(), inbox };
        let links: Vec<_> = inboxes.into_iter().enumerate().map(link).collect();
        std::thread::scope(|scope| {
            for link in &links[1..] {
                scope.spawn(move || serve(link, CancelToken::default()));
            }
            let outcome =
                crate::solve::solve_on(Some(&links[0]), &problem, options, &Standby::default(), &mut |_| {});
            cluster::dismiss_workers(&links[0]);
            outcome.unwrap()
        })
    }

    #[test]
    fn ranks_share_the_node_limit_and_a_checkpoint_and_prove_the_optimum_of_one() {
        let folder = tempfile::tempdir().unwrap();
        let checkpoint = Some(folder.path().join("run.ckpt"));
        let options = Options { strategy: Strategy::SMc, threads: 1, checkpoint, ..Options::default() };
        let alone = solve_on(1, &options);
        let begun = solve_on(4, &Options { node_limit: Some(alone.nodes / 3), ..options.clone() });
        assert_eq!((begun.status, begun.nodes), (Status::NodeLimit, alone.nodes / 3));
        assert!(begun.bound >= alone.objective && alone.nodes > 30);
        let ended = solve_on(3, &Options { resume: options.checkpoint.clone(), threads: 2, ..options });
        assert_eq!(ended.status, Status::Optimal);
        assert!(ended.bound >= alone.objective && alone.bound >= ended.objective);
    }
}
