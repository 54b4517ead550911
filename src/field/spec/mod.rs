//! A device as plain data, and the file that describes one.
//!
//! A [`DeviceSpec`] holds what the user said, in SI units, and nothing that follows from it: a
//! metal and its temperature, not a conductivity; a core's dimensions, not its regions. So a
//! program can fill one in, or change one that was read, and have `geometry` place it again.
//!
//! ```text
//! file + overrides ──read_spec──▶ DeviceSpec ──geometry::place──▶ PlacedDevice
//! ```
//!
//! Faults are found in three steps. `file` refuses what no spec can hold: bad TOML, unknown keys
//! and values of the wrong type. Each part's `check` refuses values that are out of range or
//! contradict each other. `geometry` refuses what does not fit. The last two guard every spec,
//! and point at lines through its [`SpecOrigin`]s if it came from a file.

mod area;
mod bh_table;
pub mod catalogue;
mod conductivity;
mod device;
mod file;
mod gmsh_mesh;
pub mod magnetic;
mod material;
mod mesh;
mod name;
pub mod named_core;
mod origin;
mod pot_core;
mod rect;
mod rule;
mod settings;
mod steinmetz;
mod symmetry;
mod winding;
mod wire;

pub use area::{AreaRole, AreaSpec};
pub use bh_table::BhTable;
pub use conductivity::{Conductivity, Metal};
pub use device::{DeviceSpec, RegionSpec};
pub use file::{
    LossTable, Override, is_material_file, material_file_text, read_material_file, read_spec,
};
pub use gmsh_mesh::{GmshElement, GmshMesh, PhysicalTag};
pub use material::{CoreMaterial, MaterialSpec};
pub use mesh::{MeshFile, MeshSpec, WallsSpec};
pub use origin::{KeyLocator, SpecOrigin};
pub use pot_core::PotCoreSpec;
pub use rect::{Point, Rect};
pub use settings::{Conductance, FieldChoice, Settings};
pub use steinmetz::Steinmetz;
pub use symmetry::Symmetry;
pub use winding::{
    ConductorSpec, Former, LayeringSpec, SectionConnection, SectionPlace, SectionSpec, TrackSpec,
    WindingSpec,
};
pub use wire::{DENSEST_WIRE_PACKING, WireSpec};
