//! `.control` blocks: their analyses, alterations and measurements are carried out. No command ever reaches a shell.

use super::{Analysis, Plan, Setting, Target, Task};
use crate::analysis::Kind;
use crate::netlist::{Card, Fields, Scope};
use crate::report::{Diagnostic, Result, Severity, Warnings, list};

/// These only derive, show or write results.
const SKIPPED: &str = "let unlet print plot gnuplot pyplot asciiplot hardcopy wrdata write wrs2p echo display settype \
    setplot setscale destroy linearize fft spec psd rusage listing show showmod version set unset setcs quit exit \
    compose cross diff reshape transpose remzerovec cutout shell cd history help devhelp status where inventory \
    eprint eprvcd iplot trace sysinfo strcmp load rehash define alias mrdump mdump wrnodev noise tf pz sens disto";
/// With `set`, these act like `.options`.
const SOLVER_VARIABLES: [&str; 9] = ["temp", "tnom", "reltol", "abstol", "vntol", "gmin", "method", "scale", "rshunt"];
const BLOCKS: [&str; 5] = ["if", "while", "dowhile", "repeat", "foreach"];
const MAX_LOOP_DEPTH: usize = 8;
const MAX_UNROLLED_LINES: usize = 10_000;

/// Writes out each `foreach` over a plain list. Other loops and conditions stay as they are.
fn unroll(lines: &[Card], depth: usize) -> Result<Vec<Card>> {
    let (mut unrolled, mut rest) = (Vec::new(), lines);
    while let [first, body @ ..] = rest {
        let mut open = 0;
        let is_closed = |line: &Card| {
            open += i32::from(BLOCKS.contains(&line.head())) - i32::from(line.head() == "end");
            open <= 0
        };
        let block;
        (block, rest) = rest.split_at(rest.iter().position(is_closed).map_or(rest.len(), |last| last + 1));
        let is_plain = !first.text().contains(['$', '`'])
            && block[block.len() - 1].head() == "end"
            && !block.iter().any(|line| ["break", "continue", "goto", "quit", "exit"].contains(&line.head()));
        match first.text().split_whitespace().collect::<Vec<_>>()[..] {
            ["foreach", name, ref values @ ..] if is_plain && depth < MAX_LOOP_DEPTH => {
                for value in values {
                    let round: Vec<Card> =
                        body[..block.len() - 2].iter().map(|line| line.with_variable(name, value)).collect();
                    unrolled.extend(unroll(&round, depth + 1)?);
                    if unrolled.len() > MAX_UNROLLED_LINES {
                        let error =
                            first.span().error(format!("this loop runs more than {MAX_UNROLLED_LINES} commands"));
                        return Err(error.note("sweep with .step"));
                    }
                }
            }
            _ => unrolled.extend_from_slice(block),
        }
    }
    Ok(unrolled)
}

