//! A saturating device with one main flux, and the sliced models that runs have asked of it so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use faer::Mat;

use super::curves::SliceCurves;
use super::groups::{group_densities, loss_groups};
use super::ladder::{Ladder, Rung};
use super::model::SlicedModel;
use super::network::SliceNetwork;
use super::sampler::SliceSampler;
use super::spline::OddSpline;
use crate::field::fem::level_exceeded;
use crate::field::reduction::reduced::Reduced;
use crate::field::reduction::saturating::{ReducedEquations, UnreducedCore};
use crate::field::system::saturating::{Core, MainFlux, SaturatingSolver};
use crate::linalg::dense::{add_scaled, column_of, dot, scale_columns};
use crate::report::Result;

/// There is one main flux if no winding leaves more than this share of its energy in the core in
/// another shape, at DC or with eddy currents.
const MOST_RESIDUE: f64 = 0.05;
/// The negative spring leaves the main flux this share of the core's least reluctivity.
const SOFTEST_SHARE: f64 = 0.9;
/// One slice serves while the field that heats the windings is right to the first share, and all
/// of that outside the core to the second. Most of the latter is detail at the edges of a gap.
const WHOLE_TOLERANCES: [f64; 2] = [0.02, 0.12];
/// The peak of a field is the level that this share of the core exceeds.
const PEAK_SHARE: f64 = 0.02;

pub struct SlicedCore {
    pub unreduced: UnreducedCore,
    pub main: Arc<MainFlux>,
    /// With the middle curve of each law.
    pub(super) static_core: Arc<Core>,
    linear: Arc<Reduced>,
    /// For each winding, what its linear field has beyond the main flux.
    pub(super) residues: Mat<f64>,
    /// The peak of each in the core, as an effective B.
    leakages: Vec<f64>,
    built: Mutex<BuiltModels>,
}

struct BuiltModels {
    ladder: Ladder,
    /// By their heights.
    models: Vec<Arc<SlicedModel>>,
}

impl SlicedCore {
    /// Whether the device has one main flux.
    pub fn suits(unreduced: &UnreducedCore, linear: &Reduced, main: &MainFlux) -> bool {
        let energy = |field: &[f64]| dot(&unreduced.core.initial_force(field), field);
        let network = &linear.network;
        let windings = network.resistance.len();
        let direct = linear.field.subcols(0, windings);
        // Currents that grow at the top of the band, where each mode's rate is s b / (1 + s τ).
        let top = unreduced.band.top();
        let lag = |mode: usize| top / (1.0 + top * network.times[mode]);
        let of_modes = linear.field.subcols(windings, network.times.len());
        let fast =
            direct + of_modes * scale_columns(network.couplings.transpose(), lag).transpose();
        (0..windings).all(|winding| {
            let direct = linear.field.col_as_slice(winding);
            let most = MOST_RESIDUE * energy(direct);
            energy(&main.residue(direct)) < most
                && energy(&main.residue(fast.col_as_slice(winding))) < most
        })
    }

    pub fn new(
        unreduced: UnreducedCore,
        linear: Arc<Reduced>,
        main: Arc<MainFlux>,
    ) -> Result<Self> {
        let UnreducedCore { full, core, .. } = &unreduced;
        let static_core = Arc::new(core.without_memory());
        let whole = || {
            Ok((
                SliceNetwork::whole(&unreduced, &linear, &main)?,
                loss_groups(core, &main),
            ))
        };
        let (ladder, whole): (_, Result<_>) =
            rayon::join(|| Ladder::new(full, &static_core, &main), whole);
        let ladder = ladder?;
        let (network, groups) = whole?;

        let foot = ladder.rungs[0].clone();
        let softening = (1.0 - SOFTEST_SHARE * least_share(core, &static_core)) * main.stiffness;
        let straight = |[_, slope]: [f64; 2]| OddSpline::straight(slope);
        let model = SlicedModel {
            curves: SliceCurves::new(&network, main.winding, softening, &foot)?,
            network: Arc::new(network),
            softening,
            group_densities: group_densities(&groups, core, &foot)
                .into_iter()
                .map(straight)
                .collect(),
            groups: groups.into(),
            region_count: core.region_names().len(),
            rungs: vec![foot],
        };

        let windings = full.resistance.len();
        let residues: Vec<Vec<f64>> = (0..windings)
            .map(|k| main.residue(linear.field.col_as_slice(k)))
            .collect();
        let leakage = |winding: usize| {
            if winding == main.winding {
                return 0.0;
            }
            peak(core, &residues[winding]) / peak(core, &main.field)
        };
        Ok(Self {
            leakages: (0..windings).map(leakage).collect(),
            residues: Mat::from_fn(full.size(), windings, |row, winding| residues[winding][row]),
            built: Mutex::new(BuiltModels {
                ladder,
                models: vec![Arc::new(model)],
            }),
            unreduced,
            main,
            static_core,
            linear,
        })
    }

