//! Each slice's current as a function of its flux, through the rungs of the ladder.
//!
//! The slices' currents u must make up for what a rung's field lacks of the linear one. They must
//! also rise with their fluxes. So along the ladder, each rises at the nearest rate that is nowhere
//! negative, in the network's likeness. Those rates are scaled until the main winding's inductance is
//! exact, and then integrated.
//!
//! One slice may stiffen tenfold between two rungs while the whole changes gently. So the state of
//! the whole is interpolated between the rungs, and the curves get a few knots on that path.
//!
//! A core can be softer than its linear model. So one negative spring on the main flux is set apart
//! first, which leaves the slices more than nothing to add.

use faer::Mat;

use super::ladder::Rung;
use super::network::SliceNetwork;
use super::spline::{OddSpline, hermite, hermite_slopes};
use crate::linalg::dense::{add_scaled, dot};
use crate::report::Result;

/// From one rung to the next.
const KNOTS: usize = 4;

#[derive(Clone)]
pub struct SliceCurves {
    pub splines: Vec<OddSpline>,
    softening: f64,
    /// Among the main winding and then the slices, at DC and with the spring.
    inductance: Mat<f64>,
    /// At the last knot.
    currents: Vec<f64>,
    fluxes: Vec<f64>,
}

/// A static state of the full model as the slices see it, or its derivative along the ladder.
struct PathPoint {
    current: f64,
    flux: f64,
    slice_fluxes: Vec<f64>,
    /// Those that would make its field best, were they free to.
    slice_currents: Vec<f64>,
}

/// How fast the network's slices move along the ladder.
struct SliceRates {
    currents: Vec<f64>,
    fluxes: Vec<f64>,
}

impl PathPoint {
    /// The sum of some, each times its factor.
    fn mix(points: &[Self; 4], factors: [f64; 4]) -> Self {
        let count = points[0].slice_fluxes.len();
        let mut sum = Self {
            current: 0.0,
            flux: 0.0,
            slice_fluxes: vec![0.0; count],
            slice_currents: vec![0.0; count],
        };
        for (point, factor) in points.iter().zip(factors) {
            sum.current += factor * point.current;
            sum.flux += factor * point.flux;
            add_scaled(&mut sum.slice_fluxes, factor, &point.slice_fluxes);
            add_scaled(&mut sum.slice_currents, factor, &point.slice_currents);
        }
        sum
    }
}

impl SliceRates {
    /// du/dz of a slice.
    fn slope(&self, slice: usize) -> f64 {
        if self.fluxes[slice] > 0.0 {
            self.currents[slice] / self.fluxes[slice]
        } else {
            0.0
        }
    }
}

impl SliceCurves {
    /// Straight, with the slopes at the ladder's `foot`. The spring takes `softening` from the
    /// stiffness of the main flux.
    pub fn new(
        network: &SliceNetwork,
        winding: usize,
        softening: f64,
        foot: &Rung,
    ) -> Result<Self> {
        let count = network.slices.shares.len();
        let of_all_ports = network.linear.network.dc_inductance();
        let first_slice = of_all_ports.nrows() - count;
        let port = |place: usize| {
            if place == 0 {
                winding
            } else {
                first_slice + place - 1
            }
        };
        let linear = Mat::from_fn(1 + count, 1 + count, |row, column| {
            of_all_ports[(port(row), port(column))]
        });

        // Sherman and Morrison's formula.
        let with_main_flux = linear.subcols(1, count) * Mat::<f64>::ones(count, 1);
        let gain = softening / (1.0 - softening * with_main_flux.subrows(1, count).sum());
        let mut curves = Self {
            splines: vec![OddSpline::straight(0.0); count],
            softening,
            inductance: &linear + &with_main_flux * with_main_flux.transpose() * gain,
            currents: vec![0.0; count],
            fluxes: vec![0.0; count],
        };
        let [_, change] = curves.path_points(network, foot);
        let rates = curves.rates(network, &change)?;
        curves.splines = (0..count)
            .map(|slice| OddSpline::straight(rates.slope(slice)))
            .collect();
        Ok(curves)
    }

