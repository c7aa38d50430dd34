"""Magnetic coordinates beside aacgmv2, apexpy and ppigrf on one core, and a table of ten million rows."""

import datetime as dt
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import aacgmv2
import apexpy
import numpy as np
import ppigrf
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "target" / "release" / "australis"
POINTS = 1_000_000
TABLE_ROWS = 10_000_000
MAX_TABLE_MB = 200
FIRST = dt.datetime(2020, 6, 1)
Array = NDArray[np.float64]


def make_points() -> Array:
    """Unix time, latitude, longitude and altitude: evenly over the globe, with times of 30 years in no order."""
    rng = np.random.default_rng(6)
    start_s, end_s = (dt.datetime(year, 1, 1, tzinfo=dt.UTC).timestamp() for year in (1995, 2025))
    unix_s = np.floor(rng.uniform(start_s, end_s, POINTS))
    unix_s[0] = FIRST.replace(tzinfo=dt.UTC).timestamp()
    lat = np.degrees(np.arcsin(rng.uniform(-1, 1, POINTS)))
    return np.column_stack([unix_s, lat, rng.uniform(-180, 180, POINTS), rng.uniform(100, 1000, POINTS)])


def per_point(points: Array, work: Callable[[Array, Array, Array], object]) -> float:
    """The best of three runs, in seconds."""
    lat, lon, alt = (np.ascontiguousarray(column) for column in points.T[1:])
    best = float("inf")
    for _ in range(3):
        start = time.perf_counter()
        work(lat, lon, alt)
        best = min(best, time.perf_counter() - start)
    return best / len(points)


def peers(points: Array) -> dict[str, float]:
    apex = apexpy.Apex(FIRST)
    return {
        # aacgmv2 is at its fastest when all points share a height.
        "aacgm": per_point(points, lambda lat, lon, _: aacgmv2.convert_latlon_arr(lat, lon, 300.0, FIRST)),
        "mlt": per_point(points, lambda lat, lon, _: aacgmv2.get_aacgm_coord_arr(lat, lon, 300.0, FIRST)),
        "trace": per_point(points[:1000], lambda *place: aacgmv2.convert_latlon_arr(*place, FIRST, "G2A|TRACE")),
        "qd": per_point(points, apex.geo2qd),
        "igrf": per_point(points[:50_000], lambda lat, lon, alt: ppigrf.igrf(lon, lat, alt, FIRST)),
    }


def ours(file: Path) -> dict[str, float]:
    command = [str(PROGRAM.parent / "examples" / "geomag_speed"), str(file)]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return {name: float(seconds) for name, seconds in map(str.split, lines)}


def compare(own: dict[str, float], peer: dict[str, float]) -> bool:
    print(
        f"{'':28}{'peer, ns':>10}{'ours, ns':>10}{'ratio':>8}{'least':>7}{'own times, ns':>15}{'ratio':>8}{'least':>7}"
    )
    met = True
    for name, label, least in [
        ("aacgm", "AACGM (aacgmv2)", 20),
        ("mlt", "AACGM and MLT (aacgmv2)", 50),
        ("trace", "AACGM traced (aacgmv2)", 10),
        ("qd", "quasi-dipole (apexpy)", 1),
        ("igrf", "IGRF (ppigrf)", 1),
    ]:
        fixed, timed = own[name], own[f"{name}_timed"]
        ratio, timed_ratio = peer[name] / fixed, peer[name] / timed
        met &= ratio >= least and timed_ratio >= least / 2
        print(f"{label:28}{peer[name] * 1e9:10.0f}{fixed * 1e9:10.1f}{ratio:8.1f}{least:7}", end="")
        print(f"{timed * 1e9:15.1f}{timed_ratio:8.1f}{least / 2:7g}")
    print(f"{'quasi-dipole traced':38}{own['qd_fine'] * 1e9:10.1f}")
    return met


def accuracy(points: Array) -> bool:
    """Says whether our fast quasi-dipole coordinates are as near to traced ones as apexpy's are."""
    table = "lat,lon,alt_km\n" + "".join(f"{lat},{lon},{alt}\n" for _, lat, lon, alt in points)

    def run(*flags: str) -> Array:
        command = [str(PROGRAM), "mag", "qd", "-", "--set", f"time={FIRST}", *flags]
        printed = subprocess.run(command, input=table, check=True, capture_output=True, text=True).stdout
        return np.loadtxt(printed.splitlines(), delimiter=",", skiprows=1, usecols=(3, 4)).T

    def unit(degrees: Array) -> Array:
        lat, lon = np.radians(degrees)
        return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    traced, theirs = unit(run("--trace")), np.array(apexpy.Apex(FIRST).geo2qd(*points.T[1:]), dtype=float)
    own, peer = (np.degrees(np.linalg.norm(unit(found) - traced, axis=0)) for found in (run(), theirs))
    for label, miss in [("ours", own), ("apexpy", peer)]:
        print(f"quasi-dipole from the trace, {label}: median {np.median(miss):.4f}, worst {miss.max():.4f} degrees")
    return bool(own.max() <= peer.max())


def stream(points: Array, file: Path) -> bool:
    """Says whether `mag aacgm` prints every row of a long table in little memory."""
    times = np.datetime_as_string(points[:, 0].astype("datetime64[s]"), timezone="UTC")
    rows = "".join(f"{t},{lat:.4f},{lon:.4f},{alt:.1f}\n" for t, (_, lat, lon, alt) in zip(times, points, strict=True))
    with file.open("w") as table:
        table.writelines(["time,lat,lon,alt_km\n"] + [rows] * (TABLE_ROWS // POINTS))
    start, lines, peak_mb = time.perf_counter(), 0, 0.0
    command = [str(PROGRAM), "mag", "aacgm", str(file)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        while chunk := process.stdout.read(1 << 22):
            lines += chunk.count(b"\n")
            # The peak that wait4 reports would include this script's own memory from before the exec.
            _, _, after = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")
            peak_mb = max(peak_mb, int((after or "0").split()[0]) * 1024 / 1e6)
    seconds, cores = time.perf_counter() - start, len(os.sched_getaffinity(0))
    print(
        f"mag aacgm: {lines - 1} rows in {seconds:.1f} s on {cores} cores and {peak_mb:.0f} MB (limit {MAX_TABLE_MB})"
    )
    return process.returncode == 0 and lines == TABLE_ROWS + 1 and 0 < peak_mb < MAX_TABLE_MB


def main() -> int:
    build = "cargo build --quiet --release --locked -p australis-geomag --example geomag_speed"
    subprocess.run(build.split(), cwd=ROOT, check=True)
    warnings.simplefilter("ignore")
    points, cores = make_points(), os.sched_getaffinity(0)
    with tempfile.TemporaryDirectory() as folder:
        points.astype("<f8").tofile(file := Path(folder, "points"))
        os.sched_setaffinity(0, {max(cores)})
        fast = compare(ours(file), peers(points))
        os.sched_setaffinity(0, cores)
        met = [fast, accuracy(points[:50_000]), stream(points, Path(folder, "table.csv"))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
