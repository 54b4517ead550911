//! A B-H curve: the law of a material that saturates, but has no memory and no loss.
//!
//! H(B) is a monotone cubic between the points of the table (Fritsch and Butland, 1984), and goes
//! on with the slope of vacuum.

use super::law::{LawResponse, MaterialLaw};
use super::tensor::ReluctivityTensor;
use crate::field::MU_0;
use crate::field::spec::BhTable;

/// At how many places on each piece the slope is sampled, to find its least value and the knee.
const SAMPLES_PER_PIECE: u32 = 16;
/// Beyond its knee a material is at least this many times as hard to magnetize as at its best.
const KNEE_RATIO: f64 = 4.0;
/// In tesla. It serves only if no sample is below the knee, as when the slopes overflow.
const FALLBACK_KNEE: f64 = 1.0;
/// In T². It keeps the tangent finite at B = 0, and is too small to change it elsewhere.
const TINY_SQUARE: f64 = 1e-100;

pub struct BhCurve {
    /// Where each piece starts, in B.
    knots: Vec<f64>,
    /// H on each piece, as the coefficients of a cubic in the distance from its knot.
    pieces: Vec<[f64; 4]>,
}

/// The stretch between two neighbouring points of the table.
struct TableInterval {
    /// In B.
    width: f64,
    /// ΔH/ΔB
    secant: f64,
}

struct Reluctivities {
    /// H/B
    secant: f64,
    /// dH/dB
    differential: f64,
}

impl TableInterval {
    fn between([low_h, low_b]: [f64; 2], [high_h, high_b]: [f64; 2]) -> Self {
        let width = high_b - low_b;
        Self {
            width,
            secant: (high_h - low_h) / width,
        }
    }

    /// The slope where the next interval begins. It is a weighted harmonic mean of both secants,
    /// which keeps both cubics monotone.
    fn slope_toward(&self, next: &Self) -> f64 {
        let own = (2.0 * next.width + self.width) / self.secant;
        let other = (next.width + 2.0 * self.width) / next.secant;
        3.0 * (self.width + next.width) / (own + other)
    }

    /// Hermite's cubic across the interval.
    fn cubic(&self, start: f64, start_slope: f64, end_slope: f64) -> [f64; 4] {
        let square = (3.0 * self.secant - 2.0 * start_slope - end_slope) / self.width;
        let cube = (start_slope + end_slope - 2.0 * self.secant) / (self.width * self.width);
        [start, start_slope, square, cube]
    }
}

impl BhCurve {
    pub fn new(table: &BhTable) -> Self {
        let points = table.points();
        let intervals: Vec<TableInterval> = points
            .windows(2)
            .map(|pair| TableInterval::between(pair[0], pair[1]))
            .collect();

        let mut slopes = vec![intervals[0].secant];
        for pair in intervals.windows(2) {
            slopes.push(pair[0].slope_toward(&pair[1]));
        }
        slopes.push(intervals[intervals.len() - 1].secant);

        let mut pieces = Vec::new();
        for (k, &[field, _]) in points.iter().enumerate() {
            pieces.push(match intervals.get(k) {
                Some(interval) => interval.cubic(field, slopes[k], slopes[k + 1]),
                None => [field, 1.0 / MU_0, 0.0, 0.0],
            });
        }
        Self {
            knots: points.iter().map(|&[_, density]| density).collect(),
            pieces,
        }
    }

    /// The piece that holds this flux density. From one step to the next it is mostly the `guess`.
    #[inline(always)]
    fn piece_at(&self, density: f64, guess: usize) -> usize {
        let is_below = density < self.knots[guess];
        if is_below || self.knots.get(guess + 1).is_some_and(|&end| end <= density) {
            self.knots[1..].partition_point(|&knot| knot <= density)
        } else {
            guess
        }
    }

    #[inline(always)]
    fn reluctivities(&self, density: f64, piece: usize) -> Reluctivities {
        let [start, slope, square, cube] = self.pieces[piece];
        let distance = density - self.knots[piece];
        let mean_slope = slope + distance * (square + distance * cube);
        // The first piece starts at the origin, where H/B would be 0/0.
        let secant = if piece == 0 {
            mean_slope
        } else {
            (start + distance * mean_slope) / density
        };
        Reluctivities {
            secant,
            differential: slope + distance * (2.0 * square + 3.0 * cube * distance),
        }
    }

