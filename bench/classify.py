"""Times `classify` on a made-up day, file to file on one core, against scikit-learn, on which the peer is built."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from sklearn.cluster import DBSCAN
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

PROGRAM = "target/release/australis"
SCANS, BEAMS, GATES = 1440, 16, 75
ECHOES = 600_000
# Options, and the seconds allowed.
CASES = {
    "--method dbscan": 2,
    "--method grid": 2,
    "--method gmm": 20,
    "--method gmm --box-cox": 20,
    "--method gmm --components 10": 20,
    "--method dbscan-gmm": 20,
    "--method grid-gmm": 20,
}

Table = NDArray[np.float64]


def make_day() -> Table:
    """Scan, beam, gate, velocity and width: ragged patches that last some hours, half of them slow and narrow."""
    rng = np.random.default_rng(1)

    def smooth() -> Table:
        field: Table = gaussian_filter(rng.normal(size=(SCANS, BEAMS, GATES)), (40, 4, 4))
        field /= field.std()
        return field

    strength = smooth() + 0.5 * rng.normal(size=(SCANS, BEAMS, GATES))
    cells = np.nonzero(strength >= np.sort(strength, axis=None)[-ECHOES])
    ground = smooth()[cells] > 0
    velocity = np.where(ground, rng.normal(0, 10, ECHOES), 300 * smooth()[cells] + rng.normal(0, 80, ECHOES))
    width = np.where(ground, rng.gamma(2, 6, ECHOES), rng.gamma(3, 50, ECHOES))
    return np.column_stack([*cells, velocity.round(3), width.round(3)])


def seconds_of_day(day: Table) -> Table:
    return 60 * day[:, 0] + 3 * day[:, 1]


def write_table(day: Table, path: Path) -> None:
    times = np.datetime64("2024-01-01T00:00:00") + seconds_of_day(day).astype("timedelta64[s]")
    rows = (f"{at}Z,{s:.0f},{b:.0f},{g:.0f},{v},{w}\n" for at, (s, b, g, v, w) in zip(times, day.tolist(), strict=True))
    path.write_text("time,scan,beam,gate,velocity,width\n" + "".join(rows))


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def classify(table: Path, options: str) -> None:
    with table.with_suffix(".out").open("w") as out:
        subprocess.run([PROGRAM, "classify", table, *options.split()], check=True, stdout=out, stderr=subprocess.PIPE)


def time_peer(day: Table) -> dict[str, float]:
    """The clustering alone, with no reading or writing."""
    features = np.column_stack([day[:, 1:3], seconds_of_day(day) / 86400, day[:, 3:]])
    mixture = GaussianMixture(2, n_init=5, max_iter=500, random_state=0)
    with threadpool_limits(1):
        return {
            "--method dbscan": timed(lambda: DBSCAN(eps=1, min_samples=5).fit(day[:, :3] / [1, 3, 1])),
            "--method gmm": timed(lambda: mixture.fit_predict(features)),
        }


def main() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    day = make_day()
    peer_s = time_peer(day)
    print(f"Classification of {len(day)} echoes, one core")
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "day.csv"
        write_table(day, table)
        for options, most_s in CASES.items():
            ours_s = timed(partial(classify, table, options))
            line = f"  {options:30}{ours_s:6.2f} s   under {most_s:2} s: {'met' if ours_s < most_s else 'MISSED'}"
            if options in peer_s:
                line += f"   scikit-learn {peer_s[options]:.1f} s, {peer_s[options] / ours_s:.1f} times as long"
            print(line)


if __name__ == "__main__":
    main()
