//! The points of a core with hysteresis, in a few groups that each have about one B.
//!
//! A group is stepped as one point. Its volume and its B are those that give both ∫B² and ∫B³ over
//! its points, so a thin post, a corner and the edge of a gap each count with their own loss.

use std::sync::Arc;

use super::ladder::Rung;
use crate::field::physics::material::LossLaw;
use crate::field::system::saturating::{Core, MainFlux};

/// In each region. More would cost time in every step, and change the loss by under 1 %.
const GROUPS: usize = 4;

pub struct LossGroup {
    pub law: Arc<LossLaw>,
    pub region: usize,
    pub volume: f64,
    points: Vec<usize>,
}

/// Each has an equal part of its region's ∫B², in the main flux. Those of one region are neighbours.
pub fn loss_groups(core: &Core, main: &MainFlux) -> Vec<LossGroup> {
    let points = core.points();
    let densities = core.densities_of(&main.field);
    let sizes: Vec<f64> = densities.into_iter().map(|[x, y]| x.hypot(y)).collect();
    let moment = |members: &[usize], power: i32| -> f64 {
        let of_point = |&point: &usize| points.volumes()[point] * sizes[point].powi(power);
        members.iter().map(of_point).sum()
    };

    let mut groups = Vec::new();
    for (region, law) in points.laws().iter().enumerate() {
        let Some((_, losses)) = law.parts() else {
            continue;
        };
        let is_inside = |&point: &usize| points.point(point).region == region;
        let mut inside: Vec<usize> = (0..points.count()).filter(is_inside).collect();
        inside.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        let total = moment(&inside, 2);
        let mut members = vec![Vec::new(); GROUPS];
        let mut below = 0.0;
        for point in inside {
            let group = (GROUPS as f64 * below / total) as usize;
            members[group.min(GROUPS - 1)].push(point);
            below += moment(&[point], 2);
        }
        for members in members
            .into_iter()
            .filter(|members| moment(members, 3) > 0.0)
        {
            let density = moment(&members, 3) / moment(&members, 2);
            groups.push(LossGroup {
                law: losses.clone(),
                region,
                volume: moment(&members, 2) / (density * density),
                points: members,
            });
        }
    }
    groups
}

/// For each group, its B at a rung, and the derivative of that by the core's effective B.
pub fn group_densities(groups: &[LossGroup], core: &Core, rung: &Rung) -> Vec<[f64; 2]> {
    if groups.is_empty() {
        return Vec::new();
    }
    let is_foot = rung.current == 0.0;
    let changes = core.densities_of(&rung.response);
    // Near the foot, the field has the shape of its change.
    let densities = core.densities_of(if is_foot { &rung.response } else { &rung.field });
    let of_group = |group: &LossGroup| {
        let mean_product = |others: &[[f64; 2]]| {
            let of_point = |&point: &usize| {
                let [[x, y], other] = [densities[point], others[point]];
                core.points().volumes()[point] * (x * other[0] + y * other[1])
            };
            group.points.iter().map(of_point).sum::<f64>() / group.volume
        };
        let density = mean_product(&densities).sqrt();
        let slope = mean_product(&changes) / density / rung.density[1];
        [if is_foot { 0.0 } else { density }, slope]
    };
    groups.iter().map(of_group).collect()
}
