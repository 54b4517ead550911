//! A sample of a material in a uniform field, driven in time until its loop closes.

use std::array::from_fn;
use std::f64::consts::TAU;

use rayon::prelude::*;

use super::curve::BhCurve;
use super::law::STEADY_STEP;
use super::loss_law::{LawStep, LossLaw, LossResponse, Memory};
use crate::field::spec::BhTable;
use crate::field::spec::magnetic::{FluxShape, Hysteresis, LossCondition, MagneticMaterial};
use crate::report::Result;

const STEPS_OF_SINE: usize = 96;
/// On each straight piece of a trapezoid. They lengthen from the corner on, where the relaxations
/// change fastest.
const STEPS_OF_RAMP: usize = 28;
/// The first of them takes this share of the piece. It lets the drags jump.
const CORNER_SHARE: f64 = 1e-6;
/// A shorter piece, as a share of the period, is a rounding error.
const SHORTEST_PIECE: f64 = 1e-9;

/// The loop has closed when a period's loss is within this share of the one before.
const CLOSED: f64 = 1e-3;
/// Far above the law's frequency, the slowest relaxation takes many periods to settle.
const MAX_PERIODS: usize = 200;
/// The middle of B is found to this share of the saturation, in at most so many tries.
const MIDDLE_TOLERANCE: f64 = 1e-3;
const MAX_TRIES: usize = 40;
/// They find a static flux density to a part in 30,000 of the saturation.
const BISECTIONS: usize = 16;

pub struct MaterialSample {
    pub hysteresis: Hysteresis,
    curve: BhCurve,
    losses: LossLaw,
}

/// One step of a period.
struct FluxStep {
    length: f64,
    law_step: LawStep,
    /// At its end, from the middle of the swing.
    density: f64,
}

/// What a step of the closed loop did.
pub struct LoopStep<'a> {
    pub length: f64,
    pub old: &'a Memory<1>,
    pub new: &'a Memory<1>,
    pub response: &'a LossResponse<1>,
    /// The whole H at its end.
    pub field: f64,
}

/// A sample whose loop has closed.
pub struct ClosedLoop<'a> {
    sample: &'a MaterialSample,
    steps: &'a [FluxStep],
    /// Halfway between the peaks of B.
    middle: f64,
    memory: Memory<1>,
    /// H and the rate terms' power at the end of the last step.
    field: f64,
    power: f64,
}

/// Over one period.
#[derive(Clone, Copy, Default)]
pub struct LoopMeans {
    pub field: f64,
    /// In W/m³.
    pub loss: f64,
}

impl MaterialSample {
    /// That of a ring, for a powder.
    pub fn new(material: &MagneticMaterial, hysteresis: Hysteresis) -> Result<Self> {
        let table = BhTable::new(&material.middle_curve(&hysteresis, None), 1.0)?;
        Ok(Self::with_curve(&table, hysteresis))
    }

    pub fn with_curve(middle_curve: &BhTable, hysteresis: Hysteresis) -> Self {
        Self {
            curve: BhCurve::new(middle_curve),
            losses: LossLaw::new(&hysteresis),
            hysteresis,
        }
    }

    /// In W/m³.
    pub fn loss(&self, condition: &LossCondition) -> f64 {
        self.with_closed_loop(condition, |closed| closed.run(|_| {}).loss)
    }

    /// Where B stays when a saturating field is taken away slowly.
    pub fn remanence(&self) -> f64 {
        let hysteresis = &self.hysteresis;
        self.highest_density(|density| {
            let opening = 1.0 - (density / hysteresis.saturation).powi(2);
            self.curve.field_at(density, &mut 0) < opening * hysteresis.coercivity()
        })
    }

    /// Points [H, B] all around the loop.
    pub fn loop_points(&self, condition: &LossCondition) -> Vec<[f64; 2]> {
        let mut points = Vec::new();
        self.with_closed_loop(condition, |closed| {
            closed.run(|step| points.push([step.field, step.new.density[0]]))
        });
        points.extend(points.first().copied());
        points
    }

