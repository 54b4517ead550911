//! The commands and their options.
//!
//! clap makes the help from the doc comments here, and the completions from them and from the
//! fields' names. So a remark that is not for users must be a plain comment.

use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, value_parser};
use clap_complete::Shell;

use super::material_arguments::MaterialCommand;
use super::values::{
    definition, dialect, frequency, number, parameter, picture, plain_size, plane, shard,
};
use crate::api::{CutPlane, Dialect, ParameterValue, PlotSelection, Reading, Shard, TablePaths};

/// Stops a slip of the finger from starting threads without end.
const MAX_JOBS: i64 = 1024;

const PICTURE: &str = "OUT.png|OUT.svg";

const EXAMPLES: &str = "Examples:
  foilspice new choke                          write a starter netlist and device
  foilspice cores ETD                          list the built-in cores of a family
  foilspice run choke.cir --plot choke.png     simulate, measure and draw
  foilspice check choke.cir                    explain cutsets, loops and the index
  foilspice device info choke.toml             resistance, inductance and loss by decade

Numbers take SPICE suffixes: 20k, 1Meg, 4u7.
Exit status: 0 done, 1 wrong input or no solution, 2 wrong usage, 3 the solver gave up.";

const RUN_EXAMPLES: &str = "Examples:
  foilspice run buck.cir -o buck.raw
  foilspice run buck.cir --param rload=3 --plot ripple.svg --signal 'i(fw1)' --window 29m 30m
  foilspice run sweep.cir --table sweep.csv --table-plot sweep.png
  foilspice run sweep.cir --shard 2/4 --keep points";

const CHECK_EXAMPLE: &str = "Example:
  foilspice check buck.cir --dot | dot -Tsvg > buck.svg";

const PLOT_EXAMPLE: &str = "Example:
  foilspice plot buck.raw 'v(sw,out)' 'i(fw1)' -o buck.png";

const MERGE_EXAMPLE: &str = "Example:
  foilspice merge points --table sweep.csv";

const CORES_EXAMPLES: &str = "Examples:
  foilspice cores PQ --min-area 100 --max-volume 12000
  foilspice cores ETD 34";

const MATERIALS_EXAMPLE: &str = "Example:
  foilspice materials ferrite --temperature 100";

const COMPLETIONS_EXAMPLE: &str = "Example:
  source <(foilspice completions bash)";

const IMPEDANCE_EXAMPLE: &str = "Example:
  foilspice device impedance choke.toml --freq 50 1k 100k --set gap=0.5";

const DEVICE_PLOT_EXAMPLE: &str = "Example:
  foilspice device plot transformer.toml --freq 100k --current 1 -2 -o loss.png";

/// A SPICE simulator whose inductors and transformers can be finite-element models of foil windings
#[derive(Parser)]
#[command(name = "foilspice", version, after_help = EXAMPLES)]
#[command(
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
pub struct CliArguments {
    #[command(subcommand)]
    pub command: Option<CliCommand>,

    // Applies if there is no command.
    #[command(flatten)]
    pub batch: BatchArguments,
}

#[derive(Args)]
#[command(next_help_heading = "Batch form, for tools that drive ngspice")]
pub struct BatchArguments {
    /// Run NETLIST, as `ngspice -b` does
    #[arg(short = 'b', long = "batch", required = true)]
    pub is_batch: bool,

    /// Write the results to this raw file
    #[arg(short = 'r', long = "rawfile", value_name = "OUT.raw")]
    pub raw: Option<PathBuf>,

    /// Write all messages and measurements to this file
    #[arg(short = 'o', long = "output", value_name = "LOG")]
    pub log: Option<PathBuf>,

    /// Accepted as in ngspice: ngbehavior and filetype need no setting here
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    pub definitions: Vec<String>,

    #[command(flatten)]
    pub reading: ReadingArguments,

    // Flags of ngspice that tools pass, and that have nothing to switch here.
    #[arg(short = 'n', long = "no-spiceinit", short_alias = 'a')]
    #[arg(hide = true, action = ArgAction::Count)]
    pub ignored: u8,

    // `None` only if there is a command.
    #[arg(required = true)]
    pub netlist: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum CliCommand {
    /// Run a netlist's analyses, and print its measurements
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),

    /// Explain a circuit's cutsets, loops and index, without running it
    #[command(after_help = CHECK_EXAMPLE)]
    Check(CheckArguments),

    /// Draw signals from a raw file, ours or ngspice's
    #[command(after_help = PLOT_EXAMPLE)]
    Plot(PlotArguments),

    /// Work on a device file
    #[command(subcommand)]
    Device(DeviceCommand),

