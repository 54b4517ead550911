//! Where the parts of a spec were written, so that an error can show the line.

use std::fmt;
use std::sync::Arc;

use super::rule::{NumberRule, is_usable, missing_key, wrong_value};
use crate::report::{Diagnostic, Result, Span};

/// Stands for the file's name in messages about a spec that has no file.
const NO_FILE: &str = "device spec";
/// Decimal digits that tell any two `f64` apart.
const F64_DIGITS: usize = 17;

/// The table that a part of a spec was read from. The default is for a part that has no file.
#[derive(Clone, Default)]
pub struct SpecOrigin(Option<Arc<WrittenTable>>);

pub struct WrittenTable {
    pub span: Span,
    /// Of two keys with one name, the first counts.
    pub keys: Vec<WrittenKey>,
    /// Metres in the file's unit of length.
    pub unit: f64,
}

pub struct WrittenKey {
    pub name: String,
    pub value: Span,
    /// The items of a value that is a list.
    pub items: Vec<Span>,
}

impl From<WrittenTable> for SpecOrigin {
    fn from(table: WrittenTable) -> Self {
        Self(Some(Arc::new(table)))
    }
}

/// Shows nothing, since the spans would bury the values of a spec.
impl fmt::Debug for SpecOrigin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("_")
    }
}

impl SpecOrigin {
    /// `part` names this part, such as "the core", in case there is no line to show.
    pub fn locator(&self, part: impl Into<String>) -> KeyLocator<'_> {
        KeyLocator {
            table: self.0.as_deref(),
            part: part.into(),
        }
    }
}

/// Checks the values of one part of a spec, and makes errors that point at its keys.
pub struct KeyLocator<'a> {
    table: Option<&'a WrittenTable>,
    part: String,
}

impl KeyLocator<'_> {
    /// The part as a whole.
    pub fn span(&self) -> Span {
        match self.table {
            Some(table) => table.span.clone(),
            None => Span::detached(NO_FILE, &self.part),
        }
    }

    /// The value of `key`, or the whole part if its file leaves the key out.
    pub fn span_of(&self, key: &str) -> Span {
        if self.table.is_none() {
            return Span::detached(NO_FILE, &format!("`{key}` of {}", self.part));
        }
        match self.written(key) {
            Some(written) => written.value.clone(),
            None => self.span(),
        }
    }

    /// One item of the list under `key`, or the whole value if that is no list.
    pub fn span_of_item(&self, key: &str, index: usize) -> Span {
        let item = self.written(key).and_then(|list| list.items.get(index));
        item.cloned().unwrap_or_else(|| self.span_of(key))
    }

    /// `wanted` completes "it must be".
    pub fn invalid(&self, key: &str, wanted: &str) -> Diagnostic {
        wrong_value(key, wanted).at(&self.span_of(key))
    }

    pub fn missing(&self, key: &str, example: &str) -> Diagnostic {
        missing_key(key, example).at(&self.span())
    }

    pub fn check_finite(&self, key: &str, numbers: &[f64]) -> Result<()> {
        if numbers.iter().copied().all(is_usable) {
            return Ok(());
        }
        Err(self.invalid(key, "a finite number"))
    }

    /// A value that is left out passes.
    pub(super) fn check_number(
        &self,
        key: &str,
        value: impl Into<Option<f64>>,
        rule: NumberRule,
    ) -> Result<()> {
        self.check_in_unit(key, value.into(), rule, 1.0)
    }

    /// As `check_number`, but the message gives the length in the file's unit.
    pub(super) fn check_length(
        &self,
        key: &str,
        metres: impl Into<Option<f64>>,
        rule: NumberRule,
    ) -> Result<()> {
        let unit = self.table.map_or(1.0, |table| table.unit);
        self.check_in_unit(key, metres.into(), rule, unit)
    }

    fn check_in_unit(
        &self,
        key: &str,
        value: Option<f64>,
        rule: NumberRule,
        unit: f64,
    ) -> Result<()> {
        let Some(value) = value else {
            return Ok(());
        };
        self.check_finite(key, &[value])?;
        if rule.holds(value) {
            return Ok(());
        }
        let error = rule.refusal(key, as_written(value, unit));
        Err(error.at(&self.span_of(key)))
    }

    fn written(&self, key: &str) -> Option<&WrittenKey> {
        self.table?.keys.iter().find(|written| written.name == key)
    }
}

/// The shortest decimal that gives `value` when it is read in `unit`. The plain quotient can be
/// off in its last digit, and would then show a number that is not in the file.
fn as_written(value: f64, unit: f64) -> f64 {
    let quotient = value / unit;
    (0..F64_DIGITS)
        .filter_map(|decimals| format!("{quotient:.decimals$e}").parse().ok())
        .find(|rounded: &f64| rounded * unit == value)
        .unwrap_or(quotient)
}
