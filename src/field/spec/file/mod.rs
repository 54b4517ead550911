//! Reads a device file into a spec.
//!
//! The `toml` crate parses the text and keeps the span of each value. `parameters` evaluates
//! `[params]` with the overrides from outside the file. `value` and `table` then give typed
//! access, in which any number may be an expression and lengths come out in metres. The other
//! files each read one part of the spec, and record its origin for later errors.
//!
//! The files that a device names, B-H tables, materials and a mesh, are read here too, so that
//! placing a spec touches no file. So are the tables of losses that materials are fitted to.

mod area;
mod bh_file;
mod bh_heading;
mod bh_units;
mod conductivity;
mod core;
mod device;
mod loss_file;
mod loss_heading;
mod material;
mod material_file;
mod mesh;
mod overrides;
mod parameters;
mod settings;
mod table;
mod value;
mod winding;

pub use device::read_spec;
pub use loss_file::LossTable;
pub use material_file::{is_material_file, material_file_text, read_material_file};
pub use overrides::Override;
