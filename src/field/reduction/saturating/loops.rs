//! Chooses the eddy-current loops that a saturating device's network keeps.

use faer::Mat;
use faer::linalg::solvers::Solve;

use super::cholesky::cholesky;
use crate::field::physics::network::{Band, Foster};
use crate::linalg::dense::{diagonal, leading_directions};
use crate::report::Result;

/// A loop is kept if its currents are above this share of the root of the loss, summed over all
/// cases. Each loop is a mode that every time step pays for.
const TOLERANCE: f64 = 0.02;
/// Neighbouring frequencies excite the same loops, so only one in so many is taken.
const SAMPLE_STRIDE: usize = 2;
/// Each frequency is stood for by a real s of this many times its ω.
const SHIFT_PER_OMEGA: f64 = 2.0;

/// The loops that the windings excite anywhere in the band, with a core of any of these stiffnesses.
pub fn excited_loops(
    network: &Foster,
    windings: usize,
    stiffnesses: &[Mat<f64>],
    band: &Band,
) -> Result<Mat<f64>> {
    let order = network.times.len();
    let resistance = diagonal(&network.resistance[..windings]);
    let mut gram = Mat::zeros(order, order);
    for omega in band.samples.iter().step_by(SAMPLE_STRIDE) {
        let shift = SHIFT_PER_OMEGA * omega;
        let inductance = network.inductance_at(shift);
        for stiffness in stiffnesses {
            let drives = &network.couplings * port_currents(&inductance, stiffness);
            let eddies = Mat::from_fn(order, windings, |mode, winding| {
                let time = network.times[mode];
                shift * time.sqrt() * drives[(mode, winding)] / (1.0 + shift * time)
            });
            let losses = eddies.transpose() * &eddies + &resistance;
            gram += &eddies * cholesky(&losses)?.solve(eddies.transpose());
        }
    }
    leading_directions(&gram, TOLERANCE.powi(2))
}

/// The currents in all ports for a unit current in each winding, when a core of this stiffness
/// closes the extra ports.
pub fn port_currents(inductance: &Mat<f64>, stiffness: &Mat<f64>) -> Mat<f64> {
    let size = stiffness.nrows();
    let windings = inductance.nrows() - size;
    let (_, _, from_windings, among_extra) = inductance.split_at(windings, windings);
    let closed = Mat::<f64>::identity(size, size) + among_extra * stiffness;
    let coordinates = closed.partial_piv_lu().solve(from_windings);
    let extra = -stiffness * coordinates;
    faer::concat![[Mat::<f64>::identity(windings, windings)], [extra]]
}
