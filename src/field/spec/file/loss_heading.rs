//! Tells from its heading what a column of a table of losses holds, and in which unit.

use super::bh_units::{BhColumn, BhUnit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LossQuantity {
    Frequency,
    Peak,
    Bias,
    Rising,
    Falling,
    /// The rising share of a triangle.
    Duty,
    /// A word, such as `sine`.
    Waveform,
    Temperature,
    Loss,
}

/// The SI value is `scale` times the cell, plus `offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellUnit {
    pub scale: f64,
    pub offset: f64,
}

/// The first of these of which a heading has a word says what it holds. So `flux density peak` is
/// B, but `loss density` is the loss, and `dc bias flux density` is refused for its unit.
const NAMES: [(LossQuantity, &[&str]); 9] = [
    (
        LossQuantity::Loss,
        &["loss", "losses", "p", "pv", "pc", "pcv", "pvol", "power"],
    ),
    (
        LossQuantity::Bias,
        &["bias", "hdc", "dc", "h", "hbias", "bdc", "offset"],
    ),
    (LossQuantity::Rising, &["rising", "rise", "dutyp"]),
    (LossQuantity::Falling, &["falling", "fall", "dutyn"]),
    (LossQuantity::Duty, &["duty", "d"]),
    (
        LossQuantity::Frequency,
        &["frequency", "freq", "f", "fs", "fsw"],
    ),
    (LossQuantity::Peak, &PEAK_WORDS),
    (
        LossQuantity::Temperature,
        &["temperature", "temp", "t", "theta", "celsius"],
    ),
    (
        LossQuantity::Waveform,
        &["waveform", "shape", "wave", "excitation"],
    ),
];
const PEAK_WORDS: [&str; 14] = [
    "peak",
    "b",
    "bpk",
    "bpeak",
    "bp",
    "bm",
    "bmax",
    "bac",
    "bhat",
    "bpp",
    "flux",
    "amplitude",
    "induction",
    "swing",
];
/// These mean the swing from peak to peak.
const SWING_WORDS: [&str; 5] = ["pp", "bpp", "pkpk", "swing", "delta"];
/// Words that are neither a name nor a unit, and change nothing.
const FILLERS: [&str; 20] = [
    "core",
    "density",
    "volumetric",
    "specific",
    "measured",
    "field",
    "strength",
    "magnetic",
    "in",
    "of",
    "ratio",
    "cycle",
    "share",
    "pk",
    "ac",
    "max",
    "v",
    "switching",
    "deg",
    "degrees",
];

/// Each is replaced in turn, to leave one spelling of a heading.
const RESPELLINGS: [(&str, &str); 17] = [
    ("_", " "),
    ("peak-to-peak", "pp"),
    ("peak to peak", "pp"),
    ("p-p", "pp"),
    ("pk-pk", "pp"),
    ("δ", "delta "),
    ("∆", "delta "),
    ("duty p ", "dutyp "),
    ("duty n ", "dutyn "),
    ("\u{3bc}", "\u{b5}"),
    (" per ", "/"),
    ("³", "3"),
    ("^3", "3"),
    (" m-3", "/m3"),
    (" cm-3", "/cm3"),
    ("°", " "),
    ("%", " percent "),
];

const fn scaled(scale: f64) -> Option<CellUnit> {
    Some(CellUnit { scale, offset: 0.0 })
}

impl LossQuantity {
    /// `None` for a column that plays no part.
    pub fn named(heading: &str) -> Option<Self> {
        let name = heading.split(['(', '[']).next().unwrap_or_default();
        let words = words_of(name);
        // That is what `material loss` adds, so its output can be read again.
        if words.iter().any(|word| word == "model" || word == "error") {
            return None;
        }
        // Alone, these letters are rather the unit of what stands before them.
        let is_name = |place: usize, word: &String| place == 0 || !["t", "f"].contains(&&**word);
        let has = |names: &[&str]| {
            let mut named = words
                .iter()
                .enumerate()
                .filter(|&(place, word)| is_name(place, word));
            named.any(|(_, word)| names.contains(&word.as_str()))
        };
        let &(quantity, _) = NAMES.iter().find(|(_, names)| has(names))?;
        Some(quantity)
    }

