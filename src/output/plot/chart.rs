//! Line charts: panels one above the other, on a common horizontal axis.

use std::path::Path;

use plotters::prelude::*;

use super::image::{Canvas, DrawResult, INK, Picture, TITLE_FONT_SIZE, TITLE_TOP, font, render};
use super::scale::{AxisScale, AxisSpacing};
use crate::output::file::PendingFile;
use crate::output::text::single_line;
use crate::report::Diagnostic;

// The page.
const WIDTH: u32 = 1200;
const WIDTH_IN_ROW: u32 = 880;
const TITLE_HEIGHT: u32 = 44;
const TITLE_LEFT: i32 = 120;
const MAX_TITLE_LETTERS: usize = 100;
const FONT_SIZE: u32 = 18;
/// The panels share this height, until each is down to its least. Then the page grows.
const SHARED_HEIGHT: u32 = 560;
const MIN_PANEL_HEIGHT: u32 = 210;

// A panel and its axes.
const MARGIN: u32 = 8;
/// Leaves room for the half of the last horizontal label that overhangs.
const RIGHT_MARGIN: u32 = 36;
const ABSCISSA_HEIGHT: u32 = 56;
const ABSCISSA_TICKS: usize = 8;
const ORDINATE_WIDTH: u32 = 112;
const ORDINATE_TICK_PITCH: u32 = 40;
/// Keeps the lines off the frame, as a share of their span.
const ORDINATE_MARGIN: f64 = 0.06;
const MAJOR_GRID: RGBColor = RGBColor(215, 215, 215);
const MINOR_GRID: RGBColor = RGBColor(240, 240, 240);

// The lines.
/// A thick line through more points than this would grow spikes at its joints.
const MAX_POINTS_OF_THICK_LINE: usize = 150;
/// A line of no more points than this shows each as a dot.
const MAX_DOTS: usize = 24;
const DOT_RADIUS: i32 = 3;
/// Okabe and Ito's colours, which readers with a colour vision deficiency can tell apart, and two
/// more.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(120, 80, 160),
    RGBColor(130, 130, 130),
];

// The legend, to the right of each panel. An entry is a sample of the line, then its name.
const LEGEND_WIDTH_WITHOUT_NAMES: u32 = 50;
const LEGEND_LETTER_WIDTH: u32 = 9;
const MAX_LEGEND_LETTERS: usize = 36;
const LEGEND_TOP: i32 = 18;
const LEGEND_ROW_HEIGHT: u32 = 21;
const LEGEND_SAMPLE_LENGTH: i32 = 22;
const LEGEND_SAMPLE_THICKNESS: u32 = 3;
const LEGEND_NAME_LEFT: i32 = 30;
/// Centres a name on its sample.
const LEGEND_NAME_RISE: i32 = 8;

/// A line chart in the style of `foilspice plot`.
pub struct Chart {
    title: String,
    abscissa: ChartAxis,
    panels: Vec<ChartPanel>,
}

struct ChartPanel {
    ordinate: ChartAxis,
    lines: Vec<ChartLine>,
}

struct ChartAxis {
    label: String,
    unit: String,
    spacing: AxisSpacing,
}

struct ChartLine {
    name: String,
    points: Vec<(f64, f64)>,
    /// If not, its points stand alone.
    is_joined: bool,
}

/// Charts side by side, each with its own horizontal axis.
pub(crate) struct ChartRow(pub Vec<Chart>);

impl Chart {
    /// An empty chart, with the label and the SI unit of its horizontal axis.
    pub fn new(title: &str, label: &str, unit: &str) -> Self {
        Self {
            title: single_line(title),
            abscissa: ChartAxis::new(label, unit),
            panels: Vec::new(),
        }
    }

    /// Starts a panel below the others, with the label and the SI unit of its vertical axis.
    pub fn panel(&mut self, label: &str, unit: &str) -> &mut Self {
        self.panels.push(ChartPanel {
            ordinate: ChartAxis::new(label, unit),
            lines: Vec::new(),
        });
        self
    }

