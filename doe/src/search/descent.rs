//! Finds a low point of a model, one factor at a time, without entering what is forbidden.

use super::cube::{Axis, Cube, Point};

const MOST_SWEEPS: usize = 8;
/// The first sweeps look along each whole axis, and later ones only nearby.
const WIDE_SWEEPS: usize = 2;
const GRID: usize = 17;

pub fn descend(cube: &Cube, start: Point, loss: &dyn Fn(&Point) -> f64) -> Point {
    let mut best = Best { cube, loss, least: loss(&start), point: start };
    let mut first_gain = None;
    for sweep in 0..MOST_SWEEPS {
        let (before, from) = (best.least, best.point.clone());
        for factor in 0..cube.axes.len() {
            if best.point.active[factor] {
                best.improve(factor, sweep < WIDE_SWEEPS);
            } else if sweep < WIDE_SWEEPS {
                best.prepare(factor);
            }
        }
        best.carry_on(&from);
        let gain = before - best.least;
        if sweep > 0 && gain <= 1e-3 * *first_gain.get_or_insert(gain) {
            break;
        }
        first_gain.get_or_insert(gain);
    }
    best.point
}

struct Best<'a> {
    cube: &'a Cube<'a>,
    loss: &'a dyn Fn(&Point) -> f64,
    point: Point,
    least: f64,
}

impl Best<'_> {
    /// Returns the loss of the point.
    fn offer(&mut self, point: Option<Point>) -> f64 {
        let Some(point) = point else { return f64::INFINITY };
        let loss = (self.loss)(&point);
        if loss < self.least {
            (self.point, self.least) = (point, loss);
        }
        loss
    }

    fn try_place(&mut self, factor: usize, place: f64) -> f64 {
        if place == self.point.unit[factor] {
            return self.least;
        }
        self.offer(self.cube.moved(&self.point, factor, place))
    }

    fn improve(&mut self, factor: usize, wide: bool) {
        let axis = &self.cube.axes[factor];
        if wide || axis.size().is_some_and(|size| size <= GRID) {
            for place in axis.grid(GRID) {
                self.try_place(factor, place);
            }
        }
        if matches!(axis, Axis::Category(_)) || axis.size().is_some_and(|size| size <= GRID) {
            return;
        }
        // The foot of a parabola through three close places, or the best of those.
        let (centre, middle, step) = (self.point.unit[factor], self.least, if wide { 0.03 } else { 0.01 });
        let [below, above] = [-step, step].map(|step| self.try_place(factor, axis.nearest(centre + step)));
        let bend = below + above - 2.0 * middle;
        if bend > 0.0 && bend.is_finite() {
            self.try_place(factor, axis.nearest(centre + step * (below - above) / (2.0 * bend)));
        }
    }

    /// Puts an inactive factor where it would be best, so that switching it on gets a fair trial.
    fn prepare(&mut self, factor: usize) {
        let mut woken = self.point.clone();
        woken.active[factor] = true;
        let mut least = (self.loss)(&woken);
        for place in self.cube.axes[factor].grid(GRID) {
            woken.unit[factor] = place;
            let loss = (self.loss)(&woken);
            if loss < least {
                (self.point.unit[factor], least) = (place, loss);
            }
        }
        self.least = (self.loss)(&self.point);
    }

    /// Goes on in the direction of the last sweep, which follows a slanting valley.
    fn carry_on(&mut self, from: &Point) {
        for _ in 0..4 {
            let places = self.cube.axes.iter().zip(&self.point.unit).zip(&from.unit);
            let further = places.map(|((axis, &now), before)| match axis {
                Axis::Continuous => axis.nearest(2.0 * now - before),
                _ => now,
            });
            let before = self.least;
            if self.offer(self.cube.settle(further.collect())) >= before {
                return;
            }
        }
    }
}
