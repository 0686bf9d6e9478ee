//! A solve on several ranks: each of them repeats rank 0's presolve, and they share one part's tree at a time.

use std::sync::Arc;

use super::part::relaxation_of;
use super::priorities;
use super::state::State;
use crate::options::Options;
use crate::presolve::{Division, Purpose};
use crate::search::Task;
use crate::search::cluster::{self, Invitation, Link};
use crate::stop::{CancelToken, StopSignal};

pub(super) fn invitation(state: &State, part: usize, options: &Options, stop: &StopSignal) -> Invitation {
    Invitation {
        problem: (*state.whole).clone(),
        variable_names: state.whole.variables.iter().map(|variable| variable.name.clone()).collect(),
        loosened_equalities: state.whole.rows.iter().map(|row| row.is_loosened_equality).collect(),
        options: Options {
            time_limit: stop.remaining(),
            priorities: state.priorities.iter().copied().enumerate().collect(),
            ..options.clone()
        },
        trail: state.trail.clone(),
        part,
    }
}

/// The whole work of a rank other than 0.
pub(crate) fn serve(link: &dyn Link, cancel: CancelToken) {
    cluster::serve(link, &cancel, |invitation| {
        let task = task_of(invitation, link, cancel.clone());
        task.inspect_err(|cause| log::warn!("rank {} takes no part: {cause}", link.rank())).ok()
    });
}

fn task_of(invitation: Invitation, link: &dyn Link, cancel: CancelToken) -> Result<Task, String> {
    let Invitation { mut problem, variable_names, loosened_equalities, options, trail, part } = invitation;
    problem.rows.iter_mut().zip(loosened_equalities).for_each(|(row, flag)| row.is_loosened_equality = flag);
    problem.variables.iter_mut().zip(variable_names).for_each(|(variable, name)| variable.name = name);
    let stop = StopSignal::new(cancel.clone(), options.time_limit);
    let options = Options { seed: options.seed.wrapping_add(link.rank() as u64), cancel, ..options };
    let mut state = State::new(Arc::new(problem), &options);
    let replayed = Division::replay(&state.whole, &trail, Purpose::None);
    state.divide(replayed.ok_or("it cannot repeat the presolve of rank 0")?.0);
    let part = state.parts.swap_remove(part);
    let options = Options { priorities: priorities::of_part(&state.priorities, &part.component), ..options };
    let relaxation = relaxation_of(part.problem(), &state.whole, &options).map_err(|it| it.to_string())?;
    Ok(Task { problem: Arc::clone(part.problem()), relaxation, incumbent: part.incumbent, options, stop })
}

#[cfg(test)]
mod tests {
    use crossbeam::channel::{self, Receiver, Sender};

    use super::*;
    use crate::generate::BoxQp;
    use crate::{Outcome, Problem, Status, Strategy};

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
        solve_problem_on(size, &BoxQp { n: 22, density: 100 }.draw(1), options)
    }

    fn solve_problem_on(size: usize, problem: &Problem, options: &Options) -> Outcome {
        let (senders, inboxes): (Vec<_>, Vec<_>) = (0..size).map(|_| channel::unbounded()).unzip();
        let link = |(rank, inbox)| Channels { rank, senders: senders.clone(), inbox };
        let links: Vec<_> = inboxes.into_iter().enumerate().map(link).collect();
        std::thread::scope(|scope| {
            for link in &links[1..] {
                scope.spawn(move || serve(link, CancelToken::default()));
            }
            let outcome = crate::solve::solve_on(
                Some(&links[0]),
                problem,
                options,
                &crate::solve::LatestResult::default(),
                &mut |_| {},
            );
            cluster::dismiss_workers(&links[0]);
            outcome.unwrap()
        })
    }

    #[test]
    fn ranks_search_presolved_parts_in_turn_and_their_proof_verifies() {
        let problem = Problem::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/model.lp")).unwrap();
        let proof = tempfile::NamedTempFile::new().unwrap();
        let options = Options {
            strategy: Strategy::BMc,
            threads: 1,
            proof: Some(proof.path().into()),
            ..Options::default()
        };
        let outcome = solve_problem_on(3, &problem, &options);
        assert!(outcome.status == Status::Optimal && outcome.nodes < 60, "{outcome:?}");
        let verified =
            crate::proof::check::verify(&problem, std::fs::File::open(proof.path()).unwrap()).unwrap();
        assert_eq!(verified.claim.bound, outcome.bound);
    }

    #[test]
    fn ranks_refuse_a_repeatable_run() {
        let options = Options { repeatable: Some(true), ..Options::default() };
        let refusal = crate::solve::validate(&Problem::new(), &options, true).unwrap_err();
        assert!(refusal.to_string().contains("cannot be repeatable"));
    }

    #[test]
    fn ranks_keep_to_the_cutoff_and_take_priorities() {
        let options = Options { strategy: Strategy::SMc, threads: 1, ..Options::default() };
        let optimum = solve_on(1, &options).objective.unwrap();
        let options = Options { priorities: vec![(3, 1.0), (7, -2.0)], ..options };
        // It is maximised.
        let [below, above] = [-0.01, 0.01]
            .map(|step| solve_on(3, &Options { cutoff: Some(optimum + step), ..options.clone() }));
        assert!(below.status == Status::Optimal && below.objective > Some(optimum - 0.01));
        assert!(above.status == Status::Cutoff && above.bound <= Some(optimum + 0.01));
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
