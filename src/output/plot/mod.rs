//! Pictures, as PNG or SVG, drawn with plotters.
//!
//! There are two kinds. A [`Chart`] is panels of lines over one horizontal axis. A run's rows
//! reach it through `waveforms`, where `signals` chooses the columns and each `curve` thins
//! itself as it grows, keeping the least and the greatest value in each narrow strip. A picture
//! of a device, in `field`, is panels side by side, each a raster that `field_panel` has coloured.
//!
//! Both take their axes from `scale`, and `image` turns both into files. Lengths on a picture are
//! in pixels, from its top left corner.

mod chart;
mod curve;
mod field;
mod field_panel;
mod image;
mod scale;
mod signals;
mod waveforms;

pub use chart::Chart;
pub(crate) use chart::ChartRow;
pub use field::plot_device;
pub use image::is_image_path;
pub use waveforms::WaveformPlot;
