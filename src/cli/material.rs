//! `material`: one material's sheet, losses and pictures, and the fit of a new one.

use serde_json::{Value, json};

use super::console::Console;
use super::material_arguments::{FitArguments, MaterialCommand};
use crate::api::{
    FitBasis, FitErrors, FitRequest, LawSource, MaterialPlotRequest, MaterialSheet, Result,
    engineering, fit_material, material_losses, material_sheet, plot_material,
};

pub fn execute(command: MaterialCommand, console: &Console) -> Result<()> {
    match command {
        MaterialCommand::Info {
            material,
            temperature,
            json,
        } => {
            let sheet = material_sheet(&material.name, temperature.celsius)?;
            if json {
                console.print(&format!("{:#}\n", sheet_json(&sheet)))
            } else {
                console.print(&sheet_text(&sheet))
            }
        }
        MaterialCommand::Loss { material, rows } => print_losses(&material.name, &rows, console),
        MaterialCommand::Fit(arguments) => fit(arguments, console),
        MaterialCommand::Plot {
            material,
            temperature,
            frequencies,
            measured,
            output,
        } => {
            let request = MaterialPlotRequest {
                temperature: temperature.celsius,
                frequencies,
                measured,
            };
            plot_material(&material.name, &request, &output)
        }
    }
}

fn print_losses(name: &str, rows: &std::path::Path, console: &Console) -> Result<()> {
    let losses = material_losses(name, rows)?;
    losses
        .warnings
        .iter()
        .for_each(|warning| console.report(warning));
    let mut text = csv_line(&losses.headings, "model_w_per_m3");
    for (cells, loss) in &losses.rows {
        text += &csv_line(cells, &format!("{loss:.5e}"));
    }
    console.print(&text)?;
    if let Some(errors) = losses.errors {
        console.remark(&format!(
            "Against the measured losses: {}",
            errors_text(errors)
        ));
    }
    Ok(())
}

fn csv_line(cells: &[String], last: &str) -> String {
    let mut line = String::new();
    for cell in cells {
        let quote = if cell.contains(',') { "\"" } else { "" };
        line += &format!("{quote}{cell}{quote},");
    }
    format!("{line}{last}\n")
}

fn fit(arguments: FitArguments, console: &Console) -> Result<()> {
    let basis = match arguments.data_sheet {
        Some(name) => FitBasis::DataSheet(name),
        None => FitBasis::Figures {
            permeability: arguments.permeability.unwrap_or_default(),
            saturation: arguments.saturation.unwrap_or_default(),
        },
    };
    let request = FitRequest {
        rows: arguments.rows,
        basis,
        output: arguments.output,
    };
    let (sheet, warnings) = fit_material(&request)?;
    warnings.iter().for_each(|warning| console.report(warning));
    let mut text = sheet_text(&sheet);
    if let Some(errors) = sheet.law.errors {
        text += &format!("\nleft_out_mean_error = {:.5e}\n", errors.mean);
        text += &format!("left_out_p95_error = {:.5e}\n", errors.percentile_95);
    }
    console.print(&text)
}

fn errors_text(errors: FitErrors) -> String {
    let mean = 100.0 * errors.mean;
    let percentile = 100.0 * errors.percentile_95;
    format!("mean {mean:.1} %, 95th percentile {percentile:.1} %")
}

fn sheet_text(sheet: &MaterialSheet) -> String {
    let maker = match sheet.maker.as_str() {
        "" => String::new(),
        maker => format!(", a {} of {maker}", sheet.kind),
    };
    let mut text = format!("{}{maker}, at {} °C\n", sheet.name, sheet.temperature);
    let figures = [
        ("initial µr", format!("{:.0}", sheet.permeability)),
        ("saturation", engineering(sheet.saturation, "T")),
        ("slow coercivity", engineering(sheet.coercivity, "A/m")),
        ("slow remanence", engineering(sheet.remanence, "T")),
    ];
    text += &indented(&figures);
    let rows = sheet.law.range.rows;
    text += &match sheet.law.source {
        LawSource::Measurements => format!("Its law is fitted to {rows} measured losses\n"),
        LawSource::DataSheet => {
            "Its law is fitted to the data sheet's losses under a sine\n".into()
        }
        LawSource::SimilarGrade => {
            "Its law is that of a similar grade, so the loss is a guess\n".into()
        }
    };
    text + &indented(&range_lines(sheet))
}

fn range_lines(sheet: &MaterialSheet) -> Vec<(&'static str, String)> {
    let range = &sheet.law.range;
    let between = |ends: [f64; 2], unit: &str| {
        let [low, high] = ends.map(|end| engineering(end, unit));
        if low == high {
            low
        } else {
            format!("{low} to {high}")
        }
    };
    let celsius = |[low, high]: [f64; 2]| {
        if low == high {
            format!("{low} °C")
        } else {
            format!("{low} to {high} °C")
        }
    };
    let mut temperature = celsius(range.temperature);
    let extended = sheet.law.temperatures();
    if extended != range.temperature {
        temperature += &format!(", and {} by the data sheet", celsius(extended));
    } else if sheet.law.nodes.len() == 1 {
        temperature += "; its effect on the loss is not known";
    }
    let bias = if range.bias > 0.0 {
        format!("up to {}", engineering(range.bias, "A/m"))
    } else {
        "none; its effect on the loss is taken from other materials".into()
    };
    let mut lines = vec![
        ("frequency", between(range.frequency, "Hz")),
        ("peak", between(range.peak, "T")),
        ("temperature", temperature),
        ("bias", bias),
    ];
    if let Some(errors) = sheet.law.errors {
        lines.push((
            "error",
            format!("{}, on rows left out of the fit", errors_text(errors)),
        ));
    }
    lines
}

fn indented(lines: &[(&str, String)]) -> String {
    let line = |(name, value): &(&str, String)| format!("  {name:<17}{value}\n");
    lines.iter().map(line).collect()
}

fn sheet_json(sheet: &MaterialSheet) -> Value {
    let range = &sheet.law.range;
    let errors = sheet.law.errors.map(|errors| {
        json!({ "rows": errors.rows, "mean": errors.mean, "percentile_95": errors.percentile_95 })
    });
    json!({
        "name": sheet.name,
        "temperature_c": sheet.temperature,
        "mu_r": sheet.permeability,
        "saturation_t": sheet.saturation,
        "coercivity_a_per_m": sheet.coercivity,
        "remanence_t": sheet.remanence,
        "source": sheet.law.source.description(),
        "range": {
            "rows": range.rows,
            "frequency_hz": range.frequency,
            "peak_t": range.peak,
            "temperature_c": range.temperature,
            "bias_a_per_m": range.bias,
        },
        "left_out_errors": errors,
    })
}
