//! Static fields of the full model for rising currents, close enough that cubics through them give
//! the inductance everywhere between.
//!
//! The rungs are the same whoever asks for them, and whenever. So results do not depend on the order
//! in which the points of a sweep are run.

use std::sync::Arc;

use super::spline::{hermite, hermite_slopes};
use super::statics::{StaticProblem, StaticSolution};
use crate::field::reduction::saturating::knee_multiple;
use crate::field::system::FullModel;
use crate::field::system::saturating::{Core, MainFlux};
use crate::linalg::dense::{add_scaled, dot};
use crate::report::Result;

/// Between two rungs the inductance changes by at most this ratio. The mean of the reluctances at
/// both is within this share of that between them. A cubic then has the slope to about 1 %.
const MOST_RATIO: f64 = 1.7;
const MOST_BEND: f64 = 0.03;
/// A sudden fall of the inductance halfway between two rungs meets both limits. It shows as a miss of
/// the cubic's flux there, which may be this share of the step. The slope is then off four times as much.
const MOST_MISS: f64 = 0.003;
/// In a step under this share of the lower rung's own, a miss is rather that rung's error.
const LEAST_JUDGED_STEP: f64 = 0.15;
/// A step aims at this share of those limits, so that few must be halved.
const AIM: f64 = 0.8;
/// The bounds of a step's growth, in current.
const GROWTHS: [f64; 2] = [0.5, 2.5];
/// The first two rungs aim at these shares of the flux at the knee. Most runs need no more.
const FIRST_RUNGS: [f64; 2] = [0.7, 1.2];
/// No later step takes more than this share of that flux, or of its own if that is more.
const LONGEST_STEP: f64 = 0.5;
/// A step is not halved if it adds less than this share to both the current and the flux. A corner
/// in a B-H table can make the inductance jump.
const SHORTEST_STEP: f64 = 5e-3;
/// Nor if this many halves are waiting.
const MOST_PENDING: usize = 8;
/// A rung's field is solved to this share of the step.
const TOLERANCE: f64 = 0.03;
/// It is solved again if that step was this many times its distance from the rung below.
const LOOSEST: f64 = 2.8;

/// The ladder ends at this many times the knee's B, where the core is as good as air.
const DEEPEST: f64 = 4.0;
const MOST_RUNGS: usize = 150;

/// The full model at one direct current in the main winding.
pub struct Rung {
    pub current: f64,
    pub field: Vec<f64>,
    /// The field's derivative by the current.
    pub response: Vec<f64>,
    /// The winding's flux linkage, and its derivative.
    pub flux: [f64; 2],
    /// Likewise for the core's effective B.
    pub density: [f64; 2],
    /// In amperes: the step by which it was reached, which sets how well it is solved.
    step: f64,
}

pub struct Ladder {
    full: Arc<FullModel>,
    /// Without its memory.
    core: Arc<Core>,
    main: Arc<MainFlux>,
    /// The first has no current.
    pub rungs: Vec<Arc<Rung>>,
    /// Solved, but too far from the last rung. The nearest comes last.
    pending: Vec<Rung>,
    /// Where the core would start to saturate, were it linear up to there.
    knee_current: f64,
}

impl Rung {
    fn new(solution: StaticSolution, step: f64, full: &FullModel, main: &MainFlux) -> Self {
        let StaticSolution {
            field,
            current,
            response,
            ..
        } = solution;
        let read = |gauge: &[f64]| [dot(gauge, &field), dot(gauge, &response)];
        Self {
            flux: read(full.coupling.col_as_slice(main.winding)),
            density: read(&main.gauge),
            current,
            field,
            response,
            step,
        }
    }

    /// How much of what a cubic can follow lies between it and the next, as a share of the step.
    fn roughness(&self, next: &Self) -> f64 {
        let width = next.current - self.current;
        let of = |[start, first_slope]: [f64; 2], [end, last_slope]: [f64; 2]| {
            let mean_reluctance = 0.5 * (1.0 / first_slope + 1.0 / last_slope);
            let bend = (mean_reluctance * (end - start) / width - 1.0).abs();
            let ratio = (last_slope / first_slope).abs().ln().abs();
            f64::max(ratio / MOST_RATIO.ln(), (bend / MOST_BEND).sqrt())
        };
        f64::max(of(self.flux, next.flux), of(self.density, next.density))
    }

    /// The current's rate at it and at the next, along a path from 0 to 1. That is measured in current
    /// and flux alike, so that neither plateau is steep on it.
    pub fn paces(&self, next: &Self) -> [f64; 2] {
        let width = next.current - self.current;
        let height = next.flux[0] - self.flux[0];
        [self, next].map(|rung| 2.0 / (1.0 / width + rung.flux[1] / height))
    }

    fn is_close_to(&self, next: &Self) -> bool {
        let is_close = |start: f64, end: f64| end - start < SHORTEST_STEP * end;
        is_close(self.current, next.current) && is_close(self.flux[0], next.flux[0])
    }
}

impl Ladder {
    pub fn new(full: &Arc<FullModel>, core: &Arc<Core>, main: &Arc<MainFlux>) -> Result<Self> {
        let mut ladder = Self {
            full: full.clone(),
            core: core.clone(),
            main: main.clone(),
            rungs: Vec::new(),
            pending: Vec::new(),
            knee_current: 0.0,
        };
        let foot = ladder.solve(vec![0.0; full.size()], 0.0, 0.0, 0.0)?;
        ladder.knee_current = knee_multiple(core, &foot.response);
        ladder.rungs.push(Arc::new(foot));
        Ok(ladder)
    }

