//! Watches whether a run keeps a core within what its material's law was fitted for.
//!
//! It cuts the core's effective B into swings at its reversals. Two swings make a period, which has
//! a frequency, a peak and a bias like a row of measurements. What counts is the share of the core's
//! heat that arose in periods outside the range, so a start or a glitch says nothing.

use std::sync::Arc;

use crate::expr::{engineering, round_to_two_digits};
use crate::field::spec::magnetic::{Departure, FluxShape, Hysteresis, LossCondition};
use crate::report::list;

/// B has reversed when it is back by this share of its swing, so that ringing is no swing.
const REVERSAL: f64 = 0.2;
/// Or by this many tesla, since a ripple may follow a long rise.
const SURE_REVERSAL: f64 = 8e-3;
/// The user is told if this share of the heat arose outside the range.
const TOLD_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Default)]
struct CoreMoment {
    time: f64,
    density: f64,
    field: f64,
}

#[derive(Clone, Default)]
pub struct RangeWatch {
    materials: Vec<Arc<Hysteresis>>,
    time: f64,
    /// The last two reversals, and the furthest point since.
    before: CoreMoment,
    start: CoreMoment,
    furthest: CoreMoment,
    /// Since the last reversal was found, in joules.
    swing_heat: f64,
    heat: f64,
    heat_outside: f64,
    /// The last period outside the range, and the material whose range that is.
    outside: Option<(LossCondition, usize)>,
}

impl RangeWatch {
    pub fn new(materials: &[Arc<Hysteresis>]) -> Self {
        Self {
            materials: materials.to_vec(),
            ..Self::default()
        }
    }

    /// Takes note of a step, with the effective B and H and the core's loss at its end.
    #[inline]
    pub fn note(&mut self, step: f64, [density, field]: [f64; 2], loss: f64) {
        self.time += step;
        self.swing_heat += step * loss;
        let now = CoreMoment {
            time: self.time,
            density,
            field,
        };
        if step == 0.0 {
            [self.before, self.start, self.furthest] = [now; 3];
            return;
        }
        let swing = self.furthest.density - self.start.density;
        let back = (self.furthest.density - density) * swing.signum();
        if back <= 0.0 || swing == 0.0 {
            self.furthest = now;
        } else if back > (REVERSAL * swing.abs()).min(SURE_REVERSAL) {
            self.end_swing();
            [self.before, self.start, self.furthest] = [self.start, self.furthest, now];
        }
    }

    fn end_swing(&mut self) {
        let heat = std::mem::take(&mut self.swing_heat);
        // The first swing has none before it.
        if self.start.time == self.before.time {
            return;
        }
        self.heat += heat;
        for (number, material) in self.materials.iter().enumerate() {
            let condition = LossCondition {
                frequency: 1.0 / (self.furthest.time - self.before.time),
                peak: 0.5 * (self.furthest.density - self.start.density).abs(),
                bias: 0.5 * (self.furthest.field + self.start.field).abs(),
                shape: FluxShape::Sine,
                temperature: material.node.temperature,
            };
            if !material.covers(&condition) {
                self.heat_outside += heat;
                self.outside = Some((condition, number));
                return;
            }
        }
    }

    /// A sentence that lacks only the part's name.
    pub fn warning(&self) -> Option<String> {
        let (condition, number) = self
            .outside
            .filter(|_| self.heat_outside > TOLD_SHARE * self.heat)?;
        let material = &self.materials[number];
        let rounded = |value: f64, unit: &str| engineering(round_to_two_digits(value), unit);
        let departures = material
            .departures(&condition)
            .map(|departure| match departure {
                Departure::Frequency => rounded(condition.frequency, "Hz"),
                Departure::Peak => format!("a peak of {}", rounded(condition.peak, "T")),
                Departure::Bias => format!("a bias of {}", rounded(condition.bias, "A/m")),
                Departure::Temperature => format!("{} °C", condition.temperature),
            });
        Some(format!(
            "leaves the range that {} was fitted for, with {}",
            material.material,
            list(departures)
        ))
    }
}
