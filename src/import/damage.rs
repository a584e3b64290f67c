//! Seeded damage to sample files, for the readers' tests.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Requires `holds` of each sample, cut short and with bytes changed.
pub(super) fn each_damaged(samples: &[Vec<u8>], holds: impl Fn(&[u8]) -> bool) {
    let byte = prop_oneof![
        any::<u8>(),
        select(b"\0\xff\x7f\x80019,;.-e\"#\n ".to_vec())
    ];
    let edits = prop::collection::vec((any::<Index>(), byte, 1..5_usize), 0..5);
    let damage = (edits, prop::option::weighted(0.3, any::<Index>()));
    for sample in samples {
        let config = Config {
            cases: 300,
            rng_seed: RngSeed::Fixed(17_102),
            failure_persistence: None,
            ..Config::default()
        };
        let outcome = TestRunner::new(config).run(&damage, |(edits, cut)| {
            let mut bytes = sample.clone();
            for (place, byte, count) in edits {
                let place = place.index(sample.len());
                bytes[place..(place + count).min(sample.len())].fill(byte);
            }
            bytes.truncate(cut.map_or(sample.len(), |cut| cut.index(sample.len())));
            prop_assert!(holds(&bytes), "{}", String::from_utf8_lossy(&bytes));
            Ok(())
        });
        outcome.unwrap();
    }
}
