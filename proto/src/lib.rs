//! The gRPC protocol and how to reach a coordinator.
