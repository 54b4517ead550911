//! What is read from a solved field: pictures of it, and the flux density and loss in its cores.
//!
//! For a picture, `excitation` solves the assembled equations for given currents, and turns the
//! field at a point into densities of flux, current and loss. `plane_view`, `cut_view` and
//! `prism_view` evaluate the field on a 2D mesh, on tetrahedra and on prisms, and offer it as the
//! [`View`] of `view`, with the materials that `palette` tells apart.
//!
//! In a run, `core_probe` follows the flux density all over the cores. `igse` gives the loss of
//! each of those waveforms, by the improved generalized Steinmetz equation.

mod core_loss_map;
mod core_probe;
mod core_reader;
mod cut_view;
mod excitation;
mod igse;
mod palette;
mod phasor;
mod plane_view;
mod prism_view;
mod view;

pub use core_probe::CoreProbe;
pub use core_reader::CoreReader;
pub use cut_view::{CutView, CuttingPlane};
pub use excitation::Excitation;
pub use plane_view::PlaneView;
pub use prism_view::PrismView;
pub use view::{FieldSample, View};
