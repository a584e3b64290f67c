//! The rules that join several parts of a journal, on histories built by hand.

mod contradictions;
mod laboratory;
mod sound;

use jiff::{SignedDuration, Timestamp};

use super::*;
use crate::annex_c::{CheckStatus, NoDeltaT, Procedure, Reference};
use crate::config::{Plan, WaveTimes};
use crate::dataset::{
    Amendment, Change, ClimateReading, Event, History, Import, Mishap, Moment, Shot, StoredPlan,
    U100,
};
use crate::files::parse_toml;
use crate::import::{TableEntry, TableShot};
use crate::units::{Climate, Terminal};

fn evaluated(events: impl IntoIterator<Item = Event>) -> Evaluation {
    let mut history = History::default();
    for (index, event) in events.into_iter().enumerate() {
        history.add(index + 1, laboratory::today(), event);
    }
    Evaluation::of(history, &Measurements::default(), Some(Reference::Assumed)).unwrap()
}

fn shot(number: u32, terminal: Terminal, us: f64) -> Shot {
    let row = TableShot {
        place: String::new(),
        entry: TableEntry::Time { us },
        remark: None,
    };
    table_shot(number, terminal, &row)
}

/// Times of about 150 ± 20 µs on the SRAT, and 130 ± 10 µs on the ESEAT.
fn imported(plan: &str, shots_each: u32, change: impl Fn(&mut Shot)) -> Vec<Event> {
    let plan = StoredPlan {
        plan: parse_toml::<Plan>(plan).unwrap(),
        ..StoredPlan::default()
    };
    let import = Import {
        wave: Some(WaveTimes::STANDARD_SWITCHING),
        ..Import::default()
    };
    let shots = (0..2 * shots_each).map(|index| {
        // Pairs of opposite sign, none like another.
        let size = 1.0 + f64::from(index % shots_each / 2) / 100.0;
        let sign = if index % 2 == 0 { size } else { -size };
        let mut shot = match index < shots_each {
            true => shot(index + 1, Terminal::Srat, 150.0 + 20.0 * sign),
            false => shot(index + 1, Terminal::Eseat, 130.0 + 10.0 * sign),
        };
        change(&mut shot);
        Event::Shot(Box::new(shot))
    });
    ([Event::Plan(Box::new(plan)), Event::Imported(import)].into_iter())
        .chain(shots)
        .chain([Event::Finished { given_up: None }])
        .collect()
}

fn status(result: &Evaluation, name: &str) -> CheckStatus {
    result
        .checks
        .iter()
        .find(|check| check.name() == name)
        .unwrap()
        .status()
}

#[test]
fn the_first_fifty_usable_shots_count_and_none_is_an_outlier() {
    let result = evaluated(imported("", 53, |one| match one.aim.number {
        1 => one.mishap = Some(Mishap::FiredEarly),
        2 => *one = shot(2, Terminal::Srat, 900.0),
        _ => {}
    }));
    let counted = result
        .shots
        .iter()
        .filter(|shot| shot.rank.is_some() && shot.aim.terminal == Terminal::Srat);
    assert!(counted.map(|shot| shot.aim.number).eq(2..=51));
    assert_eq!((result.srat.times_us[0], result.srat.usable()), (900.0, 52));
    assert_eq!(result.procedure(), Procedure::Incomplete);
}

#[test]
fn a_shot_set_aside_leaves_a_delta_t_and_a_deviation() {
    let amendment = Event::Amendment(Box::new(Amendment {
        by: String::new(),
        reason: String::new(),
        change: Change::SetAside { shot: 1 },
    }));
    let result = evaluated(imported("", 50, |_| {}).into_iter().chain([amendment]));
    assert!((result.delta_t_us().unwrap() - 2.6 * (20.0 - 20.0 / 49.0)).abs() < 1e-6);
    assert_eq!(
        (status(&result, "srat-shots"), result.procedure()),
        (CheckStatus::NotMet, Procedure::Deviating)
    );
}

#[test]
fn an_unfinished_journal_gives_no_delta_t() {
    let mut events = imported("", 50, |_| {});
    events.truncate(80);
    let cause = NoDeltaT::Unfinished {
        terminal: Terminal::Eseat,
        usable: 28,
    };
    assert_eq!(evaluated(events).outcome, Err(cause));
}

