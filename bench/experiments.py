"""Times `australis check` on every standard mode, from the start of the process to its end."""

import subprocess
import time

PROGRAM = "target/release/australis"
MOST_MS = 100
UNTABULATED = "full_fov_3freq --set freq1=11000 --set freq2=12000 --set freq3=11500"


def check_ms(words: str) -> float:
    def once() -> float:
        start = time.perf_counter()
        subprocess.run([PROGRAM, "check", *words.split()], check=True, stdout=subprocess.DEVNULL)
        return (time.perf_counter() - start) * 1e3

    return sorted(once() for _ in range(3))[1]


def main() -> None:
    listed = subprocess.run([PROGRAM, "experiments"], check=True, stdout=subprocess.PIPE, text=True).stdout
    times = sorted((check_ms(line.split()[0]), line.split()[0]) for line in listed.splitlines())
    (median_ms, _), (worst_ms, worst) = times[len(times) // 2], times[-1]
    print(f"check, {len(times)} modes: median {median_ms:.1f} ms, slowest {worst_ms:.1f} ms ({worst})", end="")
    print(f"   under {MOST_MS} ms: {'met' if worst_ms < MOST_MS else 'MISSED'}")
    print(f"check, with three wide beams to design: {check_ms(UNTABULATED):.1f} ms")


if __name__ == "__main__":
    main()
