//! Whole campaigns on simulated targets whose truth is known.

extern crate orthotune_doe as doe;

mod answers;
mod calibration;
mod planning;
mod simulator;
