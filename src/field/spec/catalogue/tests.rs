//! Checks that the tables are read whole.

use std::collections::BTreeSet;

use super::{CoreFamily, CoreShape};
use crate::field::spec::magnetic::MagneticMaterial;

#[test]
fn every_row_is_read_and_each_name_means_one_shape() {
    let rows = include_str!("shapes.tsv").lines();
    let count = rows.filter(|row| !row.starts_with('#')).count();
    assert_eq!(CoreShape::all().len(), count);
    assert_eq!(MagneticMaterial::all().len(), 24);

    let mut seen = BTreeSet::new();
    for key in CoreShape::all().iter().flat_map(CoreShape::keys) {
        assert!(CoreFamily::named(&key).is_none(), "{key}");
        assert!(seen.insert(key.clone()), "{key}");
    }
}
