//! The weights of a law's rate terms, tabulated so that a step needs no logarithm or exponential.

use std::array::from_fn;

use crate::field::spec::magnetic::{Hysteresis, RATE_TERMS, RELAXATIONS};

/// The swings are spaced by their square roots, up to the saturation.
const SWINGS: usize = 33;
const LEVELS: usize = 25;
/// Between two levels, as a share of the saturation. The terms have faded out before the last.
const LEVEL_SPACING: f64 = 0.05;

pub struct RateWeights {
    inverse_saturation: f64,
    /// For each swing, each level. A relaxation has the root of its reluctivity.
    table: Vec<[f64; RATE_TERMS]>,
}

impl RateWeights {
    pub fn new(hysteresis: &Hysteresis) -> Self {
        let saturation = hysteresis.saturation;
        let mut table = Vec::with_capacity(SWINGS * LEVELS);
        for row in 0..SWINGS {
            let swing = saturation * (row as f64 / (SWINGS - 1) as f64).powi(2);
            for column in 0..LEVELS {
                let level = saturation * LEVEL_SPACING * column as f64;
                let mut weights = hysteresis.rate_weights(swing, level);
                for weight in &mut weights[..RELAXATIONS] {
                    *weight = weight.sqrt();
                }
                table.push(weights);
            }
        }
        Self {
            inverse_saturation: 1.0 / saturation,
            table,
        }
    }

    /// Both arguments are in tesla.
    #[inline(always)]
    pub fn at(&self, swing: f64, level: f64) -> [f64; RATE_TERMS] {
        let root = (swing * self.inverse_saturation).sqrt();
        let (row, up) = cell_at(root * (SWINGS - 1) as f64, SWINGS);
        let (column, right) = cell_at(level * self.inverse_saturation / LEVEL_SPACING, LEVELS);
        let along_row = |row: usize| {
            let pair = &self.table[row * LEVELS + column..][..2];
            blend(pair[0], pair[1], right)
        };
        blend(along_row(row), along_row(row + 1), up)
    }
}

/// The entry below a place among `count`, and the share of the way to the next.
#[inline(always)]
fn cell_at(place: f64, count: usize) -> (usize, f64) {
    let below = (place as u32).min(count as u32 - 2);
    (below as usize, (place - f64::from(below)).min(1.0))
}

#[inline(always)]
fn blend(from: [f64; RATE_TERMS], to: [f64; RATE_TERMS], share: f64) -> [f64; RATE_TERMS] {
    from_fn(|term| from[term] + share * (to[term] - from[term]))
}
