//! The paper's name for an instance: total, reserved and selective requests, as in `20-10-10a`.

use std::fmt;
use std::str::FromStr;

use crate::MAX_REQUESTS;
use crate::validate::too_many_requests;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    pub(super) total: usize,
    pub(super) reserved: usize,
    /// Letters that tell instances of one size apart.
    pub(super) variant: String,
}

impl FromStr for Size {
    type Err = String;

    /// A bare total is half reserved.
    fn from_str(text: &str) -> Result<Size, String> {
        let text = text.trim();
        let numbers = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
        let counts: Option<Vec<usize>> = numbers.split('-').map(|count| count.parse().ok()).collect();
        let (total, reserved) = match counts.as_deref() {
            Some(counts) if counts.iter().any(|&count| count > MAX_REQUESTS) => {
                return Err(too_many_requests());
            }
            Some([0, ..]) => return Err("an instance needs at least one request".to_owned()),
            Some(&[total]) => (total, total / 2),
            Some(&[total, reserved, selective]) if reserved + selective == total => (total, reserved),
            Some(&[total, reserved, selective]) => {
                let sum = reserved + selective;
                return Err(format!(
                    "{reserved} reserved and {selective} selective requests make {sum}, not {total}"
                ));
            }
            _ => return Err("write the size as TOTAL-RESERVED-SELECTIVE, like 20-10-10".to_owned()),
        };
        Ok(Size { total, reserved, variant: text[numbers.len()..].to_ascii_lowercase() })
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}-{}-{}{}", self.total, self.reserved, self.total - self.reserved, self.variant)
    }
}