    /// It is straight, and covers only a core at rest.
    pub fn lowest_model(&self) -> Arc<SlicedModel> {
        self.built().models[0].clone()
    }

    fn built(&self) -> MutexGuard<'_, BuiltModels> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The model up to this rung, or `None` if the ladder ends below it.
    pub fn model(&self, height: usize) -> Result<Option<Arc<SlicedModel>>> {
        let mut built = self.built();
        while built.models.len() <= height {
            let number = built.models.len();
            if built.ladder.rungs.len() == number && !built.ladder.climb()? {
                return Ok(None);
            }
            let higher = self.raised(&built.models[number - 1], &built.ladder.rungs[number])?;
            built.models.push(Arc::new(higher));
        }
        Ok(Some(built.models[height].clone()))
    }

    /// At rest.
    pub fn solver(
        &self,
        sampler: SliceSampler,
    ) -> SaturatingSolver<ReducedEquations<SliceSampler>> {
        let linear = sampler.model().network.linear.clone();
        SaturatingSolver::new(ReducedEquations::new(&linear, sampler, &self.unreduced))
    }

    /// What the leakage flux of these currents adds to the core's B at most, as an effective B.
    #[inline]
    pub fn leakage(&self, currents: &[f64]) -> f64 {
        let pairs = self.leakages.iter().zip(currents);
        pairs
            .map(|(leakage, current)| leakage * current.abs())
            .sum()
    }

    /// The first fields of these: each winding's residue, then each rung's field and response.
    pub fn basis(&self, count: usize) -> Mat<f64> {
        let built = self.built();
        let residues = (0..self.residues.ncols()).map(|k| self.residues.col_as_slice(k));
        let of_rungs = built
            .ladder
            .rungs
            .iter()
            .flat_map(|rung| [&rung.field[..], &rung.response]);
        let columns: Vec<&[f64]> = residues.chain(of_rungs).take(count).collect();
        Mat::from_fn(self.residues.nrows(), columns.len(), |row, k| {
            columns[k][row]
        })
    }

    fn raised(&self, lower: &SlicedModel, rung: &Arc<Rung>) -> Result<SlicedModel> {
        let mut model = lower.clone();
        if model.is_whole() && !self.is_whole_enough(&model.network, rung) {
            let network = SliceNetwork::sliced(&self.unreduced, &self.linear, &self.main)?;
            model.curves = SliceCurves::new(
                &network,
                self.main.winding,
                model.softening,
                &model.rungs[0],
            )?;
            for pair in model.rungs.windows(2) {
                model.curves.extend(&network, [&pair[0], &pair[1]])?;
            }
            model.network = Arc::new(network);
        }
        model
            .curves
            .extend(&model.network, [&lower.rungs[lower.height()], rung])?;
        let densities = group_densities(&model.groups, &self.static_core, rung);
        for (spline, [density, slope]) in model.group_densities.iter_mut().zip(densities) {
            spline.extend([rung.density[0], density], slope);
        }
        model.rungs.push(rung.clone());
        Ok(model)
    }

    /// Whether one slice gives the response of a rung, outside the core.
    fn is_whole_enough(&self, whole: &SliceNetwork, rung: &Rung) -> bool {
        let UnreducedCore { full, core, .. } = &self.unreduced;
        let own_field = whole.unit_fields.col_as_slice(0);
        let mut error = rung.response.clone();
        add_scaled(
            &mut error,
            -1.0,
            self.linear.field.col_as_slice(self.main.winding),
        );
        let current = dot(&self.main.gauge, &error) / dot(&self.main.gauge, own_field);
        add_scaled(&mut error, -current, own_field);

        let [of_error, of_response] = [&error, &rung.response].map(|field| {
            let column = column_of(field);
            let energy = dot(full.stiffness.apply(&column).col_as_slice(0), field);
            let mut loss = 0.0;
            for damping in full
                .dampings
                .iter()
                .filter(|own| own.part < full.resistance.len())
            {
                let gain: f64 = damping.terms.iter().map(|term| term.gain).sum();
                loss += gain * dot(damping.operator.apply(&column).col_as_slice(0), field);
            }
            [loss, energy - dot(&core.initial_force(field), field)]
        });
        (0..2).all(|k| of_error[k] <= WHOLE_TOLERANCES[k].powi(2) * of_response[k])
    }
}

/// The least reluctivity of any middle curve, as a share of its law's initial one.
fn least_share(core: &Core, static_core: &Core) -> f64 {
    let laws = core.points().laws().iter().zip(static_core.points().laws());
    let shares = laws.map(|(law, curve)| curve.least_reluctivity() / law.initial_reluctivity());
    shares.fold(1.0, f64::min)
}

fn peak(core: &Core, field: &[f64]) -> f64 {
    let sizes = core
        .densities_of(field)
        .into_iter()
        .map(|[x, y]| x.hypot(y));
    let samples = sizes.zip(core.points().volumes().iter().copied());
    level_exceeded(samples.collect(), PEAK_SHARE)
}
