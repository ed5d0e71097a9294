//! Chooses the levels of a round: for each factor, a window around the model's best setting.
//!
//! A window reaches as far as a move could still be nearly as good as the best, given the model's errors
//! and the target's noise. So a factor that matters narrows, one that does not keeps its whole range, and
//! levels always lie far enough apart for their difference to show through the noise.

use super::cube::{Axis, Cube, Point, level_at};
use super::model::Model;
use crate::seeds::Generator;

const GRID: usize = 17;
const NEAR_STEPS: [f64; 7] = [0.09, 0.045, 0.02, 0.009, 0.004, 0.0015, 0.0005];
/// The very ends of a range are often degenerate, so the first round keeps this far from them.
const MARGIN: f64 = 0.05;
/// How far a level may shift, as a share of the gap between levels.
const SHIFT: f64 = 0.5;

/// A place is in the window if its loss, less `boldness` standard errors, is within `slack` of the best.
#[derive(Clone, Copy)]
pub struct Reach {
    slack: f64,
    boldness: f64,
}

impl Reach {
    /// Wide windows show slopes best, but the model is truest in narrow ones, so they shrink as the
    /// `progress` through the budget goes from 0 to 1. The constants come from the simulator.
    pub fn new(model: &Model, blocks: usize, progress: f64) -> Reach {
        let noise = (model.surface.noise / libm::pow(blocks as f64, 0.7)).sqrt();
        let crowding = f64::min(7.0 / model.cube.axes.len() as f64, 1.0).sqrt();
        Reach {
            slack: 0.8 * noise * crowding * libm::pow(0.2, progress),
            boldness: 1.1 * libm::pow(0.5, progress),
        }
    }

    pub fn widened(self) -> Reach {
        Reach { slack: 3.0 * self.slack, ..self }
    }
}

pub struct Window {
    /// The place of the best setting, which is always a level.
    pub centre: f64,
    /// The other places worth a run: a category's in order of promise, a range's in ascending order.
    places: Vec<f64>,
    /// How much there is to learn about the factor, for when not all factors get a column.
    pub need: f64,
}

impl Window {
    /// The whole range, for when there is no model.
    pub fn whole(cube: &Cube, factor: usize, centre: f64, generator: &mut Generator) -> Window {
        let axis = &cube.axes[factor];
        let mut places = axis.grid(GRID);
        match axis {
            Axis::Category(_) => generator.shuffle(&mut places),

            Axis::Continuous => places = vec![MARGIN, 1.0 - MARGIN],
            Axis::Steps(_) => {}
        }
        places.retain(|&place| place != centre);
        Window { centre, places, need: generator.unit() }
    }

    pub fn around(
        model: &Model,
        leader: &Point,
        factor: usize,
        reach: Reach,
        generator: &mut Generator,
    ) -> Window {
        let (cube, centre) = (model.cube, leader.unit[factor]);
        let axis = &cube.axes[factor];
        let mut from = leader.clone();
        from.active[factor] = true;
        let least = model.loss(&from);
        let (slack, boldness) = (reach.slack, reach.boldness * (0.5 + generator.unit()));
        let mut need = 0.0;
        let mut hope = |place: f64| {
            // A forbidden move may be allowed together with others, which the rows of the array will try.
            let allowed =
                (leader.active[factor] && cube.is_ruling(factor)).then(|| cube.moved(&from, factor, place));
            let point = allowed.flatten().unwrap_or_else(|| {
                let mut point = from.clone();
                point.unit[factor] = place;
                point
            });
            let (gap, error) = (model.loss(&point) - least, model.surface.error(&point, &from));
            need = f64::max(need, 2.0 * error - gap);
            gap - boldness * error
        };
        let others = axis.grid(GRID).into_iter().filter(|&place| place != centre);
        let places = if let Axis::Category(levels) = *axis {
            let runs = model.runs_by_level(factor, levels);
            let mut hopes: Vec<(f64, f64)> = others.map(|place| (hope(place), place)).collect();
            generator.shuffle(&mut hopes);
            let (untried, mut tried): (Vec<_>, Vec<_>) =
                hopes.into_iter().partition(|&(_, place)| runs[level_at(place, levels)] == 0);
            tried.retain(|&(hope, _)| hope <= slack);
            tried.iter_mut().for_each(|(hope, _)| *hope += slack * generator.unit());
            tried.sort_by(|left, right| left.0.total_cmp(&right.0));
            need += untried.len() as f64;
            untried.into_iter().chain(tried).map(|(_, place)| place).collect()
        } else {
            let mut places: Vec<f64> = others.filter(|&place| hope(place) <= slack).collect();
            for side in [-1.0, 1.0] {
                let reached = places.iter().map(|place| side * (place - centre)).fold(0.0, f64::max);
                let near = NEAR_STEPS
                    .iter()
                    .filter(|&&step| step > reached)
                    .map(|step| axis.nearest(centre + side * step));
                places.extend(near.filter(|&place| place != centre).find(|&place| hope(place) <= slack));
            }
            places.sort_by(f64::total_cmp);
            places.dedup();
            places
        };
        Window { centre, places, need: need * (0.5 + generator.unit()) }
    }

    /// The centre comes first. Levels repeat when the window has too few.
    pub fn levels(&mut self, axis: &Axis, count: usize, generator: &mut Generator) -> Vec<f64> {
        let mut levels = vec![self.centre];
        match axis {
            Axis::Category(_) => {
                let taken = self.places.len().min(count - 1);
                levels.extend(&self.places[..taken]);
                // The next array of the round goes on with other levels.
                self.places.rotate_left(taken);
            }
            Axis::Steps(_) if self.places.len() < count => levels.extend(&self.places),
            _ => levels.extend(self.spread(count, generator).into_iter().map(|place| axis.nearest(place))),
        }
        let distinct = levels.len();
        (distinct..count).for_each(|level| levels.push(levels[level % distinct]));
        levels
    }

    /// All but one of `count` places from end to end; the centre stands in for the one nearest to it.
    /// They shift from round to round, so that the rounds together trace the whole curve.
    fn spread(&self, count: usize, generator: &mut Generator) -> Vec<f64> {
        let low = self.places.first().map_or(self.centre, |first| first.min(self.centre));
        let high = self.places.last().map_or(self.centre, |last| last.max(self.centre));
        let gap = (high - low) / (count - 1) as f64;
        let place = |level: usize| match generator.unit() * SHIFT * gap {
            inward if level == 0 => low + inward,
            inward if level == count - 1 => high - inward,
            inward => low + gap * (level as f64 - SHIFT) + 2.0 * inward,
        };
        let mut places: Vec<f64> = (0..count).map(place).collect();
        places.sort_by(|left, right| (left - self.centre).abs().total_cmp(&(right - self.centre).abs()));
        places.split_off(1)
    }
}
