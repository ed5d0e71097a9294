//! The runner against real processes and the real solver.

mod arguments;
mod endings;
mod processes;
mod scratch;
mod solver;
mod support;

/// The test harness owns `main`, so copies of this program become supervisors before it starts.
#[used]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_os = "macos"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn serve() {
        orthotune_runner::serve_as_helper_if_asked();
    }
    serve
};
