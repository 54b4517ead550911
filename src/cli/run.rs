//! `run`, and the batch form in which tools call ngspice.

use std::fs;
use std::path::PathBuf;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::arguments::{BatchArguments, RunArguments};
use super::console::{Console, announce_stage};
use crate::api::{
    Diagnostic, Netlist, Result, RunObserver, RunRequest, RunStatistics, set_thread_count,
    write_text_file,
};

pub fn run(arguments: &RunArguments, console: &Console) -> Result<()> {
    if let Some(threads) = arguments.jobs {
        set_thread_count(threads.into());
    }
    let reading = arguments.reading.reading();
    let mut netlist = Netlist::open(
        &arguments.netlist,
        &reading,
        &arguments.parameters,
        announce_stage,
    )?;
    let request = RunRequest {
        results: arguments.output.clone(),
        plot: arguments.plot.clone(),
        selection: arguments.axis.select(&arguments.signals),
        tables: arguments.table.paths(),
        shard: arguments.shard,
        keep: points_folder(arguments),
    };
    let printer = RunPrinter {
        console,
        shows_statistics: arguments.stats,
        writes_files: request.writes_files(),
    };
    run_and_print(&mut netlist, &request, &printer)
}

pub fn batch(arguments: BatchArguments, console: &Console) -> Result<()> {
    if arguments.log.is_some() {
        console.start_log();
    }
    let path = arguments.netlist.unwrap_or_default();
    let request = RunRequest {
        results: arguments.raw,
        ..RunRequest::default()
    };
    let printer = RunPrinter {
        console,
        shows_statistics: false,
        writes_files: request.writes_files(),
    };
    let reading = arguments.reading.reading();
    let mut loaded = Netlist::open(&path, &reading, &[], announce_stage);
    let outcome = match &mut loaded {
        Ok(netlist) => run_and_print(netlist, &request, &printer),
        Err(error) => Err(error.clone()),
    };
    let Some(log_path) = arguments.log else {
        return outcome;
    };

    // An error goes into the log here, and to standard error when it is returned.
    if let Err(error) = &outcome {
        console.report(error);
    }
    let mut inputs = match loaded {
        Ok(netlist) => netlist.input_files(),
        Err(_) => vec![path],
    };
    if outcome.is_err() && reading.mentions(&log_path) {
        inputs.push(log_path.clone());
    }
    write_text_file(&log_path, &console.finish_log(), &inputs)?;
    outcome
}

/// A shard always keeps its points, since they are of use only once they are merged.
fn points_folder(arguments: &RunArguments) -> Option<PathBuf> {
    match &arguments.keep {
        Some(folder) => Some(folder.clone()),
        None if arguments.shard.is_some() => Some(arguments.netlist.with_extension("points")),
        None => None,
    }
}

fn run_and_print(netlist: &mut Netlist, request: &RunRequest, printer: &RunPrinter) -> Result<()> {
    interrupt_on_signals(netlist);
    let outcome = netlist.run_to_files(request, printer);
    printer.console.report_all(&netlist.take_warnings());
    if printer.is_pointless() {
        return Ok(());
    }
    outcome
}

/// The first signal asks the run to stop, and a second ends the process.
fn interrupt_on_signals(netlist: &Netlist) {
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
        // Handlers run in this order, so the first sees the flag as it was before the signal.
        _ = flag::register_conditional_default(signal, netlist.interrupt_flag());
        _ = flag::register(signal, netlist.interrupt_flag());
    }
}

/// SIGHUP, unless `nohup` has asked to ignore it. Only Linux tells.
fn hang_up() -> Option<i32> {
    const SIGHUP: i32 = 1;
    let ignored = u64::from_str_radix(&process_status("SigIgn:")?, 16).ok()?;
    (ignored & (1 << (SIGHUP - 1)) == 0).then_some(SIGHUP)
}

/// Words the events of a run.
struct RunPrinter<'a> {
    console: &'a Console,
    shows_statistics: bool,
    writes_files: bool,
}

impl RunPrinter<'_> {
    /// Whether nobody will get the results, as when `head` has seen enough.
    fn is_pointless(&self) -> bool {
        self.console.is_closed() && !self.writes_files
    }

    /// Fails, and so ends the run, once that has become pointless.
    fn print(&self, text: &str) -> Result<()> {
        self.console.print(text)?;
        if self.is_pointless() {
            return Err(Diagnostic::error("the output was closed"));
        }
        Ok(())
    }
}

impl RunObserver for RunPrinter<'_> {
    fn resuming(&self, kept: usize, remaining: usize) {
        let remark = format!("{kept} points are kept from an earlier run, and {remaining} remain");
        self.console.remark(&remark);
    }

    fn step_began(&self, step: &str) -> Result<()> {
        self.print(&format!("* step {step}\n"))
    }

    fn step_failed(&self, step: &str) -> Result<()> {
        self.print(&format!("* step {step} failed\n"))
    }

    fn text(&self, text: &str) -> Result<()> {
        self.print(text)
    }

    fn measurement(&self, name: &str, value: Option<f64>) -> Result<()> {
        let line = match value {
            Some(value) => format!("{name} = {value:.7e}\n"),
            None => format!("{name} = failed\n"),
        };
        self.print(&line)
    }

    fn warning(&self, warning: &Diagnostic) {
        self.console.report(warning);
    }

    fn progress(&self, share: f64) {
        self.console.progress(share);
    }

    fn completed(&self, statistics: RunStatistics) {
        if self.shows_statistics {
            if !statistics.step_limits.is_empty() {
                self.console.remark(&step_limits_line(&statistics));
            }
            self.console.remark(&statistics_line(&statistics));
        }
    }
}

fn step_limits_line(statistics: &RunStatistics) -> String {
    let limits = statistics.step_limits.iter();
    let counts: Vec<String> = limits
        .map(|(name, count)| format!("{name} {count}"))
        .collect();
    format!("steps limited by: {}", counts.join(", "))
}

fn statistics_line(statistics: &RunStatistics) -> String {
    let mut line = format!(
        "stats: steps={} rejected={} iterations={} factorizations={}",
        statistics.steps,
        statistics.rejected_steps,
        statistics.iterations,
        statistics.factorizations
    );
    if let Some(megabytes) = peak_megabytes() {
        line += &format!(" peak_mb={megabytes:.1}");
    }
    line
}

/// The most memory that this process has held. Only Linux tells.
fn peak_megabytes() -> Option<f64> {
    let kilobytes: f64 = process_status("VmHWM:")?
        .strip_suffix(" kB")?
        .parse()
        .ok()?;
    Some(kilobytes / 1024.0)
}

fn process_status(key: &str) -> Option<String> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix(key))?;
    Some(value.trim().into())
}