/// Lists the tasks. The dot analyses run at each `run`, or at the end if there is none.
pub fn read(plan: &mut Plan, lines: &[Card], dotted: &[Card], scope: &Scope, warnings: &Warnings) -> Result<()> {
    let lines = &unroll(lines, 0)?;
    let is_run = |line: &Card| line.head() == "run";
    let is_analysis = |line: &Card| is_run(line) || Kind::from_keyword(line.head()).is_some();
    let runs_at_end = !dotted.is_empty() && !lines.iter().any(is_run);
    let last_analysis = if runs_at_end { lines.len() } else { lines.iter().rposition(is_analysis).unwrap_or(0) };
    let (mut settings, mut options, mut skipped) = (Vec::new(), plan.options.clone(), Vec::<&Card>::new());
    let (mut blocks, mut early_outputs) = (Vec::<&Card>::new(), Vec::new());
    let mut awaiting_reset = Vec::<(Setting, &Card)>::new();
    let task = |card: &Card, settings: &[Setting], options: &crate::circuit::Options| {
        let analysis = Analysis::read(&mut Fields::new(card, scope, warnings), scope, options)?;
        Ok(Task {
            analysis,
            card: card.clone(),
            settings: settings.to_vec(),
            options: options.clone(),
            outputs: Vec::new(),
        })
    };
    for (place, line) in lines.iter().enumerate() {
        let (mut fields, head) = (Fields::new(line, scope, warnings), line.head());
        let is_skipped = SKIPPED.split_whitespace().any(|known| known == head);
        let changes_results = is_analysis(line) || !is_skipped && place < last_analysis;
        let is_run_next = is_analysis(line) || runs_at_end && place + 1 == lines.len();
        match head {
            _ if BLOCKS.contains(&head) => blocks.push(line),
            "end" => drop(blocks.pop()),
            "else" | "break" | "continue" => {}
            _ if !blocks.is_empty() && changes_results && !["meas", "fourier"].contains(&head) => {
                let error =
                    blocks[0].span().error("this loop or condition around an analysis is not supported in .control");
                return Err(error.at(&line.span()).note("sweep with .step, or with `foreach` over a list of numbers"));
            }
            _ if !blocks.is_empty() => skipped.push(line),
            _ if changes_results && line.text().contains('$') && head != "meas" => {
                return Err(line.span().error("control variables are not supported").note("use a .param, in braces"));
            }
            "run" => plan
                .tasks
                .extend(dotted.iter().map(|card| task(card, &settings, &options)).collect::<Result<Vec<_>>>()?),
            _ if is_analysis(line) => plan.tasks.push(task(line, &settings, &options)?),
            "meas" | "fourier" => {
                let kind = fields.peek().and_then(Kind::from_keyword).unwrap_or(Kind::Transient);
                let task = plan.tasks.iter_mut().rfind(|task| task.analysis.kind() == kind);
                task.map_or(&mut early_outputs, |task| &mut task.outputs).push(line.clone());
            }
            "save" => plan.outputs.push(line.clone()),
            "option" | "options" => options.read(&mut fields)?,
            "set" if fields.peek().is_some_and(|name| SOLVER_VARIABLES.contains(&name)) => options.read(&mut fields)?,
            "set" if line.text().contains("units") && line.text().contains("deg") => {
                options.is_phase_in_degrees = true;
                plan.tasks.iter_mut().for_each(|task| task.options.is_phase_in_degrees = true);
            }
            "alter" if changes_results => settings.push(alteration(&mut fields)?),
            "alterparam" if changes_results => awaiting_reset.push((alteration(&mut fields)?, line)),
            "remcirc" if lines[place..].iter().any(|later| later.head() == "mc_source") => {}
            "reset" | "mc_source" => {
                settings.retain(|setting| matches!(setting.0, Target::Parameter(_)));
                settings.extend(awaiting_reset.drain(..).map(|(setting, _)| setting));
            }
            _ if changes_results => {
                let error = line
                    .span()
                    .error(format!("the control command `{head}` is not supported, and could change the result"));
                return Err(error.note("say it with netlist lines, such as .param, .step or .model"));
            }
            _ => skipped.push(line),
        }
        if let Some((_, line)) = awaiting_reset.last().filter(|_| is_run_next) {
            let warning = line.span().warning("an analysis runs without this change");
            warnings.push(warning.note("as in ngspice, `alterparam` takes effect at the next `reset`"));
        }
    }
    if runs_at_end {
        plan.tasks.extend(dotted.iter().map(|card| task(card, &settings, &options)).collect::<Result<Vec<_>>>()?);
    }
    plan.outputs.extend(early_outputs);
    skipped.retain(|line| !["quit", "exit"].contains(&line.head()));
    if let Some(first) = skipped.first() {
        let mut heads: Vec<String> = skipped.iter().map(|line| format!("`{}`", line.head())).collect();
        heads.sort();
        heads.dedup();
        let note = Diagnostic::new(Severity::Note, format!("these control commands are skipped: {}", list(heads)));
        warnings.push(note.at(&first.span()).note("use -o for the data, and --plot for a picture"));
    }
    Ok(())
}

/// `alter R1 = 5k`, `alter V1 dc = 2`, `alter @r1[resistance] = 5k` or `alterparam name = 3`.
fn alteration(fields: &mut Fields) -> Result<Setting> {
    const MAIN_VALUES: [&str; 8] = ["dc", "r", "c", "l", "resistance", "capacitance", "inductance", "gain"];
    let name = fields.require("what to alter")?.text;
    let (name, property) = name.trim_start_matches('@').trim_end_matches(']').split_once('[').unwrap_or((name, "dc"));
    let _ = fields.take('=')
        || name.starts_with(['r', 'c', 'l', 'v', 'i', 'e', 'f', 'g', 'h'])
            && MAIN_VALUES.iter().any(|word| fields.keyword(word));
    if !MAIN_VALUES.contains(&property) || !fields.at_number() {
        return Err(fields
            .card
            .span()
            .error("only a part's main value can be altered")
            .note("give the other value by a .param, and use alterparam"));
    }
    let value = fields.number("a value")?;
    fields.finish()?;
    Ok((if fields.card.head() == "alter" { Target::Part(name.into()) } else { Target::Parameter(name.into()) }, value))
}
