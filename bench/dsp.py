"""Times the receive chain against a plain read of the same samples and against the same filters in NumPy."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

NUMPY_CHAIN = Path("../shared/tools/numpy_chain.py")
EXAMPLE = ["--release", "--quiet", "--package", "australis-dsp", "--example", "throughput"]
# For the first runner of a case: at most this many times the read's time, and at least this many times NumPy's speed.
TARGETS = {"one frequency": (1.3, 60), "three frequencies": (2.0, 90)}


@dataclass(frozen=True)
class Timing:
    case: str
    runner: str
    window_bytes: int
    ms: float


def time_chain() -> list[Timing]:
    lines = subprocess.run(["cargo", "run", *EXAMPLE], check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = (line.split("\t") for line in lines.splitlines())
    return [Timing(case, runner, int(size), float(ms)) for case, runner, size, ms in rows]


def time_numpy() -> dict[str, float]:
    if not NUMPY_CHAIN.exists():
        print(f"NumPy is not timed: {NUMPY_CHAIN} is missing", file=sys.stderr)
        return {}
    times = json.loads(subprocess.run([sys.executable, NUMPY_CHAIN], check=True, stdout=subprocess.PIPE).stdout)
    return {"one frequency": times["one_frequency_ms"], "three frequencies": times["three_frequencies_ms"]}


def main() -> None:
    timings, numpy_ms = time_chain(), time_numpy()
    slowest_first = sorted(timings, key=lambda timing: -timing.ms)
    reads = {timing.window_bytes: timing for timing in slowest_first if timing.case == "plain read"}

    print("Receive chain, one sequence of 20 antennas")
    for size, read in sorted(reads.items()):
        print(f"  plain read of {size / 1e6:.1f} MB: {read.ms:.2f} ms, {size / read.ms / 1e6:.1f} GB/s ({read.runner})")
    for case, ms in numpy_ms.items():
        print(f"  NumPy, {case}: {ms:.0f} ms")

    print(f"\n  {'case':30}{'on':28}{'ms':>7}{'x read':>9}{'x NumPy':>9}")
    targets = dict(TARGETS)
    for timing in (timing for timing in timings if timing.case != "plain read"):
        over_read = timing.ms / reads[timing.window_bytes].ms
        speed_up = numpy_ms[timing.case] / timing.ms if timing.case in numpy_ms else None
        line = f"  {timing.case:30}{timing.runner:28}{timing.ms:7.2f}{over_read:9.2f}"
        line += f"{speed_up:9.0f}" if speed_up else ""
        if timing.case in targets:
            most, least = targets.pop(timing.case)
            line += f"   at most {most} x read: {'met' if over_read <= most else 'MISSED'}"
            if speed_up:
                line += f"; at least {least} x NumPy: {'met' if speed_up >= least else 'MISSED'}"
        print(line)


if __name__ == "__main__":
    main()