    /// H, for a B of either sign along one axis. The `piece` is a hint, as in [`Self::respond`].
    #[inline]
    pub fn field_at(&self, density: f64, piece: &mut usize) -> f64 {
        *piece = self.piece_at(density.abs(), *piece);
        density * self.reluctivities(density.abs(), *piece).secant
    }

    /// The least that dH/dB comes to, once a function of B is taken from it.
    pub fn least_slope_less(&self, taken: impl Fn(f64) -> f64) -> f64 {
        self.sample_densities()
            .into_iter()
            .map(|density| self.slope_at(density) - taken(density))
            .fold(f64::INFINITY, f64::min)
    }

    /// dH/dB
    fn slope_at(&self, density: f64) -> f64 {
        let piece = self.piece_at(density, 0);
        self.reluctivities(density, piece).differential
    }

    /// Rising flux densities, from zero to the end of the table.
    fn sample_densities(&self) -> Vec<f64> {
        let mut densities = Vec::new();
        for pair in self.knots.windows(2) {
            let width = pair[1] - pair[0];
            for k in 0..SAMPLES_PER_PIECE {
                densities.push(pair[0] + width * f64::from(k) / f64::from(SAMPLES_PER_PIECE));
            }
        }
        densities.extend(self.knots.last());
        densities
    }
}

impl MaterialLaw for BhCurve {
    #[inline(always)]
    fn state_size(&self) -> usize {
        0
    }

    #[inline(always)]
    fn respond(
        &self,
        [x, y]: [f64; 2],
        _step: f64,
        base_reluctivity: f64,
        _state: &[f64],
        _new_state: &mut [f64],
        piece: &mut usize,
    ) -> LawResponse {
        let square = x * x + y * y;
        let density = square.sqrt();
        *piece = self.piece_at(density, *piece);
        let reluctivities = self.reluctivities(density, *piece);
        // A change across B turns H and sees the secant. One along B sees the slope of the curve.
        let across = reluctivities.secant - base_reluctivity;
        let along = (reluctivities.differential - reluctivities.secant) / (square + TINY_SQUARE);
        LawResponse {
            field: [across * x, across * y],
            tangent: ReluctivityTensor {
                xx: across + along * x * x,
                xy: along * x * y,
                yy: across + along * y * y,
            },
            power: 0.0,
        }
    }

    fn initial_reluctivity(&self) -> f64 {
        let [_, slope, ..] = self.pieces[0];
        slope
    }

    fn least_reluctivity(&self) -> f64 {
        self.least_slope_less(|_| 0.0)
    }

    fn knee(&self) -> f64 {
        let limit = KNEE_RATIO * self.least_reluctivity();
        self.sample_densities()
            .into_iter()
            .rfind(|&density| self.slope_at(density) < limit)
            .unwrap_or(FALLBACK_KNEE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::physics::material::STEADY_STEP;

    const TABLE: [[f64; 2]; 4] = [[20.0, 0.02], [50.0, 0.3], [60.0, 0.39], [1000.0, 0.4]];

    fn curve() -> BhCurve {
        BhCurve::new(&BhTable::new(&TABLE, 1.0).unwrap())
    }

    fn respond(curve: &BhCurve, density: [f64; 2]) -> LawResponse {
        curve.respond(density, STEADY_STEP, 0.0, &[], &mut [], &mut 0)
    }

    #[test]
    fn passes_through_its_table_rises_everywhere_and_ends_in_vacuum() {
        let curve = curve();
        let field = |density: f64| respond(&curve, [density, 0.0]).field[0];
        for [h, b] in TABLE {
            assert!((field(b) / h - 1.0).abs() < 1e-12);
        }
        for k in 0..500 {
            let density = 1e-3 * f64::from(k) + 5e-4;
            let slope = curve.slope_at(density);
            let difference = (field(density + 1e-8) - field(density - 1e-8)) / 2e-8;
            assert!(slope > 0.0);
            assert!((difference / slope - 1.0).abs() < 1e-5);
        }
        assert_eq!(curve.slope_at(0.5), 1.0 / MU_0);
    }

    #[test]
    fn the_tangent_is_the_derivative_of_the_field_in_any_direction() {
        let curve = curve();
        let before = respond(&curve, [0.21, -0.3]);
        for [x, y] in [[1e-8, 0.0], [0.0, 1e-8]] {
            let after = respond(&curve, [0.21 + x, -0.3 + y]);
            for (axis, change) in before.tangent.times([x, y]).into_iter().enumerate() {
                let difference = after.field[axis] - before.field[axis];
                assert!((difference / change - 1.0).abs() < 1e-4);
            }
        }
    }
}
