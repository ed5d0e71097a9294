//! The search allocates while it sets up, and not as it runs.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::*;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system allocator unchanged. Growing a block counts, through `alloc`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Allocations other than the returned plan's own.
fn allocations(problem: &Problem, changes: &str) -> usize {
    let (params, before) = (params(changes), ALLOCATIONS.get());
    let plan = solve(problem, &params, &seeded(1)).plan.unwrap();
    let made = ALLOCATIONS.get() - before;
    let list_growth = plan.routes.len().next_power_of_two().max(4).ilog2() as usize;
    made - list_growth - plan.routes.iter().map(|route| 1 + route.stops.len()).sum::<usize>()
}

#[test]
fn hundreds_of_times_the_moves_and_many_generations_allocate_nothing_more() {
    for (moves, windows) in
        BOTH_MOVES.into_iter().flat_map(|moves| [(moves, Windows::Tight), (moves, Windows::Wide)])
    {
        let problem = Problem::new(&generated("60-20-40", windows));
        let setting = format!("{moves} npop=4 pc=0.5 pm=0.25");
        let short = allocations(&problem, &format!("{setting} nit=1 sa_iterations=2"));
        assert!(short > 0, "the allocator is not counting");
        assert_eq!(allocations(&problem, &format!("{setting} nit=30 sa_iterations=30")), short, "{moves}");
    }
}
