//! Compares the loss of a reduced model with that of the full one, as a resistance matrix. For
//! currents that grow as exp(s t), that is R − s² dL/ds.

use faer::Mat;
use num_complex::Complex64;

use super::loops::port_currents;
use crate::field::physics::network::{Foster, relative_size};
use crate::field::reduction::projection::damping_weights;
use crate::field::system::FullModel;
use crate::linalg::dense::diagonal;
use crate::report::Result;

/// The step in s for a derivative by finite differences, as a share of s.
const DIFFERENCE_STEP: f64 = 1e-2;

/// The full model's field for a small current in each winding that grows as exp(`shift` · t).
pub struct FastResponses {
    pub fields: Mat<f64>,
    pub shift: f64,
}

impl FastResponses {
    /// `added` is the core's stiffness.
    pub fn new(full: &FullModel, shift: f64, added: &[(usize, f64)]) -> Result<Self> {
        let fields = full
            .factor_stiffened(shift, added)?
            .solve(full.coupling.as_ref());
        Ok(Self { fields, shift })
    }

    /// The relative error of the loss of a network whose extra ports are closed by this stiffness.
    pub fn error_of_network(
        &self,
        full: &FullModel,
        network: &Foster,
        stiffness: &Mat<f64>,
    ) -> f64 {
        let [above, below] = [0.5, -0.5].map(|share| {
            closed_inductance(
                network,
                stiffness,
                self.shift * (1.0 + share * DIFFERENCE_STEP),
            )
        });
        let log_slope = (above - below) / DIFFERENCE_STEP;
        self.error_of(full, diagonal(&full.resistance) - log_slope * self.shift)
    }

    /// Likewise, from the squares of other responses in each damping's operator.
    pub fn error_of_squares(
        &self,
        full: &FullModel,
        squares: impl Iterator<Item = Mat<f64>>,
    ) -> f64 {
        self.error_of(full, self.resistance(full, squares))
    }

    fn error_of(&self, full: &FullModel, found: Mat<f64>) -> f64 {
        let fields = &self.fields;
        let dampings = full.dampings.iter();
        let squares = dampings.map(|damping| fields.transpose() * damping.operator.apply(fields));
        let wanted = self.resistance(full, squares);
        relative_size(found - &wanted, &wanted)
    }

    fn resistance(&self, full: &FullModel, squares: impl Iterator<Item = Mat<f64>>) -> Mat<f64> {
        let weights = real_weights(full, self.shift);
        let weights_above = real_weights(full, self.shift * (1.0 + DIFFERENCE_STEP));
        let mut resistance = diagonal(&full.resistance);
        for (square, (weight, above)) in squares.zip(weights.zip(weights_above)) {
            let log_slope = (above - weight) / DIFFERENCE_STEP;
            resistance += square * (self.shift * log_slope);
        }
        resistance
    }
}

/// The windings' inductance at a real s, when a core of this stiffness closes the extra ports.
pub fn closed_inductance(network: &Foster, stiffness: &Mat<f64>, shift: f64) -> Mat<f64> {
    let of_all_ports = network.inductance_at(shift);
    let windings = of_all_ports.nrows() - stiffness.nrows();
    of_all_ports.subrows(0, windings) * port_currents(&of_all_ports, stiffness)
}

/// Each damping's factor in the field equations, at a real s.
pub fn real_weights(full: &FullModel, shift: f64) -> impl Iterator<Item = f64> {
    let weights = damping_weights(full, Complex64::from(shift));
    weights.into_iter().map(|weight| weight.re)
}
