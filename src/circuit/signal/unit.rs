//! The units of signals, and of the variables that they are plotted against.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Second,
    Hertz,
    Volt,
    Ampere,
    Watt,
    Ohm,
    Celsius,
    Weber,
    Tesla,
    AmperePerMetre,
    None,
}

impl Unit {
    pub const ALL: [Self; 11] = [
        Self::Second,
        Self::Hertz,
        Self::Volt,
        Self::Ampere,
        Self::Watt,
        Self::Ohm,
        Self::Celsius,
        Self::Weber,
        Self::Tesla,
        Self::AmperePerMetre,
        Self::None,
    ];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Second => "s",
            Self::Hertz => "Hz",
            Self::Volt => "V",
            Self::Ampere => "A",
            Self::Watt => "W",
            Self::Ohm => "Ω",
            Self::Celsius => "°C",
            Self::Weber => "Wb",
            Self::Tesla => "T",
            Self::AmperePerMetre => "A/m",
            Self::None => "",
        }
    }

    /// What it measures, in the words of ngspice's raw files where those have one.
    pub fn quantity(self) -> &'static str {
        match self {
            Self::Second => "time",
            Self::Hertz => "frequency",
            Self::Volt => "voltage",
            Self::Ampere => "current",
            Self::Watt => "power",
            Self::Ohm => "impedance",
            Self::Celsius => "temperature",
            Self::Weber => "flux",
            Self::Tesla => "flux-density",
            Self::AmperePerMetre => "field-strength",
            Self::None => "notype",
        }
    }
}
