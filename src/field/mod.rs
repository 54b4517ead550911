//! From a device file to a port model: mesh, finite elements, conductor models and reduction.
//!
//! Nothing here knows of circuits. In 2D the unknown is the flux ψ through a turn: 2πr·A, or depth·A in a planar model.

mod cache;
mod capacitance;
mod conductor;
mod core_probe;
mod curve;
pub mod device;
mod eddy;
mod excitation;
mod fem;
mod full;
mod gmsh;
mod layout;
mod memory;
mod mesh;
mod model;
mod operator;
mod plane;
mod port;
mod range;
mod reduction;
mod saturation;
mod shape;
mod verify;
mod view;
mod volume;

pub use conductor::Class;
pub use core_probe::CoreProbe;
#[cfg(fuzzing)]
pub use gmsh::GmshMesh;
pub use model::Model;
pub use port::Port;
pub use shape::{Point, Rect, Shape};
pub use verify::verify;
pub use view::{FieldSample, View};

pub const MU_0: f64 = 4e-7 * std::f64::consts::PI;

pub fn skin_depth(frequency: f64, permeability: f64, conductivity: f64) -> f64 {
    1.0 / (std::f64::consts::PI * frequency * permeability * conductivity).sqrt()
}
