//! Samples a view of a device on a raster, and colours it by material or by a field's strength.

use plotters::style::colors::colormaps::{ColorMap, ViridisRGB};
use plotters::style::{RGBColor, WHITE};

use super::scale::{AxisScale, AxisSpacing};
use crate::field::{FieldSample, Rect, View};
use crate::output::text::single_line;

// A raster is as large as fits in these bounds, and true to scale unless a side would be shorter
// than its least. A close-up has the larger least, so that thin windings are stretched.
const MAX_WIDTH: f64 = 760.0;
const MAX_HEIGHT: f64 = 620.0;
const MIN_SIDE: f64 = 120.0;
const MIN_CLOSE_UP_SIDE: f64 = 300.0;

/// How many flux lines lie between zero and the greatest flux.
const FLUX_LINES: f64 = 18.0;

/// Fewer shades give longer runs of one colour, and so a smaller SVG file, but coarser bands.
const SHADES: f64 = 48.0;

/// The field is singular at a core's corners, and those few pixels must not set the scale. So a
/// colour bar ends at this quantile of the values.
const TOP_QUANTILE: f64 = 0.999;

/// A logarithmic colour bar spans at most this ratio, so that weak tails do not use up its shades.
const MAX_LOGARITHMIC_RATIO: f64 = 1e3;
const COLOUR_BAR_TICKS: usize = 8;

const NO_FIELD: RGBColor = RGBColor(245, 245, 245);
const WINDING_COLOURS: [RGBColor; 4] = [
    RGBColor(235, 160, 90),
    RGBColor(120, 180, 230),
    RGBColor(120, 200, 160),
    RGBColor(220, 160, 200),
];
const REGION_COLOURS: [RGBColor; 3] = [
    RGBColor(185, 185, 190),
    RGBColor(205, 200, 170),
    RGBColor(160, 175, 185),
];

/// One coloured raster, with the key to its colours.
pub struct FieldPanel {
    pub title: &'static str,
    pub frame: RasterFrame,
    /// Row by row, from the bottom.
    pub pixels: Vec<RGBColor>,
    pub key: ColourKey,
}

/// A part of the device, and the pixels that it takes.
#[derive(Clone, Copy)]
pub struct RasterFrame {
    pub bounds: Rect,
    pub width: usize,
    pub height: usize,
}

pub enum ColourKey {
    /// A colour bar, whose colours [`shade`] gives.
    Bar(AxisScale),
    Materials(Vec<MaterialSwatch>),
}

pub struct MaterialSwatch {
    pub name: String,
    pub colour: RGBColor,
}

/// The panels that show a view: without a field its materials, and otherwise the flux, with the
/// current and the loss if the field alternates.
pub fn panels_of(view: &dyn View) -> Vec<FieldPanel> {
    let whole = RasterFrame::fitting(view.bounds(), MIN_SIDE);
    let close_up = RasterFrame::fitting(view.conductor_bounds(), MIN_CLOSE_UP_SIDE);
    match view.omega() {
        None => {
            let is_closer = close_up.bounds != whole.bounds;
            let conductors = if is_closer { close_up } else { whole };
            vec![
                material_panel(view, "geometry and mesh", whole),
                material_panel(view, "the conductors", conductors),
            ]
        }
        Some(0.0) => vec![flux_panel(view, whole)],
        Some(_) => {
            let lossy = RasterFrame::fitting(view.loss_bounds(), MIN_CLOSE_UP_SIDE);
            let currents: Vec<f64> = close_up.sample(view).iter().map(|at| at.current).collect();
            let losses: Vec<f64> = lossy.sample(view).iter().map(|at| at.loss).collect();
            let spacing = AxisSpacing::Logarithmic;
            vec![
                flux_panel(view, whole),
                shaded_panel("current density", "A/m²", close_up, &currents, spacing),
                shaded_panel("loss density", "W/m³", lossy, &losses, spacing),
            ]
        }
    }
}