    /// Finds the loop whose mean H is the bias, by false position on the middle of B.
    pub fn with_closed_loop<T>(
        &self,
        condition: &LossCondition,
        read: impl FnOnce(&mut ClosedLoop) -> T,
    ) -> T {
        let steps = self.period(condition);
        let saturation = self.hysteresis.saturation;
        // Far into saturation H is huge, and its logarithm is nearer to a straight line.
        let scale = self.hysteresis.slight_bias;
        let try_at = |middle: f64| {
            let (closed, means) = ClosedLoop::new(self, &steps, middle);
            let miss = (means.field / scale).asinh() - (condition.bias / scale).asinh();
            (closed, miss)
        };

        let mut middle = self.virgin_density(condition.bias);
        let (mut closed, mut miss) = try_at(middle);
        let mut slope = self.hysteresis.initial_reluctivity / scale.hypot(condition.bias);
        let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
        for _ in 0..MAX_TRIES {
            bracket[usize::from(miss > 0.0)] = middle;
            let change = (-miss / slope).clamp(-0.5 * saturation, 0.5 * saturation);
            let [low, high] = bracket;
            let mut next = middle + change;
            if change.abs().min(high - low) <= MIDDLE_TOLERANCE * saturation {
                break;
            } else if next <= low || next >= high {
                next = 0.5 * (low + high);
            }
            let last_miss = miss;
            (closed, miss) = try_at(next);
            let secant = (miss - last_miss) / (next - middle);
            if secant > 0.0 {
                slope = secant;
            }
            middle = next;
        }
        read(&mut closed)
    }

    /// Where a direct field takes the demagnetized sample.
    fn virgin_density(&self, field: f64) -> f64 {
        let is_below = |density: f64| {
            let friction = self.hysteresis.virgin_friction(density);
            self.curve.field_at(density, &mut 0) + friction < field.abs()
        };
        self.highest_density(is_below).copysign(field)
    }

    /// The highest B up to which this holds, by bisection.
    fn highest_density(&self, holds: impl Fn(f64) -> bool) -> f64 {
        let mut density = 0.0;
        let mut step = self.hysteresis.saturation;
        for _ in 0..BISECTIONS {
            if holds(density + step) {
                density += step;
            }
            step *= 0.5;
        }
        density
    }

    /// It starts and ends where B is lowest, or nearly so.
    fn period(&self, condition: &LossCondition) -> Vec<FluxStep> {
        let points = match condition.shape {
            FluxShape::Sine => sine(),
            FluxShape::Trapezoid { rising, falling } => trapezoid(rising, falling),
        };
        let step = |[share, height]: [f64; 2]| {
            let length = share / condition.frequency;
            FluxStep {
                length,
                law_step: self.losses.step(length),
                density: height * condition.peak,
            }
        };
        points.into_iter().map(step).collect()
    }
}

/// Each step's share of the period, and the height from −1 to 1 that it ends at.
fn sine() -> Vec<[f64; 2]> {
    let share = 1.0 / STEPS_OF_SINE as f64;
    let point = |number: usize| [share, -(TAU * share * number as f64).cos()];
    (1..=STEPS_OF_SINE).map(point).collect()
}

fn trapezoid(rising: f64, falling: f64) -> Vec<[f64; 2]> {
    let pause = 0.5 * (1.0 - rising - falling);
    let mean = rising - falling;
    let ends: [f64; STEPS_OF_RAMP + 1] = from_fn(|number| match number {
        0 => CORNER_SHARE,
        _ => (number as f64 / STEPS_OF_RAMP as f64).powf(1.5),
    });
    let mut points = Vec::new();
    let mut height = 0.0;
    for (share, voltage) in [(rising, 1.0), (pause, 0.0), (falling, -1.0), (pause, 0.0)] {
        let mut start = 0.0;
        for end in ends.into_iter().filter(|_| share > SHORTEST_PIECE) {
            let length = share * (end - start);
            height += length * (voltage - mean);
            points.push([length, height]);
            start = end;
        }
    }
    let heights = points.iter().map(|&[_, height]| height);
    let lowest = heights.clone().fold(0.0, f64::min);
    let highest = heights.fold(0.0, f64::max);
    for [_, height] in &mut points {
        *height = 2.0 * (*height - lowest) / (highest - lowest) - 1.0;
    }
    points
}

