//! Steinmetz's law of the loss under a sine.

/// The loss is `factor · f^alpha · B^beta`, in W/m³ from hertz and peak tesla.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steinmetz {
    pub factor: f64,
    pub alpha: f64,
    pub beta: f64,
}

impl Steinmetz {
    pub fn density(&self, frequency: f64, peak: f64) -> f64 {
        self.factor * frequency.powf(self.alpha) * peak.powf(self.beta)
    }
}
