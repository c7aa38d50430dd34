"""The whole radar on the simulator: its speed against real time, its load, and how soon it recovers and switches."""

import os
import signal
import time

from _radar import STAGES, in_real_time, radar

FAST_S = 60


def fast() -> None:
    for mode in ("normalscan", "full_fov_3freq", "full_fov_15km"):
        with radar() as running:
            began = time.monotonic()
            running.start(f"{mode} --fast --start 2030-01-01T00:00:00Z --duration {FAST_S}")
            running.wait()
            print(f"{mode} --fast: {FAST_S / (time.monotonic() - began):.1f} times real time")


def recovery() -> None:
    """From the signal until a record is safe on disk that ended after it."""
    with radar() as running:
        running.start("normalscan")
        status = running.until(lambda status: status["records_written"] > 0)
        for how in (signal.SIGKILL, signal.SIGSTOP):
            for stage in STAGES:
                pid, began, began_s = status["processes"][stage]["pid"], time.monotonic(), time.time()
                os.kill(pid, how)
                back = running.until(
                    lambda new, stage=stage, pid=pid: (  # type: ignore[misc]
                        new["processes"][stage]["pid"] != pid and new["processes"][stage]["ready"]
                    )
                )
                sent = back["sequences"]["sent"]
                status = running.until(
                    lambda new, sent=sent: new["sequences"]["written"] + new["sequences"]["dropped"] > sent  # type: ignore[misc]
                )
                taken_s = time.monotonic() - began
                kept = sum(period.sequences for period in running.periods() if period.start_s > began_s - 1)
                lost = max(0.0, taken_s / 3.7 - kept / 41)
                print(f"{how.name} of {stage}: data again after {taken_s:.1f} s, {lost:.1f} periods lost")


def switching() -> None:
    with radar() as running:
        running.start("full_fov")
        for mode in ("2multifsound", "full_fov"):
            written = running.until(lambda status: status["state"] == "running")["records_written"]
            running.ask(f"switch {mode}")
            running.until(lambda status, written=written: status["records_written"] > written + 2)  # type: ignore[misc]
        periods = running.periods()
    pairs = zip(periods, periods[1:], strict=False)
    idle_s = [
        new.start_s - old.start_s - old.sequences * 0.08992 for old, new in pairs if old.experiment != new.experiment
    ]
    print(f"a switch costs at most {1e3 * max(idle_s):.0f} ms of air time")


if __name__ == "__main__":
    fast()
    for name in ("normalscan", "full_fov_3freq", "full_fov_15km"):
        in_real_time(name, 45)
    recovery()
    switching()
