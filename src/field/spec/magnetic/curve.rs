//! B-H tables from the few figures that data sheets give. They are the middle of the loops, so the
//! stops' stiffness is left out of them.

use super::hysteresis::Hysteresis;
use crate::field::constants::MU_0;

/// In A/m. The makers of ferrites measure the saturation at this field, to within 5 %.
const SATURATION_FIELD: f64 = 1200.0;

/// The saturation over the flux density that the initial slope would give at that field.
const MOST_REACHED: f64 = 0.5;

/// The fields of a ferrite's table, in units of the one at which the initial slope would reach
/// saturation. The first gives that slope, and beyond the last the slope is nearly vacuum's.
const FERRITE_FIELDS: [f64; 24] = [
    0.02, 0.12, 0.24, 0.36, 0.5, 0.65, 0.8, 1.0, 1.2, 1.45, 1.75, 2.1, 2.5, 3.0, 3.7, 4.5, 5.6,
    7.0, 9.0, 12.0, 16.0, 23.0, 35.0, 60.0,
];

/// A powder's table has a point whenever B has risen by this share of the saturation.
const POWDER_SPACING: f64 = 0.025;
/// The first point comes after this share of that, and gives the initial slope.
const FIRST_POWDER_POINT: f64 = 0.1;
/// Of the midpoint rule between two points. It is then right to about 0.1 %.
const INTEGRATION_STEPS: u32 = 8;
/// The table ends where the permeability would fall below this, since the slope of vacuum follows.
const LEAST_PERMEABILITY: f64 = 1.5;

/// The polarization is J = J_s x / √(1 + x²), with x proportional to H: the simplest smooth curve
/// that has the initial permeability, and nears saturation as 1/H². It passes through the data
/// sheet's `saturation`, in tesla.
pub fn ferrite_points(hysteresis: &Hysteresis) -> Vec<[f64; 2]> {
    let saturation = hysteresis.saturation;
    let slope = 1.0 / (hysteresis.initial_reluctivity - hysteresis.stiffness()) - MU_0;
    let unsaturated = slope * SATURATION_FIELD;
    // Next to the Curie point, vacuum alone would exceed what is left of the saturation.
    let measured = (saturation - MU_0 * SATURATION_FIELD).max(saturation / 2.0);
    // A material of low permeability is far from saturated at that field, so its figure cannot be
    // meant there.
    let reached = (measured / unsaturated).min(MOST_REACHED);
    let limit = measured / (1.0 - reached * reached).sqrt();

    let point_at = |x: f64| {
        let field = x * limit / slope;
        [field, MU_0 * field + limit * x / x.hypot(1.0)]
    };
    FERRITE_FIELDS.map(point_at).to_vec()
}

/// The makers give the incremental permeability under a direct field, as the share
/// 1 / (1 + (H / `half_field`)^`exponent`) of the initial one. The table is its integral, up to
/// where that law would come near vacuum or pass the saturation.
pub fn powder_points(hysteresis: &Hysteresis, half_field: f64, exponent: f64) -> Vec<[f64; 2]> {
    let stiffness = hysteresis.stiffness();
    let slope_at = |middle_field: f64, density: f64| {
        let direct = middle_field + hysteresis.virgin_friction(density);
        hysteresis.initial_reluctivity * (1.0 + (direct / half_field).powf(exponent)) - stiffness
    };
    let spacing = POWDER_SPACING * hysteresis.saturation;
    let mut points = Vec::new();
    let mut field = 0.0;
    let mut density = 0.0;
    let mut step = FIRST_POWDER_POINT * spacing / f64::from(INTEGRATION_STEPS);
    loop {
        for _ in 0..INTEGRATION_STEPS {
            let halfway = field + 0.5 * step * slope_at(field, density);
            field += step * slope_at(halfway, density + 0.5 * step);
            density += step;
        }
        let is_magnetic = slope_at(field, density) * MU_0 * LEAST_PERMEABILITY < 1.0;
        let has_ended = !is_magnetic || density - MU_0 * field > hysteresis.saturation;
        if has_ended && !points.is_empty() {
            return points;
        }
        points.push([field, density]);
        // Where the slope has grown, shorter steps follow it.
        let softness = hysteresis.initial_reluctivity / (slope_at(field, density) + stiffness);
        step = spacing * softness.sqrt() / f64::from(INTEGRATION_STEPS);
    }
}
