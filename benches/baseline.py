"""The script that a laboratory would write: median filter, thresholds, a least-squares fit of the front.

usage: baseline.py DATASET | baseline.py FOLDER_OF_CSV...
Prints each record's emission time in µs as JSON, by file name; null where there is no collapse.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.optimize import curve_fit

Samples = NDArray[np.float64]
FIT_POINTS = 2000


def front(time_us: Samples, origin_us: float, size: float, rise_us: float, tail_us: float) -> Samples:
    since_us = np.maximum(time_us - origin_us, 0.0)
    return size * (np.exp(-since_us / tail_us) - np.exp(-since_us / rise_us))


def emission_us(volts: Samples, step_us: float) -> float | None:
    smooth = median_filter(volts, size=5)
    smooth -= np.mean(smooth[: len(smooth) // 20])
    crest = int(np.argmax(np.abs(smooth)))
    smooth /= smooth[crest]

    # The collapse is the first fall of a fifth of the crest within two microseconds.
    lag = max(1, round(2.0 / step_us))
    falling = smooth[:-lag] - smooth[lag:] > 0.2
    start = int(np.argmax(smooth > 0.3))
    falling[: start + lag] = False
    if not falling.any():
        return None
    first = int(np.argmax(falling))
    level = float(np.mean(smooth[first - lag // 2 : first + 1]))
    edge = smooth[first : first + 2 * lag]
    high, low = int(np.argmax(edge < 0.95 * level)), int(np.argmax(edge < 0.8 * level))
    collapse = first + high - (low - high) / 3

    # The origin is where a fit to the front leaves the baseline. Averaged blocks keep the fit small.
    begin, end = start, int(0.8 * min(first, crest) + 0.2 * start)
    while smooth[begin] > 0.1:
        begin -= lag // 4 + 1
    width = max(1, (end - begin) // FIT_POINTS)
    count = (end - begin) // width
    blocks = smooth[begin : begin + count * width].reshape(count, width).mean(axis=1)
    time_us = (begin + width * np.arange(count) + (width - 1) / 2) * step_us
    fitted, _ = curve_fit(front, time_us, blocks, p0=[time_us[0] - 6.0, 1.2, 60.0, 3000.0], maxfev=5000)
    return float(collapse * step_us - fitted[0])


def from_parquet(path: Path) -> float | None:
    file = pq.ParquetFile(path)
    channel = json.loads(file.metadata.metadata[b"deltat"])["channels"][0]
    codes = file.read(columns=[channel["name"]]).column(0).to_numpy()
    return emission_us(codes * channel["scale"] + channel["offset"], channel["dt_s"] * 1e6)


def from_csv(path: Path) -> float | None:
    with path.open(encoding="utf-8") as lines:
        headings = next(index for index, line in enumerate(lines) if line[0] in "-0123456789")
    rows = np.loadtxt(path, delimiter=",", skiprows=headings, encoding="utf-8")
    return emission_us(rows[:, 1], (rows[-1, 0] - rows[0, 0]) / (len(rows) - 1) * 1e6)


def main() -> None:
    times_us: dict[str, float | None] = {}
    for folder in map(Path, sys.argv[1:]):
        times_us |= {path.stem: from_parquet(path) for path in sorted(folder.glob("waveforms/*.parquet"))}
        times_us |= {path.stem: from_csv(path) for path in sorted(folder.glob("*.csv"))}
    print(json.dumps(times_us))


if __name__ == "__main__":
    main()
