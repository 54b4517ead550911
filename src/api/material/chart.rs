//! Pictures of a material: its loops, its loss curves, or its law against measurements.

use std::path::{Path, PathBuf};

use super::losses::check_conditions;
use super::named::NamedMaterial;
use crate::expr::{engineering, round_to_two_digits};
use crate::field::{LossCondition, LossTable, MaterialSample, on_samples};
use crate::output::{Chart, ChartRow, commit_all};
use crate::report::{Result, SourceFile};

/// The peaks of the loops, as shares of the saturation.
const LOOP_PEAKS: [f64; 4] = [0.15, 0.35, 0.6, 0.85];
/// The last loop is a minor one, with this peak under this bias. The bias is a share of the field
/// that would saturate a linear core.
const MINOR_PEAK: f64 = 0.1;
const MINOR_BIAS: f64 = 0.4;
const CURVE_COUNT: usize = 4;
const POINTS_OF_CURVE: usize = 40;
/// Beside the line of equality, as shares of the measured loss.
const BANDS: [f64; 2] = [0.8, 1.2];

pub(crate) struct MaterialPlotRequest {
    pub temperature: f64,
    /// Of the loss curves. The loops have the lowest. By default they span the fitted range.
    pub frequencies: Vec<f64>,
    /// A table of measured losses, to set the law against in place of the loops.
    pub measured: Option<PathBuf>,
}

/// `name` is one of the catalogue, or a file.
pub(crate) fn plot_material(
    name: &str,
    request: &MaterialPlotRequest,
    picture: &Path,
) -> Result<()> {
    let material = NamedMaterial::find(name)?;
    let sample = material.sample(request.temperature)?;
    let mut frequencies = request.frequencies.clone();
    if frequencies.is_empty() {
        let spread = geometric(sample.hysteresis.law.range.frequency, CURVE_COUNT);
        frequencies.extend(spread.map(round_to_two_digits));
    }
    frequencies.sort_by(f64::total_cmp);
    frequencies.dedup();

    let first = match &request.measured {
        Some(rows) => against_measurements(&material, rows)?,
        None => loops(&sample, frequencies[0], request.temperature),
    };
    let charts = ChartRow(vec![
        first,
        loss_curves(&sample, &frequencies, request.temperature),
    ]);
    let inputs: Vec<PathBuf> = material
        .file
        .iter()
        .chain(&request.measured)
        .cloned()
        .collect();
    commit_all(vec![charts.render(picture)?], &inputs)
}

fn loops(sample: &MaterialSample, frequency: f64, temperature: f64) -> Chart {
    let hysteresis = &sample.hysteresis;
    let hertz = engineering(frequency, "Hz");
    let title = format!("{} at {temperature} °C and {hertz}", hysteresis.material);
    let mut chart = Chart::new(&title, "field strength", "A/m");
    chart.panel("flux density", "T");
    let sine =
        |share: f64| LossCondition::sine(frequency, share * hysteresis.saturation, temperature);
    let minor = LossCondition {
        bias: MINOR_BIAS * hysteresis.saturation * hysteresis.initial_reluctivity,
        ..sine(MINOR_PEAK)
    };
    for condition in LOOP_PEAKS.map(sine).into_iter().chain([minor]) {
        let biased = if condition.bias > 0.0 { ", biased" } else { "" };
        let name = format!("{:.0} mT{biased}", 1e3 * condition.peak);
        let points = sample.loop_points(&condition).into_iter();
        chart.line(&name, points.map(|[field, density]| (field, density)));
    }
    chart
}

fn loss_curves(sample: &MaterialSample, frequencies: &[f64], temperature: f64) -> Chart {
    let hysteresis = &sample.hysteresis;
    let title = format!("Loss under a sine at {temperature} °C");
    let mut chart = Chart::new(&title, "peak flux density", "T");
    chart.logarithmic();
    chart.panel("loss", "W/m³").logarithmic();
    let [smallest, largest] = hysteresis.law.range.peak;
    let highest = largest.min(hysteresis.saturation);
    let peaks = [smallest.min(0.25 * highest), highest];
    for &frequency in frequencies {
        let point = |peak: f64| {
            (
                peak,
                sample.loss(&LossCondition::sine(frequency, peak, temperature)),
            )
        };
        chart.line(
            &engineering(frequency, "Hz"),
            geometric(peaks, POINTS_OF_CURVE).map(point),
        );
    }
    chart
}

fn against_measurements(material: &NamedMaterial, rows: &Path) -> Result<Chart> {
    let table = LossTable::read(&SourceFile::read(rows)?)?;
    let measured: Vec<f64> = table.rows()?.iter().map(|row| row.loss).collect();
    let conditions = table.conditions()?;
    check_conditions(&material.data, &table, &conditions)?;
    let found = on_samples(&conditions, |at| material.sample(at), MaterialSample::loss)?;

    let title = format!(
        "{} against {} measurements",
        material.data.name,
        measured.len()
    );
    let mut chart = Chart::new(&title, "measured loss", "W/m³");
    chart.logarithmic();
    chart.panel("the law's loss", "W/m³").logarithmic();
    chart.dots("rows", measured.iter().copied().zip(found));
    let lowest = measured.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = measured.iter().copied().fold(0.0, f64::max);
    let [below, above] = BANDS.map(|share| [lowest, highest].map(|loss| (loss, share * loss)));
    let gap = [(f64::NAN, f64::NAN)];
    chart.line("±20 %", below.into_iter().chain(gap).chain(above));
    Ok(chart)
}

/// From the first to the second, in equal ratios.
fn geometric([first, last]: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |k| first * (last / first).powf(k as f64 / (count - 1) as f64))
}
