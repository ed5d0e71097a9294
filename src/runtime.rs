//! Runs a command's asynchronous part.

/// Two threads carry all the traffic; targets and analyses run on threads of their own.
const THREADS: usize = 2;

pub fn block_on<T>(work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(THREADS).enable_all().build()?;
    let outcome = runtime.block_on(work);
    // A round being planned for an interrupted campaign is not worth waiting for.
    runtime.shutdown_background();
    outcome
}
