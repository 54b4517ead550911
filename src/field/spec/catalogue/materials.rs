//! The table of core materials: the data sheets' figures, each with its fitted law.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::names::lookup_key;
use crate::field::spec::magnetic::{FittedLaw, MagneticMaterial};

static MATERIALS: LazyLock<Vec<MagneticMaterial>> = LazyLock::new(read_tables);

#[derive(Default, Deserialize)]
struct MaterialTable {
    materials: Vec<MagneticMaterial>,
}

fn read_tables() -> Vec<MagneticMaterial> {
    let mut table: MaterialTable =
        toml::from_str(include_str!("materials.toml")).unwrap_or_default();
    let mut laws: BTreeMap<String, FittedLaw> =
        toml::from_str(include_str!("laws.toml")).unwrap_or_default();
    for material in &mut table.materials {
        material.law = laws.remove(&material.name);
    }
    table.materials
}

impl MagneticMaterial {
    /// Those of the catalogue.
    pub fn all() -> &'static [Self] {
        &MATERIALS
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        let key = lookup_key(name);
        let mut materials = Self::all().iter();
        materials.find(|material| lookup_key(&material.name) == key)
    }
}