    /// Makes the axis that was added last logarithmic: a panel's, or before any panel the
    /// horizontal one.
    pub fn logarithmic(&mut self) -> &mut Self {
        let axis = match self.panels.last_mut() {
            Some(panel) => &mut panel.ordinate,
            None => &mut self.abscissa,
        };
        axis.spacing = AxisSpacing::Logarithmic;
        self
    }

    /// Adds a line to the last panel. A point that is not finite leaves a gap.
    pub fn line(&mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> &mut Self {
        self.add_points(name, points, true)
    }

    /// Adds points to the last panel that no line joins.
    pub(crate) fn dots(
        &mut self,
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> &mut Self {
        self.add_points(name, points, false)
    }

    fn add_points(
        &mut self,
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        is_joined: bool,
    ) -> &mut Self {
        if self.panels.is_empty() {
            self.panel("", "");
        }
        if let Some(panel) = self.panels.last_mut() {
            panel.lines.push(ChartLine {
                name: single_line(name),
                points: points.into_iter().collect(),
                is_joined,
            });
        }
        self
    }

    /// Writes a PNG or SVG file, by the extension of `path`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Diagnostic> {
        self.render(path.as_ref())?.commit()
    }

    /// As [`Chart::save`], but leaves it to the caller to put the file in place.
    pub(crate) fn render(&self, path: &Path) -> Result<PendingFile, Diagnostic> {
        render(self, path)
    }

    fn lines(&self) -> impl Iterator<Item = &ChartLine> {
        self.panels.iter().flat_map(|panel| &panel.lines)
    }

    fn panel_height(&self) -> u32 {
        let panel_count = self.panels.len().max(1) as u32;
        (SHARED_HEIGHT / panel_count).max(MIN_PANEL_HEIGHT)
    }

    /// One width for all panels, so that their frames line up.
    fn legend_width(&self) -> u32 {
        let name_lengths = self.lines().map(|line| line.name.chars().count());
        let letters = name_lengths.max().unwrap_or(0).min(MAX_LEGEND_LETTERS);
        LEGEND_WIDTH_WITHOUT_NAMES + LEGEND_LETTER_WIDTH * letters as u32
    }

    fn draw_panel<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        number: usize,
        x_scale: &AxisScale,
    ) -> DrawResult<B> {
        let panel = &self.panels[number];
        let y_scale = panel.scale(self.panel_height());
        let (width, _) = canvas.dim_in_pixel();
        let (frame, legend) = canvas.split_horizontally(width - self.legend_width());

        // Only the lowest panel labels the horizontal axis.
        let is_lowest = number + 1 == self.panels.len();
        let mut plot = ChartBuilder::on(&frame)
            .margin(MARGIN)
            .margin_right(RIGHT_MARGIN)
            .y_label_area_size(ORDINATE_WIDTH)
            .x_label_area_size(if is_lowest { ABSCISSA_HEIGHT } else { 0 })
            .build_cartesian_2d(x_scale.clone(), y_scale.clone())?;
        plot.configure_mesh()
            .label_style(font(FONT_SIZE))
            .axis_style(INK)
            .bold_line_style(MAJOR_GRID)
            .light_line_style(MINOR_GRID)
            .y_desc(&panel.ordinate.label)
            .x_desc(if is_lowest { &self.abscissa.label } else { "" })
            .draw()?;

        let is_gap = |&(x, y): &(f64, f64)| !(x_scale.share(x) + y_scale.share(y)).is_finite();
        let legend_rows = (self.panel_height() - 2 * MARGIN) / LEGEND_ROW_HEIGHT;
        for (place, line) in panel.lines.iter().enumerate() {
            let colour = line_colour(place);
            for stretch in line.points.split(is_gap) {
                let is_crowded = stretch.len() > MAX_POINTS_OF_THICK_LINE;
                let style = colour.stroke_width(if is_crowded { 1 } else { 2 });
                let is_sparse = line.points.len() <= MAX_DOTS;
                if line.is_joined {
                    plot.draw_series(LineSeries::new(stretch.iter().copied(), style))?;
                }
                if is_sparse || !line.is_joined {
                    let radius = if is_crowded { 1 } else { DOT_RADIUS };
                    let dot = |&point| Circle::new(point, radius, colour.filled());
                    plot.draw_series(stretch.iter().map(dot))?;
                }
            }
            panel.draw_legend_entry(&legend, place, legend_rows as usize)?;
        }
        Ok(())
    }
}

