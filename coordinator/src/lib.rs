//! Plans rounds, leases runs to workers and stores their results.
