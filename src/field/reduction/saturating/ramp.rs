//! Magnetizes the full model with rising direct currents, until its core is as good as air.

use std::sync::Arc;

use crate::expr::round_to_two_digits;
use crate::field::fem::level_exceeded;
use crate::field::system::FullModel;
use crate::field::system::saturating::{Core, FullEquations, SaturatingSolver};
use crate::linalg::dense::column_of;
use crate::report::Result;

/// The currents, as multiples of that at which the core starts to saturate. They lie closest around
/// the knee, where the shape of the field changes fastest.
const FIXED_LEVELS: [f64; 11] = [0.2, 0.5, 0.75, 0.95, 1.15, 1.35, 1.6, 2.0, 2.7, 4.0, 7.0];
/// Further levels grow by this factor, until there are this many in all.
const GROWTH: f64 = 3.0;
const MAX_LEVELS: usize = 24;
/// The magnetization that a user is shown has this many further levels.
const FURTHER_LEVELS_SHOWN: usize = 3;

/// A core whose permeability rises saturates long before its first level. So a step below the knee
/// is halved, up to this often, while it adds more than this share of the flux at the knee.
const MAX_HALVINGS: usize = 16;
const LONGEST_STEP: f64 = 0.33;
/// The current must grow by more than this factor for half a step to differ in two digits.
const LEAST_HALVED_GROWTH: f64 = 1.2;

/// The core starts to saturate when this share of its volume has passed the knee.
const SATURATED_SHARE: f64 = 0.05;
/// Stands for B over the knee's, in a core that the currents do not magnetize at all.
const LEAST_SATURATION: f64 = 1e-12;

/// A multiple of the pattern of currents, and the flux that the pattern then links.
#[derive(Default)]
struct RampPoint {
    multiple: f64,
    flux: f64,
}

/// Rising multiples of one pattern of currents.
pub struct CurrentRamp<'a> {
    pub solver: SaturatingSolver<FullEquations>,
    pattern: &'a [f64],
    knee: RampPoint,
    last: RampPoint,
    levels_begun: usize,
    level: f64,
    /// The multiples on the way to the present level. The next comes last.
    pending: Vec<f64>,
    halvings: usize,
}

impl<'a> CurrentRamp<'a> {
    pub fn new(full: &Arc<FullModel>, core: &Arc<Core>, pattern: &'a [f64]) -> Result<Self> {
        Ok(Self {
            solver: SaturatingSolver::new(FullEquations::new(full.clone(), core.clone())),
            pattern,
            knee: linear_knee(full, core, pattern)?,
            last: RampPoint::default(),
            levels_begun: 0,
            level: 0.0,
            pending: Vec::new(),
            halvings: 0,
        })
    }

    /// How many levels have been reached beyond the fixed ones.
    pub fn further_levels(&self) -> usize {
        self.levels_begun.saturating_sub(FIXED_LEVELS.len())
    }

    /// Takes the solver to the next currents and returns those, unless the ramp has ended.
    pub fn advance(&mut self) -> Result<Option<Vec<f64>>> {
        if self.pending.is_empty() && self.levels_begun < MAX_LEVELS {
            let fixed = FIXED_LEVELS.get(self.levels_begun).copied();
            self.level = fixed.unwrap_or(GROWTH * self.level);
            self.levels_begun += 1;
            self.pending.push(self.level * self.knee.multiple);
        }
        while let Some(&wanted) = self.pending.last() {
            // The currents appear in a table for the user.
            let multiple = round_to_two_digits(wanted);
            let currents: Vec<f64> = self.pattern.iter().map(|share| share * multiple).collect();
            self.solver.magnetize(&currents)?;
            let flux = self.solver.weighted_flux(self.pattern);
            let reached = RampPoint { multiple, flux };
            if !self.is_too_far(&reached) {
                self.pending.pop();
                self.last = reached;
                return Ok(Some(currents));
            }
            self.pending.push(0.5 * (multiple + self.last.multiple));
            self.halvings += 1;
        }
        Ok(None)
    }

    fn is_too_far(&self, reached: &RampPoint) -> bool {
        self.level < 1.0
            && self.halvings < MAX_HALVINGS
            && reached.flux - self.last.flux > LONGEST_STEP * self.knee.flux
            && reached.multiple > LEAST_HALVED_GROWTH * self.last.multiple
    }
}

/// Where the core would start to saturate, were it linear up to there.
fn linear_knee(full: &FullModel, core: &Core, pattern: &[f64]) -> Result<RampPoint> {
    let force = &full.coupling * column_of(pattern);
    let field = full.factor(0.0)?.solve(force.as_ref());
    let multiple = knee_multiple(core, field.col_as_slice(0));
    Ok(RampPoint {
        multiple,
        flux: multiple * (force.transpose() * field)[(0, 0)],
    })
}

/// The multiple of a field at which the core starts to saturate.
pub fn knee_multiple(core: &Core, field: &[f64]) -> f64 {
    let knees = core.points().of_each_law(|law| law.knee());
    let densities = core.densities_of(field).into_iter();
    let saturations = densities.zip(knees).map(|([x, y], knee)| x.hypot(y) / knee);
    let volumes = core.points().volumes().iter().copied();
    let saturation = level_exceeded(saturations.zip(volumes).collect(), SATURATED_SHARE);
    1.0 / saturation.max(LEAST_SATURATION)
}

/// For direct currents in the first winding, into saturation: the current, its flux linkage and the
/// inductance of small signals. With hysteresis, the flux is that in the middle of the loops.
pub fn magnetization(full: &Arc<FullModel>, core: &Arc<Core>) -> Result<Vec<[f64; 3]>> {
    let windings = 0..full.resistance.len();
    let only_first: Vec<f64> = windings.map(|winding| f64::from(winding == 0)).collect();
    // The ramp steps back at times, which a core with memory would not forget.
    let static_core = Arc::new(core.without_memory());
    let mut ramp = CurrentRamp::new(full, &static_core, &only_first)?;
    let mut rows = Vec::new();
    while let Some(currents) = ramp.advance()? {
        let stiffness = core.reversible_stiffness(ramp.solver.field());
        let responses = full
            .factor_stiffened(0.0, &stiffness)?
            .solve(full.coupling.as_ref());
        let inductances = full.coupling.transpose() * responses;
        rows.push([currents[0], ramp.solver.flux(0), inductances[(0, 0)]]);
        if ramp.further_levels() >= FURTHER_LEVELS_SHOWN {
            break;
        }
    }
    Ok(rows)
}
