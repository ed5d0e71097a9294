//! Runs a batch of tasks on several threads. Each task has its own seed and its own share of the
//! work limit, so the results do not depend on which thread takes which.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use super::random::Random;
use super::searcher::Searcher;

/// Calls `run` with the number of threads that a [`Crew`] may use inside it. They outlive the batches,
/// which are too short to start threads for. If they cannot be started, there is one.
pub(super) fn with_threads<T: Send>(wanted: usize, run: impl FnOnce(usize) -> T + Send) -> T {
    let pool = (wanted > 1).then(|| rayon_core::ThreadPoolBuilder::new().num_threads(wanted).build());
    match pool {
        Some(Ok(pool)) => pool.install(|| run(wanted)),
        _ => run(1),
    }
}

pub(super) struct Crew<'a> {
    searchers: Vec<Searcher<'a>>,
    pub work: u64,
    pub moves: u64,
}

impl<'a> Crew<'a> {
    pub fn new(searchers: Vec<Searcher<'a>>) -> Self {
        Self { searchers, work: 0, moves: 0 }
    }

    pub fn threads(&self) -> usize {
        self.searchers.len()
    }

    /// Calls `task` on every item, with its index.
    pub fn run<T: Send>(
        &mut self,
        items: &mut [T],
        random: &mut Random,
        task: impl Fn(&mut Searcher<'a>, usize, &mut T) + Sync,
    ) {
        self.run_beside(items, random, || 0, task);
    }

    /// The same, while one thread first does `errand`, which returns its work.
    pub fn run_beside<T: Send>(
        &mut self,
        items: &mut [T],
        random: &mut Random,
        errand: impl FnOnce() -> u64,
        task: impl Fn(&mut Searcher<'a>, usize, &mut T) + Sync,
    ) {
        let (count, seed) = (items.len(), random.bits());
        let (first, others) = self.searchers.split_first_mut().expect("a crew has a searcher");
        let allowance = first.budget.work_left(self.work).div_ceil(count.max(1) as u64);
        let queue = Mutex::new(items.iter_mut().enumerate());
        let drain = |searcher: &mut Searcher<'a>| {
            let (mut work, mut moves) = (0, 0);
            while let Some((index, item)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                searcher.begin(seed.wrapping_add(index as u64), allowance);
                task(searcher, index, item);
                (work, moves) = (work + searcher.work_done(), moves + searcher.moves);
            }
            (work, moves)
        };
        let lead = || {
            let (errand_work, (work, moves)) = (errand(), drain(first));
            (errand_work + work, moves)
        };
        let (work, moves) = if others.is_empty() || count < 2 {
            lead()
        } else {
            let (helped_work, helped_moves) = (AtomicU64::new(0), AtomicU64::new(0));
            let (work, moves) = rayon_core::in_place_scope(|scope| {
                for searcher in others.iter_mut().take(count - 1) {
                    scope.spawn(|_| {
                        let (work, moves) = drain(searcher);
                        helped_work.fetch_add(work, Ordering::Relaxed);
                        helped_moves.fetch_add(moves, Ordering::Relaxed);
                    });
                }
                lead()
            });
            (work + helped_work.into_inner(), moves + helped_moves.into_inner())
        };
        self.work += work;
        self.moves += moves;
    }
}
