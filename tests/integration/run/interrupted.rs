//! Runs that are killed, signalled or left alone, and then resumed.

use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{RUN, events, journal, short_test};
use crate::support::Folder;

/// A process of the test's own, which does not outlive it.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Process {
    pub fn start(folder: &Folder, args: &[&str]) -> Self {
        let mut command = folder.command(args);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        Self(command.spawn().unwrap())
    }

    pub fn wait_for(&mut self, what: &str, done: impl Fn() -> bool) {
        for _ in 0..60_000 {
            if done() {
                return;
            }
            assert_eq!(
                self.0.try_wait().unwrap(),
                None,
                "it ended before {what}: {}",
                self.rest()
            );
            std::thread::sleep(Duration::from_millis(2));
        }
        panic!("{what} never came");
    }

    fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.0.id());
        assert!(
            Command::new("sh")
                .args(["-c", &script])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn rest(&mut self) -> String {
        let mut text = String::new();
        self.0
            .stderr
            .as_mut()
            .unwrap()
            .read_to_string(&mut text)
            .unwrap();
        text
    }
}

fn run_at(folder: &Folder, speed: &str) -> Process {
    Process::start(folder, &[&RUN[..], &["--speed", speed]].concat())
}

#[test]
fn a_run_killed_twenty_times_resumes_to_a_whole_dataset() {
    let folder = Folder::new();
    folder.deltat(&["init", "."], 0);
    let mut random = ChaCha8Rng::seed_from_u64(20);
    let mut kept = Vec::new();
    for _ in 0..20 {
        let mut run = run_at(&folder, "2000");
        let lines = kept.len() + random.random_range(1..22);
        run.wait_for("its next lines", || journal(&folder).len() >= lines);
        std::thread::sleep(Duration::from_micros(random.random_range(0..8000)));
        drop(run);
        let now = journal(&folder);
        assert_eq!(now[..kept.len()], kept, "a line was lost or rewritten");
        kept = now;
    }
    folder
        .deltat(&["analyse", "dataset"], 2)
        .complains_of(&["unfinished", "resume"]);

    // The kills decide which impulses are fired, and so, once in a few hundred runs, the verdict.
    let finished = folder.command(&RUN).arg("--json").output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&finished.stdout).unwrap();
    assert_eq!(
        (&result["srat"]["usable"], &result["eseat"]["usable"]),
        (&50.into(), &50.into())
    );
    assert_eq!(result["procedure"], "conforming", "{}", result["checks"]);
    assert_eq!(journal(&folder)[..kept.len()], kept);
    let numbers = |kind| {
        events(&folder, kind)
            .iter()
            .map(|line| line["number"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    assert!(
        numbers("shot")
            .into_iter()
            .eq(1..=numbers("charging").len() as u64)
    );
    assert!(events(&folder, "resumed").len() >= 15);
    assert!(
        events(&folder, "climate")
            .iter()
            .any(|line| line["moment"] == "after-pause")
    );
    folder.deltat(&["verify", "dataset"], 0);
}

#[test]
fn each_signal_makes_safe_however_often_it_comes() {
    for name in ["INT", "TERM", "HUP"] {
        let folder = short_test(2);
        let mut run = run_at(&folder, "400");
        run.wait_for("a charge", || !events(&folder, "charging").is_empty());
        run.signal(name);
        run.signal(name);
        assert!(run.rest().contains("The bench is earthed"), "{name}");
        assert_eq!(run.0.wait().unwrap().code(), Some(3));
        let lines = journal(&folder);
        let last_safe = lines
            .iter()
            .rposition(|line| line["event"] == "made-safe")
            .unwrap();
        assert_eq!(lines[last_safe]["confirmed"], true);
        assert_eq!(lines[last_safe + 1]["event"], "aborted");
    }
}

#[test]
fn a_changed_plan_or_rig_is_refused_with_the_difference() {
    let folder = short_test(2);
    let mut run = run_at(&folder, "200");
    run.wait_for("a shot", || !events(&folder, "shot").is_empty());
    folder.deltat(&RUN, 2).complains_of(&["another deltat"]);
    drop(run);
    let before = folder.read("dataset/journal.jsonl");
    folder.edit("plan.toml", "= -22.5", "= -23");
    folder.edit("rig.toml", "ratio = 50000", "ratio = 40000");
    let words = [
        "settings.dc_field_kv_per_m was -22.5 and is now -23",
        "divider.ratio was 50000",
    ];
    folder.deltat(&RUN, 2).complains_of(&words);
    assert_eq!(folder.read("dataset/journal.jsonl"), before);
}
