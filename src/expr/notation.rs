//! Writes quantities for people to read, with SI prefixes.

/// One for each power of a thousand, from [`FEMTO`] up.
const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/// The power of a thousand that the first prefix stands for.
const FEMTO: f64 = -5.0;

/// Gives a power of a thousand its own prefix, even if its logarithm was rounded down.
const LOGARITHM_SLACK: f64 = 1e-9;

pub fn round_to_two_digits(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// A quantity to four digits with an SI prefix: `9.163 mΩ`.
pub fn engineering(value: f64, unit: &str) -> String {
    let scientific = format!("{value:.3e}");
    // Rounding comes first, because it can carry into the next prefix.
    let rounded = scientific.parse().unwrap_or(value);
    let text = match si_prefix(rounded) {
        Some((size, prefix)) => {
            let padded = format!("{:.3}", rounded / size);
            let digits = padded.trim_end_matches('0').trim_end_matches('.');
            format!("{digits} {prefix}{unit}")
        }
        None => format!("{scientific} {unit}"),
    };
    text.trim_end().into()
}

/// The power of a thousand that suits a value, with its prefix. Nothing beyond femto and tera.
pub fn si_prefix(value: f64) -> Option<(f64, &'static str)> {
    let thousands = if value == 0.0 {
        0.0
    } else {
        (value.abs().log10() / 3.0 + LOGARITHM_SLACK).floor()
    };
    let index = thousands - FEMTO;
    if index.is_nan() || index < 0.0 {
        return None;
    }
    let prefix = PREFIXES.get(index as usize)?;
    Some((1e3_f64.powi(thousands as i32), prefix))
}

#[cfg(test)]
mod tests {
    use super::engineering;

    #[test]
    fn prefixes() {
        assert_eq!(engineering(9.16298e-3, "Ω"), "9.163 mΩ");
        assert_eq!(engineering(999.99e3, "Hz"), "1 MHz");
        assert_eq!(engineering(0.0, "V"), "0 V");
    }

    #[test]
    fn values_without_a_prefix() {
        assert_eq!(engineering(2e-18, "F"), "2.000e-18 F");
        assert_eq!(engineering(2e15, ""), "2.000e15");
        assert_eq!(engineering(f64::INFINITY, "V"), "inf V");
        assert_eq!(engineering(f64::NAN, "V"), "NaN V");
    }
}