    /// Join the points that shards of a sweep have kept into one table
    #[command(after_help = MERGE_EXAMPLE)]
    Merge {
        #[arg(required = true, value_name = "FOLDER")]
        folders: Vec<PathBuf>,

        #[command(flatten)]
        table: TableArguments,
    },

    /// Write a starter netlist NAME.cir and its device NAME.toml
    New {
        #[arg(default_value = "choke")]
        name: PathBuf,

        /// Wind the device on this core of the catalogue, such as "ETD 34/17/11"
        #[arg(long)]
        shape: Option<String>,
    },

    /// List the built-in core shapes, with their effective sizes and windows
    #[command(after_help = CORES_EXAMPLES)]
    Cores(CoresArguments),

    /// List the built-in core materials
    #[command(after_help = MATERIALS_EXAMPLE)]
    Materials(MaterialsArguments),

    /// Work on a core material: its loss, its loops, or a fit to measurements
    #[command(subcommand)]
    Material(MaterialCommand),

    /// Print a script that makes a shell complete these commands
    #[command(after_help = COMPLETIONS_EXAMPLE)]
    Completions { shell: Shell },
}

#[derive(Args)]
pub struct RunArguments {
    pub netlist: PathBuf,

    /// Write the results: CSV if the name ends in .csv, and otherwise ngspice's raw format
    #[arg(short, long, value_name = "OUT.raw|OUT.csv")]
    pub output: Option<PathBuf>,

    /// Draw the results
    #[arg(long, value_name = PICTURE, value_parser = picture)]
    pub plot: Option<PathBuf>,

    /// Draw this signal, and not those that the netlist measures or prints
    #[arg(long = "signal", value_name = "SIGNAL", requires = "plot")]
    pub signals: Vec<String>,

    #[command(flatten)]
    pub axis: AxisArguments,

    /// Replace the value of a .param
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    pub parameters: Vec<ParameterValue>,

    #[command(flatten)]
    pub reading: ReadingArguments,

    #[command(flatten)]
    pub table: TableArguments,

    /// Run only every Nth point of the sweep, from point I on
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["output", "plot"])]
    pub shard: Option<Shard>,

    /// Keep each finished point in this folder, and skip those already there
    /// [default with --shard: NETLIST.points]
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["output", "plot"])]
    pub keep: Option<PathBuf>,

    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_JOBS))]
    pub jobs: Option<u16>,

    /// Print the steps, Newton iterations and memory that the run took
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
pub struct CheckArguments {
    pub netlist: PathBuf,

    /// Print the index and the findings as JSON
    #[arg(long)]
    pub json: bool,

    /// Print the circuit's graph for Graphviz, with the findings in colour
    #[arg(long, conflicts_with = "json")]
    pub dot: bool,

    /// Replace the value of a .param
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    pub parameters: Vec<ParameterValue>,

    #[command(flatten)]
    pub reading: ReadingArguments,
}

#[derive(Args)]
pub struct ReadingArguments {
    /// Look in this folder and its subfolders for files that the netlist includes; repeatable
    #[arg(long = "library", value_name = "FOLDER")]
    libraries: Vec<PathBuf>,

    /// Whose meanings hold where the simulators disagree [default: what the file shows]
    #[arg(long, value_name = "ngspice|ltspice", value_parser = dialect)]
    dialect: Option<Dialect>,
}

impl ReadingArguments {
    pub fn reading(&self) -> Reading {
        Reading {
            libraries: self.libraries.clone(),
            dialect: self.dialect,
            ..Reading::default()
        }
    }
}

#[derive(Args)]
pub struct CoresArguments {
    /// A family, or a part of a name. A single match also shows its dimensions
    pub pattern: Vec<String>,

    /// Only shapes with at least this effective area
    #[arg(long, value_name = "MM²", value_parser = plain_size)]
    pub min_area: Option<f64>,

    /// Only shapes with at least this area of window
    #[arg(long, value_name = "MM²", value_parser = plain_size)]
    pub min_window: Option<f64>,

    /// Only shapes with at most this effective volume
    #[arg(long, value_name = "MM³", value_parser = plain_size)]
    pub max_volume: Option<f64>,

