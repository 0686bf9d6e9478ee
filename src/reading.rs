//! Reading a model under a time limit and a cancel token.

use std::path::Path;
use std::time::Instant;

use crate::formats::{self, ReadError};
use crate::model::Problem;
use crate::options::Options;
use crate::stop::StopSignal;

impl Problem {
    /// As [`read`](Self::read), under the time limit and the cancel token of `options`.
    ///
    /// The time that this takes comes off `options.time_limit`, so that one limit covers the reading and
    /// the solve that follows.
    ///
    /// ```no_run
    /// use saddlebound::{Options, Problem};
    ///
    /// let mut options = Options::default();
    /// options.time_limit = Some(std::time::Duration::from_secs(60));
    /// match Problem::read_within("model.lp", &mut options) {
    ///     Ok(problem) => println!("{}", saddlebound::solve(&problem, &options)?.status),
    ///     Err(error) => match error.stopped() {
    ///         Some(status) => println!("{status}"),
    ///         None => eprintln!("{error}"),
    ///     },
    /// }
    /// # Ok::<(), saddlebound::SolveError>(())
    /// ```
    ///
    /// # Errors
    /// As [`read`](Self::read), or one for which [`ReadError::stopped`] gives the status of the run.
    pub fn read_within(path: impl AsRef<Path>, options: &mut Options) -> Result<Self, ReadError> {
        let started = Instant::now();
        let read = formats::read_problem(
            path.as_ref(),
            &StopSignal::new(options.cancel.clone(), options.time_limit),
        );
        options.spend(started.elapsed());
        read
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::outcome::Status;

    #[test]
    fn reading_obeys_the_limit_and_the_token_and_uses_up_its_time() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("wide.lp");
        let terms: String = (0..50_000).map(|j| format!(" + x{j}\n")).collect();
        std::fs::write(&path, format!("min\n{terms}end\n")).unwrap();

        let (mut options, hour) = (Options::default(), Duration::from_secs(3600));
        options.time_limit = Some(hour);
        assert_eq!(Problem::read_within(&path, &mut options).unwrap(), Problem::read(&path).unwrap());
        assert!(options.time_limit.is_some_and(|left| left < hour));
        assert_eq!(Problem::read_within("missing.lp", &mut options).unwrap_err().stopped(), None);

        options.time_limit = Some(Duration::ZERO);
        assert_eq!(Problem::read_within(&path, &mut options).unwrap_err().stopped(), Some(Status::TimeLimit));
        options.time_limit = None;
        options.cancel.cancel();
        assert_eq!(
            Problem::read_within(&path, &mut options).unwrap_err().stopped(),
            Some(Status::Interrupted)
        );
    }
}
