//! A material of a core or a region, as its user gives it.

use super::conductivity::Conductivity;
use super::origin::{KeyLocator, SpecOrigin};
use super::rule::{NumberRule, POSITIVE};
use super::steinmetz::Steinmetz;
use crate::report::Result;

const STACKING_FACTOR: NumberRule = NumberRule::Real {
    holds: |share| share > 0.0 && share <= 1.0,
    wanted: "above 0 and at most 1",
};

const STEINMETZ_EXPONENT: NumberRule = NumberRule::Real {
    holds: |exponent| (0.5..=5.0).contains(&exponent),
    wanted: "from 0.5 to 5",
};

/// By default it is like air. If it is laminated, its properties are those of the sheets.
#[derive(Clone, Debug, Default)]
pub struct MaterialSpec {
    /// Letter case does not count.
    pub name: String,
    pub relative_permeability: Option<f64>,
    /// Points [H, B] in A/m and T, in place of a permeability.
    pub bh_points: Option<Vec<[f64; 2]>>,
    pub conductivity: Conductivity,
    /// In °C, for a metal.
    pub temperature: Option<f64>,
    pub sheet_thickness: Option<f64>,
    /// The share of the space that the sheets fill.
    pub stacking_factor: Option<f64>,
    pub steinmetz: Option<Steinmetz>,
    pub origin: SpecOrigin,
}

/// What a `[core]` is made of.
#[derive(Clone, Debug)]
pub enum CoreMaterial {
    /// One of the device's materials, or else of the catalogue.
    Named(String),
    /// Linear, and without loss.
    Ideal { relative_permeability: f64 },
}

/// As permeable as air.
impl Default for CoreMaterial {
    fn default() -> Self {
        Self::Ideal {
            relative_permeability: 1.0,
        }
    }
}

impl CoreMaterial {
    /// `temperature` and `keys` are those of the core.
    pub(super) fn check(&self, temperature: Option<f64>, keys: &KeyLocator) -> Result<()> {
        keys.check_finite("temperature", temperature.as_slice())?;
        match *self {
            Self::Named(_) => Ok(()),
            Self::Ideal {
                relative_permeability,
            } => keys.check_number("mu_r", relative_permeability, POSITIVE),
        }
    }
}

impl MaterialSpec {
    pub fn locator(&self) -> KeyLocator<'_> {
        self.origin.locator(format!("material `{}`", self.name))
    }

    pub(super) fn check(&self) -> Result<()> {
        let keys = &self.locator();
        self.conductivity.check(self.temperature, keys)?;
        self.check_sheets(keys)?;
        self.check_permeability(keys)?;
        if let Some(steinmetz) = self.steinmetz {
            keys.check_number("k", steinmetz.factor, POSITIVE)?;
            keys.check_number("alpha", steinmetz.alpha, STEINMETZ_EXPONENT)?;
            keys.check_number("beta", steinmetz.beta, STEINMETZ_EXPONENT)?;
        }
        Ok(())
    }

    fn check_sheets(&self, keys: &KeyLocator) -> Result<()> {
        keys.check_number("stacking_factor", self.stacking_factor, STACKING_FACTOR)?;
        keys.check_length("sheet_thickness", self.sheet_thickness, POSITIVE)?;
        let conducts = self.conductivity.at(self.temperature) > 0.0;
        if self.sheet_thickness.is_some() && !conducts {
            let error = keys.missing("conductivity", "2e6");
            return Err(error.note("sheets need it for their eddy currents"));
        }
        if self.sheet_thickness.is_none() && self.stacking_factor.is_some() && conducts {
            return Err(keys.missing("sheet_thickness", "0.35"));
        }
        Ok(())
    }

    fn check_permeability(&self, keys: &KeyLocator) -> Result<()> {
        let Some(points) = &self.bh_points else {
            return keys.check_number("mu_r", self.relative_permeability, POSITIVE);
        };
        if self.relative_permeability.is_some() {
            return Err(keys.invalid("mu_r", "left out, since `bh` is given"));
        }
        keys.check_finite("bh", points.as_flattened())
    }
}
