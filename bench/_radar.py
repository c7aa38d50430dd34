"""A radar that a measurement runs as the release program, in a temporary folder."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

PROGRAM = Path(__file__).resolve().parent.parent / "target" / "release" / "australis"
STAGES = ["experiment_handler", "radar_control", "driver", "dsp", "data_write", "monitor"]
Status = dict[str, Any]


@dataclass
class Period:
    start_s: float
    sequences: int
    experiment: str


@dataclass
class Usage:
    """Summed over the supervisor and its stages. Memory that they share counts once."""

    memory_mb: float
    descriptors: int
    segments: int
    cpu_s: float


class Radar:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.process: subprocess.Popen[str] | None = None

    def start(self, words: str) -> None:
        """The web page and the live stream are on, on ports that are free."""
        ports = ["--listen", "127.0.0.1:0", "--realtime", f"ipc://{self.folder}/fits"]
        with (self.folder / "log").open("a") as log:
            command = [str(PROGRAM), "run", *words.split(), "--run-dir", "run", *ports]
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=log, text=True)

    def ask(self, words: str) -> str:
        command = [str(PROGRAM), *words.split(), "--run-dir", "run"]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True).stdout

    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def status(self) -> Status:
        """Empty if the radar does not answer."""
        status: Status = json.loads(self.ask("status --json") or "{}")
        return status

    def until(self, holds: Callable[[Status], bool]) -> Status:
        deadline = time.monotonic() + 120
        while self.is_running() and time.monotonic() < deadline:
            if (status := self.status()) and holds(status):
                return status
            time.sleep(0.05)
        raise RuntimeError(f"the radar never got there:\n{(self.folder / 'log').read_text()[-2000:]}")

    def wait(self) -> tuple[int, int]:
        """The sequences sent and dropped in the whole run."""
        assert self.process is not None
        output, _ = self.process.communicate()
        if self.process.returncode != 0:
            raise RuntimeError((self.folder / "log").read_text()[-2000:])
        sent, dropped, *_ = (int(word) for word in output.split() if word.isdigit())
        return sent, dropped

    def usage(self, status: Status) -> Usage:
        pids = [status["pid"], *(process["pid"] for process in status["processes"].values())]
        kib, descriptors, ticks, segments = 0, 0, 0, set()
        for proc in (Path("/proc", str(pid)) for pid in pids):
            kib += int((proc / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
            descriptors += len(os.listdir(proc / "fd"))
            ticks += sum(map(int, (proc / "stat").read_text().split()[13:15]))
            segments |= {line.split()[4] for line in (proc / "maps").read_text().splitlines() if "memfd:" in line}
        return Usage(kib * 1024 / 1e6, descriptors, len(segments), ticks / os.sysconf("SC_CLK_TCK"))

    def periods(self) -> list[Period]:
        """Every averaging period in the rawacf files, once however many slices it has."""
        found = {}
        for path in self.folder.glob("data/*/*.rawacf.h5"):
            with h5py.File(path) as file:
                experiment = file["metadata/experiment_name"][()].decode()
                for name in file.keys() - {"metadata"}:
                    times = file[name]["sqn_timestamps"][()]
                    found[name] = Period(float(times[0]), len(times), experiment)
        return [found[name] for name in sorted(found)]


@contextmanager
def radar() -> Iterator[Radar]:
    with tempfile.TemporaryDirectory() as folder:
        made = Radar(Path(folder))
        try:
            yield made
        finally:
            if made.process is not None and made.is_running():
                made.process.terminate()
                made.process.wait()


def in_real_time(mode: str, duration_s: int) -> bool:
    """Prints how a mode fares, and says whether no sequence was dropped."""
    with radar() as running:
        running.start(f"{mode} --duration {duration_s}")
        running.until(lambda status: status["records_written"] > 1)
        samples = []
        while (status := running.status()) and status["uptime_s"] < duration_s - 2:
            samples.append((status["uptime_s"], running.usage(status)))
            time.sleep(1)
        sent, dropped = running.wait()
        # The duration cuts the last period short.
        counts = [period.sequences for period in running.periods()[:-1]]
    (from_s, first), (to_s, last) = samples[0], samples[-1]
    half = [usage.memory_mb for _, usage in samples[: len(samples) // 2]]
    print(
        f"{mode}, {duration_s} s: {len(counts)} periods of {min(counts)} to {max(counts)} sequences, "
        f"{dropped} of {sent} dropped, {(last.cpu_s - first.cpu_s) / (to_s - from_s):.2f} cores, "
        f"at most {max(half):.0f} MB in the first half and {max(usage.memory_mb for _, usage in samples):.0f} MB in all"
    )
    return dropped == 0
