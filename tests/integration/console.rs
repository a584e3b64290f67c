//! The console and the replay, on a pseudo-terminal.

#[cfg(unix)]
mod bad_day;
#[cfg(unix)]
mod french;
#[cfg(unix)]
mod picture;
#[cfg(unix)]
mod replay;
#[cfg(unix)]
mod run;
#[cfg(unix)]
mod terminal;

use crate::support::Folder;

const RUN: [&str; 7] = [
    "run",
    "--plan",
    "plan.toml",
    "--rig",
    "rig.toml",
    "--out",
    "dataset",
];

/// At a voltage that always breaks the gap down.
fn short_test(shots: u32) -> Folder {
    Folder::with_short_test(shots, 1300)
}

fn with_dataset() -> Folder {
    let folder = short_test(3);
    folder.command(&RUN).arg("--headless").output().unwrap();
    folder
}

#[test]
fn replay_refuses_with_the_cause() {
    let folder = with_dataset();
    for (args, words) in [
        (
            &["replay", "dataset"][..],
            ["needs a terminal", "deltat analyse"],
        ),
        (&["replay", "."], ["needs a terminal", "deltat export"]),
        (&["replay", "plan.toml"], ["plan.toml", "not a dataset"]),
        (
            &["replay", "dataset", "--shot", "99"],
            ["no shot 99", "from 1 to"],
        ),
        (
            &["replay", "dataset", "--reference", "no.csv"],
            ["no.csv", "remedy"],
        ),
    ] {
        folder.deltat(args, 2).complains_of(&words);
    }
}
