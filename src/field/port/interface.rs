//! The calls by which a circuit steps a device.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::state::PortState;
use crate::field::reduction::SlicedCore;
use crate::linalg::Formula;
use crate::report::Result;

/// The fields that the coordinates of [`Port::field`] stand for.
pub enum FieldBasis<'a> {
    /// The coordinates are the unknowns themselves.
    Unknowns,
    Fixed(&'a Mat<f64>),
    /// There are more coordinates the deeper the core saturates.
    Growing(Arc<SlicedCore>),
}

/// A device in time. Currents and voltages have an entry for each winding.
pub trait Port: Send {
    /// Prepares for an attempt at the next time point.
    fn begin(&mut self, formula: &Formula) -> Result<()>;

    /// The voltages beyond the DC resistance's at these currents, and their derivatives row by row.
    fn respond(&mut self, currents: &[f64], voltages: &mut [f64], slopes: &mut [f64])
    -> Result<()>;

    /// Whether the last response's tangent is still within tolerance at these currents.
    fn holds(&mut self, _currents: &[f64]) -> bool {
        true
    }

    /// Moves the states on to the time point of the last `begin`.
    fn accept(&mut self, formula: &Formula, currents: &[f64]);

    /// The state between two steps: after `accept`, or before the first `begin`.
    fn save(&self) -> PortState;

    /// Goes back to a state of this port. The same calls then give the same bits as after `save`.
    fn restore(&mut self, state: &PortState);

    /// The loss beyond the DC resistance's at the last accepted point, in one part or in all: that
    /// of the eddy currents, and the heat of the core's material law.
    fn eddy_loss(&self, part: Option<usize>) -> f64;

    /// A winding's flux linkage at the last accepted point.
    fn flux(&self, winding: usize) -> f64;

    /// The effective B and H of its core there, if that follows a law.
    fn core_point(&self) -> Option<[f64; 2]> {
        None
    }

    /// The field there, as coordinates in [`Self::field_basis`].
    fn field(&self) -> Vec<f64>;

    fn field_basis(&self) -> FieldBasis<'_> {
        FieldBasis::Unknowns
    }

    /// The impedance for small signals around that point, if it depends on the point.
    fn biased_impedance(&self, _omega: f64) -> Option<Result<Mat<Complex64>>> {
        None
    }

    /// Why the run so far may be inaccurate, as a sentence that lacks only the part's name.
    fn accuracy_warning(&self) -> Option<String> {
        None
    }

    /// How the run has left the range of a core's material, likewise.
    fn range_warning(&self) -> Option<String> {
        None
    }

    /// Whether a new step length costs a large factorization.
    fn prefers_few_step_lengths(&self) -> bool {
        false
    }
}
