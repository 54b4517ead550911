//! `Rname a b value`

use super::behavioural::{Behaviour, Form};
use super::value::{Passive, Spelling, Value};
use crate::circuit::builder::Builder;
use crate::circuit::{BranchKind, Pair};
use crate::report::{Diagnostic, Result};

/// Stands in for zero. Unlike a true short, several of these can form a loop.
const SMALLEST: f64 = 1e-6;

pub fn read(builder: &mut Builder) -> Result<()> {
    let nodes = builder.pins()?;
    read_value(builder, nodes)
}

pub fn read_value(builder: &mut Builder, nodes: Pair) -> Result<()> {
    let spelling = Spelling { what: "a resistance", keys: "r res resistance", integral_key: "" };
    let Passive { value, copies, mut parameters } = Passive::read(builder, &spelling)?;
    parameters.ignore("noiseless");
    if parameters.get("ac").is_some() {
        return Err(Diagnostic::error("a separate AC resistance is not supported")
            .note("use a large inductor or capacitor to open or close a loop at DC"));
    }
    match value {
        Value::Constant(0.0) => {
            let warning =
                builder.fields.card.span().warning(format!("{} is zero, and is simulated as 1 µΩ", builder.label()));
            builder.context.warnings.push(warning.note("for a true short, use a 0 V source"));
            builder.conductance(nodes, copies / SMALLEST);
        }
        Value::Constant(resistance) => builder.conductance(nodes, copies / resistance),
        // As v = R·i, so that R may pass through zero.
        Value::Varying(resistance) | Value::Integral(resistance) => {
            let current = builder.own_current(nodes, BranchKind::Resistance);
            Behaviour::add(builder, &resistance, current, -1.0 / copies, Form::Times(current))?;
        }
    }
    parameters.finish(builder.context.warnings)
}
