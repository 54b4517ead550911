//! The core shapes and materials that are built into the program.
//!
//! Two tables hold the facts: `shapes.tsv` and `materials.toml`, which `tools/catalogue.py` makes
//! from OpenMagnetics' MAS. `tools/fit_catalogue.py` fits the materials' `laws.toml`. Each is parsed
//! when it is first needed. `family` says which letters describe a shape, and `shapes` and
//! `materials` look names up.

mod family;
mod materials;
mod names;
mod shapes;
#[cfg(test)]
mod tests;

pub use family::{ANGLE_LETTER, CoreFamily};
pub use names::lookup_key;
pub use shapes::CoreShape;
