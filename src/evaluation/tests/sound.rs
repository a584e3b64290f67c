//! Sound campaigns raise no alarm. `DELTAT_CAMPAIGNS=500` runs the whole study.

use rand::RngExt;
use rayon::prelude::*;

use super::laboratory::{CREST_KV, Laboratory, unmet, wave};
use crate::config::WaveTimes;
use crate::dataset::Purpose;
use crate::evaluation::{Evaluation, Reason};
use crate::units::Terminal;

/// The seed chooses in turn a run, waveforms with a full or a nominal wave, and tables; each on
/// 8 and on 12 bits. Every bench is another.
fn campaign(seed: u64) -> Evaluation {
    let kind = seed / 2 % 5;
    let mut lab = if kind < 2 {
        Laboratory::running(seed)
    } else {
        Laboratory::importing(seed)
    };
    lab.bits = [8, 12][seed as usize % 2];
    let crest_us = lab.random.random_range(200.0..300.0);
    lab.wave = wave(crest_us);
    lab.nominal = Some(WaveTimes {
        crest_us,
        half_us: 2500.0,
    });
    lab.scatter = lab.random.random_range(0.001..0.008);
    lab.bow = lab.random.random_range(-0.002..0.002);
    lab.leader = (
        lab.random.random_range(15.0..45.0),
        lab.random.random_range(0.0..0.03),
    );
    lab.lag_us = lab.random.random_range(0.0..1.5);

    // Any earlier, and the field on the shortest wave is steeper than C.3.5.2.2 allows.
    let srat_us = crest_us * lab.random.random_range(0.47..0.58);
    let mut times_us =
        [(srat_us, 16.0), (srat_us - 16.0, 6.0)].map(|(mean, sigma)| lab.times(mean, sigma, 55));
    if seed.is_multiple_of(3) {
        times_us[0][20] = crest_us + 15.0;
    }
    if kind == 4 {
        lab.tables(&times_us[0], &times_us[1]);
        return lab.evaluation();
    }
    if kind != 3 {
        lab.full_wave();
    }
    for (terminal, times_us) in Terminal::BOTH.into_iter().zip(&times_us) {
        lab.series(terminal, CREST_KV, times_us);
        lab.fire(Purpose::Series, terminal, CREST_KV, None);
    }
    lab.evaluation()
}

#[test]
fn sound_campaigns_raise_no_alarm() {
    let count: u64 = std::env::var("DELTAT_CAMPAIGNS").map_or(20, |text| text.parse().unwrap());
    let alarms_of = |seed: u64| {
        let result = campaign(seed);
        let refused = (result.shots.iter())
            .filter(|shot| matches!(shot.reason, Some(Reason::Copy | Reason::Bench(_))))
            .count();
        let longer = [&result.srat, &result.eseat].map(|series| series.fronts_longer_by_percent);
        let found = (unmet(&result), refused, result.wrong_scale());
        (found != (vec![], 0, None)).then(|| format!("seed {seed}: {found:?}, {longer:.1?}"))
    };
    let alarms: Vec<String> = (0..count).into_par_iter().filter_map(alarms_of).collect();
    assert!(alarms.is_empty(), "{alarms:#?}");
}
