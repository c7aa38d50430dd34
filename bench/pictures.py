"""Times a day's range-time plot, the georeferencing of 12 megapixels and the core-flow example, each on one core."""

import bz2
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

PROGRAM = Path("target/release/australis").resolve()
REFERENCE = Path("../shared/reference").resolve()
RUNS = 3
DAY_RECORDS = 28_800
ALL_SKY = "lat_deg = 62.82\nlon_deg = -92.11\nlens = 'equidistant'\nfov_deg = 180\ntime = 2024-01-01T06:00:00Z\n"
ORBITER = (
    "lat_deg = 50\nlon_deg = -100\nalt_km = 420\nazimuth_deg = 0\nelevation_deg = -45\nlens = 'pinhole'\nfov_deg = 60\n"
)


def seconds(folder: Path, words: str) -> float:
    """The median time of the whole process."""
    times = []
    for _ in range(RUNS):
        shutil.rmtree(folder / "out", ignore_errors=True)
        began = time.perf_counter()
        subprocess.run([PROGRAM, *words.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        times.append(time.perf_counter() - began)
    return sorted(times)[RUNS // 2]


def report(folder: Path, case: str, words: str, target_s: float | None = None) -> None:
    taken = seconds(folder, words)
    verdict = f"   under {target_s} s: {'met' if taken < target_s else 'MISSED'}" if target_s else ""
    print(f"  {case:58}{taken:6.2f} s{verdict}")


def write_day(source: Path, target: Path) -> None:
    """Repeats a file's records for a day, as scans of 16 beams with a record every 3 s."""
    data, records = bz2.decompress(source.read_bytes()), []
    while data:
        size = struct.unpack_from("<i", data, 4)[0]
        records.append(bytearray(data[:size]))
        data = data[size:]
    with target.open("wb") as out:
        for count in range(DAY_RECORDS):
            record, second = records[count % len(records)], 3 * count
            clock = {"time.hr": second // 3600, "time.mt": second // 60 % 60, "time.sc": second % 60}
            for name, value in {**clock, "bmnum": count % 16, "scan": count % 16 == 0, "channel": 0}.items():
                # A scalar is its name, a zero, its type (2 is 16 bits) and its value.
                tag = name.encode() + b"\0\2"
                struct.pack_into("<h", record, record.index(tag) + len(tag), value)
            out.write(record)


def plots(folder: Path) -> None:
    write_day(REFERENCE / "fitacf/20180404.0001.00.lyr.fitacf.bz2", folder / "day.fitacf")
    print(f"A day: {DAY_RECORDS} records, {(folder / 'day.fitacf').stat().st_size / 1e6:.0f} MB")
    report(folder, "range-time plot, four panels, PNG", "plot rti day.fitacf --out day.png", 2)
    report(folder, "range-time plot, four panels, SVG", "plot rti day.fitacf --out day.svg", 2)
    report(folder, "magnetic fan of one of its scans, PNG", "plot fan day.fitacf --magnetic --out fan.png")
    report(folder, "clusters by DBSCAN, PNG", "plot clusters day.fitacf --out clusters.png")


def aurora() -> NDArray[np.uint8]:
    """A winding green arc over noise, 4000 by 3000 pixels."""
    x, y = np.meshgrid(np.arange(4000.0), np.arange(3000.0))
    arc = np.exp(-(((y - 1300 - 200 * np.sin(x / 400)) / 150) ** 2))[..., None] * [60, 200, 90]
    pixels: NDArray[np.uint8] = (arc + np.random.default_rng(1).uniform(5, 25, arc.shape)).astype(np.uint8)
    return pixels


def images(folder: Path) -> None:
    Image.fromarray(aurora()).save(folder / "sky.jpg", quality=90)
    (folder / "all-sky.toml").write_text(ALL_SKY)
    (folder / "orbiter.toml").write_text(ORBITER)
    print("A JPEG image of 12 megapixels")
    for camera in ["all-sky", "orbiter"]:
        locate = f"image locate sky.jpg --camera {camera}.toml"
        report(folder, f"{camera}: centres, corners and box", locate, 2)
        report(folder, f"{camera}: the same, with 240 MB of arrays written", f"{locate} --out out", 2)
    all_sky = "sky.jpg --camera all-sky.toml"
    report(folder, "all-sky: with AACGM arrays too", f"image locate {all_sky} --magnetic aacgm --out out")
    report(folder, "all-sky: resampled to 0.1 degrees", f"image resample {all_sky}")


def core_flow(folder: Path) -> None:
    for name in ["example/input.txt", "models/CHAOS-6-x9_core_2019.0007.dat"]:
        shutil.copy(REFERENCE / "core_flow" / name, folder)
    print("Core flow")
    report(folder, "OptimalFlow's example, all 21 files", "core-flow input.txt --out out", 0.2)


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as name:
        images(Path(name))
        if not REFERENCE.exists():
            print(f"Plots and core flow are not timed: {REFERENCE} is missing", file=sys.stderr)
            return
        plots(Path(name))
        core_flow(Path(name))


if __name__ == "__main__":
    main()
