//! The stops most related to each stop. A list is made when first asked for, so a short run on a large
//! instance pays only for the lists it uses.

use std::sync::OnceLock;

use super::problem::{Problem, request_of};

const LIST: usize = 96;

/// What an hour between two stops' windows counts for, against an hour of travel.
const WAIT_WEIGHT: f64 = 0.2;

struct List {
    nodes: [u32; LIST],
    len: usize,
}

pub(super) struct Neighbours(Vec<OnceLock<List>>);

impl Neighbours {
    pub fn new(nodes: usize) -> Self {
        Self((0..nodes).map(|_| OnceLock::new()).collect())
    }
}

impl Problem {
    /// `node`, then the nearest stops of requests that share a day with it.
    pub(super) fn near(&self, node: u32) -> &[u32] {
        let list = self.neighbours.0[node as usize].get_or_init(|| self.list_near(node));
        &list.nodes[..list.len]
    }

    fn list_near(&self, node: u32) -> List {
        let (here, days) = (self.node(node), &self.job(request_of(node)).days);
        // Remoteness above the node's number: sorting these breaks ties alike everywhere.
        let mut keys = [0u64; 2 * LIST];
        let (mut len, mut cutoff) = (0, u64::MAX);
        for other in 1..self.nodes.len() as u32 {
            let theirs = &self.job(request_of(other)).days;
            if other == node || theirs.start >= days.end || days.start >= theirs.end {
                continue;
            }
            let there = self.node(other);
            let wait = (there.earliest - here.due).max(here.earliest - there.due).max(0.0);
            let remoteness = (self.travel.leg(node, other) + WAIT_WEIGHT * wait).abs() as f32;
            keys[len] = u64::from(remoteness.to_bits()) << 32 | u64::from(other);
            len += usize::from(keys[len] < cutoff);
            if len == keys.len() {
                cutoff = *keys.select_nth_unstable(LIST).1;
                len = LIST;
            }
        }
        keys[..len].sort_unstable();
        let mut list = List { nodes: [node; LIST], len: LIST.min(len + 1) };
        for (slot, key) in list.nodes[1..].iter_mut().zip(&keys[..len]) {
            *slot = *key as u32;
        }
        list
    }
}
