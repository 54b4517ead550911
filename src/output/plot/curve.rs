//! One line of a plot of results. It thins itself as it grows, without losing a peak.

use super::signals::SignalColumns;
use crate::circuit::Unit;

/// Thinning keeps the lowest and the highest point in each of this many strips: twice as many as
/// a chart has pixels across.
const STRIPS: usize = 2400;

/// Trades the memory of a curve against how often it is thinned.
const POINTS_BEFORE_THINNING: usize = 20_000;

/// A curve against another signal shows at least this many of its last points.
const POINTS_OF_LOOP: usize = 50_000;

const FULL_TURN_DEGREES: f64 = 360.0;

/// What a curve shows of its signal.
#[derive(Clone, Copy, PartialEq)]
pub enum CurveQuantity {
    /// A real signal itself.
    Value,
    /// The magnitude of a phasor.
    Decibels,
    /// The angle of a phasor, in degrees.
    Phase,
}

#[derive(Clone, Copy, PartialEq)]
struct CurvePoint {
    x: f64,
    /// Not finite where the line has a gap.
    y: f64,
}

pub struct SignalCurve {
    pub name: String,
    pub unit: Unit,
    pub quantity: CurveQuantity,
    columns: SignalColumns,
    /// The signal that it is drawn against, in place of the first variable.
    pub against: Option<SignalColumns>,
    points: Vec<CurvePoint>,
    /// The number of points at which it is next thinned.
    limit: usize,
}

impl SignalCurve {
    pub fn new(name: String, unit: Unit, quantity: CurveQuantity, columns: SignalColumns) -> Self {
        Self {
            name,
            unit,
            quantity,
            columns,
            against: None,
            points: Vec::new(),
            limit: POINTS_BEFORE_THINNING,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Adds the point that a row of results gives.
    pub fn record(&mut self, row: &[f64]) {
        if let Some(against) = self.against {
            return self.record_on_loop(against.value(row), self.columns.value(row));
        }
        let x = row[0];
        let y = match self.quantity {
            CurveQuantity::Value => self.columns.value(row),
            CurveQuantity::Decibels => 20.0 * self.columns.phasor(row).norm().log10(),
            CurveQuantity::Phase => self.unwrapped(self.columns.phasor(row).arg().to_degrees()),
        };
        if self.turns_back_at(x) {
            self.points.push(CurvePoint { x, y: f64::NAN });
        }
        self.points.push(CurvePoint { x, y });
        if self.points.len() >= self.limit {
            self.thin();
            // A curve of many gaps hardly shrinks, and must not be thinned again at every point.
            self.limit = self.limit.max(2 * self.points.len());
        }
    }

    /// A loop cannot be thinned by strips, so it keeps its last points.
    fn record_on_loop(&mut self, x: f64, y: f64) {
        if self.points.len() == 2 * POINTS_OF_LOOP {
            self.points.drain(..POINTS_OF_LOOP);
        }
        self.points.push(CurvePoint { x, y });
    }

    /// The points to draw, as `(x, y)`.
    pub fn into_points(mut self) -> impl Iterator<Item = (f64, f64)> {
        if self.points.len() > 2 * STRIPS && self.against.is_none() {
            self.thin();
        }
        self.points.into_iter().map(|point| (point.x, point.y))
    }

    /// Adds whole turns to a phase, to bring it nearest to the one before.
    fn unwrapped(&self, degrees: f64) -> f64 {
        match self.points.last() {
            Some(last) if last.y.is_finite() => {
                let turns = ((degrees - last.y) / FULL_TURN_DEGREES).round();
                degrees - FULL_TURN_DEGREES * turns
            }
            _ => degrees,
        }
    }

    /// Whether `x` goes against the curve's direction, as where a nested sweep starts over.
    fn turns_back_at(&self, x: f64) -> bool {
        let [first, second, ..] = self.points[..] else {
            return false;
        };
        let last = self.points[self.points.len() - 1];
        (x - last.x) * (second.x - first.x) < 0.0
    }

    /// Where a point lies along the horizontal axis, which is logarithmic for phasors.
    fn position(&self, point: &CurvePoint) -> f64 {
        match self.quantity {
            CurveQuantity::Value => point.x,
            CurveQuantity::Decibels | CurveQuantity::Phase => point.x.ln(),
        }
    }

    /// Keeps the two ends, the gaps, and the extremes of each strip.
    fn thin(&mut self) {
        let [first, .., last] = self.points[..] else {
            return;
        };
        let start = self.position(&first);
        let span = self.position(&last) - start;
        let strip =
            |point: &CurvePoint| (STRIPS as f64 * (self.position(point) - start) / span) as i64;

        let mut kept = vec![first];
        let groups =
            self.points[1..].chunk_by(|a, b| strip(a) == strip(b) && (a.y + b.y).is_finite());
        for group in groups {
            keep_extremes(group, &mut kept);
        }
        if kept.last() != Some(&last) {
            kept.push(last);
        }
        self.points = kept;
    }
}

/// Appends the lowest and the highest of `points` to `kept`, in the order in which they occur.
fn keep_extremes(points: &[CurvePoint], kept: &mut Vec<CurvePoint>) {
    let by_height = |&a: &usize, &b: &usize| points[a].y.total_cmp(&points[b].y);
    let lowest = (0..points.len()).min_by(by_height);
    let highest = (0..points.len()).max_by(by_height);
    let Some((lowest, highest)) = lowest.zip(highest) else {
        return;
    };
    kept.push(points[lowest.min(highest)]);
    if lowest != highest {
        kept.push(points[lowest.max(highest)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve_of(quantity: CurveQuantity) -> SignalCurve {
        let columns = SignalColumns {
            plus: 1,
            minus: None,
        };
        SignalCurve::new(String::new(), Unit::Volt, quantity, columns)
    }

    #[test]
    fn thinning_a_million_points_keeps_a_lone_peak_and_a_lone_dip() {
        let mut curve = curve_of(CurveQuantity::Value);
        for number in 0..1_000_000 {
            let time = f64::from(number);
            let value = match number {
                123_457 => 9.0,
                123_458 => -7.0,
                _ => time.sin(),
            };
            curve.record(&[time, value]);
        }
        assert!(curve.points.len() <= POINTS_BEFORE_THINNING);

        let points: Vec<_> = curve.into_points().collect();
        assert!(points.contains(&(123_457.0, 9.0)));
        assert!(points.contains(&(123_458.0, -7.0)));
    }

    #[test]
    fn the_phase_of_a_delay_falls_steadily_through_many_turns() {
        let degrees_per_hertz = -50.0;
        let mut curve = curve_of(CurveQuantity::Phase);
        for frequency in (1..=40).map(f64::from) {
            let angle = (degrees_per_hertz * frequency).to_radians();
            curve.record(&[frequency, 0.0, angle.cos(), angle.sin()]);
        }
        let points: Vec<_> = curve.into_points().collect();
        assert_eq!(points.len(), 40);
        for (frequency, phase) in points {
            assert!((phase - degrees_per_hertz * frequency).abs() < 1e-9);
        }
    }
}
