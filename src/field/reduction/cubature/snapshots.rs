//! Static fields of the full model, on which the reduced one is trained and by which it is judged.

use faer::Mat;
use rayon::prelude::*;

use crate::field::reduction::saturating::UnreducedCore;
use crate::field::reduction::saturating::{CurrentRamp, FastResponses};
use crate::linalg::dense::column_of;
use crate::report::Result;

/// The rates of the fast responses, as shares of the band's top. The snapshots take them in turn,
/// so that the band is covered with one more factorization for each.
const FAST_RATES: [f64; 4] = [0.5, 0.02, 0.5, 0.0005];
/// The core is as good as air once the inductance changes by less than this over two snapshots.
const AIR_LIKE_CHANGE: f64 = 0.05;
/// A series has at least so many levels beyond the fixed ones.
const FEWEST_FURTHER_LEVELS: usize = 2;
/// Two windings magnetize the core alike if the square of their coupling factor reaches this.
const TIGHT_COUPLING: f64 = 0.9;

/// The full model at one set of direct currents.
pub struct StaticSnapshot {
    pub currents: Vec<f64>,
    pub field: Mat<f64>,
    /// The field's change for a small, steady current in each winding.
    pub steady_responses: Mat<f64>,
    pub fast: FastResponses,
}

/// A series of rising currents for each way of magnetizing the core.
pub fn take_snapshots(
    unreduced: &UnreducedCore,
    inductance: &Mat<f64>,
) -> Result<Vec<Vec<StaticSnapshot>>> {
    current_patterns(inductance)
        .par_iter()
        .map(|pattern| take_series(unreduced, pattern))
        .collect()
}

/// Each winding alone, and with and against each other one that magnetizes the core in another way.
fn current_patterns(inductance: &Mat<f64>) -> Vec<Vec<f64>> {
    let windings = inductance.nrows();
    let unit_energy_current = |winding: usize| 1.0 / inductance[(winding, winding)].sqrt();
    let alone = |winding: usize| {
        let mut pattern = vec![0.0; windings];
        pattern[winding] = unit_energy_current(winding);
        pattern
    };
    let mut patterns: Vec<Vec<f64>> = (0..windings).map(alone).collect();
    for a in 0..windings {
        for b in 0..a {
            let tight = TIGHT_COUPLING * inductance[(a, a)] * inductance[(b, b)];
            if inductance[(a, b)].powi(2) < tight {
                for sign in [1.0, -1.0] {
                    let mut pattern = alone(a);
                    pattern[b] = sign * unit_energy_current(b);
                    patterns.push(pattern);
                }
            }
        }
    }
    patterns
}

fn take_series(unreduced: &UnreducedCore, pattern: &[f64]) -> Result<Vec<StaticSnapshot>> {
    let UnreducedCore {
        full, core, band, ..
    } = unreduced;
    let force = &full.coupling * column_of(pattern);
    let mut ramp = CurrentRamp::new(full, core, pattern)?;
    let mut snapshots = Vec::new();
    let mut inductances = Vec::new();
    while let Some(currents) = ramp.advance()? {
        let field = ramp.solver.field();
        let steady_responses = ramp.solver.unit_responses();
        let inductance = force.transpose() * &steady_responses * column_of(pattern);
        inductances.push(inductance[(0, 0)]);

        let shift = band.top() * FAST_RATES[snapshots.len() % FAST_RATES.len()];
        snapshots.push(StaticSnapshot {
            currents,
            field: column_of(field),
            steady_responses,
            fast: FastResponses::new(full, shift, &core.virgin_stiffness(field))?,
        });
        if ramp.further_levels() >= FEWEST_FURTHER_LEVELS && is_like_air(&inductances) {
            break;
        }
    }
    Ok(snapshots)
}

fn is_like_air(inductances: &[f64]) -> bool {
    match inductances {
        [.., earlier, _, last] => (earlier / last - 1.0).abs() < AIR_LIKE_CHANGE,
        _ => false,
    }
}
