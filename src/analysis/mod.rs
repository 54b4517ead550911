//! The analyses, and what is measured on them. They know no element by name, and write to a [`Sink`].

mod ac;
mod dc;
mod fourier;
mod guards;
mod job;
mod measure;
mod newton;
mod operating_point;
mod plan;
mod recorder;
mod sink;
mod sweep;
mod trace;
mod transient;

pub use job::{Job, PointResult};
pub use measure::Measurement;
pub use newton::Effort;
pub use sink::{Header, Kind, Sink, Variable, step_label};
pub use sweep::Sweep;
