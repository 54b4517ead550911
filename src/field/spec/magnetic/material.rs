//! A ferrite or a powder, and its properties at a temperature.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::curve::{ferrite_points, powder_points};
use super::fitted_law::FittedLaw;
use super::hysteresis::Hysteresis;
use super::series::TemperatureSeries;
use super::sheet_loss::{IronPowderLoss, SteinmetzBand};
use crate::field::constants::MU_0;
use crate::field::spec::steinmetz::Steinmetz;
use crate::report::{Diagnostic, Result};

/// The version of material files.
pub const FILE_FORMAT: u32 = 1;

/// In °C. No table of permeability starts lower.
const COLDEST: f64 = -60.0;
/// A bias that would take a linear core to this share of its saturation hardly changes the loss.
const SLIGHT_BIAS: f64 = 0.1;
/// No core has less, and the curve of a ferrite needs some.
const LEAST_PERMEABILITY: f64 = 2.0;
const MOST_PERMEABILITY: f64 = 1e6;
/// In tesla.
const SATURATIONS: [f64; 2] = [0.01, 3.0];

/// Temperatures are in °C, and all else is SI. What a data sheet does not give is empty.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct MagneticMaterial {
    /// Of its file.
    pub format: Option<u32>,
    pub name: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub maker: String,
    pub curie_temperature: Option<f64>,
    /// Initial and relative.
    permeability: TemperatureSeries,
    saturation: TemperatureSeries,
    #[serde(skip_serializing_if = "TemperatureSeries::is_empty")]
    resistivity: TemperatureSeries,
    #[serde(skip_serializing_if = "TemperatureSeries::is_empty")]
    coercivity: TemperatureSeries,
    #[serde(skip_serializing_if = "TemperatureSeries::is_empty")]
    remanence: TemperatureSeries,
    /// tan δ / ω of small signals, at room temperature.
    pub lag: Option<f64>,
    /// Only a powder has these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bias: Vec<BiasLaw>,
    /// The first is that of the material's usual frequencies.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steinmetz: Vec<SteinmetzBand>,
    iron_powder_loss: Option<IronPowderLoss>,
    /// `None` only until it is fitted.
    pub law: Option<FittedLaw>,
}

/// How a powder's permeability falls under a direct field. It depends on how the core is pressed.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct BiasLaw {
    /// Empty for all that have no law of their own.
    families: Vec<String>,
    half_field: f64,
    exponent: f64,
}

impl MagneticMaterial {
    /// In °C, where a device names none.
    pub const ROOM_TEMPERATURE: f64 = 25.0;

    /// One that is known only by these two figures, which hold at every temperature.
    pub fn new(name: &str, permeability: f64, saturation: f64) -> Self {
        let constant = |value| TemperatureSeries(vec![[Self::ROOM_TEMPERATURE, value]]);
        Self {
            name: name.into(),
            permeability: constant(permeability),
            saturation: constant(saturation),
            ..Self::default()
        }
    }

