//! A thread that reviews, so that the server always answers.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::thread;

use super::server::Event;
use crate::program::threads::with_big_stack;

type Job = Box<dyn FnOnce() -> Event + Send>;

/// Takes its jobs in turn, and ends when it is dropped.
pub(super) struct Worker {
    jobs: Option<Sender<Job>>,
    thread: Option<thread::JoinHandle<()>>,
}

impl Worker {
    pub fn start(events: Sender<Event>) -> io::Result<Self> {
        let (jobs, waiting) = mpsc::channel::<Job>();
        let work = move || waiting.into_iter().for_each(|job| _ = events.send(job()));
        let thread = thread::Builder::new().spawn(move || _ = with_big_stack(work))?;
        Ok(Self { jobs: Some(jobs), thread: Some(thread) })
    }

    /// `done` gets `None` for work that was cancelled, or that broke down.
    pub fn run<T>(
        &self,
        work: impl FnOnce() -> Option<T> + Send + 'static,
        done: impl FnOnce(Option<T>) -> Event + Send + 'static,
    ) {
        let job = move || done(catch_unwind(AssertUnwindSafe(work)).ok().flatten());
        _ = self.jobs.as_ref().map(|jobs| jobs.send(Box::new(job)));
    }
}

/// Waits for the job at hand, so that no clingo outlives the server.
impl Drop for Worker {
    fn drop(&mut self) {
        self.jobs = None;
        _ = self.thread.take().map(thread::JoinHandle::join);
    }
}
