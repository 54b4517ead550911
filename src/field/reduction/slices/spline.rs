//! An odd function of cubic pieces that never falls, and goes on straight beyond its last knot.

/// A cubic cannot fall if the slopes at its ends are within this many times its secant (Fritsch and
/// Carlson, 1980).
const STEEPEST_END: f64 = 3.0;

#[derive(Clone)]
pub struct OddSpline {
    /// Where each piece starts. The first starts at zero, and the last is the straight one.
    knots: Vec<f64>,
    /// The coefficients of each, in the distance from its knot.
    pieces: Vec<[f64; 4]>,
}

impl OddSpline {
    pub fn straight(slope: f64) -> Self {
        Self {
            knots: vec![0.0],
            pieces: vec![[0.0, slope, 0.0, 0.0]],
        }
    }

    /// The last knot, and the value there.
    pub fn end(&self) -> [f64; 2] {
        let last = self.knots.len() - 1;
        [self.knots[last], self.pieces[last][0]]
    }

    /// That of the straight piece.
    pub fn last_slope(&self) -> f64 {
        self.pieces[self.pieces.len() - 1][1]
    }

    /// Adds a piece up to this point, which has this slope. One that is not further out is left out.
    pub fn extend(&mut self, [place, value]: [f64; 2], slope: f64) {
        let [start, start_value] = self.end();
        let width = place - start;
        if width <= 0.0 {
            return;
        }
        let secant = (value - start_value).max(0.0) / width;
        let last = self.pieces.len() - 1;
        let [first_slope, last_slope] =
            [self.pieces[last][1], slope].map(|slope| slope.clamp(0.0, STEEPEST_END * secant));
        let square = (3.0 * secant - 2.0 * first_slope - last_slope) / width;
        let cube = (first_slope + last_slope - 2.0 * secant) / (width * width);
        self.pieces[last] = [start_value, first_slope, square, cube];
        self.knots.push(place);
        self.pieces
            .push([value.max(start_value), slope.max(0.0), 0.0, 0.0]);
    }

    /// The value and the slope. From one call to the next, the `piece` is mostly the same.
    #[inline(always)]
    pub fn at(&self, place: f64, piece: &mut usize) -> [f64; 2] {
        let size = place.abs();
        while *piece > 0 && size < self.knots[*piece] {
            *piece -= 1;
        }
        while self.knots.get(*piece + 1).is_some_and(|&end| end <= size) {
            *piece += 1;
        }
        let [start, slope, square, cube] = self.pieces[*piece];
        let distance = size - self.knots[*piece];
        let value = start + distance * (slope + distance * (square + distance * cube));
        [
            value.copysign(place),
            slope + distance * (2.0 * square + 3.0 * cube * distance),
        ]
    }
}

/// Hermite's cubics from 0 to 1: the factors of the first value and slope, and of the last.
pub fn hermite(along: f64) -> [f64; 4] {
    let rest = 1.0 - along;
    let of_last = along * along * (1.0 + 2.0 * rest);
    [
        1.0 - of_last,
        along * rest * rest,
        of_last,
        -along * along * rest,
    ]
}

/// Their derivatives.
pub fn hermite_slopes(along: f64) -> [f64; 4] {
    let rest = 1.0 - along;
    let of_last = 6.0 * along * rest;
    [
        -of_last,
        rest * (1.0 - 3.0 * along),
        of_last,
        along * (1.0 - 3.0 * rest),
    ]
}
