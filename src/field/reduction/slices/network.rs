//! The linear network whose extra ports are a core's slices.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::cutting::Slices;
use super::likeness::Likeness;
use crate::field::MU_0;
use crate::field::physics::network::{Band, Foster};
use crate::field::reduction::modes::diagonalize;
use crate::field::reduction::projection::{Projected, side_by_side};
use crate::field::reduction::reduced::Reduced;
use crate::field::reduction::saturating::{UnreducedCore, excited_loops, port_currents};
use crate::field::system::saturating::MainFlux;
use crate::linalg::dense::{append_columns, column_of, diagonal, dot, leading_directions, project};
use crate::report::Result;

/// The share of the DC inductance that always stays unscreened, whatever rounding does.
const LEAST_INDUCTANCE: f64 = 1e-9;

/// The eddy currents are found at rates this far apart, from this share of the band's top down.
const SHIFT_RATIO: f64 = 20.0;
const FIRST_SHIFT: f64 = 0.25;
const MAX_SHIFTS: usize = 8;
/// A mix of the slices' currents is left out if it has less than this share of their screening.
const NEGLIGIBLE_SCREENING: f64 = 2e-3;
/// In the likeness, a field that eddy currents would screen counts this much more.
const SCREENED_WEIGHT: f64 = 10.0;
/// The states of saturation that the network is made for. In each, this share of the core has this
/// share of the reluctivity of air.
const SATURATIONS: [[f64; 2]; 6] = [
    [0.0, 0.0],
    [0.15, 1.0],
    [0.4, 0.02],
    [0.4, 1.0],
    [0.7, 1.0],
    [1.0, 1.0],
];

pub struct SliceNetwork {
    /// Its ports are the windings, and then the slices.
    pub linear: Arc<Reduced>,
    pub slices: Slices,
    pub likeness: Likeness,
    /// What the linear network sets against the main flux at DC, with no current in the windings.
    pub main_stiffness: f64,
    /// The linear field of a direct current in each slice.
    pub unit_fields: Mat<f64>,
    /// Whether it is the linear model's, with the whole core as one slice.
    pub is_whole: bool,
}

impl SliceNetwork {
    /// The whole core as one slice, on the loops of the linear model. It drives the same eddy
    /// currents as the main flux does.
    pub fn whole(unreduced: &UnreducedCore, linear: &Reduced, main: &MainFlux) -> Result<Self> {
        let gauges = column_of(&main.gauge);
        let unit_fields = unreduced.full.factor(0.0)?.solve(gauges.as_ref());
        let old = &linear.network;
        let (modes, windings) = old.couplings.shape();

        // A mode is ξ = bᵀ i − τ ξ′, so the flux that its rate leaves in a port tells its b.
        let gauged = |column: usize| dot(&main.gauge, linear.field.col_as_slice(column));
        let own = Mat::from_fn(modes, 1, |mode, _| {
            -gauged(windings + mode) / old.times[mode]
        });
        let couplings = faer::concat![[old.couplings, own]];
        let screened = couplings.transpose() * &couplings;
        let permeance = dot(&main.gauge, unit_fields.col_as_slice(0)) * (1.0 + LEAST_INDUCTANCE);
        let inductance = Mat::from_fn(windings + 1, windings + 1, |row, column| {
            match (row < windings, column < windings) {
                (true, true) => old.inductance[(row, column)],
                (false, false) => permeance - screened[(row, column)],
                _ => gauged(row.min(column)) - screened[(row, column)],
            }
        });
        let network = Foster {
            resistance: [&old.resistance[..], &[0.0]].concat(),
            inductance,
            times: old.times.clone(),
            couplings,
        };
        Ok(Self {
            linear: Arc::new(Reduced {
                network,
                losses: linear.losses.clone(),
                error: linear.error,
                field: Mat::new(),
            }),
            main_stiffness: 1.0 / permeance,
            likeness: Likeness::new(&unreduced.full, main.winding, &gauges, &unit_fields)?,
            slices: Slices {
                gauges,
                shares: vec![1.0],
            },
            unit_fields,
            is_whole: true,
        })
    }

