"""A simulated day from noon to noon, checked period by period against its schedule."""

import sys
import time
from datetime import UTC, datetime, timedelta

from _radar import radar

START = datetime(2030, 3, 1, 12, tzinfo=UTC)
MINUTES = 24 * 60
EXPERIMENT = """
cpid = 9100
name = "{name}"
[[slice]]
freq = {freq_khz}
pulse_sequence = [0, 9, 12, 20, 22, 26, 27]
tau_spacing = 2400
pulse_len = 300
num_ranges = 75
first_range = 180
intt = 1000
scanbound = [1]
beam_angle = [0]
tx_beam_order = [0]
rx_beam_order = [0]
acf = true
"""
# The minute after START, the length, the priority and the experiment. Midnight is minute 720.
LINES = [
    (-60, None, 0, "a"),
    (95, 50, 5, "b"),
    (110, 10, 9, "c"),
    (600, None, 0, "b"),
    (715, 10, 5, "c"),
    (1200, 120, 1, "a"),
]


def expected(minute: int) -> str:
    covering = [line for line in LINES if line[0] <= minute and (line[1] is None or minute < line[0] + line[1])]
    return max(covering, key=lambda line: (line[2], line[0]))[3]


def main() -> bool:
    with radar() as running:
        for name, freq_khz in (("a", 10500), ("b", 13000), ("c", 16500)):
            (running.folder / f"{name}.toml").write_text(EXPERIMENT.format(name=name, freq_khz=freq_khz))
        (running.folder / "day.scd").write_text(
            "".join(
                f"{START + timedelta(minutes=at):%Y%m%d %H:%M} {length or '-'} {priority} {name}.toml common\n"
                for at, length, priority, name in LINES
            )
        )
        began = time.monotonic()
        running.start(f"--schedule day.scd --fast --start {START.isoformat()} --duration {60 * MINUTES}")
        sent, dropped = running.wait()
        taken_s = time.monotonic() - began
        found = [(period.start_s - START.timestamp(), period.experiment) for period in running.periods()]
        files = len(list(running.folder.glob("data/*/*.rawacf.h5")))
    as_scheduled = found == [(60 * minute + 1, expected(minute)) for minute in range(MINUTES)]
    print(f"{len(found)} periods in {files} rawacf files, {dropped} of {sent} sequences dropped, in {taken_s:.0f} s")
    print("every period is as scheduled" if as_scheduled else "the periods are NOT as scheduled")
    return as_scheduled and dropped == 0


if __name__ == "__main__":
    sys.exit(not main())
