//! A carrier's fleet and requests. Node 0 is the depot; request `r` has nodes `2r + 1` and `2r + 2`.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance {
    pub name: String,
    pub periods: u32,
    /// Vehicles available in each period.
    pub vehicles: u32,
    pub capacity: f64,
    /// Paid for each route driven.
    #[serde(default)]
    pub vehicle_cost: f64,
    pub depot: Depot,
    pub requests: Vec<Request>,
    /// Time and cost from node to node; Euclidean when absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub travel: Option<Vec<Vec<f64>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Depot {
    pub x: f64,
    pub y: f64,
    pub earliest: f64,
    pub latest: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub id: String,
    pub reserved: bool,
    /// Periods count from 1.
    pub first_period: u32,
    pub last_period: u32,
    pub quantity: f64,
    pub price: f64,
    pub pickup: Place,
    pub delivery: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub x: f64,
    pub y: f64,
    pub earliest: f64,
    pub latest: f64,
    pub service: f64,
}

impl Instance {
    /// Travel time, which is also the cost, between two nodes.
    pub fn leg(&self, from: usize, to: usize) -> f64 {
        if let Some(matrix) = &self.travel {
            return matrix[from][to];
        }
        let ((from_x, from_y), (to_x, to_y)) = (self.position(from), self.position(to));
        let (east, north) = (to_x - from_x, to_y - from_y);
        // Unlike `hypot`, `sqrt` rounds alike on every platform.
        (east * east + north * north).sqrt()
    }

    pub fn position(&self, node: usize) -> (f64, f64) {
        let Some(stop) = node.checked_sub(1) else {
            return (self.depot.x, self.depot.y);
        };
        let request = &self.requests[stop / 2];
        let place = if stop % 2 == 0 { request.pickup } else { request.delivery };
        (place.x, place.y)
    }
}