    /// Goes on from the rung that they end at, to the next.
    pub fn extend(&mut self, network: &SliceNetwork, [low, high]: [&Rung; 2]) -> Result<()> {
        let [first_pace, last_pace] = low.paces(high);
        let [[start, first_change], [end, last_change]] =
            [low, high].map(|rung| self.path_points(network, rung));
        let points = [start, first_change, end, last_change];
        let mix =
            |[a, b, c, d]: [f64; 4]| PathPoint::mix(&points, [a, b * first_pace, c, d * last_pace]);

        let spacing = 1.0 / KNOTS as f64;
        for knot in 1..=KNOTS {
            let along = knot as f64 * spacing;
            let rates_before =
                |share: f64| self.rates(network, &mix(hermite_slopes(along - share * spacing)));
            let [first, middle, last] =
                [rates_before(1.0)?, rates_before(0.5)?, rates_before(0.0)?];
            // Simpson's rule.
            let mut rises = vec![0.0; self.splines.len()];
            for (rates, weight) in [(&first, 1.0), (&middle, 4.0), (&last, 1.0)] {
                add_scaled(&mut rises, weight * spacing / 6.0, &rates.currents);
            }
            self.add_knot(&mix(hermite(along)), &rises, &last);
        }
        Ok(())
    }

    /// A rung's state, and its derivative by the current.
    fn path_points(&self, network: &SliceNetwork, rung: &Rung) -> [PathPoint; 2] {
        let point = |current: f64, flux: f64, field: &[f64]| {
            let slice_fluxes = network.slices.fluxes_of(field);
            let of_spring = self.softening * slice_fluxes.iter().sum::<f64>();
            let best = network.likeness.best_currents(current, field).into_iter();
            PathPoint {
                current,
                flux,
                slice_fluxes,
                slice_currents: best.map(|own| own + of_spring).collect(),
            }
        };
        [
            point(rung.current, rung.flux[0], &rung.field),
            point(1.0, rung.flux[1], &rung.response),
        ]
    }

    fn add_knot(&mut self, point: &PathPoint, rises: &[f64], rates: &SliceRates) {
        let mut currents = std::mem::take(&mut self.currents);
        self.fluxes = self.add_until_exact(point, &mut currents, rises);
        for (slice, spline) in self.splines.iter_mut().enumerate() {
            spline.extend([self.fluxes[slice], currents[slice]], rates.slope(slice));
        }
        self.currents = currents;
    }

    /// A slice whose flux falls, or has fallen below its last knot, keeps the curve that it has.
    fn rates(&self, network: &SliceNetwork, change: &PathPoint) -> Result<SliceRates> {
        let mut currents = Vec::new();
        let mut is_free = Vec::new();
        for ((spline, &flux), &rate) in self
            .splines
            .iter()
            .zip(&self.fluxes)
            .zip(&change.slice_fluxes)
        {
            let [last_flux, _] = spline.end();
            let [_, slope] = spline.at(flux, &mut 0);
            let is_new = flux >= last_flux && rate > 0.0;
            currents.push(if is_new { 0.0 } else { slope * rate });
            is_free.push(is_new);
        }
        let mut wanted = change.slice_currents.clone();
        add_scaled(&mut wanted, -1.0, &currents);
        let rises = network.likeness.nearest_rise(&wanted, &is_free)?;
        let fluxes = self.add_until_exact(change, &mut currents, &rises);
        Ok(SliceRates { currents, fluxes })
    }

    /// Adds so much of these rises to the currents that the winding has the point's flux. Returns the
    /// fluxes that the slices then have.
    fn add_until_exact(&self, point: &PathPoint, currents: &mut [f64], rises: &[f64]) -> Vec<f64> {
        let flux_of = |port: usize, currents: &[f64]| {
            let inductances = self.inductance.col_as_slice(port);
            inductances[0] * point.current - dot(&inductances[1..], currents)
        };
        let of_rises = dot(&self.inductance.col_as_slice(0)[1..], rises);
        if of_rises > 0.0 {
            let share = (flux_of(0, currents) - point.flux) / of_rises;
            add_scaled(currents, share.max(0.0), rises);
        }
        (1..=currents.len())
            .map(|port| flux_of(port, currents))
            .collect()
    }
}
