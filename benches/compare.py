"""Times a release build of deltat against baseline.py on simulated records, and prints the ratios.

usage: compare.py [DELTAT FLOOR]     without the two programs, it builds them with cargo
Needs a Unix, NumPy, SciPy, pyarrow and polars, and about 2 GB of scratch space. Exits 1 on a missed target.
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BASELINE = [sys.executable, str(ROOT / "benches/baseline.py")]
REPEATS = 5
ONE_FILE_REPEATS = 15
CSV_FILES_A_SIDE = 10
Command = list[str | Path]


@dataclass
class Cost:
    seconds: float
    peak_mb: float
    printed: str


def once(command: Command, threads: int | None = None) -> Cost:
    environment = os.environ | ({"RAYON_NUM_THREADS": str(threads)} if threads else {})
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment) as child:
        assert child.stdout
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    # Status 1 is a terminal that failed, which a short series may well do.
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{command} failed")
    per_mb = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Cost(time.perf_counter() - started, usage.ru_maxrss / per_mb, printed)


def medians(*commands: Command, repeats: int = REPEATS, clear: Path | None = None) -> list[Cost]:
    """Takes turns, so that a busy moment of the machine falls on all alike."""
    rounds = []
    for _ in range(repeats):
        if clear:
            shutil.rmtree(clear, ignore_errors=True)
        rounds.append([once(command) for command in commands])
    return [
        Cost(statistics.median(cost.seconds for cost in costs), max(cost.peak_mb for cost in costs), costs[0].printed)
        for costs in zip(*rounds)
    ]


def build() -> tuple[str, str]:
    command = ["cargo", "build", "--release", "--bins", "--bench", "floor", "--message-format", "json-render-diagnostics"]
    messages = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    built = {one["target"]["name"]: one["executable"] for one in map(json.loads, messages.splitlines()) if one.get("executable")}
    return built["deltat"], built["floor"]


def run_command(deltat: str, folder: Path, shots_a_side: int, rate_msps: int) -> Command:
    """A simulated test that records the voltage alone. At 800 MS/s a record has a million samples."""
    once([deltat, "init", folder])
    plan, rig = folder / "plan.toml", folder / "rig.toml"
    text = plan.read_text(encoding="utf-8")
    for old, new in [
        ("shots = 50", f"shots = {shots_a_side}"),
        ("sample_rate_msps = 10", f"sample_rate_msps = {rate_msps}"),
        ("# known_charge_kv = 1180", "known_charge_kv = 1230"),
        ("# justification =", "justification ="),
    ]:
        assert old in text
        text = text.replace(old, new)
    plan.write_text(text, encoding="utf-8")
    rig.write_text(re.split(r"^\[shunt\]", rig.read_text(encoding="utf-8"), flags=re.M)[0], encoding="utf-8")
    return [deltat, "run", "--plan", plan, "--rig", rig, "--out", folder / "dataset", "--headless"]


def storing_seconds(command: Command, folder: Path) -> list[float]:
    """From the last bytes on the wire before each shot's line to that line, watched from outside.

    The line's own sync is covered by waiting for whatever the run does next."""
    wire, journal = folder / "wire.log", folder / "dataset/journal.jsonl"
    size = lambda path: path.stat().st_size if path.exists() else 0
    delays: list[float] = []
    wire_bytes, journal_bytes, wire_at, since = 0, 0, 0.0, None
    with subprocess.Popen([*command, "--wire-log", wire], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            if size(journal) > journal_bytes:
                with journal.open("rb") as lines:
                    lines.seek(journal_bytes)
                    added = lines.read()
                journal_bytes += len(added)
                since = wire_at if b'"event":"shot"' in added else since
            if size(wire) > wire_bytes:
                wire_bytes, wire_at = size(wire), time.perf_counter()
                if since is not None:
                    delays.append(wire_at - since)
                    since = None
            time.sleep(0.001)
    return delays


def counted_shots(dataset: Path) -> list[dict[str, Any]]:
    lines = map(json.loads, (dataset / "journal.jsonl").read_text(encoding="utf-8").splitlines())
    return [
        line for line in lines
        if line["event"] == "shot" and line["purpose"] == "series" and not line["mishap"] and line["measured"]["emission_us"]
    ]


def disagreement_us(ours: str, theirs: str, shots: list[dict[str, Any]]) -> float:
    result, baseline = json.loads(ours), json.loads(theirs)
    times_us = result["srat"]["times_us"] + result["eseat"]["times_us"]
    return max(abs(time_us - baseline[f"{shot['number']:04}"]) for time_us, shot in zip(times_us, shots, strict=True))


def peer_seconds(preparation: str, work: str) -> float:
    """Timed inside Python, after its start-up, its imports and one run to warm it."""
    program = f"import sys, timeit; sys.path.insert(0, {str(ROOT / 'benches')!r}); {preparation}\n"
    program += f"print(*timeit.repeat(lambda: {work}, number=1, repeat={ONE_FILE_REPEATS + 1})[1:])"
    return statistics.median(map(float, once([sys.executable, "-B", "-c", program]).printed.split()))


def main() -> int:
    deltat, floor = sys.argv[1:3] or build()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        big, few, coarse = (scratch / size for size in ("big", "few", "coarse"))
        storing = storing_seconds(run_command(deltat, big, 50, 800), big)
        running = once(run_command(deltat, few, 5, 800))
        once(run_command(deltat, coarse, 50, 80))
        analyse = lambda folder: [deltat, "analyse", folder / "dataset", "--json"]
        ours, least, of_few, of_coarse = medians(analyse(big), [floor, big / "dataset"], analyse(few), analyse(coarse))
        (script,) = medians([*BASELINE, big / "dataset"], repeats=3)
        (report,) = medians([deltat, "report", big / "dataset", "--out", scratch / "report.pdf"])
        same_on_one_thread = once(analyse(big), threads=1).printed == once(analyse(big), threads=7).printed

        shots = counted_shots(big / "dataset")
        exported = []
        for terminal in ("srat", "eseat"):
            (scratch / terminal).mkdir()
            for shot in [shot for shot in shots if shot["terminal"] == terminal][:CSV_FILES_A_SIDE]:
                path = scratch / terminal / f"{shot['number']:04}.csv"
                once([deltat, "export", big / "dataset", "--shot", str(shot["number"]), "--out", path])
                exported.append(shot)
        folders, imported = [scratch / "srat", scratch / "eseat"], scratch / "imported"
        importing: Command = [deltat, "import", "--srat", folders[0], "--eseat", folders[1], "--wave", "250/2500", "--out", imported]
        our_csv, script_csv = medians(importing, [*BASELINE, *folders], repeats=3, clear=imported)
        csv_disagreement_us = disagreement_us(once([deltat, "analyse", imported, "--json"]).printed, script_csv.printed, exported)
        one = str(next(folders[0].iterdir()))
        (our_one,) = medians([deltat, "measure", one, "--as", "shot", "--json"], repeats=ONE_FILE_REPEATS)
        script_one_s = peer_seconds("import baseline, pathlib", f"baseline.from_csv(pathlib.Path({one!r}))")
        polars_one_s = peer_seconds("import polars", f"polars.read_csv({one!r}, skip_lines=1)")
        files = len(list((big / "dataset/waveforms").iterdir()))

    print(f"Dataset of {files} records and {int(least.printed):,} samples; {len(exported)} CSV files; {os.cpu_count()} cores")
    print(f"analyse {ours.seconds:.2f} s, decoding and hashing {least.seconds:.2f} s, script {script.seconds:.2f} s")
    print(f"import {our_csv.seconds:.2f} s, script {script_csv.seconds:.2f} s")
    print(f"measure {our_one.seconds:.3f} s, script {script_one_s:.3f} s, polars reading {polars_one_s:.3f} s\n")
    rows = [
        ("Analysing the dataset: the script's time over deltat's", script.seconds / ours.seconds, "≥", 10),
        ("Analysing the dataset: deltat's time over only decoding and hashing", ours.seconds / least.seconds, "≤", 1.5),
        ("Measuring CSV folders: the script's time over deltat's", script_csv.seconds / our_csv.seconds, "≥", 5),
        ("Measuring one CSV: the script's time over deltat's", script_one_s / our_one.seconds, "≥", 10),
        ("The same: deltat's time over polars only reading it", our_one.seconds / polars_one_s, "≤", 1),
        ("Ten times the shots: time over time", ours.seconds / of_few.seconds, "≤", 11),
        ("Ten times the samples: time over time", ours.seconds / of_coarse.seconds, "≤", 11),
        ("Peak memory of analyse, MB", ours.peak_mb, "≤", 300),
        ("Peak memory of import, MB", our_csv.peak_mb, "≤", 300),
        ("Peak memory of report, MB", report.peak_mb, "≤", 300),
        ("Peak memory of run, with the simulator, MB", running.peak_mb, "≤", 300),
        ("From a download's end to its result on disk, worst shot, s", max(storing), "≤", 0.2),
        ("The report, s", report.seconds, "≤", 3),
        ("Largest difference from the script's times, µs", max(disagreement_us(ours.printed, script.printed, shots), csv_disagreement_us), "≤", 0.5),
        ("Results that differ between 1 and 7 threads", int(not same_on_one_thread), "≤", 0),
    ]
    missed = 0
    print("| Figure | Measured | Target |\n|---|---|---|")
    for figure, value, sense, target in rows:
        met = value >= target if sense == "≥" else value <= target
        missed += not met
        print(f"| {figure} | {value:.3g} | {sense} {target}{'' if met else ', MISSED'} |")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