impl<'a> ClosedLoop<'a> {
    /// Magnetizes the sample slowly up to the start of the period, and repeats that period.
    fn new(sample: &'a MaterialSample, steps: &'a [FluxStep], middle: f64) -> (Self, LoopMeans) {
        let mut closed = Self {
            sample,
            steps,
            middle,
            memory: Memory::DEMAGNETIZED,
            field: 0.0,
            power: 0.0,
        };
        let slowly = sample.losses.step(STEADY_STEP);
        let start = middle + steps.last().map_or(0.0, |step| step.density);
        sample
            .losses
            .respond(&slowly, &Memory::DEMAGNETIZED, [start], &mut closed.memory);

        let mut means = closed.run(|_| {});
        for _ in 0..MAX_PERIODS {
            let last_loss = means.loss;
            means = closed.run(|_| {});
            if (means.loss - last_loss).abs() <= CLOSED * means.loss {
                break;
            }
        }
        (closed, means)
    }

    pub fn middle(&self) -> f64 {
        self.middle
    }

    /// Runs one more period, and shows each step to `observe`.
    #[inline]
    pub fn run(&mut self, mut observe: impl FnMut(&LoopStep)) -> LoopMeans {
        let MaterialSample {
            hysteresis,
            curve,
            losses,
        } = self.sample;
        let viscosity = hysteresis.viscosity();
        let mut sums = LoopMeans::default();
        let mut period = 0.0;
        let mut piece = 0;
        for step in self.steps {
            let old = self.memory;
            let density = self.middle + step.density;
            let response = losses.respond(&step.law_step, &old, [density], &mut self.memory);
            let rate = (density - old.density[0]) / step.length;
            let field = curve.field_at(density, &mut piece) + response.field[0] + viscosity * rate;
            let power = response.rate_powers.iter().sum::<f64>() + viscosity * rate * rate;
            observe(&LoopStep {
                length: step.length,
                old: &old,
                new: &self.memory,
                response: &response,
                field,
            });
            sums.field += 0.5 * step.length * (field + self.field);
            sums.loss += response.friction_heat + 0.5 * step.length * (power + self.power);
            period += step.length;
            self.field = field;
            self.power = power;
        }
        LoopMeans {
            field: sums.field / period,
            loss: sums.loss / period,
        }
    }
}

/// Reads something of each condition, on a sample that `sample_at` makes for its temperature.
pub fn on_samples<T: Send>(
    conditions: &[LossCondition],
    sample_at: impl Fn(f64) -> Result<MaterialSample> + Sync,
    read: impl Fn(&MaterialSample, &LossCondition) -> T + Sync,
) -> Result<Vec<T>> {
    let temperature = |row: usize| conditions[row].temperature;
    let mut order: Vec<usize> = (0..conditions.len()).collect();
    order.sort_by(|&a, &b| temperature(a).total_cmp(&temperature(b)));
    let read_alike = |rows: &[usize]| {
        let sample = sample_at(temperature(rows[0]))?;
        let read_row = |&row: &usize| (row, read(&sample, &conditions[row]));
        Ok(rows.par_iter().map(read_row).collect())
    };
    let groups: Vec<Vec<(usize, T)>> = order
        .par_chunk_by(|&a, &b| temperature(a) == temperature(b))
        .map(read_alike)
        .collect::<Result<_>>()?;
    let mut numbered: Vec<(usize, T)> = groups.into_iter().flatten().collect();
    numbered.sort_by_key(|&(row, _)| row);
    Ok(numbered.into_iter().map(|(_, value)| value).collect())
}
