#!/usr/bin/env python3
"""Times `deltat site shield` on made-up yards of 20 masts, 20 wires and 100 pieces of equipment.

usage: shield.py PATH/TO/deltat      exits 1 if a yard takes 2 s, or a height is not right to 5 mm
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIXED_ANGLE = 'shielding = { method = "fixed-angle", angle_deg = 45 }'


def yard(method, regular):
    """A regular yard is the harder one: many spheres reach equally low under level wires."""
    draw = random.Random(998)
    vary = (lambda most: 0) if regular else (lambda most: round(draw.uniform(0, most), 2))
    lines = ['site.name = "Benchmark (simulated)"', method]
    lines += [f"insulation.i{n}.stroke_current_ka = {ka}" for n, ka in enumerate([2, 4, 6, 10])]
    masts = [([30 * (n % 5) + vary(6), 20 * (n // 5) + vary(6)], 18 + vary(6)) for n in range(20)]
    lines += [f"masts.m{n} = {{ at_m = {at}, height_m = {top} }}" for n, (at, top) in enumerate(masts)]
    spans = [(n, n + 1) for n in range(20) if n % 5 < 4] + [(0, 5), (10, 15), (4, 9), (14, 19)]
    for n, (a, b) in enumerate(spans):
        ends = f"from_m = {masts[a][0]}, to_m = {masts[b][0]}"
        heights = f"height_m = {masts[a][1]}, to_height_m = {masts[b][1]}, sag_m = {vary(2)}"
        lines.append(f"wires.w{n} = {{ {ends}, {heights} }}")
    for n in range(100):
        x, y = 5 * draw.randrange(19) + vary(5), 5 * draw.randrange(12) + vary(5)
        place = [
            f"at_m = {[x, y]}",
            f"from_m = {[x, y]}, to_m = {[x + 30, y]}",
            f"outline_m = {[[x, y], [x + 8, y], [x + 8, y + 5], [x, y + 5]]}",
        ][n % 3]
        lines.append(f'equipment.e{n} = {{ {place}, height_m = 8, insulation = "i{n % 4}" }}')
    return "\n".join(lines)


def main():
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "yard.toml")
        for name, method in [("rolling sphere", ""), ("fixed angle", FIXED_ANGLE)]:
            for layout, regular in [("regular", True), ("irregular", False)]:
                file.write_text(yard(method, regular))
                start = time.perf_counter()
                printed = subprocess.check_output([sys.argv[1], "site", "shield", file, "--json"])
                seconds = time.perf_counter() - start
                error_m = max(one["search_error_m"] for one in json.loads(printed)["equipment"])
                print(f"{name}, {layout}: {seconds:.2f} s, within {1000 * error_m:.1f} mm")
                missed = missed or seconds >= 2 or error_m > 0.005
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
