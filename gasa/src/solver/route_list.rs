//! Routes with their costs, laid end to end in memory that never grows.

use std::ops::Range;

pub(super) struct RouteList {
    routes: Vec<(f64, Range<u32>)>,
    stops: Vec<u32>,
    room: (usize, usize),
}

impl RouteList {
    pub fn new(routes: usize, stops: usize) -> Self {
        Self { routes: Vec::with_capacity(routes), stops: Vec::with_capacity(stops), room: (routes, stops) }
    }

    pub fn len(&self) -> usize {
        self.routes.len()
    }

    /// The most routes, and the most stops in all.
    pub fn room(&self) -> (usize, usize) {
        self.room
    }

    pub fn clear(&mut self) {
        self.routes.clear();
        self.stops.clear();
    }

    pub fn has_room(&self, stops: usize) -> bool {
        self.routes.len() < self.room.0 && self.stops.len() + stops <= self.room.1
    }

    /// Does nothing, and returns false, when there is no room.
    pub fn push(&mut self, cost: f64, stops: impl ExactSizeIterator<Item = u32>) -> bool {
        let fits = self.has_room(stops.len());
        if fits {
            let start = self.stops.len() as u32;
            self.stops.extend(stops);
            self.routes.push((cost, start..self.stops.len() as u32));
        }
        fits
    }

    pub fn get(&self, index: usize) -> (f64, &[u32]) {
        let (cost, span) = &self.routes[index];
        (*cost, &self.stops[span.start as usize..span.end as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = (f64, &[u32])> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Puts another route of as many stops in a route's place.
    pub fn replace(&mut self, index: usize, cost: f64, stops: &[u32]) {
        let (old_cost, span) = &mut self.routes[index];
        if span.len() == stops.len() {
            *old_cost = cost;
            self.stops[span.start as usize..span.end as usize].copy_from_slice(stops);
        }
    }
}
