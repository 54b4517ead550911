//! A property that is listed against temperature.

use serde::{Deserialize, Serialize};

/// Pairs [temperature, value], by rising temperature.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct TemperatureSeries(pub Vec<[f64; 2]>);

impl TemperatureSeries {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether its temperatures rise and its values are positive.
    pub fn is_valid(&self) -> bool {
        let Self(points) = self;
        let is_sane = |&[temperature, value]: &[f64; 2]| {
            temperature.is_finite() && value.is_finite() && value > 0.0
        };
        points.iter().all(is_sane) && points.is_sorted_by(|a, b| a[0] < b[0])
    }

    /// Linear between the points, and constant beyond them. `None` if there are no points.
    pub fn at(&self, temperature: f64) -> Option<f64> {
        let Self(points) = self;
        let above = points.partition_point(|&[listed, _]| listed < temperature);
        let &[low, low_value] = points.get(above.saturating_sub(1))?;
        let [high, high_value] = points[above.min(points.len() - 1)];
        if low == high {
            return Some(low_value);
        }
        Some(low_value + (high_value - low_value) * (temperature - low) / (high - low))
    }
}
