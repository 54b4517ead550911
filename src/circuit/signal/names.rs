//! From a name such as `v(a,b)` to its signal, and from an unknown back to its name.

use super::evaluate::Signal;
use super::pin_current::PinCurrent;
use super::unit::Unit;
use crate::circuit::{Circuit, Pair, UnknownKind};
use crate::report::{Diagnostic, Result};

impl Circuit {
    /// Finds `kind(arguments)`. LTspice's `ic(q1)`, `id(m1)` and so on name a transistor's pins.
    pub fn signal(&self, kind: &str, arguments: &[String]) -> Result<(Signal, Unit)> {
        Ok(match (kind, arguments) {
            ("v", [node]) => (unknown_signal(self.find_node(node)?), Unit::Volt),
            ("v", [plus, minus]) => (self.voltage_signal(plus, minus)?, Unit::Volt),
            ("i", [name]) => (self.current_signal(name)?, Unit::Ampere),
            ("ic" | "ib" | "ie" | "id" | "ig" | "is", [name]) => {
                (self.terminal_signal(&kind[1..], name)?, Unit::Ampere)
            }
            ("p", [name]) => (self.power_signal(name)?, Unit::Watt),
            ("loss", [name]) => (self.loss_signal(name)?, Unit::Watt),
            ("flux", [name]) => (self.flux_signal(name)?, Unit::Weber),
            ("bpeak", [name]) => (Signal::PeakDensity(self.find_cores(name)?), Unit::Tesla),
            ("bcore", [name]) => (
                Signal::CoreDensity {
                    element: self.find_core_with_law(name)?,
                },
                Unit::Tesla,
            ),
            ("hcore", [name]) => (
                Signal::CoreField {
                    element: self.find_core_with_law(name)?,
                },
                Unit::AmperePerMetre,
            ),
            _ => return Err(no_such_signal(kind, arguments)),
        })
    }

    fn voltage_signal(&self, plus: &str, minus: &str) -> Result<Signal> {
        let nodes = Pair::new(self.find_node(plus)?, self.find_node(minus)?);
        Ok(Signal::Difference(nodes))
    }

    /// Of a winding, or of a part: its own unknown if it has one, and otherwise its first pin's.
    fn current_signal(&self, name: &str) -> Result<Signal> {
        let is_winding =
            name.contains("fw") && name.contains(':') && self.part_number(name).is_none();
        if is_winding {
            return Ok(unknown_signal(self.find_winding(name)?));
        }
        let part = &self.parts[self.find_part(name)?];
        match self.current_numbers.find(&part.name, &self.unknowns) {
            Some(own) => Ok(unknown_signal(own)),
            None => self.pin_signal(name, 0),
        }
    }

    /// The current into a transistor's pin of this letter. `id` also serves for a diode.
    fn terminal_signal(&self, letter: &str, name: &str) -> Result<Signal> {
        let letters = self.parts[self.find_part(name)?].properties.pin_letters;
        match letters.find(letter) {
            Some(pin) => self.pin_signal(name, pin),
            None if letters.is_empty() && "cd".contains(letter) => self.pin_signal(name, 0),
            None => {
                let error = Diagnostic::error(format!("`{name}` has no pin `{letter}`"));
                Err(error.note("a BJT has c, b, e and s, and a MOSFET d, g, s and b"))
            }
        }
    }

    /// What a part or a copy of a subcircuit takes in at its pins.
    fn power_signal(&self, name: &str) -> Result<Signal> {
        let inside = format!("{}.", name.replace(':', "."));
        let is_inside = |&part: &usize| self.parts[part].name.starts_with(&inside);
        let mut parts: Vec<usize> = (0..self.parts.len()).filter(is_inside).collect();
        if parts.is_empty() {
            parts.push(self.find_part(name)?);
        }
        let mut currents = Vec::new();
        for part in parts {
            let mut nodes: Vec<usize> = self.pins(part).iter().map(|&pin| pin as usize).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes.retain(|&node| node != 0 && !self.unknowns[node].name.starts_with(&inside));
            currents.extend(
                nodes
                    .into_iter()
                    .map(|node| PinCurrent::at(self, part, node)),
            );
        }
        Ok(Signal::Power(currents))
    }

    fn pin_signal(&self, name: &str, pin: usize) -> Result<Signal> {
        let current = PinCurrent::new(self, self.find_part(name)?, pin)?;
        Ok(Signal::PinCurrent(Box::new(current)))
    }

    fn loss_signal(&self, name: &str) -> Result<Signal> {
        let selection = self.select_in_device(name)?;
        Ok(Signal::Loss {
            element: selection.device.element,
            part: selection.conductor,
        })
    }

    fn flux_signal(&self, name: &str) -> Result<Signal> {
        let winding = self.select_winding(name)?;
        Ok(Signal::Flux {
            element: winding.element,
            winding: winding.number,
        })
    }

    /// An unknown as the raw file names it.
    pub fn signal_name(&self, unknown: usize) -> String {
        let unknown = &self.unknowns[unknown];
        let name = &unknown.name;
        match unknown.kind {
            UnknownKind::Node | UnknownKind::InnerNode => format!("v({name})"),
            UnknownKind::Current => match self.current_prefix(unknown.part as usize) {
                Some(letter) => format!("i({letter}.{name})"),
                None => format!("i({name})"),
            },
            UnknownKind::Auxiliary => name.to_string(),
        }
    }

    /// ngspice puts the letter of a part in a subcircuit before its path, as in `i(v.x1.v2)`.
    /// A field device, which ngspice lacks, has none.
    fn current_prefix(&self, number: usize) -> Option<char> {
        let part = &self.parts[number];
        (part.is_in_subcircuit() && self.device_of(number).is_none()).then(|| part.letter())
    }

    /// Every node voltage, then every branch current, then every device's loss. What lies inside a
    /// part is left out.
    pub fn all_signals(&self) -> Vec<(String, Signal, Unit)> {
        let mut signals = Vec::new();
        let without_ground = || self.unknowns.iter().enumerate().skip(1);
        for (number, unknown) in without_ground() {
            if unknown.kind == UnknownKind::Node {
                signals.push((self.signal_name(number), unknown_signal(number), Unit::Volt));
            }
        }
        for (number, unknown) in without_ground() {
            // A current inside a part is named like `c1#current`.
            if unknown.kind == UnknownKind::Current && !unknown.name.contains('#') {
                let name = self.signal_name(number);
                signals.push((name, unknown_signal(number), Unit::Ampere));
            }
        }
        for device in &self.devices {
            let name = format!("loss({})", self.parts[device.part].name);
            let loss = Signal::Loss {
                element: device.element,
                part: None,
            };
            signals.push((name, loss, Unit::Watt));
        }
        signals
    }
}

fn unknown_signal(number: usize) -> Signal {
    Signal::Difference(Pair::single(number))
}

fn no_such_signal(kind: &str, arguments: &[String]) -> Diagnostic {
    let arguments = arguments.join(",");
    Diagnostic::error(format!("there is no signal `{kind}({arguments})`")).note(
        "signals are v(node), v(node,node), i(part), p(part), \
         and of a device loss(), flux(), bpeak(), bcore() and hcore()",
    )
}
