//! What flags or a campaign file say about an instance: all that a request CSV lacks, and overrides.

use std::str::FromStr;

use serde::de::{Deserialize, Deserializer, Error as _};
use text::quoted;

use super::clock;
use super::json::Node;
use crate::Instance;

#[derive(Clone, Debug, Default, PartialEq, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReadOptions {
    pub vehicles: Option<u32>,
    pub capacity: Option<f64>,
    pub periods: Option<u32>,
    pub vehicle_cost: Option<f64>,
    pub travel_cost: Option<f64>,
    /// This and the rest are for a request CSV alone.
    pub depot: Option<Coordinates>,
    pub depot_hours: Option<Hours>,
    pub speed: Option<f64>,
    /// Minutes at each stop for which the file gives none.
    pub service: Option<f64>,
}

impl ReadOptions {
    pub const KEYS: [&str; 9] = [
        "vehicles",
        "capacity",
        "periods",
        "vehicle_cost",
        "travel_cost",
        "depot",
        "depot_hours",
        "speed",
        "service",
    ];

    pub(super) fn override_fleet(&self, instance: &mut Instance) {
        instance.vehicles = self.vehicles.unwrap_or(instance.vehicles);
        instance.capacity = self.capacity.unwrap_or(instance.capacity);
        instance.periods = self.periods.unwrap_or(instance.periods);
        instance.vehicle_cost = self.vehicle_cost.unwrap_or(instance.vehicle_cost);
        instance.travel_cost = self.travel_cost.unwrap_or(instance.travel_cost);
    }

    pub(super) fn has_csv_only_options(&self) -> bool {
        self.depot.is_some() || self.depot_hours.is_some() || self.speed.is_some() || self.service.is_some()
    }
}

/// x and y, or latitude and longitude, in that order: `"48.86,2.35"` or `[48.86, 2.35]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coordinates(pub(super) f64, pub(super) f64);

impl FromStr for Coordinates {
    type Err = String;

    fn from_str(text: &str) -> Result<Coordinates, String> {
        let inner = text.trim().trim_matches(['(', ')', '[', ']']);
        // With decimal commas the two numbers are parted by a semicolon.
        let parts: Vec<String> = match inner.split_once(';') {
            Some((first, second)) => vec![first.replace(',', "."), second.replace(',', ".")],
            None => inner.split([',', ' ']).filter(|part| !part.is_empty()).map(str::to_owned).collect(),
        };
        let number = |part: &String| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
        match parts.iter().map(number).collect::<Vec<_>>()[..] {
            [Some(first), Some(second)] => Ok(Coordinates(first, second)),
            _ => Err(format!(
                "{} is not a position; write X,Y or LATITUDE,LONGITUDE, like 48.86,2.35",
                quoted(text)
            )),
        }
    }
}

/// Opening and closing time: `"06:00-20:00"`, `"0-540"` or `[0, 540]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hours(pub(super) f64, pub(super) f64);

impl FromStr for Hours {
    type Err = String;

    fn from_str(text: &str) -> Result<Hours, String> {
        let time = |part: &str| {
            clock::minutes(part).or(part.trim().parse().ok().filter(|time: &f64| time.is_finite()))
        };
        let parts = clock::split_range(text).or(text.split_once(','));
        match parts.and_then(|(opens, closes)| time(opens).zip(time(closes))) {
            Some((opens, closes)) if opens <= closes => Ok(Hours(opens, closes)),
            Some(_) => Err(format!("{} ends before it starts; write a night like 22:00-30:00", quoted(text))),
            None => Err(format!(
                "{} is not a span of time; write it like 06:00-20:00, or 0-540 in minutes",
                quoted(text)
            )),
        }
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Coordinates, D::Error> {
        from_text_or_pair(input)
    }
}

impl<'de> Deserialize<'de> for Hours {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Hours, D::Error> {
        from_text_or_pair(input)
    }
}

fn from_text_or_pair<'de, D: Deserializer<'de>, T: FromStr<Err = String>>(input: D) -> Result<T, D::Error> {
    let word = |node: &Node| node.text().unwrap_or_else(|| node.to_string());
    let text = match Node::deserialize(input)? {
        Node::List(parts) => parts.iter().map(word).collect::<Vec<_>>().join(","),
        node => word(&node),
    };
    text.parse().map_err(D::Error::custom)
}
