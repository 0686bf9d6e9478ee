use std::thread;

use super::*;

/// Runs `job` on a thread for each of these first clocks.
fn seated<T: Send>(clocks: &[u64], stop: &StopSignal, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (table, job) = (&Arc::new(Table::new(clocks.iter().copied(), stop)), &job);
    thread::scope(|scope| {
        let start = |index| {
            scope.spawn(move || {
                table.sit(index);
                let result = job(index);
                show();
                table.remove(index);
                result
            })
        };
        let threads: Vec<_> = (0..clocks.len()).map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn turns_come_in_the_order_of_the_counts_whichever_thread_is_slow() {
    for slow in 0..3 {
        let order = Mutex::new(Vec::new());
        seated(&[0; 3], &StopSignal::default(), |index| {
            for _ in 0..3 {
                thread::sleep(Duration::from_millis(2 * u64::from(index == slow)));
                tick([70_000, 30_000, 100][index]);
                take(|_| order.lock().unwrap().push(index));
            }
        });
        assert_eq!(order.into_inner().unwrap(), [2, 2, 2, 1, 1, 0, 1, 0, 0]);
    }
}

#[test]
fn a_copy_sees_its_own_changes_at_once_and_the_others_after_a_turn() {
    let list = Replicated::new(Vec::new());
    let seen = seated(&[0, 5], &StopSignal::default(), |index| {
        list.update(move |list| list.push(index));
        tick(100);
        let before = list.read(Vec::clone);
        take(|_| ());
        (before, list.read(Vec::clone))
    });
    assert_eq!(seen, [(vec![0], vec![0]), (vec![1], vec![0, 1])]);
    assert_eq!(list.read(Vec::clone), [0, 1]);
}

#[test]
fn what_is_worked_out_once_is_on_no_clock() {
    let (value, before) = (Once::new(), work());
    value.get_or_init(|| tick(1_000_000));
    tick(7);
    assert_eq!(work() - before, 7);
}

#[test]
fn a_pace_counts_only_at_a_table() {
    let count = |_| {
        let before = work();
        at_pace(3, || tick(10));
        tick(1);
        work() - before
    };
    assert_eq!((count(0), seated(&[0], &StopSignal::default(), count)), (11, vec![31]));
}

#[test]
fn a_sleeper_wakes_at_the_time_of_its_waker_and_the_last_turn_has_no_successor() {
    let stop = StopSignal::default();
    let times = seated(&[0, 0], &stop, |index| {
        if index == 0 {
            tick(500);
            take(|turn| turn.wakes_others = true);
            tick(500);
            return take(|turn| turn.now);
        }
        take(|turn| turn.sleeps = true);
        let time = take(|turn| {
            turn.is_last = true;
            turn.now
        });
        thread::sleep(Duration::from_millis(2));
        stop.fire(crate::stop::StopReason::Interrupted);
        time
    });
    assert_eq!(times, [None, Some(501)]);
}
