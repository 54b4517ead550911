//! The part of a core's loss that is linear: that of small signals, and the eddy loss of its size.
//!
//! In a limb whose flux is even, eddy currents lose σ G (dB/dt)² per volume. G is a quarter of the
//! torsion constant of its cross-section over its area, since both solve the same Poisson problem.

use crate::field::spec::magnetic::Hysteresis;

/// In metres. Losses are measured on rings with about this cross-section, so a law holds their eddy
/// loss already.
const SAMPLE_SECTION: [f64; 2] = [4e-3, 8e-3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viscosity {
    /// H over dB/dt, in a small ring.
    of_material: f64,
    conductivity: f64,
    /// G, for a named core. That of a drawn one follows from its mesh.
    section_factor: Option<f64>,
}

impl Viscosity {
    pub fn new(hysteresis: &Hysteresis) -> Self {
        Self {
            of_material: hysteresis.viscosity(),
            conductivity: hysteresis.conductivity,
            section_factor: None,
        }
    }

    /// In a core with these limbs: each one's share of the path, and the sides of its cross-section.
    pub fn in_limbs(self, limbs: &[(f64, [f64; 2])]) -> Self {
        let factors = limbs
            .iter()
            .map(|&(share, sides)| share * section_factor(sides));
        Self {
            section_factor: Some(factors.sum()),
            ..self
        }
    }

    /// H over dB/dt. `drawn_section` gives the sides of a limb, unless the core is a named one.
    pub fn total(&self, drawn_section: impl FnOnce() -> [f64; 2]) -> f64 {
        let factor = self
            .section_factor
            .unwrap_or_else(|| section_factor(drawn_section()));
        let beyond_sample = (factor - section_factor(SAMPLE_SECTION)).max(0.0);
        self.of_material + self.conductivity * beyond_sample
    }
}

/// G of a rectangle, by Roark's formula for its torsion constant. One side may be infinite.
fn section_factor([first, second]: [f64; 2]) -> f64 {
    let short = first.min(second);
    let ratio = short / first.max(second);
    0.25 * short * short * (1.0 / 3.0 - 0.21 * ratio * (1.0 - ratio.powi(4) / 12.0))
}

#[cfg(test)]
mod tests {
    use super::section_factor;

    #[test]
    fn a_slab_and_a_square_have_their_classical_eddy_loss() {
        assert!((section_factor([2.0, f64::INFINITY]) - 4.0 / 12.0).abs() < 1e-12);
        // Saint-Venant's series gives the torsion constant 0.1406 a⁴.
        assert!((section_factor([1.0, 1.0]) / (0.1406 / 4.0) - 1.0).abs() < 3e-3);
    }
}