    /// Many slices, with the further loops that a saturated core drives.
    pub fn sliced(unreduced: &UnreducedCore, linear: &Reduced, main: &MainFlux) -> Result<Self> {
        let UnreducedCore {
            full, core, band, ..
        } = unreduced;
        let slices = Slices::cut(core, main);
        let windings = full.resistance.len();
        let ports = faer::concat![[full.coupling, slices.gauges]];
        let responses = shifts(band)
            .par_iter()
            .map(|&shift| Ok(full.factor(shift)?.solve(ports.as_ref())))
            .collect::<Result<Vec<Mat<f64>>>>()?;
        let unit_fields = responses[0]
            .subcols(windings, slices.shares.len())
            .to_owned();

        let stiffnesses = SATURATIONS.map(|saturation| stiffness_at(saturation, &slices, main));
        let mut blocks = vec![linear.field.clone(), unit_fields.clone()];
        for screened in &responses[1..] {
            blocks.push(screening_fields(
                &ports,
                [&responses[0], screened],
                &stiffnesses,
            )?);
        }
        let mut projection = Projected::new(full, side_by_side(full.size(), blocks))?;
        let slice_couplings = projection.vectors.transpose() * &slices.gauges;
        append_columns(&mut projection.coupling, slice_couplings.as_ref());
        let modes = diagonalize(full, &projection, band)?;
        let loops = excited_loops(&modes.network, windings, &stiffnesses, band)?;
        let screened = &unit_fields - responses[1].subcols(windings, slices.shares.len());
        let probes = &unit_fields + screened * SCREENED_WEIGHT;
        Ok(Self {
            linear: Arc::new(modes.on_loops(&loops)?),
            main_stiffness: 1.0 / (slices.gauges.transpose() * &unit_fields).sum(),
            likeness: Likeness::new(full, main.winding, &slices.gauges, &probes)?,
            slices,
            unit_fields,
            is_whole: false,
        })
    }
}

/// Zero, and then from the top of the band down to the slowest mode.
fn shifts(band: &Band) -> Vec<f64> {
    let mut shifts = vec![0.0];
    let mut next = FIRST_SHIFT * band.top();
    while shifts.len() == 1 || next * band.slowest_time > 1.0 && shifts.len() <= MAX_SHIFTS {
        shifts.push(next);
        next /= SHIFT_RATIO;
    }
    shifts
}

/// The slices with the highest B saturate first.
fn stiffness_at([saturated, share_of_air]: [f64; 2], slices: &Slices, main: &MainFlux) -> Mat<f64> {
    let mut before = 0.0;
    let mut stiffnesses = Vec::new();
    for share in &slices.shares {
        let is_saturated = before < saturated;
        stiffnesses.push(f64::from(is_saturated) * share_of_air * main.volume / (MU_0 * share));
        before += share;
    }
    diagonal(&stiffnesses)
}

/// What eddy currents take from the fields of the slices, in the few mixes that these stiffnesses
/// call for. The responses are those of all ports, at DC and at one rate.
fn screening_fields(
    ports: &Mat<f64>,
    [direct, screened]: [&Mat<f64>; 2],
    stiffnesses: &[Mat<f64>],
) -> Result<Mat<f64>> {
    let taken = direct - screened;
    let screening = ports.transpose() * &taken;
    let inductance = ports.transpose() * screened;
    let mut mixes = Mat::zeros(ports.ncols(), 0);
    for stiffness in stiffnesses {
        let currents = port_currents(&inductance, stiffness);
        let energies = project(screening.as_ref(), currents.as_ref());
        for winding in (0..currents.ncols()).filter(|&k| energies[(k, k)] > 0.0) {
            let mix = currents.subcols(winding, 1) / energies[(winding, winding)].sqrt();
            append_columns(&mut mixes, mix.as_ref());
        }
    }
    let gram = project(screening.as_ref(), mixes.as_ref());
    Ok(taken * (mixes * leading_directions(&gram, NEGLIGIBLE_SCREENING)?))
}
