"""Times how soon the first make-safe command reaches each answering instrument, on the real clock.

usage: abort.py DELTAT
Each cell is one run against `deltat simulate`, stopped in one state with one instrument hung.
Needs a Unix and an idle machine, and takes about two minutes. Exits 1 if the limit is missed.
"""

import asyncio
import json
import os
import re
import signal
import sys
import tempfile
import time
import tty
from asyncio.subprocess import DEVNULL, PIPE, Process
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIMIT_S = 0.25
RUNS_AT_ONCE = 6
HUNG = [None, "generator", "dc_supply", "digitizer", "climate"]
FIRST_SAFE_COMMAND = {"generator": "CHARGE OFF", "dc_supply": "VOLT 0"}
ENERGISING = re.compile(r"EARTH OFF|CHARGE ON|FIRE|OUTP ON")
# Long enough for the next exchange with the hung instrument to be under way.
HANG_FIRST_S = 0.15


@dataclass(frozen=True)
class State:
    """It holds from `after_s` after the last of these commands, which come in this order."""

    name: str
    commands: tuple[str, ...]
    after_s: float = 0.0


STATES = [
    State("lifting the earth", ("EARTH OFF",)),
    State("raising the DC", ("OUTP ON",)),
    State("charging", ("CHARGE ON",), 0.5),
    State("charged", ("CHARGE ON",), 3.0),
    State("firing", ("FIRE",)),
    State("downloading", ("FIRE", "CHAN1:DATA?")),
    State("reading the climate", ("FIRE", "SEND")),
    State("between shots", ("FIRE", "SEND"), 2.0),
]
ANSWERS = {"height H": "2.5", "height h": "1", "Consent": "ENERGISE"}


