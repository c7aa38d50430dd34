//! Threads that help the caller through a list of tasks, without allocating.
//!
//! The caller works too and never waits for a helper to wake, so with no core free the pool costs only the wake-up
//! call. Rayon is not used because handing it a job from outside allocates now and then.
#![allow(unsafe_code)]

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

/// What every thread runs, given its number.
type Job<'a> = &'a (dyn Fn(usize) + Sync);

#[derive(Default)]
struct State {
    job: Option<Job<'static>>,
    /// Counts jobs, so that a helper joins each once.
    round: u64,
    /// Helpers inside the job.
    busy: usize,
    panicked: bool,
    closing: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    posted: Condvar,
    idle: Condvar,
}

pub struct Pool {
    shared: Arc<Shared>,
    helpers: Vec<JoinHandle<()>>,
    /// Held by the one caller that the helpers are working for.
    turn: Mutex<()>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    /// `threads` counts the caller. Helpers that the system refuses are done without.
    pub fn new(threads: usize) -> Self {
        let shared = Arc::new(Shared::default());
        let start = |number| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().name(format!("dsp-{number}")).spawn(move || help(&shared, number)).ok()
        };
        Self { helpers: (1..threads).map_while(start).collect(), shared, turn: Mutex::new(()) }
    }

    pub fn threads(&self) -> usize {
        self.helpers.len() + 1
    }

    /// Does every task once. `desks` has working space for each thread.
    pub fn share<D: Send, T>(
        &self,
        desks: &[Mutex<D>],
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut D, T) + Sync,
    ) {
        let tasks = Mutex::new(tasks);
        let next = || lock(&tasks).next();
        self.run(&|thread| {
            let mut desk = lock(&desks[thread]);
            while let Some(task) = next() {
                work(&mut desk, task);
            }
        });
    }

    fn run(&self, job: Job) {
        let turn = self.turn.try_lock();
        if self.helpers.is_empty() || turn.is_err() {
            return job(0);
        }
        // SAFETY: only the lifetime changes. Helpers take the job and count themselves busy under one lock, and
        // this function neither returns nor unwinds until it has withdrawn the job and seen none of them busy.
        let lent = unsafe { std::mem::transmute::<Job, Job<'static>>(job) };
        let mut state = lock(&self.shared.state);
        (state.job, state.round, state.panicked) = (Some(lent), state.round + 1, false);
        drop(state);
        self.shared.posted.notify_all();

        let outcome = catch_unwind(AssertUnwindSafe(|| job(0)));

        let mut state = lock(&self.shared.state);
        state.job = None;
        while state.busy > 0 {
            state = self.shared.idle.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        let helper_panicked = state.panicked;
        drop((state, turn));
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
        assert!(!helper_panicked, "a signal processing thread panicked");
    }
}

fn help(shared: &Shared, number: usize) {
    let (mut state, mut last_round) = (lock(&shared.state), 0);
    while !state.closing {
        let Some(job) = state.job.filter(|_| state.round != last_round) else {
            state = shared.posted.wait(state).unwrap_or_else(PoisonError::into_inner);
            continue;
        };
        last_round = state.round;
        state.busy += 1;
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(|| job(number)));
        state = lock(&shared.state);
        state.busy -= 1;
        state.panicked |= outcome.is_err();
        shared.idle.notify_one();
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        lock(&self.shared.state).closing = true;
        self.shared.posted.notify_all();
        for helper in self.helpers.drain(..) {
            let _ = helper.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn every_thread_takes_part_and_each_task_is_done_once() {
        let pool = Pool::new(3);
        let desks = [(); 3].map(|()| Mutex::new(Vec::new()));
        let together = Barrier::new(3);
        for round in 0..20 {
            pool.share(&desks, 3 * round..3 * round + 3, |desk, task| {
                together.wait();
                desk.push(task);
            });
        }
        let mut done: Vec<i32> = desks.iter().flat_map(|desk| lock(desk).clone()).collect();
        done.sort_unstable();
        assert_eq!(done, (0..60).collect::<Vec<_>>());
    }

    #[test]
    fn a_helpers_panic_reaches_the_caller() {
        let pool = Pool::new(2);
        let (desks, together) = ([Mutex::new(false), Mutex::new(true)], Barrier::new(2));
        let share = || {
            pool.share(&desks, 0..2, |&mut is_helper, _| {
                together.wait();
                assert!(!is_helper);
            });
        };
        assert!(catch_unwind(AssertUnwindSafe(share)).is_err());
    }
}