impl Picture for Chart {
    fn size(&self) -> (u32, u32) {
        let panels_height = self.panels.len() as u32 * self.panel_height();
        (WIDTH, TITLE_HEIGHT + panels_height + ABSCISSA_HEIGHT)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> DrawResult<B> {
        let title = truncated(&self.title, MAX_TITLE_LETTERS);
        canvas.draw_text(&title, &font(TITLE_FONT_SIZE), (TITLE_LEFT, TITLE_TOP))?;

        let points = self.lines().flat_map(|line| &line.points);
        let abscissas = points.map(|&(x, _)| x);
        let x_scale = self.abscissa.scale(abscissas, 0.0, ABSCISSA_TICKS);

        let panel_tops: Vec<u32> = (0..self.panels.len() as u32)
            .map(|number| TITLE_HEIGHT + number * self.panel_height())
            .collect();
        let strips = canvas.split_by_breakpoints([0u32; 0], panel_tops);
        // The first strip is the title's.
        for (number, strip) in strips.iter().skip(1).enumerate() {
            self.draw_panel(strip, number, &x_scale)?;
        }
        Ok(())
    }
}

impl ChartRow {
    pub(crate) fn render(&self, path: &Path) -> Result<PendingFile, Diagnostic> {
        render(self, path)
    }
}

impl Picture for ChartRow {
    fn size(&self) -> (u32, u32) {
        let Self(charts) = self;
        let heights = charts.iter().map(|chart| chart.size().1);
        (
            WIDTH_IN_ROW * charts.len() as u32,
            heights.max().unwrap_or(0),
        )
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> DrawResult<B> {
        let Self(charts) = self;
        for (chart, place) in charts.iter().zip(canvas.split_evenly((1, charts.len()))) {
            chart.draw(&place)?;
        }
        Ok(())
    }
}

impl ChartPanel {
    fn scale(&self, height: u32) -> AxisScale {
        let points = self.lines.iter().flat_map(|line| &line.points);
        let ordinates = points.map(|&(_, y)| y);
        let tick_count = (height / ORDINATE_TICK_PITCH) as usize;
        self.ordinate.scale(ordinates, ORDINATE_MARGIN, tick_count)
    }

    /// If there are more lines than `rows`, the last row counts those that have no entry.
    fn draw_legend_entry<B: DrawingBackend>(
        &self,
        legend: &Canvas<B>,
        place: usize,
        rows: usize,
    ) -> DrawResult<B> {
        if place >= rows {
            return Ok(());
        }
        let middle = LEGEND_TOP + LEGEND_ROW_HEIGHT as i32 * place as i32;
        let text_top = middle - LEGEND_NAME_RISE;
        if place + 1 == rows && self.lines.len() > rows {
            let remainder = format!("{} more", self.lines.len() - place);
            return legend.draw_text(&remainder, &font(FONT_SIZE), (0, text_top));
        }
        let style = line_colour(place).stroke_width(LEGEND_SAMPLE_THICKNESS);
        let sample = [(0, middle), (LEGEND_SAMPLE_LENGTH, middle)];
        legend.draw(&PathElement::new(sample, style))?;
        let name = truncated(&self.lines[place].name, MAX_LEGEND_LETTERS);
        legend.draw_text(&name, &font(FONT_SIZE), (LEGEND_NAME_LEFT, text_top))
    }
}

impl ChartAxis {
    fn new(label: &str, unit: &str) -> Self {
        Self {
            label: single_line(label),
            unit: single_line(unit),
            spacing: AxisSpacing::Linear,
        }
    }

    fn scale(&self, values: impl Iterator<Item = f64>, margin: f64, ticks: usize) -> AxisScale {
        AxisScale::around(values, self.spacing, margin, &self.unit, ticks)
    }
}

fn line_colour(place: usize) -> RGBColor {
    COLOURS[place % COLOURS.len()]
}

fn truncated(text: &str, letters: usize) -> String {
    text.chars().take(letters).collect()
}
