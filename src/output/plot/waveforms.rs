//! Plots of results: a picture for each analysis, a panel for each unit, and Bode plots for AC.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::chart::Chart;
use super::curve::{CurveQuantity, SignalCurve};
use super::signals::{PlottedSignal, choose_signals, find_signal};
use crate::analysis::{AnalysisKind, Header, Sink};
use crate::circuit::Unit;
use crate::output::file::PendingFile;
use crate::output::stream::{Output, analysis_path};
use crate::output::text::legend_label;
use crate::report::{Diagnostic, Result};

/// Gathers curves from the rows of a run, and draws them when it is finished.
pub struct WaveformPlot {
    path: PathBuf,
    wanted: Vec<String>,
    /// The signal for the horizontal axis, in place of the time or the swept value.
    versus: Option<String>,
    /// The values of the abscissa that are drawn.
    window: RangeInclusive<f64>,
    figures: Vec<WaveformFigure>,
    /// `None` during an analysis that has nothing to draw.
    active: Option<ActiveCurves>,
    /// Names a wanted signal that some analysis lacks. It is an error only if nothing is drawn.
    missing_signal: Option<Diagnostic>,
}

/// The curves of one analysis, at all points of a sweep.
struct WaveformFigure {
    /// That of the first point.
    header: Header,
    /// The name and the unit of the horizontal axis.
    abscissa: (String, Unit),
    curves: Vec<SignalCurve>,
}

/// The curves that rows go to: those of one figure, from `first` on.
#[derive(Clone, Copy)]
struct ActiveCurves {
    figure: usize,
    first: usize,
}

impl WaveformPlot {
    /// Will draw `signals`, or a choice of its own if there are none, for the values of the
    /// abscissa from `from` to `to`.
    pub fn new(
        path: &Path,
        signals: &[String],
        versus: Option<&String>,
        [from, to]: [f64; 2],
    ) -> Self {
        let plain = |name: &String| name.to_lowercase().replace(' ', "");
        Self {
            path: path.into(),
            wanted: signals.iter().map(plain).collect(),
            versus: versus.map(plain),
            window: from..=to,
            figures: Vec::new(),
            active: None,
            missing_signal: None,
        }
    }

    /// The number of the figure for these rows. The points of a sweep share one, and anything
    /// else starts its own.
    fn figure_for(&mut self, header: &Header) -> usize {
        let is_same_analysis = |figure: &WaveformFigure| {
            figure.header.place == header.place && figure.header.kind == header.kind
        };
        if !header.step.is_empty()
            && let Some(number) = self.figures.iter().position(is_same_analysis)
        {
            return number;
        }
        let first = &header.variables[0];
        self.figures.push(WaveformFigure {
            header: header.clone(),
            abscissa: (first.name.clone(), first.unit),
            curves: Vec::new(),
        });
        self.figures.len() - 1
    }

    fn start_curves(
        &mut self,
        header: &Header,
        signals: &[PlottedSignal],
        against: Option<&PlottedSignal>,
    ) {
        let figure = self.figure_for(header);
        if let Some(signal) = against {
            self.figures[figure].abscissa = (signal.name.clone(), signal.unit);
        }
        let curves = &mut self.figures[figure].curves;
        self.active = Some(ActiveCurves {
            figure,
            first: curves.len(),
        });
        let quantities: &[CurveQuantity] = if header.kind == AnalysisKind::Ac {
            &[CurveQuantity::Decibels, CurveQuantity::Phase]
        } else {
            &[CurveQuantity::Value]
        };
        for signal in signals {
            let name = if header.step.is_empty() {
                signal.name.clone()
            } else {
                format!("{} {}", signal.name, legend_label(&header.step))
            };
            for &quantity in quantities {
                let mut curve =
                    SignalCurve::new(name.clone(), signal.unit, quantity, signal.columns);
                curve.against = against.map(|signal| signal.columns);
                curves.push(curve);
            }
        }
    }
}

impl Sink for WaveformPlot {
    fn wants_rows(&self) -> bool {
        true
    }

    fn begin(&mut self, header: &Header) -> Result<()> {
        self.active = None;
        let is_complex_loop = header.kind == AnalysisKind::Ac && self.versus.is_some();
        if header.kind == AnalysisKind::OperatingPoint || is_complex_loop {
            return Ok(());
        }
        let against = self.versus.as_deref().map(|name| find_signal(header, name));
        let chosen = choose_signals(header, &self.wanted);
        match chosen.and_then(|signals| Ok((signals, against.transpose()?))) {
            Ok((signals, _)) if signals.is_empty() => {}
            Ok((signals, against)) => self.start_curves(header, &signals, against.as_ref()),
            Err(missing) => self.missing_signal = Some(missing),
        }
        Ok(())
    }

    fn row(&mut self, row: &[f64]) -> Result<()> {
        if let Some(ActiveCurves { figure, first }) = self.active
            && self.window.contains(&row[0])
        {
            for curve in &mut self.figures[figure].curves[first..] {
                curve.record(row);
            }
        }
        Ok(())
    }
}

impl Output for WaveformPlot {
    fn finish(mut self: Box<Self>) -> Result<Vec<PendingFile>> {
        self.figures.retain(WaveformFigure::has_points);
        if self.figures.is_empty() {
            return Err(self.missing_signal.unwrap_or_else(nothing_to_plot));
        }
        let is_alone = self.figures.len() == 1;
        let mut earlier = Vec::new();
        let mut files = Vec::new();
        for figure in self.figures {
            let kind = figure.header.kind;
            let path = if is_alone {
                self.path.clone()
            } else {
                analysis_path(&self.path, kind, earlier.iter().copied())
            };
            files.push(figure.into_chart().render(&path)?);
            earlier.push(kind);
        }
        Ok(files)
    }
}

impl WaveformFigure {
    fn has_points(&self) -> bool {
        self.curves.iter().any(|curve| !curve.is_empty())
    }

    fn into_chart(mut self) -> Chart {
        let (name, unit) = &self.abscissa;
        let mut chart = Chart::new(&self.header.title, name, unit.symbol());
        if self.header.kind == AnalysisKind::Ac {
            chart.logarithmic();
        }
        self.curves.sort_by_key(panel_order);
        let mut last_panel = None;
        for curve in self.curves {
            let panel = Some(panel_order(&curve));
            if panel != last_panel {
                start_panel(&mut chart, &curve);
                last_panel = panel;
            }
            let name = curve.name.clone();
            chart.line(&name, curve.into_points());
        }
        chart
    }
}

/// Curves that are equal in this share a panel. A unit's phases come below its magnitudes.
fn panel_order(curve: &SignalCurve) -> (usize, bool) {
    (curve.unit as usize, curve.quantity == CurveQuantity::Phase)
}

fn start_panel(chart: &mut Chart, curve: &SignalCurve) {
    let symbol = curve.unit.symbol();
    let label = if curve.unit == Unit::None {
        String::new()
    } else {
        curve.unit.quantity().replace('-', " ")
    };
    match curve.quantity {
        CurveQuantity::Value => chart.panel(&label, symbol),
        CurveQuantity::Decibels => chart.panel(&format!("{label}, re 1 {symbol}"), "dB"),
        CurveQuantity::Phase => chart.panel("phase", "°"),
    };
}

fn nothing_to_plot() -> Diagnostic {
    Diagnostic::error("there is nothing to plot")
        .note("a plot needs a .tran, .ac or .dc analysis, with points in any --window; --versus takes no .ac")
}
