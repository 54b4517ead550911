//! Entry points for `cargo fuzz`, one for each reader. They exist only in its builds.
//!
//! The fuzzer looks for panics and hangs, so results are dropped. Messages are rendered first,
//! since they cut the input at positions that the reader has worked out.

use std::env;
use std::fmt::Display;
use std::hint::black_box;
use std::sync::Arc;

use crate::analysis::{Job, Sweep};
use crate::field::{GmshMesh, LossTable, read_device, read_material_file};
use crate::netlist::Reading;
use crate::output::{Output, WaveformPlot, read_raw};
use crate::report::{Result, SourceFile};

/// Each finding is rendered with its lines, so thousands of them would look like a hang.
const MOST_FINDINGS: usize = 20;

/// Reads, builds and diagnoses a netlist.
pub fn netlist(bytes: &[u8]) {
    let source = SourceFile::from_bytes("input", bytes);
    if !may_name_a_file(&source, &[".inc", ".lib", "file"]) {
        render_error(diagnose(&source));
    }
}

/// Reads an expression, as the value of a B source.
pub fn expression(bytes: &[u8]) {
    netlist(&[b"title\n.func f(x) {x*x}\nV1 a 0 1\nB1 b 0 V=", bytes].concat());
}

/// Reads and checks a device file.
pub fn device(bytes: &[u8]) {
    let source = SourceFile::from_bytes("input", bytes);
    if !may_name_a_file(&source, &["/", "\\"]) {
        render_error(read_device(&source, &[]));
    }
}

/// Reads a table of core losses, and a material's file.
pub fn material(bytes: &[u8]) {
    let source = SourceFile::from_bytes("input", bytes);
    render_error(LossTable::read(&source).and_then(|table| table.rows()));
    render_error(read_material_file(&source));
}

/// Reads a Gmsh mesh.
pub fn gmsh(bytes: &[u8]) {
    render_error(GmshMesh::parse(bytes, "input"));
}

/// Reads a raw file, and draws it.
pub fn raw(mut bytes: &[u8]) {
    let picture = env::temp_dir().join("fuzz.svg");
    let whole_range = [f64::NEG_INFINITY, f64::INFINITY];
    let mut plot = Box::new(WaveformPlot::new(&picture, &[], None, whole_range));
    let read = read_raw(&mut bytes, "input", &mut *plot);
    render_error(read.and_then(|()| plot.finish()));
}

fn diagnose(source: &Arc<SourceFile>) -> Result<()> {
    let job = Job::new(source, &Reading::default())?;
    let checked = Sweep::new(&job).and_then(|sweep| job.check(&sweep.point(0)));
    for warning in job.warnings.take() {
        render(warning);
    }
    let (circuit, diagnosis) = checked?;
    for finding in diagnosis.findings.iter().take(MOST_FINDINGS) {
        render(finding.explain(&circuit));
    }
    Ok(())
}

/// An input must not make the fuzzer read other files.
fn may_name_a_file(source: &SourceFile, signs: &[&str]) -> bool {
    let text = source.text.to_lowercase();
    signs.iter().any(|sign| text.contains(sign))
}

fn render_error<T>(result: Result<T>) {
    if let Err(error) = result {
        render(error);
    }
}

fn render(message: impl Display) {
    black_box(message.to_string());
}