/// The colour at this share of a colour bar's height.
pub fn shade(share: f64) -> RGBColor {
    let level = (share.clamp(0.0, 1.0) * SHADES).round();
    ViridisRGB.get_color(level / SHADES)
}

impl RasterFrame {
    fn fitting(bounds: Rect, min_side: f64) -> Self {
        let pixels_per_metre = (MAX_HEIGHT / bounds.extent(1)).min(MAX_WIDTH / bounds.extent(0));
        let side = |axis| (pixels_per_metre * bounds.extent(axis)).max(min_side) as usize;
        Self {
            bounds,
            width: side(0),
            height: side(1),
        }
    }

    fn sample(&self, view: &dyn View) -> Vec<FieldSample> {
        view.raster(self.bounds, [self.width, self.height])
    }
}

fn material_panel(view: &dyn View, title: &'static str, frame: RasterFrame) -> FieldPanel {
    let swatches = material_swatches(view);
    let colour = |sample: &FieldSample| match sample.material {
        Some(material) => swatches[material].colour,
        None => WHITE,
    };
    FieldPanel {
        title,
        frame,
        pixels: frame.sample(view).iter().map(colour).collect(),
        key: ColourKey::Materials(swatches),
    }
}

/// Windings and other regions each go through their own colours in turn.
fn material_swatches(view: &dyn View) -> Vec<MaterialSwatch> {
    let mut winding_colours = WINDING_COLOURS.into_iter().cycle();
    let mut region_colours = REGION_COLOURS.into_iter().cycle();
    let mut swatches = Vec::new();
    for (name, is_winding) in view.materials() {
        let colour = if *is_winding {
            winding_colours.next()
        } else {
            region_colours.next()
        };
        swatches.push(MaterialSwatch {
            name: single_line(name),
            colour: colour.unwrap_or(WHITE),
        });
    }
    swatches
}

/// The flux density in shades, under white flux lines.
fn flux_panel(view: &dyn View, frame: RasterFrame) -> FieldPanel {
    let samples = frame.sample(view);
    let densities: Vec<f64> = samples.iter().map(|sample| sample.density).collect();
    let mut panel = shaded_panel("flux density", "T", frame, &densities, AxisSpacing::Linear);

    // The flux is cut into equal bands, and a line runs where neighbours lie in different ones.
    let greatest = samples
        .iter()
        .map(|sample| sample.flux.abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let band = |pixel: usize| (FLUX_LINES * samples[pixel].flux / greatest + 0.5).floor();
    for row in 0..frame.height - 1 {
        for column in 0..frame.width - 1 {
            let pixel = row * frame.width + column;
            let right = pixel + 1;
            let above = pixel + frame.width;
            if band(right) != band(pixel) || band(above) != band(pixel) {
                panel.pixels[pixel] = WHITE;
            }
        }
    }
    panel
}

fn shaded_panel(
    title: &'static str,
    unit: &str,
    frame: RasterFrame,
    values: &[f64],
    spacing: AxisSpacing,
) -> FieldPanel {
    let scale = colour_bar_scale(values, unit, spacing);
    let colour = |&value: &f64| {
        if value > 0.0 {
            shade(scale.share(value))
        } else {
            NO_FIELD
        }
    };
    FieldPanel {
        title,
        frame,
        pixels: values.iter().map(colour).collect(),
        key: ColourKey::Bar(scale),
    }
}

fn colour_bar_scale(values: &[f64], unit: &str, spacing: AxisSpacing) -> AxisScale {
    let mut positive = values.to_vec();
    positive.retain(|&value| value > 0.0);
    positive.sort_by(f64::total_cmp);
    let top_rank = (positive.len() as f64 * TOP_QUANTILE) as usize;
    let top = positive.get(top_rank).copied().unwrap_or(1.0);
    let bottom = match (spacing, positive.first()) {
        (AxisSpacing::Logarithmic, Some(least)) => least.max(top / MAX_LOGARITHMIC_RATIO),
        _ => 0.0,
    };
    AxisScale::around([bottom, top], spacing, 0.0, unit, COLOUR_BAR_TICKS)
}
