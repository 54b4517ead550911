//! The `material` commands and their options. clap makes the help from the doc comments here.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::values::{frequency, number, picture};

const COLUMNS: &str = "Columns, in any order; a heading may name another unit:
  frequency_hz, temperature_c
  peak_t           half of the swing of B
  bias_a_per_m     the mean of H
  rising, falling  the shares of the period with +1 and -1 volts; empty for a sine
  loss_w_per_m3    measured; only `fit` needs it";

#[derive(Subcommand)]
pub enum MaterialCommand {
    /// Print a material's figures, what its law was fitted to, and how well
    Info {
        #[command(flatten)]
        material: MaterialArgument,

        #[command(flatten)]
        temperature: TemperatureArgument,

        /// Print JSON, in SI units
        #[arg(long)]
        json: bool,
    },

    /// Print a table of conditions again, with the loss for each
    #[command(after_help = COLUMNS)]
    Loss {
        #[command(flatten)]
        material: MaterialArgument,

        #[arg(value_name = "ROWS.csv")]
        rows: PathBuf,
    },

    /// Fit a material to measured losses, and report its error on rows left out
    #[command(after_help = COLUMNS)]
    Fit(FitArguments),

    /// Draw loops and loss curves
    Plot {
        #[command(flatten)]
        material: MaterialArgument,

        #[command(flatten)]
        temperature: TemperatureArgument,

        /// Those of the loss curves; the loops have the lowest [default: over the fitted range]
        #[arg(long = "freq", num_args = 1.., value_name = "HZ", value_parser = frequency)]
        frequencies: Vec<f64>,

        /// Draw the law against these measured losses, in place of the loops
        #[arg(long, value_name = "ROWS.csv")]
        measured: Option<PathBuf>,

        #[arg(short, long, value_name = "OUT.png|OUT.svg", value_parser = picture)]
        output: PathBuf,
    },
}

#[derive(Args)]
pub struct MaterialArgument {
    /// A material of the catalogue, or a file that `fit` wrote
    #[arg(value_name = "NAME|FILE.toml")]
    pub name: String,
}

#[derive(Args)]
pub struct TemperatureArgument {
    /// Take the material at this temperature
    #[arg(long = "temperature", value_name = "°C", default_value = "25", value_parser = number)]
    #[arg(allow_negative_numbers = true)]
    pub celsius: f64,
}

#[derive(Args)]
pub struct FitArguments {
    /// [default with --data-sheet: sines by that sheet's formula]
    #[arg(value_name = "ROWS.csv", required_unless_present = "data_sheet")]
    pub rows: Option<PathBuf>,

    /// The initial relative permeability
    #[arg(long = "mu-r", value_name = "N", value_parser = number)]
    #[arg(required_unless_present = "data_sheet")]
    pub permeability: Option<f64>,

    /// The flux density at saturation, such as 0.49
    #[arg(long, value_name = "TESLA", value_parser = number)]
    #[arg(required_unless_present = "data_sheet")]
    pub saturation: Option<f64>,

    /// Take those two, the outer loop and the effect of temperature from this material
    #[arg(long, value_name = "NAME", conflicts_with_all = ["permeability", "saturation"])]
    pub data_sheet: Option<String>,

    /// The file serves wherever a material's name does
    #[arg(short, long, value_name = "FILE.toml")]
    pub output: PathBuf,
}