    /// How a message calls it, with the units that it may have.
    pub fn description(self) -> &'static str {
        match self {
            Self::Frequency => "the frequency, in Hz, kHz or MHz",
            Self::Peak => "the peak flux density, in T, mT or G",
            Self::Bias => "the bias, in A/m, A/cm or Oe",
            Self::Rising | Self::Falling | Self::Duty => {
                "a share of the period, from 0 to 1 or in %"
            }
            Self::Waveform => "the waveform: sine, triangle or trapezoid",
            Self::Temperature => "the temperature, in °C, °F or K",
            Self::Loss => "the loss, in W/m³, kW/m³, mW/cm³ or W/cm³",
        }
    }

    /// The unit that this heading gives the quantity, or the word in it that is none. It is SI, or
    /// °C, where the heading has no unit.
    pub fn unit_in(self, heading: &str) -> Result<CellUnit, String> {
        let words = words_of(heading);
        let mut unit = CellUnit {
            scale: 1.0,
            offset: 0.0,
        };
        for (place, word) in words.iter().enumerate() {
            let is_name = NAMES
                .iter()
                .any(|(_, names)| names.contains(&word.as_str()));
            let says_nothing = FILLERS.contains(&word.as_str()) || SWING_WORDS.contains(&&**word);
            match self.unit_named(word, heading).filter(|_| place > 0) {
                Some(named) => unit = named,
                None if is_name || says_nothing => {}
                None => return Err(word.clone()),
            }
        }
        if self == Self::Bias
            && words
                .iter()
                .any(|word| ["b", "bdc", "flux", "t"].contains(&&**word))
        {
            return Err("flux density".into());
        }
        if self == Self::Peak
            && words
                .iter()
                .any(|word| SWING_WORDS.contains(&word.as_str()))
        {
            unit.scale *= 0.5;
        }
        Ok(unit)
    }

    fn unit_named(self, word: &str, heading: &str) -> Option<CellUnit> {
        let magnetic = |column: BhColumn| {
            let unit = BhUnit::parse(word).filter(|unit| unit.column == column)?;
            scaled(unit.size)
        };
        match (self, word) {
            (Self::Frequency, "hz" | "hertz") => scaled(1.0),
            (Self::Frequency, "khz") => scaled(1e3),
            (Self::Frequency, "mhz") => scaled(1e6),
            (Self::Peak, _) => magnetic(BhColumn::B),
            (Self::Bias, _) => magnetic(BhColumn::H),
            (Self::Rising | Self::Falling | Self::Duty, "percent") => scaled(0.01),
            (Self::Temperature, "c" | "degc" | "celsius") => scaled(1.0),
            (Self::Temperature, "k" | "kelvin") => Some(CellUnit {
                scale: 1.0,
                offset: -273.15,
            }),
            (Self::Temperature, "f" | "degf") => Some(CellUnit {
                scale: 5.0 / 9.0,
                offset: -160.0 / 9.0,
            }),
            (Self::Loss, "w/m3") => scaled(1.0),
            (Self::Loss, "kw/m3" | "mw/cm3" | "mw/cc" | "w/dm3" | "µw/mm3" | "uw/mm3") => {
                scaled(1e3)
            }
            (Self::Loss, "w/cm3" | "w/cc" | "mw/mm3") => scaled(1e6),
            (Self::Loss, "mw/m3") if heading.contains("MW") => scaled(1e6),
            _ => None,
        }
    }
}

/// In lower case. A slash stays within a unit, but not after a name, as in `f/kHz`.
fn words_of(heading: &str) -> Vec<String> {
    let mut text = format!("{} ", heading.to_lowercase());
    for (from, to) in RESPELLINGS {
        text = text.replace(from, to);
    }
    let mut words = Vec::new();
    for word in text.split(|sign: char| !sign.is_alphanumeric() && sign != '/') {
        let word = word.trim_matches('/');
        let is_name = |head: &str| NAMES.iter().any(|(_, names)| names.contains(&head));
        match word.split_once('/') {
            Some((head, unit)) if is_name(head) => words.extend([head.into(), unit.into()]),
            _ if word.is_empty() => {}
            _ => words.push(word.into()),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::LossQuantity::{self, *};

    #[test]
    fn reads_the_headings_of_data_sheets_and_of_magnet() {
        for (heading, quantity, value_of_one) in [
            ("frequency_hz", Frequency, 1.0),
            ("f / kHz", Frequency, 1e3),
            ("peak_t", Peak, 1.0),
            ("Flux_Density [mT]", Peak, 1e-3),
            ("ΔB (G)", Peak, 0.5e-4),
            ("B/mT", Peak, 1e-3),
            ("bias_a_per_m", Bias, 1.0),
            ("DC_Bias (A/cm)", Bias, 100.0),
            ("Duty_P", Rising, 1.0),
            ("duty cycle %", Duty, 0.01),
            ("T (°C)", Temperature, 1.0),
            ("temperature_k", Temperature, -272.15),
            ("loss_w_per_m3", Loss, 1.0),
            ("Pv [kW/m³]", Loss, 1e3),
            ("Core loss density (mW/cm^3)", Loss, 1e3),
        ] {
            assert_eq!(LossQuantity::named(heading), Some(quantity), "{heading}");
            let unit = quantity.unit_in(heading).unwrap();
            assert!(
                (unit.scale + unit.offset - value_of_one).abs() < 1e-9,
                "{heading}"
            );
        }
        assert_eq!(LossQuantity::named("model_w_per_m3"), None);
    }

    #[test]
    fn refuses_what_it_cannot_convert() {
        for heading in [
            "loss (W/kg)",
            "P (W)",
            "B (rms)",
            "f (rad/s)",
            "bias (mT)",
            "B_dc",
        ] {
            let quantity = LossQuantity::named(heading).unwrap();
            assert!(quantity.unit_in(heading).is_err(), "{heading}");
        }
    }
}