    /// Print JSON, in SI units
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct MaterialsArguments {
    /// A part of a name or of a maker's, or "ferrite" or "powder"
    pub pattern: Vec<String>,

    /// Give the properties at this temperature
    #[arg(long, value_name = "°C", default_value = "25", value_parser = number)]
    #[arg(allow_negative_numbers = true)]
    pub temperature: f64,

    /// Print JSON, in SI units
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct PlotArguments {
    #[arg(value_name = "RESULT.raw")]
    pub result: PathBuf,

    /// Such as v(out), v(a,b) or i(v1) [default: the first eight of each unit]
    #[arg(value_name = "SIGNAL")]
    pub signals: Vec<String>,

    #[arg(short, long, value_name = PICTURE, value_parser = picture)]
    pub output: PathBuf,

    #[command(flatten)]
    pub axis: AxisArguments,
}

#[derive(Subcommand)]
pub enum DeviceCommand {
    /// Print resistance, inductance, coupling, leakage and the loss by decade
    Info {
        #[command(flatten)]
        file: DeviceArguments,

        #[arg(long)]
        json: bool,
    },

    /// Print the impedance matrix as CSV
    #[command(after_help = IMPEDANCE_EXAMPLE)]
    Impedance {
        #[command(flatten)]
        file: DeviceArguments,

        /// [default with --plot: ten for each decade up to max_frequency]
        #[arg(long = "freq", num_args = 1.., value_name = "HZ", value_parser = frequency)]
        #[arg(required_unless_present = "plot")]
        frequencies: Vec<f64>,

        /// Draw R and L against frequency
        #[arg(long, value_name = PICTURE, value_parser = picture)]
        plot: Option<PathBuf>,
    },

    /// Compare the model with resolved foils, a finer mesh and no reduction
    Verify {
        #[command(flatten)]
        file: DeviceArguments,

        /// [default: the top four decades of the model's band]
        #[arg(long = "freq", num_args = 1.., value_name = "HZ", value_parser = frequency)]
        frequencies: Vec<f64>,
    },

    /// Draw the geometry and mesh, or the fields
    #[command(after_help = DEVICE_PLOT_EXAMPLE)]
    Plot {
        #[command(flatten)]
        file: DeviceArguments,

        /// Draw the fields at this frequency
        #[arg(long = "freq", value_name = "HZ", value_parser = frequency)]
        frequency: Option<f64>,

        /// The windings' currents: RMS with --freq, and otherwise direct
        /// [default: 1 A in the first]
        #[arg(long = "current", num_args = 1.., value_name = "A", value_parser = number)]
        #[arg(allow_negative_numbers = true)]
        currents: Vec<f64>,

        /// Cut a 3D device here, in metres, such as z=2m for 2 mm [default: y=0]
        #[arg(long, value_name = "AXIS=PLACE", value_parser = plane)]
        plane: Option<CutPlane>,

        /// A picture, or the whole mesh for ParaView
        #[arg(short, long, value_name = "OUT.png|OUT.svg|OUT.vtu")]
        output: PathBuf,
    },

    /// Write a passive subcircuit for ngspice and LTspice
    Export {
        #[command(flatten)]
        file: DeviceArguments,

        #[arg(short, long, value_name = "OUT.lib")]
        output: PathBuf,
    },
}

impl DeviceCommand {
    pub fn file(&self) -> &DeviceArguments {
        match self {
            Self::Info { file, .. }
            | Self::Impedance { file, .. }
            | Self::Verify { file, .. }
            | Self::Plot { file, .. }
            | Self::Export { file, .. } => file,
        }
    }
}

#[derive(Args)]
pub struct DeviceArguments {
    #[arg(value_name = "DEVICE")]
    pub path: PathBuf,

    /// Replace a [model] or [params] value
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub settings: Vec<String>,
}

#[derive(Args)]
pub struct TableArguments {
    /// Write the measurements, with a row for each point of the sweep
    #[arg(long, value_name = "OUT.csv")]
    table: Option<PathBuf>,

    /// Draw each measurement against the first stepped parameter
    #[arg(long, value_name = PICTURE, value_parser = picture)]
    table_plot: Option<PathBuf>,
}

impl TableArguments {
    pub fn paths(&self) -> TablePaths {
        TablePaths {
            csv: self.table.clone(),
            chart: self.table_plot.clone(),
        }
    }
}

#[derive(Args)]
pub struct AxisArguments {
    /// Draw only this range of time, frequency or swept value
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], value_parser = number)]
    #[arg(allow_hyphen_values = true, action = ArgAction::Set)]
    window: Vec<f64>,

    /// Draw against this signal, such as 'hcore(fw1)' for a B-H loop
    #[arg(long, value_name = "SIGNAL")]
    versus: Option<String>,
}

impl AxisArguments {
    /// These signals, on this axis.
    pub fn select(&self, signals: &[String]) -> PlotSelection {
        PlotSelection {
            signals: signals.to_vec(),
            versus: self.versus.clone(),
            window: self.window.first_chunk().copied(),
        }
    }
}
