//! The flux that goes round a core, and the effective B and H by which it is measured.
//!
//! Its shape is that of the linear field a₀ of the winding that magnetizes the core best. Any field
//! has a part of that shape, in the core's own energy. The effective sizes are those of IEC 60205,
//! with the integrals taken over the field: B_e = ∫B³/∫B² and V_e = ∫B²/B_e².

use faer::Mat;

use super::core::Core;
use crate::field::system::FullModel;
use crate::linalg::dense::{column_of, dot};

/// Stands for the moments of B in a core that no winding magnetizes.
const TINY_MOMENT: f64 = 1e-100;
/// Of windings that magnetize the core about as well, the first is taken. It gives B its sign.
const NEARLY_BEST: f64 = 0.5;

pub struct MainFlux {
    pub winding: usize,
    /// a₀, for an effective B of one tesla.
    pub field: Vec<f64>,
    /// Its product with a field is that field's effective B. As a force, it is the current on the
    /// core's surface that adds to H everywhere in the core, in proportion.
    pub gauge: Vec<f64>,
    /// The effective B for an ampere in each winding, in the linear model.
    pub per_ampere: Vec<f64>,
    /// Twice the energy of a₀ in the core.
    pub stiffness: f64,
    pub volume: f64,
    /// The effective H over dB/dt, from what the linear model loses in the core.
    pub viscosity: f64,
}

impl MainFlux {
    /// `unit_fields` are the linear model's, for a direct ampere in each winding.
    pub fn new(full: &FullModel, core: &Core, unit_fields: &Mat<f64>) -> Self {
        let windings = 0..unit_fields.ncols();
        let field_of = |winding: usize| unit_fields.col_as_slice(winding);
        let share_in_core = |winding: usize| {
            let field = field_of(winding);
            dot(&core.initial_force(field), field) / dot(full.coupling.col_as_slice(winding), field)
        };
        let shares: Vec<f64> = windings.clone().map(share_in_core).collect();
        let best = shares.iter().copied().fold(0.0, f64::max);
        let winding = shares
            .iter()
            .position(|&share| share >= NEARLY_BEST * best)
            .unwrap_or(0);

        let mut squares = TINY_MOMENT;
        let mut cubes = TINY_MOMENT;
        let densities = core.densities_of(field_of(winding));
        for ([x, y], volume) in densities.into_iter().zip(core.points().volumes()) {
            let square = x * x + y * y;
            squares += volume * square;
            cubes += volume * square * square.sqrt();
        }
        let density = cubes / squares;
        let field: Vec<f64> = field_of(winding)
            .iter()
            .map(|value| value / density)
            .collect();
        let force = core.initial_force(&field);
        let stiffness = dot(&force, &field) + TINY_MOMENT;
        let gauge: Vec<f64> = force.iter().map(|value| value / stiffness).collect();
        let volume = squares / (density * density);
        Self {
            winding,
            per_ampere: windings.map(|own| dot(&gauge, field_of(own))).collect(),
            viscosity: slow_loss_in_regions(full, &field) / volume,
            field,
            gauge,
            stiffness,
            volume,
        }
    }

    /// What a field has beyond its part of the main shape.
    pub fn residue(&self, field: &[f64]) -> Vec<f64> {
        let density = dot(&self.gauge, field);
        let pairs = field.iter().zip(&self.field);
        pairs.map(|(own, main)| own - density * main).collect()
    }

    /// The current in the main winding that makes the same linear flux as these currents.
    pub fn magnetizing_current(&self, currents: &[f64]) -> f64 {
        dot(&self.per_ampere, currents) / self.per_ampere[self.winding]
    }
}

/// The loss in all parts but the windings, if this field is the rate of a slowly changing one.
fn slow_loss_in_regions(full: &FullModel, field: &[f64]) -> f64 {
    let rate = column_of(field);
    let mut loss = 0.0;
    for damping in full
        .dampings
        .iter()
        .filter(|damping| damping.part >= full.resistance.len())
    {
        let gain: f64 = damping.terms.iter().map(|term| term.gain).sum();
        loss += gain * dot(damping.operator.apply(&rate).col_as_slice(0), field);
    }
    loss
}
