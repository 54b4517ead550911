//! The port model: all that a circuit sees of a device in time.
//!
//! In each step the device eliminates its own states, and leaves a small relation between the
//! currents and voltages of its windings. That is block elimination of one monolithic system, not
//! co-simulation.
//!
//! A circuit calls [`Port::begin`] for each attempt at a step, then [`Port::respond`] and
//! [`Port::holds`] in each of its Newton iterations, and [`Port::accept`] if it keeps the step.
//! [`ReducedPort`] steps a linear device's reduced network, and [`UnreducedPort`] all its unknowns.
//! [`SaturatingPort`] steps a device whose core follows a material law: a [`GrowingCore`] of
//! slices, a [`CubatureCore`] or a [`FullCore`].

mod companion;
mod core_model;
mod growing_core;
mod interface;
#[cfg(test)]
mod law_tests;
mod prior;
mod range_watch;
mod reduced;
mod saturating;
mod state;
mod static_field;
#[cfg(test)]
mod tests;
mod unreduced;

pub use core_model::{CubatureCore, FullCore};
pub use growing_core::GrowingCore;
pub use interface::{FieldBasis, Port};
pub use prior::magnetize_and_release;
pub use reduced::ReducedPort;
pub use saturating::{CoreFacts, SaturatingPort};
pub use state::PortState;
pub use static_field::static_field;
pub use unreduced::UnreducedPort;