#[test]
fn a_laboratory_s_complete_notes_make_an_import_conform() {
    let air = "{ pressure_hpa = 1000, temperature_c = 20, humidity_percent = 50 }";
    let series =
        format!("dc_kv = -55\ncrest_kv = 1000\nstart = {air}\nmiddle = {air}\nend = {air}");
    let plan = format!(
        "{}\n[recorded]\nu100_kv = 1000\nnegative_impulse = true\ninterval_s = 118\nno_maintenance = true\n\
         wave_recorded = true\ncurrent_recorded = true\n[recorded.srat]\n{series}\n[recorded.eseat]\n{series}",
        include_str!("../../datasets/plan.toml")
    );
    let result = evaluated(imported(&plan, 50, |_| {}));
    assert_eq!(
        result.procedure(),
        Procedure::Conforming,
        "{:#?}",
        result.checks
    );
    // m'(150 µs) is 1.27 ‰ a µs on a 250/2500 wave, and the crest field is 400 kV/m.
    assert!(
        (result.srat.slope_v_per_m_s.unwrap() / 5.08e8 - 1.0).abs() < 0.01,
        "{:?}",
        result.srat
    );
}

/// A run's climate readings, with the humidity at each.
fn weather(steps: &[(Moment, Option<Terminal>, f64)]) -> CheckStatus {
    let events = steps
        .iter()
        .flat_map(|&(moment, terminal, humidity_percent)| {
            let climate = Climate {
                pressure_hpa: 1000.0,
                temperature_c: 20.0,
                humidity_percent,
            };
            let then = match (moment, terminal) {
                (Moment::U100, _) => Some(Event::U100(U100 {
                    charge_kv: 1.0,
                    test_charge_kv: 1.0,
                    from_plan: false,
                })),
                (Moment::Middle, Some(terminal)) => {
                    Some(Event::Shot(Box::new(shot(1, terminal, 100.0))))
                }
                _ => None,
            };
            [
                Some(Event::Climate(ClimateReading {
                    moment,
                    terminal,
                    climate,
                })),
                then,
            ]
        });
    status(&evaluated(events.flatten()), "humidity")
}

#[test]
fn only_a_drift_between_the_series_is_answered_by_a_new_u100() {
    use Moment::{End, Middle, Start, U100};
    let (srat, eseat) = (Some(Terminal::Srat), Some(Terminal::Eseat));
    let run = |middle, end, again: bool, last| {
        let mut steps = vec![
            (U100, None, 50.0),
            (Start, srat, 50.0),
            (Middle, srat, middle),
            (End, srat, end),
        ];
        steps.extend(again.then_some((U100, None, end)));
        steps.extend([
            (Start, eseat, end),
            (Middle, eseat, end),
            (End, eseat, last),
        ]);
        weather(&steps)
    };
    assert_eq!(run(60.0, 70.0, false, 70.0), CheckStatus::Met);
    assert_eq!(run(60.0, 75.0, true, 90.0), CheckStatus::Met);
    assert_eq!(run(60.0, 75.0, false, 75.0), CheckStatus::NotMet);
    assert_eq!(run(75.0, 75.0, true, 75.0), CheckStatus::NotMet);
    assert_eq!(run(60.0, 75.0, true, 50.0), CheckStatus::NotMet);
    // Each is within the table of the reading at U100, and the two series are not of each other.
    assert_eq!(run(35.0, 50.0, false, 65.0), CheckStatus::NotMet);
}

#[test]
fn a_long_wait_is_listed_and_a_short_one_breaks_the_interval() {
    let fired_at = |seconds: [i64; 4]| {
        evaluated(seconds.iter().zip(1..).map(|(&second, number)| {
            let mut shot = shot(
                number,
                if number < 4 {
                    Terminal::Srat
                } else {
                    Terminal::Eseat
                },
                100.0,
            );
            shot.fired_at = Some(Timestamp::UNIX_EPOCH + SignedDuration::from_secs(second));
            shot.mishap = (number == 1).then_some(Mishap::FiredEarly);
            Event::Shot(Box::new(shot))
        }))
    };
    let long = fired_at([0, 120, 300, 900]);
    assert_eq!(status(&long, "interval"), CheckStatus::Met);
    let pauses: Vec<_> = long
        .pauses
        .iter()
        .map(|pause| (pause.before_shot, pause.cause.clone()))
        .collect();
    assert_eq!(
        pauses,
        [(3, PauseCause::Waiting), (4, PauseCause::ChangeOfTerminal)]
    );
    assert_eq!(
        status(&fired_at([0, 100, 220, 900]), "interval"),
        CheckStatus::NotMet
    );
}
