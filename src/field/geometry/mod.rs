//! Puts a device's parts in their places, and says what fills each point.
//!
//! ```text
//! DeviceSpec ──place──▶ PlacedDevice ──Layout::new──▶ Layout
//! ```
//!
//! [`place`] works out all that follows from a spec: the materials at their temperatures, the
//! regions of a core, the room and the fill factor of each section, the cells of each group of a
//! mesh from a file, and the domain. It refuses what overlaps or does not fit.
//!
//! [`Layout`] then chooses the conductor models. Inner foils become blocks of the paper's
//! homogenized foil winding, and the foils that it would misjudge become solid conductors.

pub mod bobbin;
pub mod core;
mod device;
mod footprint;
mod former;
mod imported;
mod layout;
mod material;
mod named;
mod part;
mod placement;
mod pot_core;
pub mod ring;
mod seams;
mod section;
mod shape;
mod stack;
mod turn_length;
mod two_sections;
mod viscosity;
mod winding;

pub use super::spec::{Former, Point, Rect, Steinmetz, Symmetry};
pub use device::{PlacedDevice, Region};
pub use imported::{Group, Imported};
pub use layout::{Block, Divided, Layout, Zone};
pub use material::{Lamination, Material};
pub use part::NamedPart;
pub use placement::place;
pub use section::{ConductorKind, Section, Winding};
pub use shape::{Shape, turn};
pub use stack::{halves_in_3d, homogenized_foils};
pub use turn_length::{LengthPatch, TurnLengths};
