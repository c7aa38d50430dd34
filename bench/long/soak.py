"""Fifteen minutes on the virtual clock with seeded faults, switches and kills, in light and heavy modes."""

import os
import random
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

from _radar import Radar, Usage, radar

MINUTES = float(os.environ.get("SOAK_MINUTES", "15"))
MODES = ["normalscan", "full_fov_3freq", "twofsound", "full_fov_15km", "cfs_scan", "normalscan_intn"]
KINDS = ["overflow", "late_burst", "radio_lost", "stall", "gps_unlock", "ref_unlock", "time_jump"]
# A writer killed between a record and its report would have saved more than was counted, so it is spared here.
VICTIMS = ["experiment_handler", "radar_control", "driver", "dsp", "monitor"]
SECONDS_IN_A_MODE = 5


def scene(rng: random.Random) -> str:
    text = (Path(__file__).resolve().parents[2] / "config" / "scene.toml").read_text()
    for at_s in range(20, 100_000, 40):
        kind = rng.choice(KINDS)
        text += f"[[fault]]\nkind = '{kind}'\nat_s = {at_s + rng.uniform(0, 20)}\nfor_s = {rng.uniform(0.1, 8)}\n"
        text += f"radio = {rng.randrange(16)}\n" + (
            f"offset_s = {rng.uniform(-99, 99)}\n" if kind == "time_jump" else ""
        )
    return text


def torment(running: Radar, rng: random.Random) -> tuple[list[Usage], int, int]:
    """Gives the usage in each visit to the first mode, and the counts of switches and kills."""
    usages, switches, kills, began = [], 0, 0, time.monotonic()
    while time.monotonic() - began < 60 * MINUTES:
        for mode in [*rng.sample(MODES[1:], len(MODES) - 1), MODES[0]]:
            running.ask(f"switch {mode}")
            switches += 1
            status = running.until(lambda status: all(process["ready"] for process in status["processes"].values()))
            # Kills renew processes, so the last three quarters have none, and show what a process gathers.
            if time.monotonic() - began < 15 * MINUTES and rng.random() < 0.5:
                os.kill(status["processes"][rng.choice(VICTIMS)]["pid"], signal.SIGKILL)
                kills += 1
            time.sleep(SECONDS_IN_A_MODE)
        with suppress(FileNotFoundError):
            usages.append(running.usage(running.status()))
    return usages, switches, kills


def main() -> bool:
    rng = random.Random(1)
    with radar() as running:
        (running.folder / "scene.toml").write_text(scene(rng))
        running.start("normalscan --fast --start 2030-01-01T00:00:00Z --scene scene.toml --products rawacf")
        running.until(lambda status: status["records_written"] > 0)
        usages, switches, kills = torment(running, rng)
        last = running.status()
        running.ask("stop")
        sent, dropped = running.wait()
        written = sum(period.sequences for period in running.periods())

    restarts = sum(process["restarts"] for process in last["processes"].values())
    print(f"reached {last['time']} with {switches} switches, {kills} kills and {restarts} restarts")
    print(f"{sent} sequences sent = {written} in the files + {dropped} dropped: {sent == written + dropped}")
    quarters = [usages[len(usages) * at // 4 : len(usages) * (at + 1) // 4] for at in range(4)]
    peaks = {
        what: [max(getattr(usage, what) for usage in part) for part in quarters]
        for what in ("memory_mb", "descriptors", "segments")
    }
    for what, values in peaks.items():
        print(f"{what}, most in each quarter: {', '.join(f'{value:.0f}' for value in values)}")
    flat = all(values[3] <= 1.05 * max(values[:2]) for values in peaks.values())
    return sent == written + dropped and restarts == kills and flat


if __name__ == "__main__":
    sys.exit(not main())
