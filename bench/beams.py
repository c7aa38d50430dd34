"""Times the analytic beams against pyuvdata's, on one core, for the same million directions."""

import math
import subprocess
import tempfile

import numpy as np

DIRECTIONS = 1_000_000
FREQ_HZ = "12e6"
BEAMS = ["airy:diameter_m=14.5", "airy:diameter_m=228.6", "gaussian:sigma_rad=0.25", "short_dipole", "uniform"]
OURS = ["cargo", "run", "--release", "--quiet", "--package", "australis-beams", "--example", "responses"]
THEIRS = [".venv-pyuvdata/bin/python", "bench/_pyuvdata.py"]
LEAST_SPEED_UP = 5


def figures(command: list[str], directions: str) -> dict[tuple[str, str], list[float]]:
    done = subprocess.run([*command, directions, FREQ_HZ, *BEAMS], check=True, stdout=subprocess.PIPE, text=True)
    rows = (line.split("\t") for line in done.stdout.splitlines())
    return {(beam, quantity): [float(number) for number in numbers] for beam, quantity, *numbers in rows}


def main() -> None:
    subprocess.run(["setup/venv", ".venv-pyuvdata", "setup/pip/pyuvdata.txt"], check=True)
    with tempfile.NamedTemporaryFile() as file:
        (np.random.default_rng(1).random((2, DIRECTIONS)) * [[2 * math.pi], [math.pi / 2]]).tofile(file.name)
        ours, theirs = figures(OURS, file.name), figures(THEIRS, file.name)

    print(f"Analytic beams, {DIRECTIONS} directions. In full: four complex values each, into a buffer that exists")
    print(f"  {'beam':26}{'':8}{'pyuvdata ms':>12}{'ms':>7}{'times':>7}{'in full, ms':>13}{'times':>7}")
    for (beam, quantity), (ms, in_full_ms, checksum) in ours.items():
        their_ms, their_checksum = theirs[beam, quantity]
        if not math.isclose(checksum, their_checksum, rel_tol=1e-9):
            raise SystemExit(f"{beam} {quantity}: the results differ: {checksum} against {their_checksum}")
        verdict = "met" if their_ms >= LEAST_SPEED_UP * ms else "MISSED"
        line = f"  {beam:26}{quantity:8}{their_ms:12.1f}{ms:7.1f}{their_ms / ms:7.1f}"
        line += f"{in_full_ms:13.1f}{their_ms / in_full_ms:7.1f}"
        print(f"{line}   at least {LEAST_SPEED_UP} times: {verdict}")


if __name__ == "__main__":
    main()