@dataclass
class Wires:
    """Stands between deltat and the simulator, and notes when each command passes."""

    hung: str | None = None
    passed: list[tuple[float, str, str]] = field(default_factory=list)
    progress: asyncio.Event = field(default_factory=asyncio.Event)
    descriptors: list[int] = field(default_factory=list)

    async def insert(self, role: str, address: str) -> asyncio.Server:
        async def connected(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            if address.startswith("TCPIP"):
                replies, sink = await asyncio.open_connection("127.0.0.1", address.split("::")[2])
                send = sink.write
                back = asyncio.create_task(pass_on(replies, writer))
            else:
                port = os.open(re.sub(r"^ASRL|::INSTR$", "", address), os.O_RDWR | os.O_NOCTTY)
                tty.setraw(port)
                self.descriptors.append(port)
                asyncio.get_running_loop().add_reader(port, lambda: writer.write(os.read(port, 4096)))
                send, back = lambda data: os.write(port, data), None
            with suppress(OSError):
                while data := await reader.read(4096):
                    if role != self.hung:
                        now = time.monotonic()
                        self.passed += [(now, role, line) for line in data.decode().splitlines()]
                        self.progress.set()
                        send(data)
            if back:
                back.cancel()
                sink.close()

        return await asyncio.start_server(connected, "127.0.0.1")

    async def time_of(self, command: str, after: float, role: str | None = None) -> float:
        while True:
            self.progress.clear()
            for at, to, line in self.passed:
                if at >= after and line == command and role in (None, to):
                    return at
            await self.progress.wait()

    def close(self) -> None:
        for port in self.descriptors:
            asyncio.get_running_loop().remove_reader(port)
            os.close(port)


async def pass_on(replies: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with suppress(OSError):
        while data := await replies.read(1 << 16):
            writer.write(data)


async def answer_prompts(run: Process) -> None:
    assert run.stdin and run.stderr
    async for line in run.stderr:
        if line.startswith(b" > "):
            typed = [text for field, text in ANSWERS.items() if field in line.decode()]
            run.stdin.write("".join([*typed, "\n"]).encode())


def write_files(folder: Path) -> None:
    plan = (ROOT / "datasets/plan.toml").read_text()
    plan = plan.replace("interval_s = 120", "interval_s = 12").replace("# known_charge_kv", "known_charge_kv")
    (folder / "plan.toml").write_text(plan.replace("# justification", "justification"))
    rig = (ROOT / "rigs/simulated.toml").read_text()
    (folder / "bench.toml").write_text(rig.replace("charge_time_s = 30", "charge_time_s = 4"))


async def seconds_to_safe(deltat: str, cause: str, state: State, hung: str | None) -> float:
    """From the cause until the last answering instrument has had its first make-safe command."""
    with tempfile.TemporaryDirectory() as name:
        folder, wires = Path(name), Wires()
        write_files(folder)
        hall = await asyncio.create_subprocess_exec(
            deltat, "simulate", "--rig", "bench.toml", "--out", "served.toml", "--json",
            cwd=folder, stdin=PIPE, stdout=PIPE, stderr=DEVNULL,
        )
        assert hall.stdin and hall.stdout
        served = json.loads(await hall.stdout.readuntil(b"\n}\n"))["instruments"]
        rig, servers = (folder / "served.toml").read_text(), []
        for one in served:
            servers.append(await wires.insert(one["role"], one["address"]))
            port = servers[-1].sockets[0].getsockname()[1]
            rig = rig.replace(f'"{one["address"]}"', f'"TCPIP::127.0.0.1::{port}::SOCKET"')
        (folder / "rig.toml").write_text(rig)
        run = await asyncio.create_subprocess_exec(
            deltat, "run", "--plan", "plan.toml", "--rig", "rig.toml", "--out", "dataset", "--headless",
            cwd=folder, stdin=PIPE, stdout=DEVNULL, stderr=PIPE,
        )
        operator = asyncio.create_task(answer_prompts(run))
        try:
            async with asyncio.timeout(60):
                reached = 0.0
                for command in state.commands:
                    reached = await wires.time_of(command, reached)
                await asyncio.sleep(state.after_s)
                wires.hung = hung
                await asyncio.sleep(HANG_FIRST_S if hung else 0)
                stopped = time.monotonic()
                if cause == "abort":
                    run.send_signal(signal.SIGINT)
                else:
                    hall.stdin.write(b"open\n")
                answering = [role for role in FIRST_SAFE_COMMAND if role != hung]
                times = [await wires.time_of(FIRST_SAFE_COMMAND[role], stopped, role) for role in answering]
                await asyncio.sleep(1)
            late = [line for at, _, line in wires.passed if at > max(times) and ENERGISING.fullmatch(line)]
            if late:
                raise SystemExit(f"{late} went out after making safe began ({cause}, {state.name})")
            return max(times) - stopped
        finally:
            operator.cancel()
            wires.close()
            for process in (run, hall):
                # A run that has made the bench safe ends by itself.
                with suppress(ProcessLookupError):
                    process.kill()
                await process.wait()
            for server in servers:
                server.close()


async def main(deltat: str) -> int:
    turns = asyncio.Semaphore(RUNS_AT_ONCE)

    async def cell(cause: str, state: State, hung: str | None) -> float:
        async with turns:
            return await seconds_to_safe(deltat, cause, state, hung)

    missed = False
    for cause in ("abort", "open interlock"):
        rows = await asyncio.gather(
            *(asyncio.gather(*(cell(cause, state, hung) for hung in HUNG)) for state in STATES)
        )
        print(f"\n{cause + ', ms; hung:':28}" + "".join(f"{hung or 'none':>11}" for hung in HUNG))
        for state, row in zip(STATES, rows):
            print(f"{state.name:28}" + "".join(f"{1000 * seconds:11.0f}" for seconds in row))
        # The generator reads the interlock, so an opening behind its silence is found by a timeout.
        unseen = "generator" if cause != "abort" else ""
        worst_s = max(seconds for row in rows for hung, seconds in zip(HUNG, row) if hung != unseen)
        print(f"worst that can be seen: {1000 * worst_s:.0f} ms, {worst_s / LIMIT_S:.2f} of the limit")
        missed = missed or worst_s > LIMIT_S
    return int(missed)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(asyncio.run(main(str(Path(sys.argv[1]).resolve()))))
