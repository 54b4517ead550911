//! One row of a table of core losses: a periodic flux, and the loss that it causes.

/// How B moves within a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FluxShape {
    Sine,
    /// The voltage is +1, 0, −1 and 0 for the shares `rising`, d, `falling` and d of a period,
    /// less its mean. With d = 0, B is a triangle.
    Trapezoid {
        rising: f64,
        falling: f64,
    },
}

/// In SI units and °C.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LossCondition {
    pub frequency: f64,
    /// Half of the swing of B.
    pub peak: f64,
    /// The mean of H.
    pub bias: f64,
    pub shape: FluxShape,
    pub temperature: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct LossRow {
    pub condition: LossCondition,
    /// In W/m³.
    pub loss: f64,
}

impl LossCondition {
    /// Without bias.
    pub fn sine(frequency: f64, peak: f64, temperature: f64) -> Self {
        Self {
            frequency,
            peak,
            bias: 0.0,
            shape: FluxShape::Sine,
            temperature,
        }
    }
}
