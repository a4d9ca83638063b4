//! Threads with room for the recursion on deeply nested terms.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread;

use rayon::prelude::*;
use rustix::process::{Resource, getrlimit};

/// Only the part that is used takes memory.
const STACK_SIZE: usize = 256 << 20;
const PIECES: usize = 64;

/// Call this before any parallel iterator. Small runs never need the pool, so it starts late.
pub(crate) fn start_pool() {
    static START: Once = Once::new();
    START.call_once(|| {
        let mut pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE);
        // Under `ulimit -v` unused stack counts too, so leave three quarters to the heap.
        if let Some(limit) = getrlimit(Resource::As).current {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            pool = pool.num_threads((limit as usize / 4 / STACK_SIZE).clamp(1, cores));
        }
        // This fails if the pool is already there, and then it can be used as it is.
        _ = pool.build_global();
    });
}

/// Runs `work` on a big stack, and waits for it.
pub(crate) fn with_big_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Maps in order, on all cores if there are at least `worthwhile` items.
pub(crate) fn map<T: Sync, R: Send>(
    items: &[T],
    worthwhile: usize,
    work: impl Fn(&T) -> R + Sync + Send,
) -> Vec<R> {
    if items.len() < worthwhile {
        return items.iter().map(work).collect();
    }
    in_pieces(items.par_iter(), work)
}

/// The same for items that the work uses up.
pub(crate) fn map_owned<T: Send, R: Send>(
    items: Vec<T>,
    worthwhile: usize,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    if items.len() < worthwhile {
        return items.into_iter().map(work).collect();
    }
    in_pieces(items.into_par_iter(), work)
}

fn in_pieces<T: Send, R: Send>(
    items: impl IndexedParallelIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    start_pool();
    // Left to itself, rayon may end with one thread on a quarter of the items.
    let longest = items.len().div_ceil(PIECES);
    items.with_max_len(longest).map(work).collect()
}

/// Takes the lock even if a thread panicked while holding it: that panic is passed on anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