    /// Adds a rung, and returns `false` if there are no more.
    pub fn climb(&mut self) -> Result<bool> {
        let last = self.rungs[self.rungs.len() - 1].clone();
        let knee_density = self.knee_current * self.rungs[0].density[1];
        if last.density[0] > DEEPEST * knee_density || self.rungs.len() >= MOST_RUNGS {
            return Ok(false);
        }
        let mut next = match self.pending.pop() {
            Some(waiting) => waiting,
            None if self.rungs.len() == 1 => self.first_rungs(&last)?,
            None => self.step_beyond(&self.rungs[self.rungs.len() - 2], &last)?,
        };
        loop {
            let width = next.current - last.current;
            // Its own errors would else look like roughness, and the halving would never end.
            if next.step > LOOSEST * width {
                next = self.solve(next.field, next.current, 1.0 / next.flux[1], width.abs())?;
            }
            let is_smooth = || last.roughness(&next) <= 1.0 && !self.hides_a_bend(&last, &next);
            if last.is_close_to(&next) || is_smooth() || self.pending.len() >= MOST_PENDING {
                break;
            }
            let between = self.halve(&last, &next)?;
            self.pending.push(std::mem::replace(&mut next, between));
        }
        self.rungs.push(Arc::new(next));
        Ok(true)
    }

    fn hides_a_bend(&self, low: &Rung, high: &Rung) -> bool {
        let width = high.current - low.current;
        width > LEAST_JUDGED_STEP * low.step && self.miss(low, high) > MOST_MISS
    }

    /// How far the cubic's flux is off halfway between two rungs, as a share of the step. By
    /// reciprocity, that is the work of the unbalanced force on the field's derivative by the current.
    fn miss(&self, low: &Rung, high: &Rung) -> f64 {
        let [first_pace, last_pace] = low.paces(high);
        let mix = |[a, b, c, d]: [f64; 4]| {
            let mut field = vec![0.0; low.field.len()];
            add_scaled(&mut field, a, &low.field);
            add_scaled(&mut field, b * first_pace, &low.response);
            add_scaled(&mut field, c, &high.field);
            add_scaled(&mut field, d * last_pace, &high.response);
            let current = a * low.current + b * first_pace + c * high.current + d * last_pace;
            (field, current)
        };
        let (field, current) = mix(hermite(0.5));
        let (change, pace) = mix(hermite_slopes(0.5));
        let force = self
            .problem(&field, current, 0.0, 0.0)
            .unbalanced_force(field);
        (dot(&force, &change) / pace / (high.flux[0] - low.flux[0])).abs()
    }

    /// Solves two at once, and leaves the higher one waiting.
    fn first_rungs(&mut self, foot: &Rung) -> Result<Rung> {
        let [low, high] = FIRST_RUNGS.map(|share| share * self.knee_current);
        let (low, high) = rayon::join(|| self.step(foot, low), || self.step(foot, high));
        self.pending.push(high?);
        low
    }

    fn step_beyond(&self, before: &Rung, last: &Rung) -> Result<Rung> {
        let [flux, inductance] = last.flux;
        let growth = (AIM / before.roughness(last)).clamp(GROWTHS[0], GROWTHS[1]);
        let knee_flux = self.knee_current * self.rungs[0].flux[1];
        let longest = LONGEST_STEP * knee_flux.max(flux) / inductance;
        let shortest = 0.5 * SHORTEST_STEP * last.current.min(flux / inductance);
        self.step(
            last,
            (growth * (last.current - before.current))
                .max(shortest)
                .min(longest),
        )
    }

    /// Along a rung's tangent by so many amperes, and from there on a load line as steep.
    fn step(&self, last: &Rung, step: f64) -> Result<Rung> {
        let [_, inductance] = last.flux;
        let mut guess = last.field.clone();
        add_scaled(&mut guess, step, &last.response);
        self.solve(guess, last.current + step, 1.0 / inductance, step)
    }

    fn halve(&self, low: &Rung, high: &Rung) -> Result<Rung> {
        let width = high.current - low.current;
        let reluctance = width / (high.flux[0] - low.flux[0]);
        let pairs = low.field.iter().zip(&high.field);
        let guess = pairs.map(|(low, high)| 0.5 * (low + high)).collect();
        self.solve(guess, low.current + 0.5 * width, reluctance, 0.25 * width)
    }

    /// `step` is the way there, in amperes.
    fn solve(&self, guess: Vec<f64>, current: f64, reluctance: f64, step: f64) -> Result<Rung> {
        let solution = self
            .problem(&guess, current, reluctance, step)
            .solve(guess)?;
        Ok(Rung::new(solution, step, &self.full, &self.main))
    }

    /// On the load line through the guess at this current.
    fn problem(
        &self,
        guess: &[f64],
        current: f64,
        reluctance: f64,
        step: f64,
    ) -> StaticProblem<'_> {
        let winding = self.main.winding;
        let mut currents = vec![0.0; self.full.resistance.len()];
        currents[winding] = current;
        StaticProblem {
            full: &self.full,
            core: &self.core,
            currents,
            winding,
            flux: dot(self.full.coupling.col_as_slice(winding), guess),
            reluctance,
            tolerance: TOLERANCE * step,
        }
    }
}
