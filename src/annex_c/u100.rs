//! The "simplified up-and-down" that finds U100 to 1 % (C.3.5.2.3.1), as this project defines it.

use std::collections::BTreeSet;

const START_SHARE: f64 = 0.85;
const COARSE_STEP: f64 = 1.03;
const FINE_STEP: f64 = 1.01;

/// The full wave is recorded at this share of U100, or lower if that breaks down.
pub(crate) const FULL_WAVE_SHARE: f64 = 0.7;

/// A set-point that a person can dial, and whose rounding is far under the 1 % step.
pub(crate) fn rounded_level_kv(level_kv: f64) -> f64 {
    let per_kv = if level_kv < 100.0 { 100.0 } else { 10.0 };
    (level_kv * per_kv).round() / per_kv
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SearchStep {
    Fire { level_kv: f64 },
    Found { u100_kv: f64 },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Search {
    pub expected_kv: f64,
    pub breakdowns_in_a_row: u32,
}

impl Search {
    /// The step after these shots, each `true` for a breakdown. Unusable shots are left out.
    pub fn after(&self, breakdowns: &[bool]) -> SearchStep {
        // A start that breaks down was not under the level, so go down to a withstand first.
        let too_high = breakdowns.iter().take_while(|&&broke| broke).count();
        let rest = &breakdowns[too_high..];
        let rises = rest.iter().take_while(|&&broke| !broke).count();
        let coarse = COARSE_STEP.powi(rises as i32 - too_high as i32);
        let first_breakdown_kv = self.expected_kv * START_SHARE * coarse;
        let kv_at = |level: i32| rounded_level_kv(first_breakdown_kv * FINE_STEP.powi(level));

        let (mut level, mut in_a_row) = (0, 0);
        let (mut withstood, mut certain) = (BTreeSet::new(), BTreeSet::new());
        for &broke in &rest[rises..] {
            in_a_row = if broke { in_a_row + 1 } else { 0 };
            if !broke {
                withstood.insert(level);
                level += 1;
            } else if in_a_row == self.breakdowns_in_a_row {
                certain.insert(level);
                (level, in_a_row) = (level - 1, 0);
            }
            if let Some(&found) = certain
                .iter()
                .find(|&&level| withstood.contains(&(level - 1)))
            {
                return SearchStep::Found {
                    u100_kv: kv_at(found),
                };
            }
        }
        SearchStep::Fire {
            level_kv: kv_at(level),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEARCH: Search = Search {
        expected_kv: 1000.0,
        breakdowns_in_a_row: 3,
    };

    /// `x` is a breakdown and `o` a withstand.
    fn after(shots: &str) -> SearchStep {
        SEARCH.after(&shots.chars().map(|shot| shot == 'x').collect::<Vec<_>>())
    }

    #[test]
    fn the_staircase_rises_by_three_percent_then_moves_by_one() {
        for (shots, level_kv) in [
            ("", 850.0),
            ("o", 875.5),
            ("oo", 901.8),
            ("ooxx", 901.8),
            ("ooxxo", 910.8),
            ("ooxxx", 892.8),
            ("x", 825.2),
            ("xo", 850.0),
        ] {
            assert_eq!(after(shots), SearchStep::Fire { level_kv }, "{shots}");
        }
    }

    #[test]
    fn u100_needs_a_withstand_one_step_under_it() {
        assert_eq!(after("ooxxxo"), SearchStep::Found { u100_kv: 901.8 });
        assert_eq!(after("ooxoxxx"), SearchStep::Found { u100_kv: 910.8 });
        assert_eq!(after("ooxxxxxxxo"), SearchStep::Found { u100_kv: 892.8 });
    }

    #[test]
    fn a_sharp_gap_is_found_to_one_percent_from_either_side() {
        for threshold_kv in [600.0, 849.0, 1000.0, 1333.0] {
            let mut shots = Vec::new();
            let u100_kv = loop {
                match SEARCH.after(&shots) {
                    SearchStep::Fire { level_kv } => shots.push(level_kv >= threshold_kv),
                    SearchStep::Found { u100_kv } => break u100_kv,
                }
                assert!(shots.len() < 40);
            };
            assert!(
                (1.0..1.0101).contains(&(u100_kv / threshold_kv)),
                "{u100_kv}"
            );
        }
    }
}
