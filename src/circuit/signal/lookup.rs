//! Finds nodes, parts, and the windings and regions of field devices, by their written names.

use super::evaluate::Cores;
use crate::circuit::{Circuit, FieldDevice};
use crate::report::{Diagnostic, Result, suggest};

/// What `fw1` or `fw1:primary` names.
pub(super) struct DeviceSelection<'a> {
    pub device: &'a FieldDevice,
    /// The number of one of its conductors: the windings come first, and then the regions.
    pub conductor: Option<usize>,
}

/// A winding of a field device.
pub(super) struct DeviceWinding {
    pub element: usize,
    /// Its place among the device's windings.
    pub number: usize,
    /// The unknown that is its current.
    pub current: usize,
}

impl Circuit {
    /// Takes `x1.a` and LTspice's `x1:a`, and `gnd` for ground.
    pub fn find_node(&self, name: &str) -> Result<usize> {
        let find = |name: &str| {
            let name = if name == "gnd" { "0" } else { name };
            self.node_numbers.find(name, &self.unknowns)
        };
        let found = find(name).or_else(|| find(&name.replace(':', ".")));
        found.ok_or_else(|| {
            let remedy = suggest(name, self.node_numbers.all(&self.unknowns));
            Diagnostic::error(format!("there is no node `{name}`")).note(remedy)
        })
    }

    /// Takes `x1.v2`, LTspice's `x1:v2` and ngspice's `v.x1.v2`.
    pub fn find_part(&self, name: &str) -> Result<usize> {
        self.part_number(name).ok_or_else(|| {
            let remedy = suggest(name, self.part_numbers.all(&self.parts));
            Diagnostic::error(format!("there is no part `{name}`")).note(remedy)
        })
    }

    pub(super) fn part_number(&self, name: &str) -> Option<usize> {
        let find = |name: &str| self.part_numbers.find(name, &self.parts);
        find(name)
            .or_else(|| find(&name.replace(':', ".")))
            .or_else(|| find(name.get(1..)?.strip_prefix('.')?))
    }

    /// The magnetic regions of `fw1`, or the one of `fw1:post`.
    pub fn find_cores(&self, name: &str) -> Result<Cores> {
        let (name, region) = self.split_suffix(name);
        let device = self.select_in_device(name)?.device;
        let Some(readings) = self.elements[device.element].field_readings() else {
            return Err(Diagnostic::error(format!("`{name}` has no field")));
        };
        Ok(Cores {
            element: device.element,
            probe: readings.core_gauge(region)?,
            copies: device.copies,
        })
    }

    /// The element of a device whose core follows a law.
    pub(super) fn find_core_with_law(&self, name: &str) -> Result<usize> {
        let element = self.find_device(name)?.element;
        let readings = self.elements[element].field_readings();
        if readings
            .and_then(|readings| readings.core_point())
            .is_none()
        {
            let error = Diagnostic::error(format!("`{name}` is linear, and has no B-H loop"));
            return Err(error.note("give its core a `material` or a `bh` table, in a 2D model"));
        }
        Ok(element)
    }

    /// The unknown that is a winding's current.
    pub(in crate::circuit) fn find_winding(&self, name: &str) -> Result<usize> {
        Ok(self.select_winding(name)?.current)
    }

    /// The winding of `fw1:primary`, or the first one of `fw1`.
    pub(super) fn select_winding(&self, name: &str) -> Result<DeviceWinding> {
        let DeviceSelection { device, conductor } = self.select_in_device(name)?;
        let number = conductor.unwrap_or(0);
        let Some(&current) = device.currents.get(number) else {
            let message = format!("`{name}` is a region, and has no terminal current");
            return Err(Diagnostic::error(message).note("use loss()"));
        };
        Ok(DeviceWinding {
            element: device.element,
            number,
            current,
        })
    }

    pub(super) fn select_in_device(&self, name: &str) -> Result<DeviceSelection<'_>> {
        let (device_name, suffix) = self.split_suffix(name);
        let device = self.find_device(device_name)?;
        let conductor = match suffix {
            Some(wanted) => Some(find_conductor(device, device_name, wanted)?),
            None => None,
        };
        Ok(DeviceSelection { device, conductor })
    }

    /// Splits `fw1:primary` at its last colon. It leaves `x1:fw1` whole, since that names a part.
    fn split_suffix<'a>(&self, name: &'a str) -> (&'a str, Option<&'a str>) {
        match name.rsplit_once(':') {
            Some((head, suffix)) if self.part_number(name).is_none() => (head, Some(suffix)),
            _ => (name, None),
        }
    }

    fn find_device(&self, name: &str) -> Result<&FieldDevice> {
        let part = self.find_part(name)?;
        self.device_of(part).ok_or_else(|| {
            let error = Diagnostic::error(format!("`{name}` is not an FW device"));
            error.note("for another part, p() gives the power that it takes in")
        })
    }

    pub(super) fn device_of(&self, part: usize) -> Option<&FieldDevice> {
        self.devices.iter().find(|device| device.part == part)
    }
}

/// A winding or a conducting region by its name, or a winding by its number from 1.
fn find_conductor(device: &FieldDevice, device_name: &str, wanted: &str) -> Result<usize> {
    let names = &device.conductors;
    if let Some(place) = names.iter().position(|name| name.to_lowercase() == wanted) {
        return Ok(place);
    }
    if let Ok(number) = wanted.parse::<usize>()
        && (1..=device.currents.len()).contains(&number)
    {
        return Ok(number - 1);
    }
    let message = format!("`{device_name}` has no winding or lossy region `{wanted}`");
    Err(Diagnostic::error(message).note(suggest(wanted, names)))
}
