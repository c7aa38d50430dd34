"""Measures the driver's process on 16 test radios: 20 channels at 5 MS/s into the ring, while it sends normalscan."""

import itertools
import os
import re
import subprocess
import time
from pathlib import Path

import numpy as np
from _radar import radar

ROOT = Path(__file__).resolve().parent.parent
SECONDS = 20
MOST_CORES = 0.25
CHANNELS, RATE_HZ, BLOCK = 20, 5_000_000, 10_000


def site(library: Path) -> str:
    numbers = itertools.count()
    demo = (ROOT / "config/demo.toml").read_text()
    addressed = re.sub(r"\{ tx", lambda _: f'{{ address = "radio-{next(numbers)}", tx', demo)
    return f'{addressed}\n[usrp]\nlibrary = "{library}"\nclock_address = "gps-clock"\n'


def cpu_s(pid: int) -> float:
    return sum(map(int, Path("/proc", str(pid), "stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def plain_copy_cores() -> float:
    """The least that any driver could take: one copy of each sample into a ring of the same size."""
    ring, block = np.ones((CHANNELS, RATE_HZ), np.uint32), np.ones((CHANNELS, BLOCK), np.uint32)
    began = time.process_time()
    for _, start in itertools.product(range(SECONDS), range(0, RATE_HZ, BLOCK)):
        ring[:, start : start + BLOCK] = block
    return (time.process_time() - began) / SECONDS


def main() -> None:
    subprocess.run([ROOT / "setup/packages", ROOT / "setup/apt/usrp.txt"], check=True)
    with radar() as running:
        library = running.folder / "libuhd.so"
        subprocess.run([ROOT / "tests/kit/libuhd/build", library], check=True)
        (running.folder / "site.toml").write_text(site(library))
        running.start("normalscan_intn --set intn=38 --site site.toml --radio usrp --products rawacf")
        first = running.until(lambda status: status["records_written"] > 0)
        pid = first["processes"]["driver"]["pid"]
        began, used_s = time.monotonic(), cpu_s(pid)
        time.sleep(SECONDS)
        cores = (cpu_s(pid) - used_s) / (time.monotonic() - began)
        last = running.status()
    sent, dropped = (last["sequences"][key] - first["sequences"][key] for key in ("sent", "dropped"))
    copy = plain_copy_cores()
    print(f"USRP driver, {CHANNELS} channels at 5 MS/s for {SECONDS} s: {sent} sequences sent, {dropped} dropped")
    print(f"  {cores:.3f} cores with the test library's own work, {cores / copy:.1f} x a plain copy ({copy:.3f})")
    print(f"  under {MOST_CORES} cores: {'met' if cores < MOST_CORES else 'MISSED'}")


if __name__ == "__main__":
    main()
