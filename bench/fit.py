"""Times `australis fit` against procdarn on one core, file to file, and measures memory as the file grows."""

import bz2
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RECORDING = Path("../shared/reference/recorded/pydarn/test.rawacf.bz2")
AUSTRALIS = Path("target/release/australis").resolve()
PROCDARN = Path(sys.executable).with_name("raw2fit")
RECORDS_IN_RECORDING = 100
RUNS = 7
LEAST_SPEED_UP = 5


def measure(program: str, rawacf: Path) -> tuple[float, float]:
    """Seconds on the clock, and peak memory in MB."""
    fitacf, usage = rawacf.with_suffix(".fitacf"), rawacf.with_suffix(".usage")
    fitacf.unlink(missing_ok=True)
    ours: list[str | Path] = [AUSTRALIS, "fit", rawacf, "--out", fitacf]
    theirs: list[str | Path] = [PROCDARN, rawacf, fitacf]
    # A child of this script would start with its memory, so a small program in between does the measuring.
    meter: list[str | Path] = ["/usr/bin/time", "--format", "%M", "--output", usage]
    began = time.perf_counter()
    subprocess.run(meter + (ours if program == "australis" else theirs), check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, int(usage.read_text()) / 1e3


def main() -> None:
    if not RECORDING.exists():
        sys.exit(f"{RECORDING} is missing")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    recording = bz2.decompress(RECORDING.read_bytes())
    print("FITACF 3.0 of Longyearbyen's records, file to file on one core")
    print(f"  {'records':>8}{'australis':>22}{'procdarn':>22}{'speed-up':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for records, runs in [(2000, RUNS), (20_000, 1)]:
            rawacf = Path(folder, "lyr.rawacf")
            with rawacf.open("wb") as file:
                file.write(recording * (records // RECORDS_IN_RECORDING))
                os.fsync(file.fileno())
            turns = [[measure(program, rawacf) for program in ("australis", "procdarn")] for _ in range(runs)]
            seconds = [statistics.median(turn[side][0] for turn in turns) for side in (0, 1)]
            megabytes = [max(turn[side][1] for turn in turns) for side in (0, 1)]
            cells = "".join(f"{s:10.3f} s{mb:7.0f} MB" for s, mb in zip(seconds, megabytes, strict=True))
            speed_up = seconds[1] / seconds[0]
            verdict = "met" if speed_up >= LEAST_SPEED_UP else "MISSED"
            print(f"  {records:8}{cells}{speed_up:10.1f}   at least {LEAST_SPEED_UP}: {verdict}")


if __name__ == "__main__":
    main()
