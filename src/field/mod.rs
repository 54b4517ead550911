//! From a device file to a port model: mesh, finite elements, conductor models and reduction.
//!
//! Nothing here knows of circuits. The unknown is the flux ψ through a turn: 2πr·A, or depth·A in a planar model.

mod conductor;
pub mod device;
mod eddy;
pub mod fem;
mod full;
mod layout;
pub mod mesh;
mod model;
mod port;
mod reduction;
mod shape;
mod verify;
mod view;

pub use conductor::Class;
pub use model::Model;
pub use port::Port;
pub use shape::{Point, Rect, Shape};
pub use verify::verify;
pub use view::{FieldSample, PlaneView, View};

pub const MU_0: f64 = 4e-7 * std::f64::consts::PI;

pub fn skin_depth(frequency: f64, permeability: f64, conductivity: f64) -> f64 {
    1.0 / (std::f64::consts::PI * frequency * permeability * conductivity).sqrt()
}
