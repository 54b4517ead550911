//! What the two reduced models of a saturating device share.
//!
//! Each is a linear network with extra ports. Their fluxes z are the coordinates of the core's
//! field, and their currents are −∇W(z), where W is the core's energy beyond that of the linear
//! model. A [`CoreSampler`] gives that force, and [`ReducedEquations`] join it to the network.
//!
//! `loops` chooses the network's eddy currents, and `resistance` compares its loss with that of the
//! [`UnreducedCore`]. `bias` serves `.ac` from the full model, and `ramp` magnetizes that.

mod bias;
mod cholesky;
mod equations;
mod least_squares;
mod loops;
mod ramp;
mod resistance;
mod unreduced;

pub use cholesky::cholesky;
pub use equations::{CoreSampler, ReducedEquations};
pub use least_squares::positive_least_squares;
pub use loops::{excited_loops, port_currents};
pub use ramp::{CurrentRamp, knee_multiple, magnetization};
pub use resistance::{FastResponses, closed_inductance, real_weights};
pub use unreduced::UnreducedCore;