    /// What is wrong with its figures, if anything is.
    pub fn fault(&self) -> Option<&'static str> {
        let is_within = |series: &TemperatureSeries, [least, most]: [f64; 2]| {
            let mut values = series.0.iter().map(|[_, value]| value);
            series.is_valid() && !series.is_empty() && values.all(|v| (least..=most).contains(v))
        };
        let others = [&self.resistivity, &self.coercivity, &self.remanence];
        let is_sane = |law: &BiasLaw| law.half_field > 0.0 && (1.0..=4.0).contains(&law.exponent);
        if !is_within(&self.permeability, [LEAST_PERMEABILITY, MOST_PERMEABILITY]) {
            Some("the relative permeability must be from 2 to a million")
        } else if !is_within(&self.saturation, SATURATIONS) {
            Some("the saturation must be from 0.01 to 3 T")
        } else if !others.into_iter().all(TemperatureSeries::is_valid) {
            Some("a list must have positive values, by rising temperature")
        } else if !self.bias.iter().all(is_sane) {
            Some("a law of bias needs a positive field, and an exponent from 1 to 4")
        } else if !self.law.as_ref().is_none_or(FittedLaw::is_valid) {
            Some("the coefficients under [law] are damaged")
        } else {
            None
        }
    }

    pub fn is_powder(&self) -> bool {
        !self.bias.is_empty()
    }

    pub fn permeability_at(&self, temperature: f64) -> f64 {
        self.permeability.at(temperature).unwrap_or(1.0)
    }

    pub fn resistivity_at(&self, temperature: f64) -> Option<f64> {
        self.resistivity.at(temperature)
    }

    /// The coercivity and the remanence of the outer loop.
    pub fn outer_loop_at(&self, temperature: f64) -> Option<[f64; 2]> {
        Some([
            self.coercivity.at(temperature)?,
            self.remanence.at(temperature)?,
        ])
    }

    /// Below the listed temperatures it goes on straight. Above them it falls to zero at the Curie
    /// point, as the power of the distance from there that keeps the slope.
    pub fn saturation_at(&self, temperature: f64) -> f64 {
        let TemperatureSeries(points) = &self.saturation;
        if let [[first, first_value], [second, second_value], ..] = points[..]
            && temperature < first
            && second_value < first_value
        {
            let slope = (second_value - first_value) / (second - first);
            return first_value + slope * (temperature - first);
        }
        if let [.., [before, before_value], [last, last_value]] = points[..]
            && let Some(curie) = self.curie_temperature
            && temperature > last
        {
            let fall = (before_value - last_value) / (last - before);
            let margin = curie - last;
            let share_left = (curie - temperature) / margin;
            return last_value * share_left.powf(fall * margin / last_value);
        }
        self.saturation.at(temperature).unwrap_or_default()
    }

    /// In A/m. A bias below it counts as none.
    pub fn slight_bias_at(&self, temperature: f64) -> f64 {
        SLIGHT_BIAS * self.saturation_at(temperature) / (MU_0 * self.permeability_at(temperature))
    }

    /// For its usual frequencies.
    pub fn steinmetz_at(&self, temperature: f64) -> Option<Steinmetz> {
        Some(self.steinmetz.first()?.at(temperature))
    }

    /// The frequencies between which that was fitted.
    pub fn steinmetz_band(&self) -> Option<[f64; 2]> {
        Some(self.steinmetz.first()?.band)
    }

    /// In W/m³ under a sine, by the maker's formula for the nearest frequencies.
    pub fn sheet_loss(&self, frequency: f64, peak: f64, temperature: f64) -> Option<f64> {
        if let Some(formula) = &self.iron_powder_loss {
            return Some(formula.density(frequency, peak));
        }
        let by_distance = |a: &&SteinmetzBand, b: &&SteinmetzBand| {
            a.distance(frequency).total_cmp(&b.distance(frequency))
        };
        let nearest = self.steinmetz.iter().min_by(by_distance)?;
        Some(nearest.at(temperature).density(frequency, peak))
    }

    pub fn check_temperature(&self, temperature: f64) -> Result<()> {
        let name = &self.name;
        let message = if self
            .curie_temperature
            .is_some_and(|curie| temperature >= curie)
        {
            format!("{name} is not magnetic at {temperature} °C")
        } else if temperature < COLDEST {
            format!("there are no data for {name} at {temperature} °C")
        } else {
            return Ok(());
        };
        let upper_end = match self.curie_temperature {
            Some(curie) => format!("to below its Curie point of {curie} °C"),
            None => "up".into(),
        };
        let remedy = format!("the temperature must be from {COLDEST} °C {upper_end}");
        Err(Diagnostic::error(message).note(remedy))
    }

    /// Its own law at a temperature.
    pub fn hysteresis(&self, temperature: f64) -> Result<Hysteresis> {
        self.check_temperature(temperature)?;
        let Some(law) = &self.law else {
            let error = Diagnostic::error(format!("{} has no law", self.name));
            return Err(error.note("make one with `foilspice material fit`"));
        };
        Ok(self.with_law(&Arc::new(law.clone()), temperature))
    }

    /// Another law, with this material's figures.
    pub fn with_law(&self, law: &Arc<FittedLaw>, temperature: f64) -> Hysteresis {
        Hysteresis {
            material: self.name.clone(),
            saturation: self.saturation_at(temperature),
            initial_reluctivity: 1.0 / (MU_0 * self.permeability_at(temperature)),
            conductivity: self.resistivity_at(temperature).map_or(0.0, f64::recip),
            slight_bias: self.slight_bias_at(temperature),
            node: law.node_at(temperature),
            law: law.clone(),
        }
    }

    /// Points [H, B] of the curve around which the loops lie, in a core of this family.
    pub fn middle_curve(&self, hysteresis: &Hysteresis, family: Option<&str>) -> Vec<[f64; 2]> {
        let is_own = |name: &String| Some(name.as_str()) == family;
        let applies = |law: &&BiasLaw| law.families.is_empty() || law.families.iter().any(is_own);
        match self.bias.iter().find(applies) {
            Some(law) => powder_points(hysteresis, law.half_field, law.exponent),
            None => ferrite_points(hysteresis),
        }
    }
}
