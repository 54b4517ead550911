//! From a device's description to the port that a circuit steps. Nothing here knows of circuits.
//!
//! The model is that of Paakkunainen et al., "A Stabilized Circuit-Consistent Foil Conductor
//! Model". A device passes up through the folders, each of which imports only those before it:
//!
//! 1. `spec` holds it as plain data, and reads its file.
//! 2. `geometry` puts its parts in their places, and chooses each conductor's model.
//! 3. `mesh` divides it into cells.
//! 4. `fem` puts basis functions on those.
//! 5. `physics` has the weak forms, the conductor models and the cores' laws.
//! 6. `system` assembles them into one set of equations, of the same form in 2D and 3D.
//! 7. `reduction` projects those onto a few dozen unknowns, and keeps them passive.
//! 8. `port` steps them in time, and shows a circuit only currents and voltages.
//! 9. `post` reads losses and pictures from a solution.
//! 10. `model` calls all these in order, and keeps the result as a [`FieldModel`].

mod constants;
mod fem;
mod geometry;
mod memory;
mod mesh;
mod model;
mod physics;
mod port;
mod post;
mod reduction;
mod spec;
mod system;

pub use constants::MU_0;
pub use geometry::core::CoreSize;
pub use geometry::{Point, Rect};
#[cfg(fuzzing)]
pub use mesh::GmshMesh;
pub use model::{FieldModel, read_device, verify};
pub use physics::Class;
pub use physics::material::{MaterialSample, fit, on_samples, relative_errors};
pub use port::{Port, PortState};
pub use post::{CoreReader, FieldSample, View};
pub use spec::catalogue::{ANGLE_LETTER, CoreFamily, CoreShape, lookup_key};
pub use spec::magnetic::{FitErrors, FittedLaw, LawSource, LossCondition, MagneticMaterial};
pub use spec::{LossTable, Override, is_material_file, material_file_text, read_material_file};

use constants::skin_depth;
